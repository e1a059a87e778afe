"""Holds corpus/ to its generator, and runs the program on every case as its manifest says."""
import csv
import gzip
import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

PCAPMEND = os.environ["PCAPMEND"]
CORPUS = Path(os.environ["PCAPMEND_SOURCE_DIR"], "corpus")
GENERATOR = Path(os.environ["PCAPMEND_BUILD_DIR"], "make-corpus")
CHECK_STATUS = {"valid": 0, "truncated": 1, "damaged": 1, "empty": 2, "not-a-capture": 2, "refused": 3}


def run(*command, **options):
    return subprocess.run(command, capture_output=True, **options)


def contents(folder):
    """Compressed files count by what they hold, which does not depend on zlib's version."""
    return {path.name: gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            for path in [folder / "manifest.tsv", *(folder / "codes").iterdir()]}


class CorpusTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_the_corpus_is_what_the_generator_writes(self):
        run(GENERATOR, self.folder, check=True)
        stale = {name for name, _ in contents(CORPUS).items() ^ contents(self.folder).items()}
        self.assertFalse(stale, "run: cmake --build build --target corpus")

    def test_the_conformance_page_names_real_codes(self):
        page = (CORPUS.parent / "docs" / "conformance.md").read_text()
        named = {code for row in re.findall(r"^\|.*", page, re.M) for code in re.findall(r"`(\w+(?:-\w+)+)`", row)}
        self.assertTrue(named)
        self.assertLessEqual(named, {path.name.split(".")[0] for path in (CORPUS / "codes").iterdir()})

    def test_each_case_gives_its_code_verdict_and_status(self):
        # The library's tests run every flavor under the sanitizers, where a process is slow to start.
        run(GENERATOR, *([] if os.environ["PCAPMEND_SANITIZE"] else ["--every-flavor"]), self.folder, check=True)
        with open(self.folder / "manifest.tsv", newline="") as manifest:
            rows = list(csv.DictReader(manifest, delimiter="\t"))
        self.assertTrue(rows)
        for row in rows:
            with self.subTest(row["file"]):
                if row["flags"] == "-":
                    self.expect_check(row)
                self.expect_repair(row)

    def test_wireshark_reads_the_packets_of_each_repaired_fuzzing_input(self):
        """codes_test.cc compares bytes, through editcap. These files have link types that it rewrites or refuses."""
        for flags in [], ["--to", "pcap"], ["--to", "pcapng", "--scrub"]:
            with self.subTest(flags), tempfile.TemporaryDirectory() as outputs:
                repair = run(PCAPMEND, "repair", "--json", "--no-report", *flags, CORPUS / "fuzzed", "-o", outputs)
                ours = {output["path"]: output["packets"] for line in repair.stdout.splitlines()
                        for output in json.loads(line)["outputs"]}
                read = run("capinfos", "-T", "-r", "-c", *ours, errors="replace")
                unsupported = re.findall(r'"(.*)" contains record data .*\n.*network type \d+ unknown', read.stderr)
                self.assertLess(len(unsupported), len(ours) / 2)
                complaints = re.findall("capinfos: (?!Unknown packet encapsulation).*", read.stderr)
                self.assertEqual(len(complaints), len(unsupported), complaints)
                theirs = {path: int(count) for path, count in (line.split("\t") for line in read.stdout.splitlines())}
                self.assertEqual(theirs, {path: count for path, count in ours.items() if path not in unsupported})

    def expect_report(self, row, text):
        report = json.loads(text)
        self.assertEqual(report["verdict"], row["verdict"])
        self.assertIn((row["code"], row["severity"]), [(d["code"], d["severity"]) for d in report["diagnostics"]])
        if row["packets"] != "-":
            self.assertEqual(report["packets"], int(row["packets"]))

    def expect_check(self, row):
        result = run(PCAPMEND, "check", "--json", self.folder / row["file"])
        self.assertEqual(result.returncode, CHECK_STATUS[row["verdict"]])
        self.expect_report(row, result.stdout)
        if row["severity"] == "warning":
            self.assertEqual(run(PCAPMEND, "check", "--strict", self.folder / row["file"]).returncode, 1)

    def expect_repair(self, row):
        output = self.folder / (row["file"] + ".out")
        flags = row["flags"].split() if row["flags"] != "-" else []
        streamed = "-o" in flags
        result = run(PCAPMEND, "repair", "--json", self.folder / row["file"], *flags, "--sandbox", "auto",
                     *([] if streamed else ["-o", output]))
        self.expect_report(row, result.stderr if streamed else result.stdout)
        has_output = row["packets"] != "-"
        self.assertEqual(result.returncode, 0 if has_output else CHECK_STATUS[row["verdict"]])
        self.assertEqual(output.exists(), has_output and not streamed)
        if has_output or streamed:  # a refused stream stops between records
            again = run(PCAPMEND, "check", "--strict", "-", input=result.stdout if streamed else output.read_bytes())
            self.assertEqual(again.returncode, 0, again.stdout)


if __name__ == "__main__":
    unittest.main()
