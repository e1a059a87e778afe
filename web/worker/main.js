// Lists and repairs the chosen files, away from the page's thread. The page cancels by ending the worker.
/* global loadEngine */
import { OutputFile } from "./output-file.js";
import { Failure, readerOf } from "./reading.js";

const PROGRESS_STEP_BYTES = 4 << 20;

/** As kSiblingBytes in engine/sibling.h. */
const SIBLING_BYTES = 2 << 20;

/** A smaller file is quick to copy, and its download then works even if the original has gone. */
const LEAST_SHARED_FILE_BYTES = 32 << 20;

/** Chromium refuses to read a file that has changed since it was chosen. Another browser may download the new bytes. */
const NOTICES_CHANGES = navigator.userAgent.includes("Chrome/");

/** @type {{ engine: EngineModule, bundle: Bundle, inputs: Input[], entries: Entry[] }} */
let listed;

/** @param {WorkerMessage} message */
function tell(message) {
  self.postMessage(message);
}

/** @param {ListRequest} request */
async function list({ wasm, inputs, searchImages }) {
  const engine = await loadEngine({ wasmBinary: wasm });
  const bundle = new engine.Bundle(() => new OutputFile());
  for (const { name, file } of inputs) bundle.add(name, file.size, readerOf(file));
  listed = { engine, bundle, inputs, entries: bundle.list(searchImages) };
  return listed.entries;
}

/** @param {File} file */
function startOfSibling(file) {
  const start = new Uint8Array(Math.min(file.size, SIBLING_BYTES));
  readerOf(file).read(0, start);
  if (listed.engine.hasHeader(start)) return start;
  throw new Failure(`${file.name} has no capture header to copy. Choose an intact capture from the same device.`);
}

/** @param {Entry} entry */
function fileToShare({ fileIndex, sizeBytes }) {
  if (fileIndex === undefined || sizeBytes < LEAST_SHARED_FILE_BYTES || !NOTICES_CHANGES) return undefined;
  return listed.inputs[fileIndex].file;
}

function progressTeller() {
  let readBytes = 0;
  let toldBytes = 0;
  return (/** @type {number} */ bytes) => {
    readBytes += bytes;
    if (readBytes - toldBytes < PROGRESS_STEP_BYTES) return;
    toldBytes = readBytes;
    tell({ kind: "progress", readBytes });
  };
}

/**
 * @param {RepairRequest} request
 * @returns {Result}
 */
function repair({ index, options }) {
  const sibling = options.like && startOfSibling(options.like);
  const shared = fileToShare(listed.entries[index]);
  const newFile = () => new OutputFile(shared);
  const { files, ...findings } = listed.bundle.repair(index, options, sibling, newFile, !!shared, progressTeller());
  /** @type {JsonReport} */
  const report = JSON.parse(findings.json);
  return { ...findings, report, captures: report.outputs.map(({ path }, number) => files[number].finish(path)) };
}

self.onmessage = async (/** @type {MessageEvent<ListRequest | RepairRequest>} */ { data }) => {
  try {
    tell({ kind: "done", answer: data.kind === "list" ? await list(data) : repair(data) });
  } catch (error) {
    const unexpected = `The repair stopped unexpectedly, perhaps for lack of memory (${error}).`;
    tell({ kind: "failed", reason: error instanceof Failure ? error.message : unexpected });
  }
};
