// A box that tells one state and offers what can be done about it.
import { copyOf, find, make } from "./dom.js";
import { canRead } from "./files.js";

/** @typedef {"plain" | "good" | "warning" | "question" | "error" | "other"} Tone */

/**
 * @typedef {object} State
 * @property {Tone} tone
 * @property {string} title
 * @property {string} detail
 * @property {Fact[]} [facts]
 * @property {string[]} [advice]
 * @property {HTMLElement[]} [controls]
 * @property {boolean} [isBusy]
 */

/** A browser does not say how a download went, so the originals that it reads from are looked at this often. */
const WATCH_MS = 1000;

/** A browser needs a download's address only until it has begun. */
const ADDRESS_MS = 60_000;

/** @param {File[]} files */
async function firstUnreadable(files) {
  for (const file of files) if (!await canRead(file)) return file;
  return undefined;
}

export class Card {
  element = copyOf("card");
  progress = find("progress", HTMLProgressElement, this.element);
  /** @type {State | undefined} */
  state;
  #watch = 0;

  /** @param {string} name */
  constructor(name) {
    this.#part(".name").textContent = name;
    this.element.hidden = true;
  }

  /** @param {State} state */
  show(state) {
    const { tone, title, detail, facts = [], advice = [], controls = [], isBusy = false } = this.state = state;
    const losesFocus = this.#part(".actions").contains(document.activeElement);
    clearInterval(this.#watch);
    Object.assign(this.element, { className: `card ${tone}`, hidden: false });
    this.#part(".headline").textContent = title;
    this.#part(".detail").textContent = detail;
    this.#part(".facts").replaceChildren(...facts.flatMap(({ label, text }) => [make("dt", label), make("dd", text)]));
    this.#part(".advice").replaceChildren(...advice.map((text) => make("p", text)));
    this.#part(".actions").replaceChildren(...controls);
    this.progress.hidden = !isBusy;
    this.progress.removeAttribute("value");
    if (losesFocus) this.focus();
  }

  focus() {
    this.#part(".headline").focus({ preventScroll: true });
  }

  /**
   * Has the browser save a file, and says so on the card if that cannot work.
   * @param {Download[]} parts What the file is made of.
   * @param {() => Promise<Download>} assemble
   */
  async save(parts, assemble = async () => parts[0]) {
    const state = this.state;
    const originals = parts.flatMap(({ original }) => original ?? []);
    /** @type {(title: string, detail: string) => void} */
    const fail = (title, detail) => {
      if (this.state === state) this.show({ tone: "error", title, detail });
    };
    /** @type {(title: string, consequence: string) => Promise<boolean>} */
    const hasLostOriginal = async (title, consequence) => {
      const lost = await firstUnreadable(originals);
      if (lost) fail(title, `${lost.name} has moved or changed. ${consequence} Choose the file again.`);
      return lost !== undefined;
    };

    if (await hasLostOriginal("The download failed", "The repaired copy is read from it.")) return;
    try {
      const { name, blob } = await assemble();
      const href = URL.createObjectURL(blob);
      Object.assign(document.createElement("a"), { href, download: name.split("/").at(-1) }).click();
      setTimeout(() => URL.revokeObjectURL(href), ADDRESS_MS);
    } catch (error) {
      fail("The download failed", /** @type {Error} */ (error).message);
      return;
    }
    clearInterval(this.#watch);
    if (originals.length === 0 || this.state !== state) return;
    const consequence = "A download that had finished by then is whole, and any other has failed.";
    this.#watch = setInterval(() => hasLostOriginal("Check the download", consequence), WATCH_MS);
  }

  remove() {
    clearInterval(this.#watch);
    this.element.remove();
  }

  /** @param {string} selector */
  #part(selector) {
    return find(selector, HTMLElement, this.element);
  }
}
