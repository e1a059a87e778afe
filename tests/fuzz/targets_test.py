"""Each fuzz target that makes its own seeds passes on them. The others replay corpus/, as tests of their own."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

REPLAY = Path(os.environ["PCAPMEND_BUILD_DIR"], "fuzz/fuzz_replay")


class Targets(unittest.TestCase):
    def test_each_passes_on_its_seeds(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        subprocess.run([REPLAY, "--seeds", folder], check=True)
        rows = map(str.split, subprocess.check_output([REPLAY, "--list"], text=True).splitlines())
        # truth_test.py holds `truth` to a rate.
        targets = {name: int(max_bytes) for name, max_bytes, seeds in rows if seeds == "own" and name != "truth"}
        self.assertGreater(len(targets), 10)
        for name, max_bytes in targets.items():
            with self.subTest(name):
                done = subprocess.run([REPLAY, name, folder / name], capture_output=True, errors="replace")
                self.assertEqual(done.returncode, 0, done.stderr[-1000:])
                fitting = [seed for seed in (folder / name).iterdir() if seed.stat().st_size <= max_bytes]
                self.assertGreater(len(fitting), 3, "a campaign leaves out a seed that is too long")


if __name__ == "__main__":
    unittest.main()
