"""Runs a fixed range of the truth target's recipes. Only the known ones may fail, and they must still fail."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SURVEY = Path(os.environ["PCAPMEND_BUILD_DIR"], "fuzz/truth_survey")
TARGET = SURVEY.with_name("truth_replay")
RECIPES = 600
ORDINARY_RECIPES = 10_000

# Faults of recovery that are not mended yet. `truth_survey show NUMBER PREFIX` writes a recipe's files.
KNOWN_FAILURES = {555}


class Truth(unittest.TestCase):
    def test_only_the_known_recipes_fail(self):
        printed = subprocess.run([SURVEY, str(RECIPES)], capture_output=True, text=True).stdout
        self.assertRegex(printed, rf"\nall +{RECIPES} ", "the survey did not reach its end")
        failed = {int(line.split()[0]) for line in printed.splitlines() if line[:1].isdigit()}
        self.assertEqual(failed, KNOWN_FAILURES, printed)

    def test_no_ordinary_recipe_fails(self):
        survey = subprocess.run([SURVEY, "--ordinary", str(ORDINARY_RECIPES)], capture_output=True, text=True)
        self.assertRegex(survey.stdout, rf"\nall +{ORDINARY_RECIPES} +0 ")

    def test_the_target_stops_at_a_wrong_repair_unless_it_can_list_it(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        command = [SURVEY, "show", str(min(KNOWN_FAILURES)), folder / "wrong"]
        line = subprocess.run(command, capture_output=True, text=True).stdout

        def passes(**environment):
            command = [TARGET, folder / "wrong.recipe"]
            return subprocess.run(command, env=os.environ | environment, capture_output=True).returncode == 0

        self.assertFalse(passes())
        self.assertFalse(passes(PCAPMEND_MISJUDGED=str(folder / "missing" / "list")))
        self.assertTrue(passes(PCAPMEND_MISJUDGED=str(folder / "list")))
        self.assertEqual((folder / "list").read_text(), line)


if __name__ == "__main__":
    unittest.main()
