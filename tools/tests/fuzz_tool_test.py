"""A campaign finds the fault of a small harness under each engine, and both engines take the mutator library."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path

SOURCE = Path(os.environ["PCAPMEND_SOURCE_DIR"])
sys.path.append(str(SOURCE / "tools"))

from fuzzing.campaign import explain, fuzz  # noqa: E402
from fuzzing.engines import Afl, LibFuzzer  # noqa: E402
from fuzzing.run import Run, SetupError, Target  # noqa: E402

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


class CampaignTest(unittest.TestCase):
    def fuzz(self, engine, fault, seconds=60, seed=SEED, sanitizer="address"):
        """Returns what is said of the first finding, or nothing."""
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "seed").write_bytes(seed)
        for name, flag in (("libfuzzer", f"-fsanitize=fuzzer,{sanitizer}"), ("afl", "-fsanitize=fuzzer")):
            if name in ("libfuzzer", engine.name):
                subprocess.run([COMPILERS[name], flag, "-x", "c", "-", "-x", "none", "-o", folder / f"for-{name}"],
                               input=(HARNESS % fault).encode(), check=True, capture_output=True)
        self.run_ = Run(Target("harness", 4096, takes_captures=False), seconds, folder / f"for-{engine.name}",
                        folder / "for-libfuzzer", [folder / "seed"], folder / "corpus", folder)
        findings = fuzz(engine, self.run_, threading.Event())
        return explain(self.run_, findings[0], folder / "findings") if findings else ""

    def replayed_input(self, said, message):
        self.assertIn(message, said)
        command = shlex.split(re.search("Replay it with: (.*)", said)[1])
        self.assertNotEqual(subprocess.run(command, capture_output=True, cwd=self.run_.scratch).returncode, 0)
        return Path(command[-1]).read_bytes()

    def test_a_crash_is_found_and_minimised(self):
        for engine in (LibFuzzer(), Afl()):
            with self.subTest(engine.name):
                said = self.fuzz(engine, "block = malloc(1); free(block); free(block);")
                self.assertLess(len(self.replayed_input(said, "double-free")), 10)

    def test_undefined_behaviour_is_a_finding(self):
        said = self.fuzz(LibFuzzer(), "volatile int sum = INT32_MAX; sum += 1;", seed=b"\xff", sanitizer="undefined")
        self.replayed_input(said, "signed integer overflow")

    def test_a_huge_allocation_is_a_finding(self):
        self.replayed_input(self.fuzz(LibFuzzer(), "block = malloc(200 << 20); free(block);"), "out-of-memory")

    def test_a_crash_that_needs_earlier_inputs_keeps_its_report(self):
        said = self.fuzz(LibFuzzer(), "static int n; if (++n == 50) { block = malloc(1); free(block); free(block); }")
        self.assertRegex(said, "(?s)double-free.*does not fail on its own")

    def test_afl_does_not_pass_over_a_crashing_seed(self):
        self.replayed_input(self.fuzz(Afl(), "__builtin_trap();", seed=b"\xff"), "deadly signal")

    def test_what_afl_keeps_is_tried_under_sanitizers(self):
        self.replayed_input(self.fuzz(Afl(), "block = malloc(1); block = 0;", seconds=1), "LeakSanitizer")

    def test_what_is_kept_gets_all_comparisons(self):
        self.replayed_input(self.fuzz(LibFuzzer(), 'if (getenv("PCAPMEND_THOROUGH")) abort();', seconds=1), "signal")

    def test_a_sound_harness_passes_with_its_figures(self):
        for engine in (LibFuzzer(), Afl()):
            with self.subTest(engine.name):
                self.assertEqual(self.fuzz(engine, "block = 0;", seconds=1), "")
                figures = engine.figures(self.run_)
                self.assertTrue(0 < figures.new_inputs < figures.executions, figures)
                self.assertTrue(list(self.run_.corpus.iterdir()))

    def test_a_target_that_ends_without_fuzzing_has_no_figures(self):
        self.assertEqual(self.fuzz(LibFuzzer(), "_Exit(0);", seed=b"\xff"), "")
        self.assertRaises(SetupError, LibFuzzer().figures, self.run_)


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
