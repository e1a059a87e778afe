// Runs one repair, away from the page's thread. The page cancels it by ending the worker.
/* global loadEngine */

const SLICE_BYTES = 4 << 20;

/** As kSiblingBytes in engine/sibling.h. */
const SIBLING_BYTES = 2 << 20;

/** A smaller file is quick to copy, and its download then works even if the original has gone. */
const LEAST_SHARED_FILE_BYTES = 32 << 20;

/** A failure whose message is written for the user. */
class Failure extends Error {}

const NO_ROOM = "The browser ran out of room for the repaired capture. A private window has the least, so try a " +
  "normal one, or use the pcapmend command, which takes files of any size.";
const OR_CHANGED = "If the original changed during the repair, choose a copy of it instead.";

/** A file that is being written. It is made of Blobs, which the browser may move to the disk. */
class OutputFile {
  /** @type {Blob[]} */
  #pieces = [];
  #input;
  needsInput = false;

  /** @param {File} input */
  constructor(input) {
    this.#input = input;
  }

  /** @param {Uint8Array<ArrayBuffer>} bytes */
  append(bytes) {
    this.#pieces.push(new Blob([bytes]));
  }

  /**
   * Appends a stretch of the input, which the browser reads when it is downloaded.
   * @param {number} offset
   * @param {number} size
   */
  share(offset, size) {
    this.#pieces.push(this.#input.slice(offset, offset + size));
    this.needsInput = true;
  }

  /**
   * @param {number} offset
   * @param {Uint8Array<ArrayBuffer>} bytes
   */
  patch(offset, bytes) {
    const whole = this.blob();
    this.#pieces = [whole.slice(0, offset), new Blob([bytes]), whole.slice(offset + bytes.length)];
  }

  /**
   * @param {number} offset
   * @param {Uint8Array} space Is filled with the bytes from there on.
   */
  read(offset, space) {
    try {
      const slice = this.blob().slice(offset, offset + space.length);
      space.set(new Uint8Array(new FileReaderSync().readAsArrayBuffer(slice)));
    } catch {
      throw new Failure(this.needsInput ? `${NO_ROOM} ${OR_CHANGED}` : NO_ROOM);
    }
  }

  blob() {
    if (this.#pieces.length !== 1) this.#pieces = [new Blob(this.#pieces)];
    return this.#pieces[0];
  }

  /** A browser without room still makes a Blob, and fails only when it is read: for the user, in the download. */
  finish() {
    const blob = new Blob([this.blob()], { type: "application/octet-stream" });
    if (blob.size > 0) this.read(blob.size - 1, new Uint8Array(1));
    return blob;
  }
}

/**
 * Gives a function that gives the next bytes of `file`, which are valid until its next call, and none at the end.
 * @param {Blob} file
 * @returns {() => Promise<Uint8Array>}
 */
function openToRead(file) {
  try {
    // Reading into one buffer again and again takes Chromium a third of the time of making a new one for each slice.
    const reader = file.stream().getReader({ mode: "byob" });
    let bytes = new Uint8Array(SLICE_BYTES);
    return async () => bytes = (await reader.read(new Uint8Array(bytes.buffer))).value ?? new Uint8Array();
  } catch {
    // Not every browser has such a reader.
    let end = 0;
    return async () => new Uint8Array(await file.slice(end, end += SLICE_BYTES).arrayBuffer());
  }
}

/**
 * @param {File} file
 * @returns {never}
 */
function cannotRead(file) {
  throw new Failure(`The browser could not read ${file.name}. It may be a folder, or have changed since you chose ` +
    "it. If a capture is still being written, choose a copy of it.");
}

/**
 * @param {Repair<OutputFile>} repair
 * @param {File} file
 */
async function feed(repair, file) {
  const read = openToRead(file);
  let readBytes = 0;
  let toldBytes = 0;
  while (readBytes < file.size) {
    const bytes = await read().catch(() => cannotRead(file));
    // An early end must not pass for a truncated capture.
    if (bytes.length === 0) cannotRead(file);
    if (!repair.feed(bytes)) return;
    readBytes += bytes.length;
    if (readBytes - toldBytes >= SLICE_BYTES) {
      toldBytes = readBytes;
      tell({ kind: "progress", readBytes });
    }
  }
  // A file that has been removed has a size of 0, and must not pass for an empty one.
  if (file.size === 0) await file.arrayBuffer().catch(() => cannotRead(file));
}

/**
 * @param {Repair<OutputFile>} repair
 * @param {Options} options
 */
async function configure(repair, { dropPartial, scrub, carve, checksums, format, linktype, like }) {
  if (dropPartial) repair.dropPartial();
  if (scrub) repair.scrub();
  if (carve) repair.carve();
  if (checksums) repair.checksums();
  if (format === "annotated") repair.annotate();
  else if (format) repair.to(format);
  if (linktype) repair.linktype(linktype);
  if (!like) return;
  const start = await like.slice(0, SIBLING_BYTES).arrayBuffer().catch(() => cannotRead(like));
  if (!repair.like(like.name, new Uint8Array(start))) {
    throw new Failure(`${like.name} has no capture header to copy. Choose an intact capture from the same source, ` +
      "or remove it from the options.");
  }
}

/** @param {WorkerMessage} message */
function tell(message) {
  self.postMessage(message);
}

/**
 * @param {Job} job
 * @returns {Promise<Done>}
 */
async function run({ wasm, file, options }) {
  const { Repair } = await loadEngine({ wasmBinary: wasm });
  const repair = new Repair(file.name, () => new OutputFile(file), file.size >= LEAST_SHARED_FILE_BYTES);
  await configure(repair, options);
  await feed(repair, file);
  const { names, files, json, html } = repair.finish();
  const captures = names.map((name, index) => ({ name, blob: files[index].finish() }));
  const needsInput = names.some((_, index) => files[index].needsInput);
  return { kind: "done", captures, needsInput, json, html };
}

self.onmessage = async (/** @type {MessageEvent<Job>} */ event) => {
  try {
    tell(await run(event.data));
  } catch (error) {
    const unexpected = `The repair stopped unexpectedly, perhaps for lack of memory (${error}). ` +
      "Try the pcapmend command.";
    tell({ kind: "failed", reason: error instanceof Failure ? error.message : unexpected });
  }
};
