// The files that were chosen together: lists them, and repairs one entry after another.
import { Card } from "./card.js";
import { button, find } from "./dom.js";
import { Engine, Stopped } from "./engine.js";
import { canRead } from "./files.js";
import { Row } from "./row.js";
import { counted, overview, sizeText } from "./words.js";
import { fitsInZip, zip } from "./zip.js";

/** Chromium keeps 2 GiB of Blobs in memory, and in a private window puts none on the disk. page.html states it. */
const LARGEST_BYTES = 2e9;

/** macOS and Windows put these into folders, and hide them from the user. */
const SYSTEM_FILE = /\/(\.DS_Store|\._[^/]*|Thumbs\.db|desktop\.ini)$/;

const results = find("#results", HTMLElement);

/** @param {Input[]} inputs */
function totalBytes(inputs) {
  return inputs.reduce((sum, { file }) => sum + file.size, 0);
}

export class Batch {
  #options;
  #takeDrop;
  /** It speaks for the whole, and is hidden where one row says it all. */
  #status = new Card("");
  /** @type {Input[]} */
  #inputs = [];
  /** @type {Card[]} */
  #unreadable = [];
  /** @type {Engine | undefined} */
  #engine;
  /** @type {Row[]} */
  #rows = [];
  /** @type {Map<string, Partial<Options>>} By the entry's name. A search for images makes all rows anew. */
  #earlierChoices = new Map();
  /** @type {Set<Row>} */
  #waiting = new Set();
  /** @type {Row | undefined} */
  #running;
  #isClosed = false;

