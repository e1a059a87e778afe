// Works the page in Chromium.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { programPath } from "./fixtures.js";

/** Chromium starts ten downloads a second from one page, and drops any more without a word. */
const PAUSE_BEFORE_DOWNLOAD_MS = 120;

export function launch() {
  const args = ["--disable-gpu", "--disable-quic"];
  return chromium.launch({ executablePath: programPath("CHROMIUM", "chromium"), args });
}

/** The cards that are shown, from the top. */
export function cards(page) {
  return page.$$eval("#results > :not([hidden])", (all) => all.map((card) => ({
    name: card.querySelector(".name").textContent,
    title: card.querySelector(".headline").textContent,
    tone: card.classList[1],
    text: card.innerText,
  })));
}

/** Does `action`, and gives the first headline once the work that it started has ended. */
export async function after(page, action) {
  await page.evaluate(() => document.getElementById("results").removeAttribute("aria-busy"));
  await action();
  await page.waitForSelector("#results[aria-busy=false]", { timeout: 120_000 });
  return (await cards(page))[0].title;
}

export function choose(page, files) {
  return after(page, () => page.setInputFiles("#files", files));
}

export function press(page, name) {
  return after(page, () => page.getByRole("button", { name }).click());
}

/** Drops a real file or folder, as a file manager does. */
export function drop(page, selector, file) {
  return after(page, async () => {
    await page.locator(selector).scrollIntoViewIfNeeded();
    const { x, y } = await page.locator(selector).boundingBox();
    const devtools = await page.context().newCDPSession(page);
    const data = { items: [], files: [file], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await devtools.send("Input.dispatchDragEvent", { type, x: x + 5, y: y + 5, data });
    }
  });
}

export async function download(page, selector) {
  await sleep(PAUSE_BEFORE_DOWNLOAD_MS);
  const [started] = await Promise.all([page.waitForEvent("download"), page.click(selector)]);
  const file = await started.path();
  return { name: started.suggestedFilename(), file, bytes: fs.readFileSync(file) };
}
