"""Holds recovery to a rate on fixed recipes. `truth_survey show NUMBER PREFIX` writes a failing recipe's files."""

import os
import re
import subprocess
import unittest
from pathlib import Path

SURVEY = Path(os.environ["PCAPMEND_BUILD_DIR"], "fuzz/truth_survey")
RECIPES = 4000


class Truth(unittest.TestCase):
    def assert_failures_at_most(self, most, *words):
        printed = subprocess.run([SURVEY, *words, str(RECIPES)], capture_output=True, text=True).stdout
        total = re.search(rf"\nall +{RECIPES} +(\d+) ", printed)
        self.assertTrue(total, "the survey did not reach its end")
        self.assertLessEqual(int(total[1]), most, printed)

    # Any change to recovery draws anew which recipes fail. So each bound is the rate that is aimed at, and three
    # standard deviations of a draw of this size.
    def test_few_recipes_fail(self):
        self.assert_failures_at_most(16 + 12)

    def test_fewer_ordinary_ones_fail(self):
        self.assert_failures_at_most(4 + 6, "--ordinary")


if __name__ == "__main__":
    unittest.main()
