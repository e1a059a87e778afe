"""Installs the Python module outside the checkout, from its wheel and from a git URL, and repairs a capture with it."""
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from snapshot import SOURCE, snapshot

STATIC = Path(os.environ["PCAPMEND_BUILD_DIR"], "pcapmend-static")


class WheelTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        # It borrows the system's pip and hatchling, so that nothing is downloaded.
        self.call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
        self.python = self.folder / "venv/bin/python"

    def call(self, *command, **variables):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables
        result = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def install(self, what, **variables):
        self.call(self.python, "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir", what,
                  **variables)

    def expect_the_docs_example_to_repair(self):
        shutil.copy(SOURCE / "corpus/codes/truncated-tail.pcap", self.folder / "upload.bin")
        example = re.search(r"```python\n(.*?)```", (SOURCE / "docs/python.md").read_text(), re.S)[1]
        self.assertEqual(self.call(self.python, "-c", example).splitlines()[0], "truncated 11")
        self.assertIn("clean.pcap: valid", self.call("venv/bin/pcapmend", "check", "--strict", "clean.pcap"))
        version = self.call(self.python, "-c", "import importlib.metadata as m; print(m.version('pcapmend'))")
        self.assertEqual(self.call(self.python, "-m", "pcapmend", "--version"), f"pcapmend {version}")

    def test_from_the_wheel(self):
        self.call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--skip-dependency-check",
                  "--outdir", ".", SOURCE / "python", PCAPMEND_STATIC=STATIC)
        [wheel] = self.folder.glob("pcapmend-*-py3-none-manylinux*.whl")
        self.install(wheel)
        self.expect_the_docs_example_to_repair()
        self.assertTrue(any(self.folder.glob("venv/**/pcapmend/py.typed")))

    def test_from_a_git_url(self):
        # This compiles the command, which takes a third of the time without optimisation.
        self.install(f"git+{snapshot(self.folder / 'origin')}#subdirectory=python", CMAKE_BUILD_TYPE="None")
        shutil.rmtree(self.folder / "origin")
        self.expect_the_docs_example_to_repair()


if __name__ == "__main__":
    if not STATIC.exists():
        sys.exit(77)  # Only a release build has it.
    unittest.main()
