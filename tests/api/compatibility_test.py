"""What was written against release 0.1 keeps working. tests/data/release-0.1 holds its headers and codes."""
import json
import os
import re
import subprocess
import unittest
from pathlib import Path

import jsonschema

from support.command import CUT, IO_FAILURE, SOUND, SOURCE, USAGE, CommandTest, packets

RELEASE = SOURCE / "tests/data/release-0.1"
BUILD = Path(os.environ["PCAPMEND_BUILD_DIR"])
STORED = json.loads((SOURCE / "tests/data/report-schema-1.json").read_text())

SHARED_FLAGS = ("--force, -f, --jobs 2, -j 2, --like a.pcap, --linktype ETHERNET, --to pcap, --to pcapng, --scrub, "
                "--partial keep, --partial drop, --keep-oversize, --max-bytes 1M, --max-packets 99, --max-ratio 9, "
                "--allow-linktype ETHERNET, --sandbox auto, --sandbox off, --json, --quiet, -q, --report r.json, "
                "--report r.html, --report r.txt, --max-places 1, --color auto, --color always, --color never")
FLAGS = {"check": f"{SHARED_FLAGS}, --strict", "repair": f"{SHARED_FLAGS}, --annotate, --no-report, -o b, --output c"}

# It names each member of Options by position and of Result by binding, so that neither can move or grow unnoticed.
CLIENT = r"""
#include <pcapmend/sanitizer.h>
#include <cstdio>

void CLIENT(const char* bytes, size_t size) {
  const pcapmend::v1::Sanitizer::Options options{"upload", 1 << 20, 99, 9, 1, {1}, 1, PCAPMEND_PCAP,
                                                 true, true, false, false};
  pcapmend::Sanitizer sanitizer(options);
  sanitizer.WriteToMemory();
  sanitizer.Feed(bytes, size);
  const auto [verdict, packets, json, text] = sanitizer.Finish();
  std::printf("%d %d %zu %s", verdict, static_cast<int>(packets), sanitizer.output().size(), json.c_str());
}
"""
MAIN = """
#include <stdio.h>
void Old(const char*, size_t), New(const char*, size_t);
int main() {
  static char bytes[1 << 20];
  const size_t size = fread(bytes, 1, sizeof bytes, stdin);
  Old(bytes, size);
  New(bytes, size);
}
"""


def declarations(folder):
    """The prototypes and the enumerators of the C header."""
    text = re.sub(r"/\*.*?\*/", "", (folder / "pcapmend/pcapmend.h").read_text(), flags=re.S)
    found = re.findall(r"^PCAPMEND_EXPORT [^;]+|^typedef int [^;]+|PCAPMEND_\w+ = \d+", text, re.M)
    return {" ".join(declaration.split()) for declaration in found}


def keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, prefix)}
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

    def test_c_declarations_and_symbols(self):
        old = declarations(RELEASE)
        self.assertEqual(old - declarations(SOURCE / "src/include"), set())
        symbols = {f"{name}@@pcapmend_0.1" for name in re.findall(r"(pcapmend_\w+)\(", " ".join(old))}
        self.assertEqual(len(symbols), 14)
        exported = subprocess.check_output(["nm", "--dynamic", "--defined-only", BUILD / "libpcapmend.so.0"], text=True)
        self.assertEqual(symbols - set(exported.split()), set())

    @unittest.skipIf(os.environ.get("PCAPMEND_SANITIZE"), "the library would need the sanitizer's runtime")
    def test_code_built_with_old_and_new_headers_runs_in_one_program(self):
        def compile_(*words):
            subprocess.run(["c++", "-std=c++17", *words], cwd=self.folder, check=True)

        self.put("client.cc", CLIENT.encode())
        for name, headers in ("Old", RELEASE), ("New", SOURCE / "src/include"):
            compile_("-c", f"-DCLIENT={name}", "-I", headers, "client.cc", "-o", f"{name}.o")
        self.put("main.cc", MAIN.encode())
        compile_("main.cc", "Old.o", "New.o", BUILD / "libpcapmend.so.0", f"-Wl,-rpath,{BUILD}")
        old, new = subprocess.check_output([self.folder / "a.out"], input=CUT).decode().splitlines()
        self.assertEqual(old, new)
        whole = CUT[:SOUND.records[-1].start]
        self.assertTrue(old.startswith(f'1 {len(packets(whole))} {len(whole)} {{"schema": 1, "path": "upload"'), old)


if __name__ == "__main__":
    unittest.main()
