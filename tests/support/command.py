"""Runs the program as a process in a folder of its own, on captures made here."""
import json
import os
import select
import subprocess
import tempfile
import unittest
from pathlib import Path

from .captures import Style, read
from .traffic import PROFILES
from random import Random

SOURCE = Path(os.environ["PCAPMEND_SOURCE_DIR"])

PCAPMEND = os.environ["PCAPMEND"]
USAGE, IO_FAILURE = 64, 74
AWKWARD_NAME = os.fsdecode(b"-it's a \"$(touch x)\" `b` \\ * ! <i>\x1b[31m\n\xff\xc3\xa9.pcap")


def capture(count=20, profile="ethernet", **style):
    return Style(**style).write(PROFILES[profile].packets(Random(1), count))


SOUND = capture()
CUT = SOUND.raw[:-10]
MIXED = capture(profile="two-links", format="pcapng", metadata=True)


def large(size_bytes):
    """A sound capture of about that size."""
    records = capture(300).raw[len(SOUND.header):]
    return SOUND.header + records * (size_bytes // len(records) + 1)


def is_instrumented():
    """A build with sanitizers or for coverage has no sandbox."""
    done = subprocess.run([PCAPMEND, "check", "--sandbox=require", "-"], input=b"", capture_output=True)
    return b"instrumented" in done.stderr


def packets(raw):
    found = read(raw)
    assert not found.fault, found.fault
    return found.packets


class CommandTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def put(self, name, raw):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(raw)
        return name

    def get(self, name):
        return (self.folder / name).read_bytes()

    def files(self):
        return {str(path.relative_to(self.folder)): path.read_bytes()
                for path in self.folder.rglob("*") if path.is_file()}

    def start(self, *words, **options):
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        process = self.enterContext(subprocess.Popen([PCAPMEND, *words], cwd=self.folder, **options))
        self.addCleanup(process.kill)
        return process

    def run_command(self, *words, status=0, **options):
        """Checks the exit status unless that is None."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        result = subprocess.run([PCAPMEND, *words], cwd=self.folder, timeout=60, **options)
        if status is not None:
            self.assertEqual(result.returncode, status, (words, result.stderr, (result.stdout or b"")[:2000]))
        return result

    def read_soon(self, pipe):
        """What comes next, failing where a read would hang."""
        self.assertTrue(select.select([pipe], [], [], 30)[0], "nothing came")
        received = os.read(pipe.fileno(), 1 << 16)
        self.assertTrue(received, "the pipe was closed")
        return received

    def report(self, *words, **options):
        return json.loads(self.run_command(words[0], "--json", *words[1:], **options).stdout)

    def assert_fails(self, words, status, *phrases, **options):
        """One line with the cause and the way out, and no file is made or changed."""
        before = self.files()
        result = self.run_command(*words, status=status, **options)
        self.assertRegex(result.stderr.decode(), r"\Apcapmend: [^\n\x1b]+\n\Z")
        for phrase in phrases:
            self.assertIn(phrase, result.stderr.decode())
        self.assertFalse(result.stdout)
        self.assertEqual(self.files(), before)
