// Takes a file, has a worker repair it, and shows the result. Text from outside is only ever set as text.

/** Chromium keeps 2 GiB of Blobs in memory, and in a private window puts none on the disk. page.html states it. */
const LARGEST_BYTES = 2e9;

/**
 * @template {HTMLElement} Type
 * @param {string} id
 * @param {new () => Type} type
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`page.html has no ${type.name} #${id}`);
  return found;
}

/** @param {string} id Of an element that bundle.py filled with base64. */
function embedded(id) {
  const text = atob(element(id, HTMLScriptElement).text);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}

const wasm = embedded("wasm-data");
const workerUrl = URL.createObjectURL(new Blob([embedded("worker-data")], { type: "text/javascript" }));
const chooser = element("file", HTMLInputElement);
const form = element("form", HTMLFormElement);
const headline = element("headline", HTMLElement);
const actions = element("actions", HTMLElement);
const progress = element("progress", HTMLProgressElement);
const details = element("details", HTMLElement);
const frame = element("report", HTMLIFrameElement);

/** @type {File | undefined} */
let current;
/** @type {Worker | undefined} */
let worker;

/**
 * @param {number} count
 * @param {string} noun
 */
function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} bytes */
function sizeText(bytes) {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  if (bytes >= 1e6) return `${(bytes / 1e6).toFixed(1)} MB`;
  return counted(bytes, "byte");
}

/** @returns {Options} */
function chosenOptions() {
  return {
    dropPartial: element("drop-partial", HTMLInputElement).checked,
    scrub: element("scrub", HTMLInputElement).checked,
    carve: element("carve", HTMLInputElement).checked,
    checksums: element("checksums", HTMLInputElement).checked,
    format: element("format", HTMLSelectElement).value,
    linktype: element("linktype", HTMLSelectElement).value,
    like: element("like", HTMLInputElement).files?.[0],
  };
}

/**
 * @param {string} text
 * @param {() => void} action
 */
function button(text, action) {
  return Object.assign(document.createElement("button"), { className: "button", textContent: text, onclick: action });
}

/**
 * @param {string} text
 * @param {Download} download
 */
function link(text, { name, blob }) {
  const href = URL.createObjectURL(blob);
  return Object.assign(document.createElement("a"), { className: "button", textContent: text, download: name, href });
}

/**
 * Ends what was running or shown, and shows a new state in its place.
 * @param {{tone?: string, title: string, detail: string, controls?: HTMLElement[]}} state
 */
function show({ tone = "", title, detail, controls = [] }) {
  worker?.terminate();
  worker = undefined;
  for (const old of actions.querySelectorAll("a")) URL.revokeObjectURL(old.href);
  progress.hidden = true;
  details.hidden = true;

  document.body.classList.add("has-file");
  Object.assign(element("status", HTMLElement), { className: `card ${tone}`, hidden: false });
  element("name", HTMLElement).textContent = current?.name ?? "";
  headline.textContent = title;
  element("detail", HTMLElement).textContent = detail;
  actions.replaceChildren(...controls);
  // Somebody who is going through the options keeps their place.
  if (!form.contains(document.activeElement)) headline.focus();
}

/** @param {JsonReport} report */
function summary({ verdict, packets, partial_packets: partial, bytes }) {
  const advice = "The report below says why, and what may help.";
  if (verdict === "empty") return { tone: "error", title: "The file is empty", detail: advice };
  if (verdict === "not-a-capture") return { tone: "error", title: "Not a pcap or pcapng capture", detail: advice };
  if (verdict === "refused") return { tone: "error", title: "Refused: the file is over a limit", detail: advice };
  if (verdict === "valid") {
    const copy = bytes.changed + bytes.dropped > 0 ? " The report lists what differs in the copy." : "";
    return { tone: "good", title: "The capture is valid", detail: `It has ${counted(packets, "packet")}.${copy}` };
  }
  if (packets === 0) return { tone: "error", title: "No packet could be recovered", detail: advice };

  const sentences = [verdict === "truncated" ? "The capture was truncated." : "The capture was damaged."];
  if (partial > 0) sentences.push(`The damage cut or may have touched ${counted(partial, "packet")}.`);
  if (bytes.dropped > 0) sentences.push(`The repair left out ${sizeText(bytes.dropped)}.`);
  return { tone: "good", title: `${counted(packets, "packet")} recovered`, detail: sentences.join(" ") };
}

/**
 * @param {File} file
 * @param {Done} result
 */
