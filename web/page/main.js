// Connects the choosers and the options to a batch of files.
import { Batch } from "./batch.js";
import { embedded, find } from "./dom.js";
import { acceptDrops, takeChosen } from "./files.js";

const panel = find("#options", HTMLDetailsElement);
const form = find("form", HTMLFormElement, panel);

/** @type {Batch | undefined} */
let batch;

/**
 * Those for all files. A link type or a sibling belongs to one, and is kept by its row.
 * @returns {Options}
 */
function chosenOptions() {
  const fields = new FormData(form);
  const text = (/** @type {string} */ name) => String(fields.get(name) ?? "");
  return { partial: text("partial"), format: text("format"), scrub: text("scrub"), checksums: text("checksums"),
    linktype: "" };
}

function applyOptions() {
  const count = Object.values(chosenOptions()).filter(Boolean).length;
  find("#options-set", HTMLElement).textContent = count > 0 ? `(${count} set)` : "";
  batch?.repairAll();
  keepResultInSight();
}

/** On a narrow screen the open options cover its lower part, so the result moves to the top. */
function keepResultInSight() {
  const isCovering = getComputedStyle(panel).position === "fixed";
  if (isCovering) find("#results", HTMLElement).scrollIntoView();
}

/** @param {Promise<Input[]>} inputs */
function take(inputs) {
  batch?.close();
  document.body.classList.add("has-file");
  batch = new Batch(chosenOptions, take);
  batch.open(inputs);
  scrollTo(0, 0);
  keepResultInSight();
}

acceptDrops(document.documentElement, take);
for (const chooser of [find("#files", HTMLInputElement), find("#folder", HTMLInputElement)]) {
  chooser.onchange = () => take(Promise.resolve(takeChosen(chooser)));
}
find("#sample", HTMLButtonElement).onclick = () => {
  take(Promise.resolve([{ name: "sample.pcap", file: new File([embedded("sample-data")], "sample.pcap") }]));
};
panel.ontoggle = keepResultInSight;
form.onchange = applyOptions;
find("#clear", HTMLButtonElement).onclick = () => {
  form.reset();
  applyOptions();
};