  /**
   * @param {() => Options} options Gives those for all files.
   * @param {(inputs: Promise<Input[]>) => void} takeDrop
   */
  constructor(options, takeDrop) {
    this.#options = options;
    this.#takeDrop = takeDrop;
    this.#status.element.id = "status";
    results.append(this.#status.element);
  }

  /** @param {Promise<Input[]>} chosen */
  async open(chosen) {
    this.#showStatus({ tone: "plain", title: "Reading…", detail: "", isBusy: true });
    this.#status.focus();
    const inputs = await chosen.then((all) => all.filter(({ name }) => !SYSTEM_FILE.test(name)), () => undefined);
    inputs?.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
    const isReadable = await Promise.all(inputs?.map(({ file }) => canRead(file)) ?? []);
    if (this.#isClosed) return;
    if (!inputs) {
      const detail = "The browser could not look into it. Use the button “Choose a folder”.";
      this.#showStatus({ tone: "error", title: "The folder could not be read", detail });
    } else if (inputs.length === 0) {
      this.#showStatus({ tone: "error", title: "The folder is empty", detail: "Choose one that holds captures." });
    } else {
      this.#inputs = inputs.filter((_, index) => isReadable[index]);
      this.#unreadable = inputs.filter((_, index) => !isReadable[index]).map(unreadableCard);
      this.#listIfSmall();
    }
  }

  repairAll() {
    for (const row of this.#rows) this.#repair(row);
  }

  close() {
    this.#isClosed = true;
    this.#waiting.clear();
    this.#engine?.stop();
    for (const card of [this.#status, ...this.#cards()]) card.remove();
  }

  #cards() {
    return [...this.#rows.map(({ card }) => card), ...this.#unreadable];
  }

  /** @param {import("./card.js").State} state */
  #showStatus(state) {
    this.#status.show(state);
    results.setAttribute("aria-busy", String(state.isBusy ?? false));
  }

  #listIfSmall() {
    const size = totalBytes(this.#inputs);
    if (size <= LARGEST_BYTES) {
      this.#list(false);
      return;
    }
    this.#showStatus({
      tone: "warning",
      title: "This may be too large for a browser",
      detail: `You chose ${sizeText(size)}. Past ${sizeText(LARGEST_BYTES)} a browser may have no room for the result.`,
      controls: [button("Try anyway", () => this.#list(false))],
    });
  }

  /** @param {boolean} searchImages */
  async #list(searchImages) {
    this.#waiting.clear();
    this.#engine?.stop();
    for (const card of this.#cards()) card.remove();
    for (const { entry, choices } of this.#rows) this.#earlierChoices.set(entry.name, choices);
    this.#rows = [];
    const engine = this.#engine = new Engine(this.#inputs, searchImages);
    const detail = `${counted(this.#inputs.length, "file")}, ${sizeText(totalBytes(this.#inputs))}`;
    const cancel = button("Cancel", () => engine.stop());
    this.#showStatus({ tone: "plain", title: "Reading…", detail, controls: [cancel], isBusy: true });
    this.#status.focus();

    let entries;
    try {
      entries = await engine.list();
    } catch (error) {
      if (!this.#isClosed) this.#showStatus(ended(error, () => this.#list(searchImages)));
      return;
    }
    const owner = {
      repair: (/** @type {Row} */ row) => this.#repair(row),
      searchImages: searchImages ? undefined : () => this.#list(true),
      takeDrop: this.#takeDrop,
    };
    this.#rows = entries.map((entry, index) => new Row(entry, index, owner, this.#earlierChoices.get(entry.name)));
    for (const card of this.#cards()) results.append(card.element);
    if (this.#cards().length === 1) this.#rows[0]?.openReport();
    this.repairAll();
    this.#showOverview();
  }

  /** @param {Row} row */
  #repair(row) {
    this.#waiting.add(row);
    row.show({ tone: "plain", title: "Waiting…", detail: "", isBusy: true });
    if (row === this.#running) this.#engine?.stop();
    if (!this.#running) this.#work();
  }

  async #work() {
    // A Set also yields what is added while it is gone through.
    for (const row of this.#waiting) {
      this.#waiting.delete(row);
      this.#running = row;
      this.#showOverview();
      await this.#run(row);
    }
    this.#running = undefined;
    this.#showOverview();
  }

  /** @param {Row} row */
  async #run(row) {
    const { sizeBytes } = row.entry;
    const controls = [button("Cancel", () => this.#cancel())];
    row.show({ tone: "plain", title: "Repairing…", detail: sizeText(sizeBytes), controls, isBusy: true });
    const onProgress = (/** @type {number} */ readBytes) => row.card.progress.value = readBytes / sizeBytes;
    try {
      const result = await this.#engine?.repair(row.index, { ...this.#options(), ...row.choices }, onProgress);
      if (result) row.showResult(result);
    } catch (error) {
      if (!this.#waiting.has(row)) row.show(ended(error, () => this.#repair(row)));
    }
  }

  #cancel() {
    for (const row of this.#waiting) row.show(ended(new Stopped(), () => this.#repair(row)));
    this.#waiting.clear();
    this.#engine?.stop();
  }

  #showOverview() {
    const cards = this.#cards();
    if (this.#isClosed || !cards[0]?.element.isConnected) return;
    if (this.#running) {
      const title = "Repairing…";
      const controls = [button("Cancel", () => this.#cancel())];
      // A button that is replaced for each row would be hard to hit.
      if (this.#status.state?.title !== title) {
        this.#showStatus({ tone: "plain", title, detail: "", controls, isBusy: true });
      }
      this.#status.progress.value = 1 - (this.#waiting.size + 1) / cards.length;
    } else {
      this.#showStatus({ ...overview(cards.map(({ state }) => state?.tone ?? "plain")), ...this.#downloadOfAll() });
    }
    if (cards.length > 1) return;
    if (this.#status.element.contains(document.activeElement)) cards[0].focus();
    this.#status.element.hidden = true;
  }

  #downloadOfAll() {
    const files = this.#rows.flatMap((row) => row.files());
    if (files.length === 0) return {};
    if (!fitsInZip(files)) return { advice: ["They are too much for one zip file. Download them one by one."] };
    const assemble = async () => ({ name: "repaired-captures.zip", blob: await zip(files) });
    const control = button("Download all as a zip file", async () => {
      control.disabled = true;
      this.#status.progress.hidden = false;
      await this.#status.save(files, assemble);
      this.#status.progress.hidden = !this.#running;
      control.disabled = false;
    }, "primary");
    return { controls: [control] };
  }
}

/** @param {Input} input */
function unreadableCard({ name }) {
  const card = new Card(name);
  const detail = "It may have moved, or another program may hold it. Choose a copy of it.";
  card.show({ tone: "error", title: "The file could not be read", detail });
  return card;
}

/**
 * @param {unknown} error What a request to the engine failed with.
 * @param {() => void} startAgain
 * @returns {import("./card.js").State}
 */
function ended(error, startAgain) {
  const controls = [button("Start again", startAgain)];
  if (error instanceof Stopped) return { tone: "plain", title: "Cancelled", detail: "Nothing is changed.", controls };
  return { tone: "error", title: "The repair failed", detail: /** @type {Error} */ (error).message, controls };
}
