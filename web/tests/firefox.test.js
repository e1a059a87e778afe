// The main path in Firefox. Playwright needs a patched one, and Puppeteer works Debian's.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import puppeteer from "puppeteer-core";
import {
  PAGE_URL, SCRATCH, caseArchive, expectZipAsCommand, opaqueCapture, programPath, runCommand, sample, scratchFile,
} from "./fixtures.js";

const DOWNLOADS = fs.mkdtempSync(path.join(SCRATCH, "downloads-"));
const CHOSEN_FOLDER = 2;

const browser = await puppeteer.launch({
  browser: "firefox",
  executablePath: programPath("FIREFOX", "firefox-esr"),
  timeout: 120_000,
  extraPrefsFirefox: {
    "browser.download.alwaysOpenPanel": false,
    "browser.download.dir": DOWNLOADS,
    "browser.download.folderList": CHOSEN_FOLDER,
  },
});
test.after(() => browser.close());
const [page] = await browser.pages();
await page.goto(PAGE_URL);

async function choose(file, headline) {
  await (await page.$("#files")).uploadFile(file);
  await waitForHeadline(headline);
}

function waitForHeadline(pattern) {
  return page.waitForFunction((source) => {
    return new RegExp(source).test(document.querySelector(".card:not([hidden]) .headline")?.textContent);
  }, { polling: 100 }, pattern.source);
}

/** Firefox holds the name with an empty file, and then moves the finished one there. */
async function download(selector, name) {
  const file = path.join(DOWNLOADS, name);
  await page.click(selector);
  for (let tries = 0; tries < 300 && !fs.statSync(file, { throwIfNoEntry: false })?.size; tries++) await sleep(100);
  return file;
}

test("Firefox repairs a file, and shows its report", async () => {
  const file = sample("framing-lost.pcap");
  await choose(file, /packets recovered/);
  await page.waitForFunction(() => document.querySelector("iframe").contentDocument.querySelector("section"));
  const saved = await download(".download", "framing-lost.repaired.pcap");
  assert.deepEqual(fs.readFileSync(saved), fs.readFileSync(runCommand(file).outputs[0].path));
});

test("Firefox asks for a link type", async () => {
  const file = scratchFile("piece.pcap", opaqueCapture().subarray(24));
  await choose(file, /Which kind of link/);
  await page.select(".link select", "RAW");
  await waitForHeadline(/40 packets recovered/);
  const saved = await download(".download", "piece.repaired.pcap");
  assert.deepEqual(fs.readFileSync(saved), fs.readFileSync(runCommand(file, ["--linktype", "RAW"]).outputs[0].path));
});

test("Firefox opens an archive, joins what is in it, and downloads all", async () => {
  const archive = caseArchive("case.zip");
  await choose(archive, /3 captures/);
  expectZipAsCommand(await download("#status .primary", "repaired-captures.zip"), [archive], ["--carve", "--join"]);
});
