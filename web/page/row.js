// One entry: its card, its result, and the choices that were made for it alone.
import { Card } from "./card.js";
import { button, copyOf, find } from "./dom.js";
import { acceptDrops, takeChosen } from "./files.js";
import { adoptReport, withoutShell } from "./report.js";
import { describe } from "./words.js";

/**
 * @typedef {object} Owner
 * @property {(row: Row) => void} repair
 * @property {(() => void) | undefined} searchImages Missing once that is done.
 * @property {(inputs: Promise<Input[]>) => void} takeDrop
 */

/**
 * @param {string} name
 * @param {string} text
 * @param {string} type
 */
function textFile(name, text, type) {
  return { name, blob: new Blob([text], { type }) };
}

export class Row {
  /** @type {Result | undefined} */
  result;

  #owner;
  #question = /** @type {HTMLDetailsElement} */ (copyOf("question"));
  #linktype = find("select", HTMLSelectElement, this.#question);
  #report = /** @type {HTMLDetailsElement} */ (copyOf("report"));
  #frame = find("iframe", HTMLIFrameElement, this.#report);

  /**
   * @param {Entry} entry
   * @param {number} index Of the entry.
   * @param {Owner} owner
   * @param {Partial<Options>} choices
   */
  constructor(entry, index, owner, choices = {}) {
    this.choices = choices;
    this.entry = entry;
    this.index = index;
    this.card = new Card(entry.name);
    this.card.element.append(this.#question, this.#report);
    this.#owner = owner;
    this.#question.hidden = true;
    this.#report.ontoggle = () => this.#fillReport();
    this.#frame.onload = () => adoptReport(this.#frame, owner.takeDrop);

    const sibling = find("input", HTMLInputElement, this.#question);
    const takeSibling = (/** @type {Input[]} */ [input]) => input && this.#choose({ like: input.file, linktype: "" });
    sibling.onchange = () => takeSibling(takeChosen(sibling));
    acceptDrops(this.#question, (inputs) => inputs.then(takeSibling));
    this.#linktype.onchange = () => this.#choose({ linktype: this.#linktype.value, like: undefined });
    this.#showChoices();
  }

  openReport() {
    this.#report.open = true;
  }

  /** @param {import("./card.js").State} state Any but a result. */
  show(state) {
    this.result = undefined;
    this.#report.hidden = true;
    this.card.show({ ...state, controls: [...state.controls ?? [], ...state.isBusy ? [] : this.#undo()] });
  }

  /** @param {Result} result */
  showResult(result) {
    this.result = result;
    const state = describe(this.entry, result);
    // A text file beside the captures of an archive needs no advice.
    const isKnownOther = state.tone === "other" && !result.offers.some(({ action }) => action === "ask");
    const offers = isKnownOther ? [] : result.offers;
    const advice = offers.filter(({ action }) => action === "" || action === "ask").map(({ text }) => text);
    if (!this.#owner.searchImages && !isKnownOther && result.report.verdict === "not-a-capture") {
      advice.unshift("The search as a disk image found no capture in it.");
    }
    if (result.captures.some(({ original }) => original)) {
      advice.push("The download reads from the original, so leave that unchanged until it is done.");
    }
    const downloads = result.captures.map((capture) => this.#downloadButton(capture, state.tone));
    const steps = offers.flatMap((offer) => this.#offerButton(offer) ?? []);
    this.card.show({ ...state, advice, controls: [...downloads, ...steps, ...this.#undo()] });

    const isAsked = offers.some(({ action }) => action === "ask");
    this.#question.hidden = !isAsked && result.captures.length === 0 && this.#undo().length === 0;
    this.#question.open ||= isAsked && state.tone !== "other";
    this.#report.hidden = isKnownOther;
    this.#fillReport();
  }

  /** The captures, and beside them the report, as the command writes them. */
  files() {
    const captures = this.result?.captures ?? [];
    if (!this.result || captures.length === 0) return [];
    return [...captures, textFile(`${captures[0].name}.report.json`, this.result.json, "application/json")];
  }

  /** @param {Partial<Options>} changes */
  #choose(changes) {
    this.choices = { ...this.choices, ...changes };
    this.#repairAgain();
  }

  #repairAgain() {
    this.#showChoices();
    this.#owner.repair(this);
  }

  #showChoices() {
    const { linktype = "", like } = this.choices;
    if (![...this.#linktype.options].some(({ value }) => value === linktype)) this.#linktype.add(new Option(linktype));
    this.#linktype.value = linktype;
    find(".sibling", HTMLElement, this.#question).textContent = like ? `Added: ${like.name}` : "";
  }

  #undo() {
    if (!Object.values(this.choices).some(Boolean)) return [];
    return [button("Undo my choices", () => {
      this.choices = {};
      this.#repairAgain();
    })];
  }

  /**
   * @param {Download} capture
   * @param {import("./card.js").Tone} tone
   */
  #downloadButton(capture, tone) {
    const text = tone === "question" ? "Download without a link type" : `Download ${capture.name.split("/").at(-1)}`;
    const isUseful = tone === "good" || tone === "warning";
    return button(text, () => this.card.save([capture]), isUseful ? "download primary" : "download");
  }

  /** @param {Offer} offer */
  #offerButton({ text, action, value }) {
    if (action === "" || action === "ask") return undefined;
    if (action === "searchImages") return this.#owner.searchImages && button(text, this.#owner.searchImages);
    return button(text, () => this.#choose({ [action]: value }));
  }

  /** A frame costs much, so only an open report gets its content. */
  #fillReport() {
    if (!this.result || !this.#report.open) return;
    const html = withoutShell(this.result.html);
    if (this.#frame.srcdoc !== html) this.#frame.srcdoc = html;
    const stem = `${this.result.captures[0]?.name ?? this.entry.name}.report`;
    const json = textFile(`${stem}.json`, this.result.json, "application/json");
    find(".saving", HTMLElement, this.#report).replaceChildren(
      button("Save as HTML", () => this.card.save([textFile(`${stem}.html`, html, "text/html")])),
      button("Save as JSON", () => this.card.save([json])));
  }
}
