// The page as its users meet it, in Chromium. The layout test leaves pictures in the folder $SCREENSHOTS, if set.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { test } from "node:test";
import zlib from "node:zlib";
import { after, cards, choose, download, drop, launch, press } from "./chromium.js";
import {
  PAGE_URL, SCRATCH, caseArchive, caseFolder, expectZipAsCommand, filesUnder, largeCapture, opaqueCapture, runCommand,
  sample, scratchFile,
} from "./fixtures.js";

const ALL = "text=Download all";

/** Records without a header, whose packets show no link type. */
const PIECE = scratchFile("piece.bin", opaqueCapture().subarray(24));

const changedPayload = fs.readFileSync(sample("time-jump.pcap"));
changedPayload[changedPayload.length - 1] ^= 1;
const WRONG_CHECKSUM = scratchFile("changed.pcap", changedPayload);

function zipOf(name, files, flags = []) {
  const archive = path.join(SCRATCH, name);
  execFileSync("zip", ["-qj", ...flags, archive, ...files]);
  return archive;
}

/** The page shows the result for `file` alone. It must offer the command's captures. */
async function expectAsCommand(page, file, flags = []) {
  const { outputs } = runCommand(file, flags);
  assert.ok(outputs.length > 0);
  assert.equal(await page.locator(".download").count(), outputs.length, `${file} ${flags}`);
  const captures = [];
  for (const [index, output] of outputs.entries()) {
    const { bytes } = await download(page, `.download >> nth=${index}`);
    assert.ok(bytes.equals(fs.readFileSync(output.path)), `${file} ${flags} is not the command's`);
    captures.push(bytes);
  }
  return captures;
}

/** The page shows what caseFolder holds, which came as `input`. */
async function expectCase(page, input) {
  const [overview, ...rows] = await cards(page);
  assert.deepEqual([overview.tone, overview.title], ["warning", "3 captures"]);
  const about = (name) => rows.find((row) => row.name.includes(name));
  assert.equal(rows.length, 4);
  assert.match(about("trace").text, /valid.*40 packets.*joined from 3 files.*Download/s);
  assert.match(about("eth0").text, /valid.*80 packets.*joined from 2 files.*Download/s);
  assert.match(about("cut").text, /recovered.*Download/s);
  assert.match(about("README").title, /^Not a pcap/);
  return expectZipAsCommand((await download(page, ALL)).file, [input], ["--carve", "--join"]);
}

