// Opens the page in Chromium, from a copy outside the checkout, and runs the command to compare it with.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SCRATCH = fs.mkdtempSync(path.join(os.tmpdir(), "pcapmend-page-"));
process.on("exit", () => fs.rmSync(SCRATCH, { recursive: true }));

const copy = scratchFile("pcapmend.html", fs.readFileSync(path.join(ROOT, "build-web/pcapmend.html")));
export const PAGE_URL = pathToFileURL(copy).href;

export function scratchFile(name, bytes) {
  const file = path.join(SCRATCH, name);
  fs.writeFileSync(file, bytes);
  return file;
}

export function sample(name) {
  return path.join(ROOT, "corpus/codes", name);
}

/** A classic pcap file of at least `size` bytes whose last packet is cut. Its packets have 1,000 bytes. */
export function largeCapture(name, size) {
  const file = scratchFile(name, Buffer.from("d4c3b2a10200040000000000000000000000040001000000", "hex"));
  const block = Buffer.alloc(1016 * 1000, "payload");
  for (let second = 0; second * block.length < size + 10; second++) {
    for (let packet = 0; packet < 1000; packet++) {
      const fields = [1700000000 + second, packet * 1000, 1000, 1000];
      fields.forEach((value, index) => block.writeUInt32LE(value, packet * 1016 + index * 4));
    }
    fs.appendFileSync(file, block);
  }
  fs.truncateSync(file, fs.statSync(file).size - 10);
  return file;
}

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Does `action`, and gives the headline once the repair that it started has ended. */
export async function headlineAfter(page, action) {
  await page.evaluate(() => {
    const headline = document.getElementById("headline");
    window.ended = new Promise((resolve) => {
      new MutationObserver((_, observer) => {
        if (headline.textContent === "Repairing…") return;
        observer.disconnect();
        resolve(headline.textContent);
      }).observe(headline, { childList: true });
    });
  });
  await action();
  return page.evaluate(() => window.ended);
}

export function choose(page, file) {
  return headlineAfter(page, () => page.setInputFiles("#file", file));
}

/** Repairs with the command, into a new folder, and gives the report. */
export function runCommand(file, flags = []) {
  const output = path.join(fs.mkdtempSync(path.join(SCRATCH, "out-")), "out");
  const words = ["repair", "--json", "--no-report", ...flags, file, "-o", output];
  return JSON.parse(spawnSync(process.env.PCAPMEND, words).stdout);
}
