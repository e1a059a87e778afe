"""pcapmend-mutate and pcapmend-conform, as the maintainer of another reader would use them."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

SOURCE, BUILD = Path(os.environ["PCAPMEND_SOURCE_DIR"]), Path(os.environ["PCAPMEND_BUILD_DIR"])
LEGAL = SOURCE / "corpus" / "legal"
SEED = LEGAL / "options.le.pcapng"


def run(*words, **environment):
    return subprocess.run(words, capture_output=True, text=True, env=os.environ | environment)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(" with a space")))


class Mutate(InFolder):
    def mutate(self, name, *words):
        return run(BUILD / "pcapmend-mutate", SEED, "-o", self.folder / name, *words)

    def test_equal_seeds_give_equal_mutants(self):
        for name, seed in (("a", "7"), ("b", "7"), ("c", "8")):
            self.assertEqual(self.mutate(name, "--count", "50", "--seed", seed).returncode, 0)
        a, b, c = (contents(self.folder / name) for name in "abc")
        self.assertEqual(a, b)
        self.assertEqual(len(a), 50 + 1)
        self.assertGreater(len(set(a.values()) - set(c.values()) - {SEED.read_bytes()}), 40)

    def test_documents_in_a_folder_are_no_seeds(self):
        seeds = self.folder / "seeds"
        seeds.mkdir()
        (seeds / SEED.name).write_bytes(SEED.read_bytes())
        (seeds / "expected.json").write_text("{}")
        self.mutate("a")
        run(BUILD / "pcapmend-mutate", seeds, "-o", self.folder / "b")
        self.assertEqual(contents(self.folder / "a"), contents(self.folder / "b"))

    def test_it_replaces_no_file(self):
        self.mutate("a", "--count", "1")
        (mutant,) = (self.folder / "a").glob("mutant-*")
        self.assertEqual(self.mutate("a", "--count", "1").returncode, 0)
        mutant.write_bytes(b"mine")
        self.assertEqual((self.mutate("a").returncode, mutant.read_bytes()), (74, b"mine"))

    def test_python_calls_the_library(self):
        program = "import mutator as m; print(*(m.mutate(b'', 300, seed % 50).hex() for seed in range(100)), sep='\\n')"
        mutants = run(sys.executable, "-c", program, PYTHONPATH=str(SOURCE / "fuzz/example"),
                      LD_LIBRARY_PATH=str(BUILD / "fuzz")).stdout.splitlines()
        self.assertEqual(mutants[:50], mutants[50:])
        self.assertGreater(len(set(mutants)), 30)

    def test_a_wrong_command_line_writes_nothing(self):
        for words, status in ((["--count", "-1"], 64), (["--count", "2x"], 64), (["--what"], 64), (["absent"], 74)):
            self.assertEqual(self.mutate("a", *words).returncode, status, words)
        self.assertEqual(contents(self.folder), {})


class LegalFiles(InFolder):
    def test_they_are_what_the_generator_writes(self):
        subprocess.run([SOURCE / "tools/corpus/legal", self.folder], check=True)
        self.assertTrue(contents(self.folder) == contents(LEGAL), "run: cmake --build build --target corpus")

    def test_pcapmend_finds_them_valid_with_their_packets(self):
        expected = json.loads((LEGAL / "expected.json").read_text())
        done = run(os.environ["PCAPMEND"], "check", "--json", *(LEGAL / name for name in expected))
        self.assertEqual(done.returncode, 0)
        reports = [json.loads(line) for line in done.stdout.splitlines()]
        self.assertEqual([one["packets"] for one in reports], [len(file["packets"]) for file in expected.values()])
        flaws = {one["code"] for report in reports for one in report["diagnostics"] if one["severity"] != "note"}
        self.assertEqual(flaws, {"snaplens-differ"}, "that is legal, but libpcap refuses it")


class Conform(InFolder):
    @classmethod
    def setUpClass(cls):
        cls.reader = Path(cls.enterClassContext(tempfile.TemporaryDirectory()), "reader")
        adapter = SOURCE / "fuzz/kit/adapters/with_libpcap.c"
        subprocess.run(["cc", adapter, "-lpcap", "-lz", "-o", cls.reader], check=True)

    def conform(self, command, *words):
        """On a corpus of one legal file and one other."""
        (self.folder / "legal").mkdir(exist_ok=True)
        (self.folder / "legal" / SEED.name).write_bytes(SEED.read_bytes())
        expected = json.loads((LEGAL / "expected.json").read_text())
        (self.folder / "legal" / "expected.json").write_text(json.dumps({SEED.name: expected[SEED.name]}))
        (self.folder / "cut").write_bytes(SEED.read_bytes()[:-5])
        (self.folder / "manifest.tsv").write_text("file\tcode\tverdict\ncut\ttruncated-tail\ttruncated\n")
        command = command.replace("READ", shlex.quote(str(self.reader)))
        return run(BUILD / "pcapmend-conform", command, "--corpus", self.folder, *words)

    def test_each_fault_is_told_apart(self):
        for command, outcomes in {
            "READ {}": ["passed", "passed"],
            "READ {} | sed 's/ [^ ]* \\([^ ]*\\)$/ - \\1/'": ["passed", "passed"],
            "READ {} | sed 1d": ["misread", "passed"],
            "READ {} | sed 's/000 /001 /'": ["misread", "passed"],
            "READ {} | sed 's/ 61 61 / 61 62 /'": ["misread", "passed"],
            "READ {} | sed 's/[^ ]*$/00000000/'": ["misread", "passed"],
            "false {}": ["refused", "passed"],
            "READ {} || kill -SEGV $$": ["passed", "crashed"],
            "{ READ {} || sh -c 'kill -SEGV $$'; } | cat": ["passed", "crashed"],
            "READ {} || { echo 'panic: index out of range' >&2; exit 2; }": ["passed", "crashed"],
            "READ {} || echo 'a.c:3:9: runtime error: signed integer overflow' >&2": ["passed", "crashed"],
            "READ {} || { echo '==1==WARNING: MemorySanitizer: use-of-' >&2; exit 1; }": ["passed", "crashed"],
            "yes {}": ["hung", "hung"],
        }.items():
            with self.subTest(command):
                done = self.conform(command, "--json")
                self.assertEqual([file["outcome"] for file in json.loads(done.stdout)["files"]], outcomes)
                self.assertEqual(done.returncode, int(outcomes != ["passed", "passed"]))

    def test_the_end_of_a_crashed_readers_errors_is_shown(self):
        table = self.conform("READ {} || { seq 100 >&2; kill -ABRT $$; }").stdout
        self.assertRegex(table, r"crashed +cut .*\n.*\n +\| 81\n(.*\n){18} +\| 100\n")

    def test_a_baseline_lets_only_its_own_faults_pass(self):
        baseline, crash = self.folder / "known.txt", "READ {} || kill -SEGV $$"
        self.assertEqual(self.conform(crash, "--write-baseline", baseline).returncode, 0)
        self.assertEqual(baseline.read_text(), "crashed cut\n")
        for command, status, counts in ((crash, 0, "0 new, 1 known, 0 mended"),
                                        ("READ {}", 0, "0 new, 0 known, 1 mended"),
                                        ("kill -SEGV $$; : {}", 1, "1 new, 1 known, 0 mended")):
            done = self.conform(command, "--baseline", baseline)
            self.assertEqual(done.returncode, status, command)
            self.assertIn(counts, done.stdout)
        self.assertEqual(self.conform(crash, "--baseline", self.folder / "absent").returncode, 74)

    def test_junit_has_each_file(self):
        self.conform("READ {} || { printf '<\\001&' >&2; kill -SEGV $$; }", "--junit", self.folder / "junit.xml")
        suite = ElementTree.parse(self.folder / "junit.xml").getroot()
        self.assertEqual((suite.get("tests"), suite.get("failures")), ("2", "1"))
        self.assertIn("<?&", suite.find("testcase[@name='cut']/failure").text)

    def test_a_time_may_be_off_by_the_tolerance(self):
        late = "READ {} | sed 's/000 /999 /'"
        self.assertEqual(self.conform(late, "--time-tolerance", "1e-6").returncode, 0)
        self.assertEqual(self.conform(late, "--time-tolerance", "1e-7").returncode, 1)
        self.assertIn("invalid duration value", self.conform(late, "--time-tolerance", "1/0").stderr)

    def test_any_folder_is_a_corpus_and_a_format_leaves_out_the_other(self):
        (self.folder / "deep").mkdir()
        (self.folder / "manifest.tsv").write_text("name\tsize\nb\t4\n")
        for name, content in (("deep/a", SEED.read_bytes()), ("b", b"\xd4\xc3\xb2\xa1"), ("c", b"?"), ("d.md", b"")):
            (self.folder / name).write_bytes(content)
        for words, names in (([], ["b", "c", "deep/a"]), (["--format", "pcap"], ["b", "c"]),
                             (["--format", "pcapng"], ["c", "deep/a"])):
            done = run(BUILD / "pcapmend-conform", "true {}", "--corpus", self.folder, "--json", *words)
            self.assertEqual([file["file"] for file in json.loads(done.stdout)["files"]], names)
        self.assertEqual(run(BUILD / "pcapmend-conform", "true {}", "--corpus", self.folder / "absent").returncode, 74)

    def test_half_of_the_mutants_have_packets_that_libpcap_finds_too(self):
        run(BUILD / "pcapmend-mutate", LEGAL, "-o", self.folder, "--count", "300")
        done = run(BUILD / "pcapmend-conform", f"{self.reader} {{}}", "--corpus", self.folder, "--legal-only", "--json")
        counts = json.loads(done.stdout)["counts"]
        self.assertEqual(counts["misread"], 0)
        self.assertTrue(120 < counts["passed"] + counts["refused"] < 180 and counts["refused"] < 30, counts)

    def test_the_action_fails_until_its_own_list_is_the_baseline(self):
        loses_second_packet = f"{self.reader} {{}} | sed 2d"

        def action(results, **inputs):
            return run(SOURCE / "fuzz/kit/action.sh", READER=loses_second_packet, MUTANTS="20", SEED="1",
                       FORMAT="pcap", RESULTS=str(self.folder / results), **inputs)

        self.assertEqual(action("first").returncode, 1)
        self.assertEqual(action("second", BASELINE=str(self.folder / "first/baseline.txt")).returncode, 0)
        self.assertIn('name="mutant-1-', (self.folder / "second/junit.xml").read_text())

    def test_a_silent_hang_is_stopped(self):
        self.assertIn("1 legal files: 1 hung", self.conform("sleep 100; : {}", "--timeout", "0.1").stdout)

    def test_a_cancelled_run_leaves_no_reader_behind(self):
        pid_file = self.folder / "pid"
        self.conform(f"echo $$ > '{pid_file}'; kill $PPID; exec sleep 100; : {{}}", "--timeout", "1", "--legal-only")
        self.assertRaises(ProcessLookupError, os.kill, int(pid_file.read_text()), 0)

    def test_the_table_names_the_file_and_the_rule_without_control_characters(self):
        table = self.conform("printf 'no\\033[2J' >&2; case {} in *.pcapng) false; esac").stdout
        self.assertRegex(table, r"refused +legal/options.le.pcapng +no\?\[2J\n +rule: pcapng, Options: ")

    def test_a_command_that_cannot_run_is_no_result(self):
        for command in ("./absent {}", "true"):
            done = self.conform(command)
            self.assertEqual((done.returncode, done.stdout), (64, ""))

    def test_a_command_that_fails_alike_on_every_file_is_no_result(self):
        done = run(BUILD / "pcapmend-conform", "echo no such module >&2; false {}", "--legal-only")
        self.assertEqual((done.returncode, done.stdout), (64, ""))
        self.assertIn("no such module", done.stderr)

    def test_a_reader_that_refuses_all_of_your_own_files_is_pointed_out(self):
        (self.folder / "a").write_bytes(SEED.read_bytes())
        for command, refuses in ("echo no such module >&2; false {}", True), ("echo warning >&2; true {}", False):
            table = run(BUILD / "pcapmend-conform", command, "--corpus", self.folder).stdout
            self.assertEqual("refused every file, the first with: no such module" in table, refuses)

    def test_libpcap_reads_most_legal_files_and_refuses_mixed_link_types(self):
        result = json.loads(run(BUILD / "pcapmend-conform", f"{self.reader} {{}}", "--legal-only", "--json").stdout)
        outcomes = {Path(file["file"]).name: file["outcome"] for file in result["files"]}
        self.assertEqual((outcomes["nanoseconds.be.pcap"], outcomes["two-link-types.le.pcapng"]), ("passed", "refused"))
        self.assertGreater(result["counts"]["passed"], 50)


if __name__ == "__main__":
    if os.environ.get("PCAPMEND_SANITIZE"):
        sys.exit(77)
    unittest.main()
