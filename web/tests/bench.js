// Times the page and the command in turns on a capture of 1 GiB, and fails if their outputs differ. The page's time
// runs from choosing the file to the download button. On a busy machine, only the processor times mean much.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { choose, launch } from "./chromium.js";
import { PAGE_URL, largeCapture, runCommand } from "./fixtures.js";

const ROUNDS = 3;

/** Linux's USER_HZ. */
const TICKS_PER_SECOND = 100;

/** The processor time of the children that have ended: cutime and cstime in proc(5). */
function childSeconds() {
  const [user, system] = fs.readFileSync("/proc/self/stat", "utf8").split(") ").at(-1).split(" ").slice(13, 15);
  return (Number(user) + Number(system)) / TICKS_PER_SECOND;
}

async function browserSeconds() {
  const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
  return processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

/** Does `action`, adds its wall and processor seconds to `times`, and gives its result. */
async function timed(times, processorSeconds, action) {
  const processorStart = await processorSeconds();
  const start = performance.now();
  const result = await action();
  const wall = (performance.now() - start) / 1000;
  times.push({ wall, processor: await processorSeconds() - processorStart });
  return result;
}

const file = largeCapture("large.pcap", 1 << 30);
// Otherwise the command's own sync would wait for the input to reach the disk.
execFileSync("sync", [file]);
const browser = await launch();
const devtools = await browser.newBrowserCDPSession();
const times = { command: [], page: [], download: [] };
for (let round = 1; round <= ROUNDS; round++) {
  const page = await browser.newPage();
  await page.goto(PAGE_URL);
  const { outputs: [expected] } = await timed(times.command, childSeconds, () => runCommand(file));
  await timed(times.page, browserSeconds, () => choose(page, file));
  if (round === ROUNDS) {
    const saved = await timed(times.download, browserSeconds, async () => {
      const [download] = await Promise.all([page.waitForEvent("download"), page.click(".download")]);
      return download.path();
    });
    execFileSync("cmp", [expected.path, saved]);
  }
  fs.rmSync(expected.path);
  await page.close();
}
await browser.close();

for (const name of Object.keys(times)) {
  const figures = ["wall", "processor"].map((clock) => {
    const best = (rounds) => Math.min(...rounds.map((round) => round[clock]));
    const seconds = best(times[name]);
    return `${clock} ${seconds.toFixed(2)} s (${(seconds / best(times.command)).toFixed(1)} times the command)`;
  });
  console.log(`${name}: ${figures.join(", ")}`);
}
