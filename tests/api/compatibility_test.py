"""What the last release documented keeps working. tests/data/last-release holds its codes and example programs."""
import json
import os
import subprocess
import unittest
from pathlib import Path

import jsonschema

from support.command import CUT, IO_FAILURE, SOUND, SOURCE, USAGE, CommandTest, packets

RELEASE = SOURCE / "tests/data/last-release"
BUILD = Path(os.environ["PCAPMEND_BUILD_DIR"])
STORED = json.loads((SOURCE / "tests/data/report-schema-1.json").read_text())

SHARED_FLAGS = ("--force, -f, --jobs 2, -j 2, --like a.pcap, --linktype ETHERNET, --to pcap, --to pcapng, --scrub, "
                "--partial keep, --partial drop, --keep-oversize, --max-bytes 1M, --max-packets 99, --max-ratio 9, "
                "--allow-linktype ETHERNET, --sandbox auto, --sandbox off, --json, --quiet, -q, --report r.json, "
                "--report r.html, --report r.txt, --max-places 1, --color auto, --color always, --color never, "
                "--strict, --checksums, --carve, --exclude x, --min-packets 1, --hash, "
                f"--expect-bytes {len(SOUND.raw)}")
FLAGS = {"check": f"{SHARED_FLAGS}, --join",
         "repair": f"{SHARED_FLAGS}, --annotate, --no-report, -o b, --output c, --join -o d"}


def keys(value, prefix=""):
    if isinstance(value, list):
        return {prefix} | {key for item in value for key in keys(item, prefix)}
    if not isinstance(value, dict):
        return {prefix}
    return {prefix} | {key for name, item in value.items() for key in keys(item, f"{prefix}.{name}")}


class CompatibilityTest(CommandTest):
    def test_flags(self):
        self.put("a.pcap", SOUND.raw)
        for command, flags in FLAGS.items():
            for flag in flags.split(", "):
                self.run_command(command, "a.pcap", "--force", *flag.split())

    def test_codes(self):
        listed = {line.split()[0] for line in self.run_command("explain").stdout.decode().splitlines()}
        self.assertEqual(set((RELEASE / "codes.txt").read_text().split()) - listed, set())

    def test_exit_statuses(self):
        warned = SOUND.raw[:8] + b"\1" + SOUND.raw[9:]
        for raw, flags, check, repair in [(SOUND.raw, [], 0, 0), (warned, [], 0, 0), (CUT, [], 1, 0),
                                          (b"\n" + SOUND.raw, [], 1, 0), (b"", [], 2, 2), (b"text\n", [], 2, 2),
                                          (CUT, ["--max-bytes", "9"], 3, 3), (CUT, ["--no-such-flag"], USAGE, USAGE),
                                          (CUT, ["--like", "missing"], IO_FAILURE, IO_FAILURE)]:
            self.run_command("check", self.put("a", raw), *flags, status=check)
            self.run_command("repair", "a", "--force", *flags, status=repair)
        self.run_command("check", "--strict", self.put("a", warned), status=1)

    def test_a_stored_report_validates_and_its_keys_are_still_written(self):
        jsonschema.validate(STORED, json.loads((SOURCE / "src/pcapmend/report/report.schema.json").read_text()))
        compressed = subprocess.check_output(["gzip"], input=CUT[24:])
        self.assertEqual(keys(STORED) - keys(self.report("repair", self.put("a.gz", compressed))), set())

    def test_a_stored_report_is_replaced_unasked(self):
        self.put("r.json", (SOURCE / "tests/data/report-schema-1.json").read_bytes())
        self.run_command("check", self.put("a.pcap", SOUND.raw), "--report", "r.json")

    @unittest.skipIf(os.environ.get("PCAPMEND_SANITIZE"), "the library would need the sanitizer's runtime")
    def test_example_programs(self):
        def run(compiler, source, *words):
            subprocess.run([*compiler, "-I", SOURCE / "src/include", RELEASE / source, BUILD / "libpcapmend.so.0",
                            f"-Wl,-rpath,{BUILD}"], cwd=self.folder, check=True)
            return subprocess.run(["./a.out", *words], cwd=self.folder, input=CUT, capture_output=True, check=True)

        self.assertEqual(json.loads(run(["cc"], "repair_file.c", "out").stdout)["verdict"], "truncated")
        streamed = run(["c++", "-std=c++17"], "gate_stream.cc").stdout
        self.assertEqual(packets(streamed), packets(self.get("out")))
        self.assertEqual(packets(streamed)[:-1], packets(SOUND.raw)[:-1])


if __name__ == "__main__":
    unittest.main()
