// Reads files and Blobs for the engine, which cannot wait.

/** A failure whose message is written for the user. */
export class Failure extends Error {}

/**
 * Fills `space`. An early end must not pass for a truncated capture.
 * @param {Blob} blob
 * @param {number} offset
 * @param {Uint8Array} space
 * @param {string} excuse The message, should that fail.
 */
export function readInto(blob, offset, space, excuse) {
  let bytes;
  try {
    bytes = new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob.slice(offset, offset + space.length)));
  } catch {
    throw new Failure(excuse);
  }
  if (bytes.length !== space.length) throw new Failure(excuse);
  space.set(bytes);
}

/**
 * @param {File} file
 * @returns {Readable}
 */
export function readerOf(file) {
  const excuse = `The browser could not read ${file.name}. It may have moved or changed since you chose it. ` +
    "If a capture is still being written, choose a copy of it.";
  return { read: (offset, space) => readInto(file, offset, space, excuse) };
}
