// The page as its users meet it, in Chromium. The layout test leaves pictures in the folder $SCREENSHOTS, if set.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { test } from "node:test";
import zlib from "node:zlib";
import {
  PAGE_URL, ROOT, choose, headlineAfter, largeCapture, launch, runCommand, sample, scratchFile,
} from "./browser.js";

/** Keeps each Blob under its address. The page's policy forbids fetching it, and a real download takes long. */
function recordBlobs() {
  const create = URL.createObjectURL;
  window.blobs = new Map();
  URL.createObjectURL = (blob) => {
    const address = create(blob);
    window.blobs.set(address, blob);
    return address;
  };
}

/** What the links offer, in their order. */
async function offered(page) {
  const links = await page.$$eval("a[download]", (all) => Promise.all(all.map((anchor) => new Promise((done) => {
    const reader = new FileReader();
    reader.onload = () => done([anchor.download, reader.result.split(",")[1] ?? ""]);
    reader.readAsDataURL(window.blobs.get(anchor.href));
  }))));
  return links.map(([name, base64]) => ({ name, bytes: Buffer.from(base64, "base64") }));
}

/** A report without what depends on where it was made. */
function comparable(report) {
  const outputs = report.outputs.map((output) => ({ ...output, path: null, sha256: null }));
  return { ...report, outputs, path: null, sandbox: null, truncation: null, sha256: null };
}

/** The page shows the result for `file`. It must offer the command's captures and then the command's report. */
async function expectAsCommand(page, file, flags = []) {
  const expected = runCommand(file, flags);
  const links = await offered(page);
  assert.equal(links.length, expected.outputs.length + 2, `the number of links for ${file}`);
  expected.outputs.forEach((output, index) => {
    assert.ok(links[index].bytes.equals(fs.readFileSync(output.path)), `${links[index].name} is not the command's`);
  });
  assert.deepEqual(comparable(JSON.parse(links.at(-2).bytes)), comparable(expected), file);
  return expected;
}

async function download(page, action) {
  const [started] = await Promise.all([page.waitForEvent("download"), action()]);
  return { name: started.suggestedFilename(), bytes: fs.readFileSync(await started.path()) };
}

