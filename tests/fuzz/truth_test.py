"""Runs a fixed range of the truth target's recipes. Only the known ones may fail, and they must still fail."""

import os
import subprocess
import unittest
from pathlib import Path

SURVEY = Path(os.environ["PCAPMEND_BUILD_DIR"], "fuzz/truth_survey")
RECIPES = 600

# Faults of recovery that are not mended yet. `truth_survey show NUMBER PREFIX` writes a recipe's files.
KNOWN_FAILURES = {7, 391, 555}


class Truth(unittest.TestCase):
    def test_only_the_known_recipes_fail(self):
        printed = subprocess.run([SURVEY, str(RECIPES)], capture_output=True, text=True).stdout
        self.assertRegex(printed, rf"\nall +{RECIPES} ", "the survey did not reach its end")
        failed = {int(line.split()[0]) for line in printed.splitlines() if line[:1].isdigit()}
        self.assertEqual(failed, KNOWN_FAILURES, printed)


if __name__ == "__main__":
    unittest.main()
