// A file that is being written. It is made of Blobs, which the browser may move to the disk.
import { readInto } from "./reading.js";

const NO_ROOM = "The browser ran out of room for the repaired capture. A private window has the least, so try a " +
  "normal one, or choose fewer files at a time.";
const OR_CHANGED = "If the original changed during the repair, choose a copy of it instead.";

export class OutputFile {
  /** @type {Blob[]} */
  #pieces = [];
  #input;
  #sharesInput = false;

  /** @param {File} [input] Without it, `share` is never called. */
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
    if (!this.#input) throw new Error("there is no input to share");
    this.#pieces.push(this.#input.slice(offset, offset + size));
    this.#sharesInput = true;
  }

  /**
   * @param {number} offset
   * @param {Uint8Array<ArrayBuffer>} bytes
   */
  patch(offset, bytes) {
    const whole = this.#blob();
    this.#pieces = [whole.slice(0, offset), new Blob([bytes]), whole.slice(offset + bytes.length)];
  }

  /**
   * @param {number} offset
   * @param {Uint8Array} space Is filled with the bytes from there on.
   */
  read(offset, space) {
    readInto(this.#blob(), offset, space, this.#sharesInput ? `${NO_ROOM} ${OR_CHANGED}` : NO_ROOM);
  }

  /**
   * A browser without room still makes a Blob, and fails only when it is read: for the user, in the download.
   * @param {string} name
   * @returns {Download}
   */
  finish(name) {
    const blob = new Blob([this.#blob()], { type: "application/octet-stream" });
    if (blob.size > 0) this.read(blob.size - 1, new Uint8Array(1));
    return { name, blob, original: this.#sharesInput ? this.#input : undefined };
  }

  #blob() {
    if (this.#pieces.length !== 1) this.#pieces = [new Blob(this.#pieces)];
    return this.#pieces[0];
  }
}
