// A copy of the page outside the checkout, files to give it, and the command to compare it with.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SCRATCH = fs.mkdtempSync(path.join(os.tmpdir(), "pcapmend-page-"));
process.on("exit", () => fs.rmSync(SCRATCH, { recursive: true }));

const copy = scratchFile("pcapmend.html", fs.readFileSync(path.join(ROOT, "build-web/pcapmend.html")));
export const PAGE_URL = pathToFileURL(copy).href;

export function scratchFile(name, bytes) {
  const file = path.join(SCRATCH, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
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

/** A valid classic pcap file of 40 packets, which show no link type. They are a second apart from `start` on. */
export function opaqueCapture(start = 1700000000, linktype = 1) {
  const header = Buffer.from("d4c3b2a10200040000000000000000000000040000000000", "hex");
  header.writeUInt32LE(linktype, 20);
  const records = Array.from({ length: 40 }, (_, packet) => {
    const record = Buffer.alloc(116, "payload");
    [start + packet, 1000 + packet, 100, 100].forEach((value, index) => record.writeUInt32LE(value, index * 4));
    return record;
  });
  return Buffer.concat([header, ...records]);
}

/** A folder with the three pieces of one capture, a ring of two files, a cut capture and a text. */
export function caseFolder() {
  const whole = opaqueCapture();
  scratchFile("case/pieces/trace.pcap.aa", whole.subarray(0, 1500));
  scratchFile("case/pieces/trace.pcap.ab", whole.subarray(1500, 3000));
  scratchFile("case/pieces/trace.pcap.ac", whole.subarray(3000));
  scratchFile("case/ring/eth0_00001_20231114221320.pcap", opaqueCapture(1700000000));
  scratchFile("case/ring/eth0_00002_20231114221400.pcap", opaqueCapture(1700000040));
  scratchFile("case/cut.pcapng", fs.readFileSync(sample("truncated-tail.pcapng")));
  scratchFile("case/README.txt", "These captures were taken on the firewall on Tuesday.\n");
  return path.join(SCRATCH, "case");
}

/** The same as an archive: case.zip or case.tar.gz. */
export function caseArchive(name) {
  const [program, ...flags] = name.endsWith(".zip") ? ["zip", "-qr"] : ["tar", "-czf"];
  execFileSync(program, [...flags, name, path.basename(caseFolder())], { cwd: SCRATCH });
  return path.join(SCRATCH, name);
}

export function programPath(variable, name) {
  return process.env[variable] ?? execFileSync("sh", ["-c", `command -v ${name}`]).toString().trim();
}

function newFolder() {
  return fs.mkdtempSync(path.join(SCRATCH, "out-"));
}

/** Repairs one file with the command, and gives the report. */
export function runCommand(file, flags = []) {
  const words = ["repair", "--json", "--no-report", ...flags, file, "-o", path.join(newFolder(), "out")];
  return JSON.parse(spawnSync(process.env.PCAPMEND, words).stdout);
}

/** The paths of all files under `folder`, from there. */
export function filesUnder(folder) {
  return fs.readdirSync(folder, { recursive: true }).filter((name) => fs.statSync(path.join(folder, name)).isFile());
}

/** The hash of each capture under `folder`, after its name as far as the first dot. */
function capturesUnder(folder) {
  const names = filesUnder(folder).filter((name) => !name.endsWith(".report.json"));
  const hash = (name) => createHash("sha256").update(fs.readFileSync(path.join(folder, name))).digest("hex");
  return names.map((name) => `${path.basename(name).split(".")[0]} ${hash(name)}`).sort();
}

/** The zip file must hold the captures that the command writes into a folder. Gives the names in it. */
export function expectZipAsCommand(zip, inputs, flags) {
  const [unpacked, written] = [newFolder(), newFolder()];
  execFileSync("unzip", ["-q", zip, "-d", unpacked]);
  spawnSync(process.env.PCAPMEND, ["repair", ...flags, ...inputs, "-o", `${written}/`]);
  assert.ok(capturesUnder(written).length > 0);
  assert.deepEqual(capturesUnder(unpacked), capturesUnder(written));
  return filesUnder(unpacked);
}
