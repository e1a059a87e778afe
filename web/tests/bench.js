// Times the page and the command on a capture of 1 GiB, and fails if their outputs differ.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { PAGE_URL, choose, largeCapture, launch, runCommand } from "./browser.js";

const RUNS = 3;

async function timed(action) {
  const start = performance.now();
  const result = await action();
  return { seconds: (performance.now() - start) / 1000, result };
}

const file = largeCapture("large.pcap", 1 << 30);
const browser = await launch();
const seconds = { command: [], page: [], download: [] };
for (let run = 0; run < RUNS; run++) {
  const page = await browser.newPage();
  await page.goto(PAGE_URL);
  const command = await timed(() => runCommand(file));
  const repair = await timed(() => choose(page, file));
  const saved = await timed(async () => {
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("a[download]")]);
    return download.path();
  });
  const [{ path: expected }] = command.result.outputs;
  execFileSync("cmp", [expected, saved.result]);
  fs.rmSync(expected);
  await page.close();
  seconds.command.push(command.seconds);
  seconds.page.push(repair.seconds);
  seconds.download.push(saved.seconds);
}
await browser.close();

for (const [name, times] of Object.entries(seconds)) {
  const best = Math.min(...times);
  console.log(`${name}: ${best.toFixed(2)} s, ${(best / Math.min(...seconds.command)).toFixed(1)} times the command`);
}
