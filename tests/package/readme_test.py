"""Runs the `$ ` lines of the README's console blocks in order, in one folder that stands for the checkout.

The output that the README shows under a command must be in the real output, line by line and in order; `...` stands
for any text. A command that is shown without output must succeed.
"""
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["PCAPMEND_SOURCE_DIR"])
# These run this test again, take minutes or install something.
NOT_RUN = re.compile(r"\b(tools/(test|lint|fuzz|coverage|bench|scoreboard)|ci/run|git clone|cd|sudo|cmake|cpack)\b")


def examples():
    for block in re.findall(r"^```console\n(.*?)^```", (SOURCE / "README.md").read_text(), re.M | re.S):
        for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]:
            command, *shown = example.splitlines()
            if not NOT_RUN.search(command):
                yield command, [line.strip() for line in shown if line.strip() not in ("", "...")]


class ReadmeTest(unittest.TestCase):
    def test_each_command_prints_what_is_shown(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        build = Path(os.environ["PCAPMEND_BUILD_DIR"])
        subprocess.run(["cp", "-r", SOURCE / "corpus", folder], check=True)
        (folder / "build").symlink_to(build)
        (folder / "tools").symlink_to(SOURCE / "tools")
        environment = {**os.environ, "PATH": f"{build}:{os.environ['PATH']}", "TMPDIR": str(folder)}
        self.assertTrue(list(examples()))
        for command, shown in examples():
            with self.subTest(command):
                result = subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=folder, env=environment,
                                        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                        text=True)
                self.assertLessEqual(result.returncode, 3 if shown else 0, result.stdout)
                printed = (line.strip() for line in result.stdout.splitlines())
                for line in shown:
                    pattern = re.compile(".*".join(map(re.escape, line.split("..."))))
                    self.assertTrue(any(map(pattern.fullmatch, printed)), f"{line!r} is not in:\n{result.stdout}")


if __name__ == "__main__":
    if os.environ["PCAPMEND_SANITIZE"]:
        sys.exit(77)
    unittest.main()