function drop(page, names) {
  const bytes = [...fs.readFileSync(sample("truncated-tail.pcap"))];
  return headlineAfter(page, () => page.evaluate(([fileNames, content]) => {
    const dataTransfer = new DataTransfer();
    for (const name of fileNames) dataTransfer.items.add(new File([new Uint8Array(content)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, [names, bytes]));
}

const CASES = {
  async "each file of the corpus gives the command's bytes and report"(page) {
    const names = fs.readdirSync(path.join(ROOT, "corpus/codes"));
    assert.ok(names.length > 200);
    for (const name of names) {
      await choose(page, sample(name));
      await expectAsCommand(page, sample(name));
    }
  },

  async "each codec is read, whole and cut"(page) {
    const capture = largeCapture("packed.pcap", 1);
    for (const codec of ["gzip", "zstd", "lz4", "xz", "bzip2"]) {
      const packed = execFileSync(codec, ["-1", "-c", capture]);
      for (const bytes of [packed, packed.subarray(0, -20)]) {
        const file = scratchFile(`capture.${codec}`, bytes);
        await choose(page, file);
        const report = await expectAsCommand(page, file);
        assert.ok(report.packets > 0, codec);
      }
    }
  },

  async "each option does what its flag does"(page) {
    const archive = scratchFile("bundle.tar", execFileSync("tar", ["-cC", sample(""), "truncated-tail.pcap"]));
    const sibling = sample("linktype-unassigned.pcap");
    const changedPayload = fs.readFileSync(sample("time-jump.pcap"));
    changedPayload[changedPayload.length - 1] ^= 1;
    const check = (id) => () => page.check(id);
    const select = (id, value) => () => page.selectOption(id, value);
    await page.click("summary");
    for (const [file, set, flags] of [
      [sample("truncated-tail.pcap"), check("#drop-partial"), ["--partial", "drop"]],
      [sample("secrets-present.pcapng"), check("#scrub"), ["--scrub"]],
      [archive, check("#carve"), ["--carve"]],
      [scratchFile("changed.pcap", changedPayload), check("#checksums"), ["--checksums"]],
      [sample("mixed-interfaces.pcapng"), select("#format", "pcap"), ["--to", "pcap"]],
      [sample("framing-lost.pcap"), select("#format", "pcapng"), ["--to", "pcapng"]],
      [sample("framing-lost.pcap"), select("#format", "annotated"), ["--annotate"]],
      [sample("linktype-mismatch.pcap"), select("#linktype", "RAW"), ["--linktype", "RAW"]],
      [sample("missing-file-header.pcap"), () => page.setInputFiles("#like", sibling), ["--like", sibling]],
    ]) {
      await choose(page, file);
      const without = await expectAsCommand(page, file);
      await headlineAfter(page, set);
      assert.notDeepEqual(comparable(await expectAsCommand(page, file, flags)), comparable(without), `${flags}`);
      await headlineAfter(page, () => page.click("#clear"));
    }
  },

  async "each link type in the list is one that the engine knows"(page) {
    const file = sample("truncated-tail.pcap");
    await choose(page, file);
    await page.click("summary");
    for (const name of await page.$$eval("#linktype option+option", (options) => options.map(({ value }) => value))) {
      await headlineAfter(page, () => page.selectOption("#linktype", name));
      await expectAsCommand(page, file, ["--linktype", name]);
    }
  },

  async "a header is patched or rewritten after many slices"(page) {
    const start = fs.readFileSync(largeCapture("start.pcap", 9e6)).subarray(0, 24 + 9000 * 1016);
    const smallSnaplen = Buffer.from(start);
    smallSnaplen.writeUInt32LE(1000, 16);
    const longPacket = Buffer.from(start.subarray(-1016));
    longPacket.writeUInt32LE(1500, 8);
    longPacket.writeUInt32LE(1500, 12);
    for (const [parts, format] of [
      [[smallSnaplen, longPacket, Buffer.alloc(500, 1)], "pcap"],
      [[start, fs.readFileSync(sample("concatenated-capture.other-linktype.pcap"))], "pcapng"],
    ]) {
      const file = scratchFile("late.pcap", Buffer.concat(parts));
      await choose(page, file);
      const { name, bytes } = await download(page, () => page.click("a[download]"));
      assert.equal(name, `late.repaired.${format}`);
      assert.ok(bytes.equals(fs.readFileSync(runCommand(file).outputs[0].path)));
    }
  },

  async "a large file's download shares its bytes, and is still the command's"(page) {
    const whole = fs.readFileSync(largeCapture("whole.pcap", 34e6)).subarray(0, 24 + 34000 * 1016);
    const holed = Buffer.concat([whole.subarray(0, 9e6), whole.subarray(9e6 + 333, -10)]);
    for (const offset of [2e6, 2.1e6, 2.7e6, 20e6]) holed.fill(0xff, offset, offset + 3000);
    const smallSnaplen = Buffer.from(whole);
    smallSnaplen.writeUInt32LE(999, 16);
    for (const [name, bytes, shares] of [
      ["holed", holed, true],
      ["patched", smallSnaplen, true],
      ["rewritten", Buffer.concat([whole, fs.readFileSync(sample("concatenated-capture.other-linktype.pcap"))]), false],
      ["stored", zlib.gzipSync(holed, { level: 0 }), false],
    ]) {
      const file = scratchFile(name, bytes);
      await choose(page, file);
      assert.equal((await page.textContent("#detail")).includes("reads from the original"), shares, name);
      const saved = await download(page, () => page.click("a[download]"));
      assert.ok(saved.bytes.equals(fs.readFileSync(runCommand(file).outputs[0].path)), name);
    }
  },

  async "a download fails if the bytes that it shares have changed"(page) {
    const file = largeCapture("changing.pcap", 34e6);
    await choose(page, file);
    fs.writeFileSync(file, Buffer.alloc(fs.statSync(file).size));
    const [started] = await Promise.all([page.waitForEvent("download"), page.click("a[download]")]);
    assert.notEqual(await started.failure(), null);
  },

  async "a browser that cannot read into a buffer gives the same bytes"(page) {
    await page.addInitScript(() => {
      const Plain = Blob;
      window.Blob = function (parts, options) {
        const isWorker = options?.type === "text/javascript";
        return new Plain(isWorker ? ["delete Blob.prototype.stream;", ...parts] : parts, options);
      };
    });
    await page.reload();
    const file = largeCapture("slices.pcap", 5e6);
    await choose(page, file);
    await expectAsCommand(page, file);
  },

  async "the keyboard alone repairs the sample and downloads it"(page) {
    await page.keyboard.press("Tab");
    assert.equal(await page.evaluate(() => document.activeElement.id), "file");
    await page.keyboard.press("Tab");
    assert.match(await headlineAfter(page, () => page.keyboard.press("Enter")), /^\d+ packets recovered$/);
    await page.keyboard.press("Tab");
    const { name, bytes } = await download(page, () => page.keyboard.press("Enter"));
    assert.equal(name, "sample.repaired.pcap");
    assert.equal(runCommand(scratchFile(name, bytes)).verdict, "valid");
  },

  async "a dropped file is repaired, and its name stays text"(page) {
    const name = "<img src=x onerror=alert(1)>\"'&amp;.pcap";
    assert.equal(await drop(page, [name]), "12 packets recovered");
    assert.equal(await page.textContent("#name"), name);
    const report = page.frameLocator("#report");
    assert.ok((await report.locator("h1").textContent()).includes(name));
    assert.equal(await page.locator("img").count() + await report.locator("img").count(), 0);
    assert.match(await drop(page, ["a.pcap", "b.pcap"]), /one file at a time/);
    assert.deepEqual(await offered(page), []);
  },

  async "a link in the report scrolls to its finding"(page) {
    await page.setViewportSize({ width: 800, height: 400 });
    await choose(page, sample("framing-lost.pcap"));
    const report = page.frameLocator("#report");
    await report.locator("a").first().click();
    assert.ok(Math.abs((await report.locator("section").first().boundingBox()).y) < 200);
  },

  async "a file past the stated size waits for a yes, and can be cancelled"(page) {
    const file = scratchFile("huge.pcap", fs.readFileSync(sample("truncated-tail.pcap")));
    fs.truncateSync(file, 50e9);
    assert.match(await choose(page, file), /too large/);
    assert.equal(page.workers().length, 0);
    const [worker] = await Promise.all([page.waitForEvent("worker"), page.click("text=Try anyway")]);
    await page.waitForFunction(() => document.getElementById("progress").value > 0);
    const closed = new Promise((resolve) => worker.on("close", resolve));
    assert.equal(await headlineAfter(page, () => page.click("text=Cancel")), "Cancelled");
    await closed;
    assert.deepEqual(await offered(page), []);
  },

  async "a failure says what to do"(page) {
    const file = scratchFile("gone.pcap", fs.readFileSync(sample("missing-file-header.pcap")));
    await choose(page, file);
    await page.click("summary");
    await headlineAfter(page, () => page.setInputFiles("#like", sample("not-a-capture.pcap")));
    assert.match(await page.textContent("#detail"), /has no capture header/);
    fs.rmSync(file);
    assert.equal(await headlineAfter(page, () => page.click("#clear")), "The repair failed");
    assert.match(await page.textContent("#detail"), /could not read gone.pcap/);
    assert.deepEqual(await offered(page), []);
  },

  async "the policy stops a request from the page and from a worker"(page) {
    let requests = 0;
    const server = http.createServer((_, response) => response.end(`${++requests}`)).unref();
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const request = `fetch("http://127.0.0.1:${server.address().port}", { mode: "no-cors" }).then(() => 1, () => 0)`;
    const fromWorker = (code) => new Promise((resolve) => {
      new Worker(URL.createObjectURL(new Blob([`${code}.then(postMessage)`]))).onmessage = ({ data }) => resolve(data);
    });
    assert.deepEqual([await page.evaluate(request), await page.evaluate(fromWorker, request), requests], [0, 0, 0]);
    // A page without the policy does reach the server.
    await page.goto(`file://${scratchFile("plain.html", "")}`);
    assert.deepEqual([await page.evaluate(request), await page.evaluate(fromWorker, request), requests], [1, 1, 2]);
    server.close();
  },

  async "nothing is wider than the screen or cut off, in light and dark"(page) {
    const backgrounds = new Set();
    for (const [colorScheme, width] of [["light", 1100], ["dark", 1100], ["light", 340], ["dark", 340]]) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 760 });
      await page.reload();
      for (const [state, action] of [
        ["start", () => {}],
        ["result", () => headlineAfter(page, () => page.click("#sample"))],
        ["options", async () => {
          await choose(page, scratchFile(`${"long".repeat(20)}.pcap`, "text"));
          await page.click("summary");
        }],
      ]) {
        await action();
        await page.waitForFunction(() => {
          const frame = document.getElementById("report");
          const report = frame.contentDocument.querySelector("main");
          return !frame.checkVisibility() || report?.getBoundingClientRect().bottom <= frame.clientHeight + 1;
        });
        assert.ok(await page.evaluate(() => document.documentElement.scrollWidth) <= width, state);
        const folder = process.env.SCREENSHOTS;
        if (folder) await page.screenshot({ path: `${folder}/${state}-${colorScheme}-${width}.png`, fullPage: true });
      }
      backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    }
    assert.equal(backgrounds.size, 2);
  },
};

test("the page", async (suite) => {
  const browser = await launch();
  for (const [name, run] of Object.entries(CASES)) {
    await suite.test(name, { timeout: 300_000 }, async () => {
      const page = await browser.newPage();
      const errors = [];
      page.on("pageerror", (error) => errors.push(error));
      await page.addInitScript(recordBlobs);
      await page.goto(PAGE_URL);
      await run(page).finally(() => page.close());
      assert.deepEqual(errors, []);
    });
  }
  await browser.close();
});
