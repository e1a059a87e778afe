// Shows the engine's HTML report, which is written for someone at a shell, to someone who has none.
import { acceptDrops } from "./files.js";
import { withoutBracketedFlags } from "./words.js";

/** The card's buttons take the place of the advice, and a browser has a sandbox of its own. */
const SHELL_FACTS = new Set(["advice", "sandbox"]);

const FLAG = /(^|\s)--?[a-z]/i;

/** @param {string} text From the catalogue of codes, and never from a capture. */
function withoutSentencesOnFlags(text) {
  return text.split(/(?<=\.) /).filter((sentence) => !FLAG.test(sentence)).join(" ");
}

/** @param {string} html */
export function withoutShell(html) {
  const report = new DOMParser().parseFromString(html, "text/html");
  for (const step of report.querySelectorAll("header .step, header pre")) step.remove();
  for (const text of report.querySelectorAll(".remarks dd, section > p")) {
    text.firstChild?.replaceWith(withoutSentencesOnFlags(text.firstChild.textContent ?? ""));
  }
  for (const label of report.querySelectorAll("dt")) {
    const value = label.nextElementSibling;
    if (value?.textContent && !SHELL_FACTS.has(label.textContent ?? "")) continue;
    value?.remove();
    label.remove();
  }
  const texts = report.createTreeWalker(report.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) texts.currentNode.nodeValue = withoutBracketedFlags(texts.currentNode.nodeValue ?? "");
  return `<!DOCTYPE html>\n${report.documentElement.outerHTML}\n`;
}

/**
 * Makes the report in `frame`, which runs no script, read as a part of its card.
 * @param {HTMLIFrameElement} frame
 * @param {(inputs: Promise<Input[]>) => void} takeDrop
 */
export function adoptReport(frame, takeDrop) {
  const report = frame.contentDocument;
  if (!report) return;
  Object.assign(report.body.style, { padding: "0", background: "var(--card)" });
  for (const repeated of report.querySelectorAll("header, footer")) repeated.remove();
  report.documentElement.style.overflow = "hidden";
  new ResizeObserver(() => {
    frame.style.height = `${report.documentElement.offsetHeight}px`;
  }).observe(report.documentElement);
  // In this frame, a link to #name would be taken as one to the page's own address.
  for (const anchor of report.querySelectorAll("a")) {
    anchor.onclick = (event) => {
      event.preventDefault();
      report.getElementById(anchor.hash.slice(1))?.scrollIntoView();
    };
  }
  acceptDrops(report.documentElement, takeDrop);
}
