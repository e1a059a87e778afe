// The page's side of the worker.
import { embedded } from "./dom.js";

const wasm = embedded("wasm-data");
const workerUrl = URL.createObjectURL(new Blob([embedded("worker-data")], { type: "text/javascript" }));

/** What a request fails with when `stop` ends it. */
export class Stopped extends Error {}

/** Takes one request at a time. After a stop or a failure, the next one starts a new worker. */
export class Engine {
  /** @type {Worker | undefined} */
  #worker;
  /** @type {(error: Error) => void} */
  #reject = () => {};
  /** @type {ListRequest} */
  #listRequest;

  /**
   * @param {Input[]} inputs
   * @param {boolean} searchImages
   */
  constructor(inputs, searchImages) {
    this.#listRequest = { kind: "list", wasm, inputs, searchImages };
  }

  async list() {
    return /** @type {Entry[]} */ (await this.#ask(this.#listRequest, () => {}));
  }

  /**
   * @param {number} index Of an entry.
   * @param {Options} options
   * @param {(readBytes: number) => void} onProgress
   */
  async repair(index, options, onProgress) {
    if (!this.#worker) await this.list();
    return /** @type {Result} */ (await this.#ask({ kind: "repair", index, options }, onProgress));
  }

  /** @param {Error} error */
  stop(error = new Stopped()) {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#reject(error);
  }

  /**
   * @param {ListRequest | RepairRequest} request
   * @param {(readBytes: number) => void} onProgress
   * @returns {Promise<Entry[] | Result>}
   */
  #ask(request, onProgress) {
    const worker = this.#worker ??= new Worker(workerUrl);
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      worker.onerror = () => this.stop(new Error("This browser could not start the repair. Try a newer one."));
      worker.onmessage = (/** @type {MessageEvent<WorkerMessage>} */ { data }) => {
        if (data.kind === "progress") onProgress(data.readBytes);
        else if (data.kind === "failed") this.stop(new Error(data.reason));
        else resolve(data.answer);
      };
      worker.postMessage(request);
    });
  }
}
