"""Runs the static binary in a root folder that holds nothing else: no libraries, no /proc, no /dev."""
import json
import lzma
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BUILD = Path(os.environ["PCAPMEND_BUILD_DIR"])
CUT = Path(os.environ["PCAPMEND_SOURCE_DIR"], "corpus/codes/truncated-tail.pcap")
AS_ROOT = [] if os.geteuid() == 0 else ["unshare", "--map-root-user"]


class StaticTest(unittest.TestCase):
    def setUp(self):
        self.root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copy(BUILD / "pcapmend-static", self.root / "pcapmend")

    def repair(self, *words):
        """Gives the reports of the static binary in the empty root, and of the usual one outside it."""
        command = ["repair", "--json", "--force", *words]
        inside = subprocess.check_output([*AS_ROOT, "/usr/sbin/chroot", self.root, "/pcapmend", *command, "-o", "a.gz"])
        outside = subprocess.check_output([BUILD / "pcapmend", *command, "-o", "b.gz"], cwd=self.root)
        return json.loads(inside), json.loads(outside)

    def test_it_repairs_in_the_same_sandbox_as_the_usual_binary(self):
        (self.root / "cut.pcap.xz").write_bytes(lzma.compress(CUT.read_bytes()))
        inside, outside = self.repair("cut.pcap.xz")
        self.assertIn("seccomp", inside["sandbox"])
        self.assertEqual(inside["sandbox"], outside["sandbox"])
        self.assertEqual((self.root / "a.gz").read_bytes(), (self.root / "b.gz").read_bytes())
        self.assertFalse(list(self.root.glob(".*")), "a temporary file was left")

    def test_it_starts_threads_in_the_sandbox(self):
        cut = CUT.read_bytes()
        (self.root / "large.pcap").write_bytes(cut * 10_000)
        inside, outside = self.repair("large.pcap")
        self.assertEqual(inside["packets"], outside["packets"])
        self.assertEqual((self.root / "a.gz").read_bytes(), (self.root / "b.gz").read_bytes())

    def test_it_is_hardened(self):
        facts = subprocess.check_output(["readelf", "--wide", "--file-header", "--segments", self.root / "pcapmend"])
        for sign in rb"Type: +DYN", rb"GNU_RELRO", rb"GNU_STACK.* RW ":
            self.assertRegex(facts, sign)


if __name__ == "__main__":
    if "CMAKE_BUILD_TYPE:STRING=Release" not in (BUILD / "CMakeCache.txt").read_text():
        sys.exit(77)  # Nobody packages such a build.
    unittest.main()
