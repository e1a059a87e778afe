// Finds and makes elements. Text from outside is only ever set as text.

/**
 * @template {Element} Type
 * @param {string} selector
 * @param {new () => Type} type
 * @param {ParentNode} parent
 */
export function find(selector, type, parent = document) {
  const found = parent.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`page.html has no ${type.name} ${selector}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} text
 */
export function make(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/**
 * @param {string} text
 * @param {() => void} action
 * @param {string} kind Further classes.
 */
export function button(text, action, kind = "") {
  return Object.assign(make("button", text), { type: "button", className: `button ${kind}`, onclick: action });
}

/** @param {string} id Of a template. */
export function copyOf(id) {
  return find("*", HTMLElement, document.importNode(find(`#${id}`, HTMLTemplateElement).content, true));
}

/** @param {string} id Of an element that bundle.py filled with base64. */
export function embedded(id) {
  const text = atob(find(`#${id}`, HTMLScriptElement).text);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}
