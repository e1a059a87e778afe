// What a card says of a result, and in which colour.

/** Notes that put packets in doubt, or leave some out, and that no line about gaps or damaged packets tells of. */
const DOUBTS = new Set([
  "capture-in-payload", "linktype-mismatch", "linktype-overridden", "linktype-unassigned", "older-stretch",
  "overlapping-writers", "packet-unrepresentable", "packet-withheld", "packets-unchecked", "repeated-start",
  "search-cut-short", "simple-packet-ambiguous",
]);

/** @type {Record<string, string>} */
const LABELS = { gap: "Gap", ends: "Ends", partial: "Packets in doubt", filter: "Filter" };

/** @type {Record<string, string>} */
const WITHOUT_OUTPUT = {
  "empty": "The file is empty",
  "not-a-capture": "Not a pcap or pcapng capture",
  "refused": "Refused: the file is over a limit",
};

/** A member of such a name that holds no capture has lost it. macOS keeps a file's attributes in "._NAME". */
const CAPTURE_NAME = /\/(?!\._)[^/]*\.(pcapng|pcap|cap)\d*(\.(gz|zst|lz4|xz|bz2))?$/i;

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} bytes */
export function sizeText(bytes) {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  if (bytes >= 1e6) return `${(bytes / 1e6).toFixed(1)} MB`;
  return counted(bytes, "byte");
}

/** @param {string} text From the engine, which may name a flag in brackets. */
export function withoutBracketedFlags(text) {
  return text.replace(/ \(--[a-z][^)]*\)/g, "");
}

/** @param {string} clause */
function sentence(clause) {
  return `${clause.charAt(0).toUpperCase()}${withoutBracketedFlags(clause.slice(1))}.`;
}

/**
 * @param {JsonReport} report
 * @param {string} code
 */
function has(report, code) {
  return report.diagnostics.some((finding) => finding.code === code);
}

/** @param {Result} result */
function factsOf({ report, missing, doubted }) {
  const facts = [...missing, ...doubted].map(({ label, text }) => {
    return { label: LABELS[label] ?? label, text: withoutBracketedFlags(text) };
  });
  // A stream that fails its checksum puts packets in doubt without touching any one of them.
  if (doubted[0]?.label === "filter") {
    const text = "kept; in Wireshark, use this filter on the output";
    facts.splice(missing.length, 0, { label: LABELS.partial, text });
  }
  if (has(report, "missing-file-header")) {
    facts.unshift({ label: "Header", text: "missing; if this is one of several pieces, choose them all together" });
  }
  if (has(report, "archive-cut")) facts.push({ label: "Archive", text: "cut short; any later files in it are lost" });
  for (const { code, message } of report.diagnostics) {
    if (DOUBTS.has(code)) facts.push({ label: "Note", text: sentence(message) });
  }
  return facts;
}

/** @param {JsonReport} report */
function whatWasDone(report) {
  const sentences = [];
  const joined = report.joined.length + report.joined_omitted;
  if (joined > 1) sentences.push(`It is joined from ${counted(joined, "file")}.`);
  if (has(report, "copy-left-out")) sentences.push("A file that only repeats its packets is left out.");
  if (has(report, "metadata-scrubbed")) {
    sentences.push("Keys, comments and other metadata are removed. The packets are not anonymised.");
  } else if (report.verdict === "valid") {
    if (report.bytes.changed + report.bytes.dropped > 0) sentences.push("The report lists what differs in the copy.");
  } else if (report.bytes.dropped > 0) {
    sentences.push(`The repair left out ${sizeText(report.bytes.dropped)}.`);
  }
  return sentences;
}

/**
 * The tone is "good" only where nothing is lost or in doubt, and "other" for what merely lay beside the captures.
 * @param {Entry} entry
 * @param {Result} result
 * @returns {import("./card.js").State}
 */
export function describe(entry, result) {
  const { report } = result;
  if (report.verdict in WITHOUT_OUTPUT) {
    if (has(report, "archive-unreadable")) {
      return { tone: "error", title: "It could not be unpacked", detail: sentence(result.outcome) };
    }
    if (has(report, "archive-cut")) {
      return { tone: "error", title: "The archive was cut short", detail: "Any later files in it are lost." };
    }
    const isOther = entry.isWholeMember && report.verdict !== "refused" && !CAPTURE_NAME.test(entry.name);
    const tone = isOther ? "other" : "error";
    return { tone, title: WITHOUT_OUTPUT[report.verdict], detail: sentence(result.outcome) };
  }
  const facts = factsOf(result);
  const packets = counted(report.packets, "packet");
  const state = (/** @type {Tone} */ tone, /** @type {string} */ title, /** @type {string} */ lead) => {
    return { tone, title, detail: [lead, ...whatWasDone(report)].join(" "), facts };
  };
  const isSound = report.diagnostics.every(({ severity }) => severity !== "error");
  const cause = report.verdict === "truncated" ? "The capture was cut short." : "The capture was damaged.";
  if (!isSound && report.packets === 0) return state("error", "No packet could be recovered", cause);
  if (report.packets === 0) return state("error", "The capture has no packets", "The file itself is well formed.");
  if (has(report, "linktype-unsettled")) return state("question", "Which kind of link?", `${packets} found.`);
  if (!isSound) return state("warning", `${packets} recovered`, cause);
  if (facts.length > 0) return state("warning", `${packets}, with doubts`, "The file itself is well formed.");
  return state("good", "The capture is valid", `It has ${packets}.`);
}

/** @typedef {import("./card.js").Tone} Tone */

/**
 * Of several cards. It is green only if all captures are.
 * @param {Tone[]} tones
 * @returns {import("./card.js").State}
 */
export function overview(tones) {
  /** @type {[Tone, string][]} */
  const kinds = [["good", "valid"], ["warning", "repaired or in doubt"], ["question", "waiting for a link type"],
    ["error", "without packets"], ["plain", "cancelled"], ["other", "other"]];
  const count = (/** @type {Tone} */ wanted) => tones.filter((tone) => tone === wanted).length;
  const captures = count("good") + count("warning") + count("question");
  const parts = kinds.filter(([tone]) => count(tone) > 0).map(([tone, text]) => {
    return tone === "other" ? counted(count(tone), "other file") : `${count(tone)} ${text}`;
  });
  const detail = `${parts.join(", ")}.`;
  if (captures === 0) return { tone: "error", title: "No capture to download", detail };
  const isGood = count("good") + count("other") === tones.length;
  return { tone: isGood ? "good" : "warning", title: counted(captures, "capture"), detail };
}