function showResult(file, { captures, needsInput, json, html }) {
  /** @type {JsonReport} */
  const report = JSON.parse(json);
  const controls = captures.map((capture) => link(`Download ${capture.name}`, capture));
  if (report.packets > 0) for (const control of controls) control.classList.add("primary");
  const stem = `${captures[0]?.name ?? file.name}.report`;
  controls.push(
    link("JSON report", { name: `${stem}.json`, blob: new Blob([json], { type: "application/json" }) }),
    link("HTML report", { name: `${stem}.html`, blob: new Blob([html], { type: "text/html" }) }));
  const state = { ...summary(report), controls };
  if (needsInput) state.detail += " The download reads from the original, so leave that unchanged until it is done.";
  show(state);
  frame.srcdoc = html;
  details.hidden = false;
}

/** Makes the report, whose frame runs no script, read as a part of the page. */
function adoptReport() {
  const report = frame.contentDocument;
  if (!report) return;
  report.body.style.padding = "0";
  report.querySelector("footer")?.remove();
  report.documentElement.style.overflow = "hidden";
  new ResizeObserver(() => {
    frame.style.height = `${report.documentElement.offsetHeight}px`;
  }).observe(report.documentElement);
  // In this frame, a link to #name would be taken as one to the page's own address.
  for (const anchor of report.querySelectorAll("a")) {
    anchor.onclick = (event) => {
      event.preventDefault();
      report.getElementById(anchor.hash.slice(1))?.scrollIntoView();
    };
  }
  acceptDrops(report);
}

/** @param {File} file */
function repair(file) {
  const again = () => [button("Start again", () => repair(file))];
  const cancel = () => show({ title: "Cancelled", detail: "Your file is unchanged.", controls: again() });
  const fail = (/** @type {string} */ detail) => show({ tone: "error", title: "The repair failed", detail });
  show({ title: "Repairing…", detail: sizeText(file.size), controls: [button("Cancel", cancel)] });
  Object.assign(progress, { hidden: false, max: Math.max(file.size, 1), value: 0 });

  worker = new Worker(workerUrl);
  worker.onerror = () => fail("This browser could not start the repair. It needs WebAssembly: try a newer one.");
  worker.onmessage = (/** @type {MessageEvent<WorkerMessage>} */ { data }) => {
    if (data.kind === "progress") progress.value = data.readBytes;
    else if (data.kind === "failed") fail(data.reason);
    else showResult(file, data);
  };
  /** @type {Job} */
  const job = { wasm, file, options: chosenOptions() };
  worker.postMessage(job);
}

/** @param {File[]} files */
function choose(files) {
  if (files.length === 0) return;
  if (files.length > 1) {
    current = undefined;
    const detail = "To make one capture of pieces or of a ring buffer, use the command: pcapmend repair --join";
    show({ tone: "warning", title: "This page takes one file at a time", detail });
    return;
  }
  const [file] = files;
  current = file;
  if (file.size <= LARGEST_BYTES) {
    repair(file);
    return;
  }
  show({
    tone: "warning",
    title: "This file may be too large for a browser",
    detail: `It has ${sizeText(file.size)}, and past ${sizeText(LARGEST_BYTES)} a browser may have no room for the ` +
      "repaired copy. The pcapmend command takes files of any size.",
    controls: [button("Try anyway", () => repair(file))],
  });
}

/** @param {Document} target A file that is dropped anywhere on it is repaired, and not opened by the browser. */
function acceptDrops(target) {
  target.ondragover = (event) => {
    event.preventDefault();
    document.body.classList.add("dragging");
  };
  target.ondragleave = () => document.body.classList.remove("dragging");
  target.ondrop = (event) => {
    event.preventDefault();
    document.body.classList.remove("dragging");
    choose([...event.dataTransfer?.files ?? []]);
  };
}

function applyOptions() {
  const count = Object.values(chosenOptions()).filter(Boolean).length;
  element("options-set", HTMLElement).textContent = count > 0 ? `(${count} set)` : "";
  if (current) choose([current]);
}

acceptDrops(document);
frame.onload = adoptReport;
form.onchange = applyOptions;
element("clear", HTMLButtonElement).onclick = () => {
  form.reset();
  applyOptions();
};
element("sample", HTMLButtonElement).onclick = () => choose([new File([embedded("sample-data")], "sample.pcap")]);
chooser.onchange = () => {
  choose([...chooser.files ?? []]);
  chooser.value = "";  // Otherwise choosing the same file again would be no change.
};
