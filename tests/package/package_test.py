"""Uses the project as others do: from its .deb, and through pkg-config, find_package and FetchContent."""
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from snapshot import SOURCE, snapshot

BUILD = Path(os.environ["PCAPMEND_BUILD_DIR"])
EXAMPLES = SOURCE / "docs/examples"
CUT = SOURCE / "corpus/codes/truncated-tail.pcap"
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


def run(*command, **options):
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    if result.returncode != 0:
        raise AssertionError(f"{command} exited {result.returncode}:\n{result.stdout}")
    return result.stdout


class PackageTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.prefix = cls.scratch / "prefix"
        run("cmake", "--install", BUILD, "--prefix", cls.prefix)
        cls.library = next(cls.prefix.rglob("libpcapmend.so.0"))

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(dir=self.scratch))

    def repair_with(self, program):
        run(program, "repair", CUT, "-o", "by-command", cwd=self.folder)
        self.assertIn("valid", run(program, "check", "--strict", "by-command", cwd=self.folder))
        return (self.folder / "by-command").read_bytes()

    def expect_examples_to_repair(self, built):
        """They do what the installed command does."""
        program = self.prefix / "bin/pcapmend"
        with CUT.open() as capture:
            report = json.loads(run(built / "repair_file", "by-library", stdin=capture, cwd=self.folder))
        self.assertEqual(report["verdict"], "truncated")
        self.assertEqual((self.folder / "by-library").read_bytes(), self.repair_with(program))
        library, command = (subprocess.run(words, input=CUT.read_bytes(), capture_output=True, check=True) for words in
                            ([built / "gate_stream"], [program, "repair", "--scrub", "-", "-o", "-"]))
        self.assertEqual(library.stdout, command.stdout)
        self.assertIn(b"truncated-tail", library.stderr)

    def build_examples(self, *definitions):
        built = self.folder / "build"
        run("cmake", "-S", EXAMPLES, "-B", built, *definitions)
        run("cmake", "--build", built, "--parallel", "2", "--target", "repair_file", "gate_stream")
        return built

    def test_library_exports_its_header_alone(self):
        declared = re.findall(r"^PCAPMEND_EXPORT .*?(\w+)\(", (self.prefix / "include/pcapmend/pcapmend.h").read_text(),
                              re.MULTILINE)
        exported = run("nm", "--dynamic", "--defined-only", "--format=just-symbols", self.library).split()
        self.assertCountEqual([name.split("@@")[0] for name in exported if "@@" in name], declared)
        versions = ["pcapmend_0.1", "pcapmend_0.2", "pcapmend_0.3"]
        self.assertCountEqual([name for name in exported if "@@" not in name], versions)
        self.assertIn("soname: [libpcapmend.so.0]", run("readelf", "--dynamic", self.library))

    def test_release_is_hardened(self):
        if "CMAKE_BUILD_TYPE:STRING=Release" not in (BUILD / "CMakeCache.txt").read_text():
            self.skipTest("not a release build")
        for binary in self.prefix / "bin/pcapmend", self.library:
            facts = run("readelf", "--wide", "--file-header", "--segments", "--dynamic", "--dyn-syms", binary)
            for sign in r"Type: +DYN", "GNU_RELRO", "BIND_NOW", r"GNU_STACK.* RW ", "__stack_chk_fail", "assert_fail":
                self.assertIsNotNone(re.search(sign, facts), f"{binary} lacks {sign}")

    def test_the_kit_for_other_readers_runs_where_it_is_installed(self):
        run(self.prefix / "bin/pcapmend-mutate", CUT, "-o", self.folder, "--count", "3", "--seed", "1")
        self.assertEqual(len(list(self.folder.glob("mutant-*"))), 3)
        silent_reader = "true {}"
        result = subprocess.run([self.prefix / "bin/pcapmend-conform", silent_reader], capture_output=True, text=True)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn("misread", result.stdout)

    def test_pkg_config(self):
        flags = run("pkg-config", "--cflags", "--libs", "pcapmend",
                    env={**os.environ, "PKG_CONFIG_PATH": self.library.parent / "pkgconfig"}).split()
        flags += [*STRICT, f"-Wl,-rpath,{self.library.parent}"]
        run("cc", "-std=c99", EXAMPLES / "repair_file.c", "-o", self.folder / "repair_file", *flags)
        run("c++", "-std=c++17", EXAMPLES / "gate_stream.cc", "-o", self.folder / "gate_stream", *flags)
        self.expect_examples_to_repair(self.folder)

    def test_find_package(self):
        self.expect_examples_to_repair(self.build_examples(f"-DCMAKE_PREFIX_PATH={self.prefix}"))

    def test_fetch_content_builds_no_tests(self):
        url = snapshot(self.folder / "origin")
        built = self.build_examples(f"-DPCAPMEND_GIT_URL={url}", "-DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON",
                                    "-DPCAPMEND_UNITY=ON")
        self.expect_examples_to_repair(built)
        self.assertNotRegex(run("cmake", "--build", built, "--target", "help"), r"pcapmend_\w*(test|replay|fuzz)")

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "not a Debian system")
    def test_deb(self):
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder, cwd=self.folder)
        deb = next(self.folder.glob("pcapmend_*.deb"))
        depends = run("dpkg-deb", "--field", deb, "Depends")
        for package in "libabsl", "libbz2", "liblz4", "liblzma", "libseccomp", "libzstd", "zlib1g":
            self.assertIn(package, depends)
        self.assertNotIn("libpcap", depends)
        run("dpkg-deb", "--extract", deb, self.folder)
        usr = self.folder / "usr"
        for pattern in ("lib/**/libpcapmend.so", "lib/**/libpcapmend_mutator.so", "lib/**/pkgconfig/pcapmend.pc",
                        "lib/**/cmake/pcapmend/pcapmend-config.cmake", "include/pcapmend/sanitizer.h",
                        "share/pcapmend/report.schema.json", "share/bash-completion/completions/pcapmend",
                        "share/zsh/*/_pcapmend", "bin/pcapmend-mutate", "bin/pcapmend-conform",
                        "share/pcapmend/corpus/manifest.tsv"):
            self.assertTrue(any(usr.glob(pattern)), pattern)
        self.repair_with(usr / "bin/pcapmend")
        self.assertIn("repair", run("man", "--manpath", usr / "share/man", "--pager", "cat", "pcapmend"))


if __name__ == "__main__":
    if os.environ.get("PCAPMEND_SANITIZE"):
        sys.exit(77)  # Nobody packages such a build.
    unittest.main()