const CASES = {
  async "the corpus gives the command's bytes, is green only without a loss, and gets no advice for a shell"(page) {
    // The command opens an archive only with --carve, which also changes how it reads other files.
    const names = fs.readdirSync(sample("")).filter((name) => !/^(archive-|file-header-merged)/.test(name));
    assert.ok(names.length > 200);
    await choose(page, names.map(sample));
    expectZipAsCommand((await download(page, ALL)).file, names.map(sample), ["--join"]);
    for (const { name, tone, text } of await cards(page)) {
      if (/^(truncated|framing-lost|zero-filled|partial-packet|linktype-(unsettled|mismatch))/.test(name)) {
        assert.notEqual(tone, "good", name);
      }
      if (tone === "good") assert.doesNotMatch(text, /Gap|Ends|doubt/, name);
    }
    const texts = await page.evaluate(async () => {
      const all = [document.querySelector("main").textContent];
      for (const report of document.querySelectorAll(".report:not([hidden])")) {
        await new Promise((resolve) => Object.assign(report, { open: true }).addEventListener("toggle", resolve));
        const frame = report.querySelector("iframe");
        all.push(new DOMParser().parseFromString(frame.srcdoc, "text/html").body.textContent);
        report.remove();
      }
      return all;
    });
    assert.ok(texts.length > 200 && texts.slice(1).every((text) => text.includes("Summary")));
    const shellTalk = /.{0,60}([\s(]--?[a-z]{2}|sandbox|pcapmend (repair|check)|editcap -|tshark -).{0,60}/;
    assert.deepEqual(texts.flatMap((text) => text.match(shellTalk)?.[0] ?? []), []);
  },

  async "pieces that are chosen together become the capture that was split"(page) {
    const folder = path.join(caseFolder(), "pieces");
    const pieces = filesUnder(folder).map((name) => path.join(folder, name));
    assert.equal(await choose(page, pieces.reverse()), "The capture is valid");
    assert.ok((await download(page, ".download")).bytes.equals(opaqueCapture()));
    await choose(page, pieces.filter((name) => !name.endsWith("ab")));
    const [card] = await cards(page);
    assert.equal(card.tone, "warning");
    assert.match(card.text, /Gap/);
  },

  async "a folder, chosen or dropped, gives a card for each capture"(page) {
    await after(page, () => page.setInputFiles("#folder", caseFolder()));
    assert.ok((await expectCase(page, caseFolder())).includes("case/cut.repaired.pcapng.report.json"));
    await page.reload();
    await drop(page, "h1", caseFolder());
    await expectCase(page, caseFolder());
  },

  async "an archive is opened without being asked"(page) {
    for (const name of ["case.zip", "case.tar.gz"]) {
      const archive = caseArchive(name);
      await choose(page, archive);
      await expectCase(page, archive);
    }
    const cut = scratchFile("cut.tar.gz", fs.readFileSync(caseArchive("case.tar.gz")).subarray(0, -200));
    await choose(page, cut);
    assert.ok((await cards(page)).some(({ tone }) => tone === "error" || tone === "warning"));
    await choose(page, zipOf("locked.zip", [sample("time-jump.pcap")], ["-P", "secret"]));
    const [locked] = await cards(page);
    assert.deepEqual([locked.tone, locked.title], ["error", "It could not be unpacked"]);
    assert.match(locked.text, /asks for any password/);
  },

  async "a disk image is searched on request"(page) {
    const filler = Buffer.alloc(8192, "not a capture ");
    const image = scratchFile("disk.img", Buffer.concat([filler, opaqueCapture(), filler, opaqueCapture(1.8e9, 101)]));
    await choose(page, image);
    assert.equal(await press(page, "Search it as a disk image"), "2 captures");
    expectZipAsCommand((await download(page, ALL)).file, [image], ["--carve", "--join"]);
  },

  async "an unknown link type is asked for, and the answer belongs to that file"(page) {
    const ethernet = sample("time-jump.pcap");
    assert.equal(await choose(page, PIECE), "Which kind of link?");
    assert.equal(await page.locator("#results .primary:visible").count(), 0);
    for (const name of await page.$$eval(".link option+option", (options) => options.map(({ value }) => value))) {
      assert.equal(await after(page, () => page.selectOption(".link select", name)), "40 packets recovered");
      await expectAsCommand(page, PIECE, ["--linktype", name]);
    }
    assert.equal(await choose(page, ethernet), "The capture is valid");
    await expectAsCommand(page, ethernet);

    await choose(page, [PIECE, ethernet]);
    await after(page, () => page.selectOption(".question select", "IEEE802_11"));
    await after(page, () => page.click("#options summary").then(() => page.check("[name=checksums]")));
    const beside = await download(page, "text=Download time-jump");
    assert.ok(beside.bytes.equals(fs.readFileSync(ethernet)));
    assert.equal((await download(page, "text=Download piece")).bytes.readUInt32LE(20), 105);
  },

  async "an intact file can be chosen for a piece, or dropped on its field"(page) {
    const sibling = scratchFile("intact.pcap", opaqueCapture(1.6e9, 9));
    await choose(page, PIECE);
    await after(page, () => page.setInputFiles(".link input", sample("not-a-capture.pcap")));
    assert.match((await cards(page))[0].text, /has no capture header/);
    await after(page, () => page.setInputFiles(".link input", sibling));
    await expectAsCommand(page, PIECE, ["--like", sibling]);
    assert.equal(await press(page, "Undo my choices"), "Which kind of link?");
    await drop(page, ".link .button", sibling);
    assert.equal((await cards(page))[0].name, "piece.bin");
    await expectAsCommand(page, PIECE, ["--like", sibling]);
  },

  async "a next step is a button"(page) {
    for (const [name, text, flags] of [
      ["secrets-present.pcapng", "Prepare for sharing", ["--scrub"]],
      ["linktype-mismatch.ethernet-as-raw.pcap", "Label the packets as ETHERNET", ["--linktype", "ETHERNET"]],
      ["mixed-interfaces.pcapng", "Save as classic pcap", ["--to", "pcap"]],
    ]) {
      await choose(page, sample(name));
      await press(page, text);
      await expectAsCommand(page, sample(name), flags);
      assert.equal(await page.getByRole("button", { name: text }).count(), 0);
    }
  },

  async "the card tells of an early end, of gaps, and of what became of doubted packets"(page) {
    const card = async () => (await cards(page))[0];
    await choose(page, sample("truncated-tail.pcap"));
    assert.equal((await card()).tone, "warning");
    assert.match((await card()).text, /Ends\s+at 2023.*whatever followed is lost/s);
    await choose(page, sample("framing-lost.pcap"));
    assert.match((await card()).text, /Gap\s+2023.* to 2023/);
    await choose(page, WRONG_CHECKSUM);
    await page.click("#options summary");
    await after(page, () => page.check("[name=checksums]"));
    for (const [value, fate] of [["keep", "kept"], ["drop", "left out"], ["", "trimmed"]]) {
      await after(page, () => page.selectOption("[name=partial]", value));
      assert.match((await card()).text, new RegExp(`Packets in doubt\\s+\\d+ ${fate}`));
      await expectAsCommand(page, WRONG_CHECKSUM, ["--checksums", "--partial", value || "trim"]);
    }
  },

  async "a capture without packets is red, alone or in an archive"(page) {
    assert.equal(await choose(page, scratchFile("bare.pcap", opaqueCapture().subarray(0, 24))),
      "The capture has no packets");
    const members = [scratchFile("sound.pcap", opaqueCapture()), scratchFile("wiped.pcap", Buffer.alloc(4096))];
    const others = ["._sound.pcap", "sound.pcap.md5"].map((name) => scratchFile(name, `About ${name}\n`));
    await choose(page, zipOf("wiped.zip", [...members, ...others]));
    assert.deepEqual((await cards(page)).map(({ tone }) => tone), ["warning", "good", "error", "other", "other"]);
  },

  async "the card tells of a lost header, of a cut archive, and of a stream in doubt"(page) {
    const zip = fs.readFileSync(zipOf("two.zip", [sample("time-jump.pcap"), sample("time-zero.pcap")], ["-0"]));
    for (const [file, words] of [
      [sample("missing-file-header.inside-a-record.pcap"), /Header\s+missing.*several pieces/],
      [scratchFile("half.zip", zip.subarray(0, 900)), /Archive\s+cut short/],
      [sample("archive-cut.pcap"), /The archive was cut short/],
      [sample("compressed-stream-corrupt.pcap"), /Packets in doubt\s+kept.*Filter/s],
    ]) {
      await choose(page, file);
      assert.match(await page.innerText("#results"), words);
    }
  },

  async "an intact file is not said to give its header to a capture that has one"(page) {
    await choose(page, sample("time-jump.pcap"));
    await after(page, () => page.setInputFiles(".link input", scratchFile("other.pcap", opaqueCapture(1.6e9, 9))));
    assert.equal(await page.textContent(".sibling"), "Added: other.pcap");
  },

  async "a search for images keeps the choices for other files, and says if it finds nothing"(page) {
    const secrets = sample("secrets-present.pcapng");
    await choose(page, [secrets, sample("not-a-capture.noise.pcap")]);
    await press(page, "Prepare for sharing");
    await press(page, "Search it as a disk image");
    await expectAsCommand(page, secrets, ["--carve", "--scrub"]);
    assert.match((await cards(page))[1].text, /found no capture/);
  },

  async "a folder's hidden system files get no card"(page) {
    for (const name of [".DS_Store", "._a.pcap", "Thumbs.db"]) scratchFile(`mac/${name}`, "\0\0\0\x01Bud1");
    const folder = path.dirname(scratchFile("mac/a.pcap", opaqueCapture()));
    assert.equal(await after(page, () => page.setInputFiles("#folder", folder)), "The capture is valid");
  },

  async "each codec is read, whole and cut"(page) {
    const capture = largeCapture("packed.pcap", 1);
    for (const codec of ["gzip", "zstd", "lz4", "xz", "bzip2"]) {
      const packed = execFileSync(codec, ["-1", "-c", capture]);
      // In one folder, files with equal packets might count as copies.
      scratchFile(`codecs/${codec}/whole.cap`, packed);
      scratchFile(`codecs/${codec}/cut.cap`, packed.subarray(0, -20));
    }
    const folder = path.join(SCRATCH, "codecs");
    assert.equal(await after(page, () => page.setInputFiles("#folder", folder)), "10 captures");
    expectZipAsCommand((await download(page, ALL)).file, [folder], ["--join"]);
  },

  async "each option does what its flag does"(page) {
    const check = (name) => () => page.check(`[name=${name}]`);
    const select = (name, value) => () => page.selectOption(`[name=${name}]`, value);
    await page.click("#options summary");
    for (const [file, set, flags] of [
      [sample("truncated-tail.pcap"), select("partial", "drop"), ["--partial", "drop"]],
      [sample("secrets-present.pcapng"), check("scrub"), ["--scrub"]],
      [WRONG_CHECKSUM, check("checksums"), ["--checksums"]],
      [sample("framing-lost.pcapng"), select("format", "pcap"), ["--to", "pcap"]],
      [sample("framing-lost.pcap"), select("format", "pcapng"), ["--to", "pcapng"]],
      [sample("framing-lost.pcap"), select("format", "annotated"), ["--annotate"]],
    ]) {
      await choose(page, file);
      const without = await expectAsCommand(page, file);
      await after(page, set);
      assert.notDeepEqual(await expectAsCommand(page, file, flags), without, `${flags}`);
      await press(page, "Reset options");
    }
  },

  async "the saved report is the command's"(page) {
    const comparable = (report) => ({ ...report, outputs: null, path: null, sandbox: null, truncation: null });
    const file = sample("framing-lost.pcapng");
    await choose(page, file);
    const { bytes } = await download(page, "text=Save as JSON");
    assert.deepEqual(comparable(JSON.parse(bytes)), comparable(runCommand(file)));
    assert.match((await download(page, "text=Save as HTML")).bytes.toString(), /^<!DOCTYPE html>.*framing-lost/s);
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
      const { name, bytes } = await download(page, ".download");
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
      assert.equal((await page.textContent("#results")).includes("reads from the original"), shares, name);
      const saved = await download(page, ".download");
      assert.ok(saved.bytes.equals(fs.readFileSync(runCommand(file).outputs[0].path)), name);
    }
  },

  async "the card says so if the original that a download needs has moved or changed"(page) {
    const file = largeCapture("moving.pcap", 34e6);
    await choose(page, file);
    fs.renameSync(file, `${file}.moved`);
    await page.click(".download");
    await page.getByText("The download failed").waitFor();
    assert.match((await cards(page))[0].text, /moving.pcap has moved or changed/);

    fs.renameSync(`${file}.moved`, file);
    await choose(page, file);
    await download(page, ".download");
    fs.writeFileSync(file, "changed");
    await page.getByText("Check the download").waitFor();
  },

  async "the keyboard alone repairs the sample and downloads it"(page) {
    for (const id of ["files", "folder", "sample"]) {
      await page.keyboard.press("Tab");
      assert.equal(await page.evaluate(() => document.activeElement.id), id);
    }
    assert.match(await after(page, () => page.keyboard.press("Enter")), /^\d+ packets recovered$/);
    await page.keyboard.press("Tab");
    const [started] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
    assert.equal(started.suggestedFilename(), "sample.repaired.pcap");
    assert.equal(runCommand(await started.path()).verdict, "valid");
  },

  async "a dropped file is repaired, and its name stays text"(page) {
    const name = "<img src=x onerror=alert(1)>\"'&amp;.pcap";
    const file = scratchFile(name, fs.readFileSync(sample("truncated-tail.pcap")));
    assert.equal(await drop(page, "h1", file), "12 packets recovered");
    assert.equal((await cards(page))[0].name, name);
    const report = page.frameLocator("iframe");
    await report.getByText("Summary").waitFor();
    assert.equal(await page.locator("img").count() + await report.locator("img").count(), 0);
  },

  async "a link in the report scrolls to its finding"(page) {
    await page.setViewportSize({ width: 800, height: 400 });
    await choose(page, sample("framing-lost.pcap"));
    const report = page.frameLocator("iframe");
    await report.locator("a").first().click();
    assert.ok(Math.abs((await report.locator("section").first().boundingBox()).y) < 200);
  },

  async "a file past the stated size waits for a yes, and can be cancelled"(page) {
    const file = scratchFile("huge.pcap", fs.readFileSync(sample("truncated-tail.pcap")));
    fs.truncateSync(file, 50e9);
    assert.match(await choose(page, file), /too large/);
    assert.equal(page.workers().length, 0);
    const [worker] = await Promise.all([page.waitForEvent("worker"), page.click("text=Try anyway")]);
    await page.waitForFunction(() => document.querySelector(".card:not([hidden]) progress").value > 0);
    const closed = new Promise((resolve) => worker.on("close", resolve));
    assert.equal(await press(page, "Cancel"), "Cancelled");
    await closed;
    assert.equal(await page.locator(".download").count(), 0);
  },

  async "a file that has gone is named"(page) {
    const file = scratchFile("gone.pcapng", fs.readFileSync(sample("secrets-present.pcapng")));
    await choose(page, file);
    fs.rmSync(file);
    assert.equal(await press(page, "Prepare for sharing"), "The repair failed");
    assert.match((await cards(page))[0].text, /could not read gone.pcapng/);
    assert.equal(await page.locator(".download").count(), 0);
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

  async "nothing is wider than the screen, and open options leave the result in sight, in light and dark"(page) {
    const isInSight = (element) => {
      const { left, top, bottom } = element.getBoundingClientRect();
      return [top + 2, bottom - 2].every((y) => element.contains(document.elementFromPoint(left + 8, y)));
    };
    const backgrounds = new Set();
    for (const colorScheme of ["light", "dark"]) {
      for (const viewport of [{ width: 1280, height: 800 }, { width: 360, height: 740 }]) {
        await page.emulateMedia({ colorScheme });
        await page.setViewportSize(viewport);
        await page.reload();
        for (const [state, action] of Object.entries({
          start() {},
          result: () => press(page, "Try a damaged sample"),
          question: () => choose(page, PIECE),
          archive: () => choose(page, caseArchive("case.zip")),
          error: () => choose(page, scratchFile(`${"long".repeat(20)}.pcap`, "text")),
          async options() {
            await page.click("#options summary");
            await choose(page, sample("truncated-tail.pcap"));
            await after(page, () => page.check("[name=scrub]"));
            assert.ok(await page.locator(".headline:visible").evaluate(isInSight));
            assert.ok(await page.locator(".download").evaluate(isInSight));
          },
        })) {
          await action();
          await page.waitForFunction(() => {
            const frame = document.querySelector("[open]:not([hidden]) > iframe");
            const report = frame?.contentDocument.querySelector("main");
            return !frame || report?.getBoundingClientRect().bottom <= frame.clientHeight + 1;
          });
          assert.ok(await page.evaluate(() => document.documentElement.scrollWidth) <= viewport.width, state);
          const folder = process.env.SCREENSHOTS;
          if (folder) await page.screenshot({ path: `${folder}/${state}-${colorScheme}-${viewport.width}.png` });
        }
        backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
      }
    }
    assert.equal(backgrounds.size, 2);
  },
};

const browser = await launch();
test.after(() => browser.close());
for (const [name, run] of Object.entries(CASES)) {
  test(name, { timeout: 300_000 }, async () => {
    const page = await browser.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    await page.goto(PAGE_URL);
    await run(page).finally(() => page.close());
    assert.deepEqual(errors, []);
  });
}
