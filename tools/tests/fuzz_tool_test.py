"""tools/fuzz fails on a faulty harness under each engine, and both engines take the mutator library."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["PCAPMEND_SOURCE_DIR"])
FUZZ = SOURCE / "tools" / "fuzz"
MUTATOR = Path(os.environ["PCAPMEND_BUILD_DIR"], "fuzz", "libpcapmend_mutator.so")
COMPILERS = {"libfuzzer": "clang", "afl": "afl-clang-fast"}

# The seed is ASCII, so the engine has to find the fault by mutation.
HARNESS = """
#include <stdint.h>
#include <stdlib.h>
void* volatile block;
int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size > 0 && data[0] > 127) { %s }
  return 0;
}
"""
SEED = b"0" * 200


class FuzzToolTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def fuzz(self, engine, fault, seconds, seed=SEED, sanitizer="address", built_for=None, mutator=False):
        (self.folder / "seed").write_bytes(seed)
        harness = self.folder / "harness"
        subprocess.run([COMPILERS[built_for or engine], f"-fsanitize={sanitizer},fuzzer", "-x", "c", "-", "-x", "none",
                        "-o", harness], input=(HARNESS % fault).encode(), check=True, capture_output=True)
        return subprocess.run([sys.executable, FUZZ, "--engine", engine, "--seconds", str(seconds), "--jobs", "1",
                               "--target", harness, "--seeds", self.folder / "seed", "--work", self.folder,
                               *([] if mutator else ["--no-mutator"])], capture_output=True, text=True)

    def replayed_input(self, result, message):
        self.assertEqual(result.returncode, 1, result.stdout + result.stderr)
        self.assertIn(message, result.stdout)
        command = shlex.split(re.search("Replay it with: (.*)", result.stdout)[1])
        self.assertNotEqual(subprocess.run(command, capture_output=True, cwd=self.folder).returncode, 0)
        return Path(command[-1]).read_bytes()

    def test_a_crash_fails_with_a_minimised_input(self):
        for engine in COMPILERS:
            with self.subTest(engine):
                result = self.fuzz(engine, "block = malloc(1); free(block); free(block);", 60)
                self.assertLess(len(self.replayed_input(result, "double-free")), 10)

    def test_undefined_behaviour_is_a_finding(self):
        for engine in COMPILERS:
            with self.subTest(engine):
                result = self.fuzz(engine, "volatile int sum = INT32_MAX; sum += 1;", 60, b"\xff", "undefined")
                self.replayed_input(result, "signed integer overflow")

    def test_a_crash_that_needs_earlier_inputs_keeps_its_report(self):
        result = self.fuzz("libfuzzer", "static int n; if (++n == 50) { block = malloc(1); free(block); free(block); }",
                           60)
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stdout, "(?s)double-free.*does not fail on its own")
        self.assertIn("double-free", next(self.folder.glob("findings/*.log")).read_text())

    def test_a_harness_for_the_other_engine_is_no_finding(self):
        for engine, other in zip(COMPILERS, reversed(COMPILERS)):
            with self.subTest(engine):
                result = self.fuzz(engine, "block = 0;", 1, built_for=other)
                self.assertEqual(result.returncode, 2, result.stdout + result.stderr)

    def test_it_says_where_the_mutator_is_not_linked_in(self):
        self.assertIn("it ran without a mutator", self.fuzz("libfuzzer", "block = 0;", 1, mutator=True).stdout)

    def test_afl_does_not_pass_over_a_crashing_seed(self):
        self.replayed_input(self.fuzz("afl", "__builtin_trap();", 60, seed=b"\xff"), "FINDING")

    def test_afl_does_not_pass_over_a_leak(self):
        self.replayed_input(self.fuzz("afl", "block = malloc(1); block = 0;", 1), "LeakSanitizer")

    def test_a_huge_allocation_is_a_finding(self):
        for engine in COMPILERS:
            with self.subTest(engine):
                self.replayed_input(self.fuzz(engine, "block = malloc(200 << 20); free(block);", 60), "FINDING")

    def test_a_sound_harness_passes_with_its_figures(self):
        for engine in COMPILERS:
            with self.subTest(engine):
                result = self.fuzz(engine, "block = 0;", 1)
                self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
                self.assertRegex(result.stdout, r"no finding in [1-9][\d,]* executions .* edges")


class MutatorLibraryTest(unittest.TestCase):
    """From a seed of text, only the mutator leads the example to a capture so soon."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "seeds").mkdir()
        (self.folder / "seeds" / "text").write_bytes(SEED)

    def run_there(self, *command, **env):
        result = subprocess.run(command, cwd=self.folder, env=os.environ | env, capture_output=True, errors="replace")
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def build(self, engine, *libraries):
        example = SOURCE / "fuzz" / "example" / "libpcap_reader.c"
        self.run_there(COMPILERS[engine], "-fsanitize=fuzzer", example, "-lpcap", *libraries, "-o", "reader")

    def assert_capture_among(self, pattern):
        magics = {bytes.fromhex(magic) for magic in ("d4c3b2a1", "4d3cb2a1", "a1b2c3d4", "a1b23c4d", "0a0d0d0a")}
        self.assertTrue(magics & {file.read_bytes()[:4] for file in self.folder.glob(pattern)})

    def test_libfuzzer_links_it(self):
        self.build("libfuzzer", MUTATOR, f"-Wl,-rpath,{MUTATOR.parent}")
        self.run_there("./reader", "-runs=200", "-seed=1", "seeds")
        self.assert_capture_among("seeds/*")

    def test_afl_loads_it(self):
        self.build("afl")
        self.run_there("afl-fuzz", "-E", "200", "-s", "1", "-i", "seeds", "-o", "out", "./reader",
                       AFL_CUSTOM_MUTATOR_LIBRARY=str(MUTATOR), AFL_CUSTOM_MUTATOR_ONLY="1", AFL_NO_UI="1",
                       AFL_NO_AFFINITY="1", AFL_SKIP_CPUFREQ="1", AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES="1")
        self.assert_capture_among("out/default/queue/id*")


if __name__ == "__main__":
    if os.environ.get("PCAPMEND_SANITIZE") or not all(map(shutil.which, COMPILERS.values())):
        sys.exit(77)
    unittest.main()
