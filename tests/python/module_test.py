"""The Python module, on the command of this build."""
import asyncio
import gzip
import hashlib
import importlib
import io
import os
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path

from support.command import AWKWARD_NAME, CUT, MIXED, SOUND, CommandTest, is_instrumented, large, packets
from support.module import install_module

pcapmend = None


def setUpModule():
    global pcapmend
    folder = unittest.enterModuleContext(tempfile.TemporaryDirectory())
    install_module(Path(folder))
    sys.path.insert(0, folder)
    pcapmend = importlib.import_module("pcapmend")


class Endless:
    """A valid capture that never ends."""

    def __init__(self):
        self.begun = threading.Event()

    def read(self, size):
        time.sleep(0.01)
        chunk = SOUND.raw[len(SOUND.header):] if self.begun.is_set() else SOUND.raw
        self.begun.set()
        return chunk


class ModuleTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)

    def assert_nothing_is_left(self):
        self.assertEqual(self.files(), {})
        self.assertRaises(ChildProcessError, os.waitpid, -1, os.WNOHANG)

    def test_the_report_is_the_commands(self):
        report = pcapmend.check(self.put("a.gz", gzip.compress(CUT)))
        self.assertEqual(report.json, self.report("check", "a.gz", status=1))
        self.assertEqual((report.verdict, report.format, report.packets), ("truncated", "pcap", 20))
        self.assertEqual((report.bytes.input, report.layers[0].name), (len(CUT), "gzip"))
        self.assertEqual((report.diagnostics[0].code, report.diagnostics[0].places[0].packet), ("truncated-tail", 20))
        self.assertEqual((report.interfaces[0].linktype_name, report.sandbox), ("ETHERNET", ["seccomp", "landlock"]))

    def test_each_kind_of_source_gives_the_same_output(self):
        raw = large(600_000)
        skipped = self.enterContext(open(self.put("later", b"skip" + raw), "rb"))
        skipped.read(4)  # Its buffer has read further.
        zipped = self.enterContext(gzip.open(self.put("a.gz", gzip.compress(raw))))
        for source in self.put("a", raw), Path("a"), raw, bytearray(raw), memoryview(raw), io.BytesIO(raw), skipped:
            self.assertEqual(pcapmend.repair(source, Path("b"), force=True).verdict, "valid")
            self.assertEqual(self.get("b"), raw)
        self.assertEqual(pcapmend.check(zipped).layers, [])
        self.assertNotIn("b.report.json", self.files())

    def test_any_name_is_a_file(self):
        for number, name in enumerate(["-", "--help", AWKWARD_NAME]):
            pcapmend.repair(SOUND.raw, name)
            pcapmend.repair(name, str(number))
            self.assertEqual((self.get(name), self.get(str(number))), (SOUND.raw, SOUND.raw))

    def test_a_bad_capture_is_a_verdict(self):
        for raw, verdict in (b"", "empty"), (b"<html>Not found</html>\n", "not-a-capture"):
            report = pcapmend.repair(raw, "out")
            self.assertEqual((report.verdict, report.outputs), (verdict, []))
        self.assertEqual(pcapmend.repair(Endless(), "out", max_packets=50).verdict, "refused")
        self.assert_nothing_is_left()

    def test_the_gate(self):
        pcapmend.repair(CUT, "kept")
        pcapmend.repair(CUT, "gated", gate=True)
        self.assertEqual([len(packets(self.get(name))) for name in ("kept", "gated")], [20, 19])
        self.assertEqual(pcapmend.check(SOUND.header, gate=True).verdict, "refused")

    def test_keywords_are_flags(self):
        self.assertEqual(pcapmend.check(SOUND.raw, allow_linktype=["RAW", 1], strict=False, to=None).verdict, "valid")
        self.assertEqual(pcapmend.check(SOUND.raw, allow_linktype=["RAW"]).verdict, "refused")
        self.assertEqual(pcapmend.check(SOUND.raw, max_packets=0).verdict, "refused")
        report = pcapmend.repair(MIXED.raw, "out", to="pcap", hash=True, report=Path("out.html"))
        self.assertEqual(len(report.outputs), 2)
        for output in report.outputs:
            self.assertEqual(output.sha256, hashlib.sha256(self.get(output.path)).hexdigest())
        self.assertIn(b"<svg", self.get("out.html"))

    def test_failures_raise(self):
        self.put("taken", b"precious")
        self.assertRaises(FileNotFoundError, pcapmend.check, "missing")
        self.assertRaises(IsADirectoryError, pcapmend.check, self.folder)
        self.assertRaises(IsADirectoryError, pcapmend.repair, CUT, "new/")
        self.assertRaisesRegex(OSError, "'taken'.*force", pcapmend.repair, CUT, "taken")
        self.assertRaisesRegex(ValueError, "did you mean '--max-bytes'", pcapmend.check, CUT, max_byte=1)
        self.assertRaisesRegex(TypeError, "binary mode", pcapmend.check, io.StringIO("text"))
        self.assertEqual(self.files(), {"taken": b"precious"})

    def test_a_wrong_limit_is_not_left_out(self):
        self.assertRaisesRegex(ValueError, "allow_linktype is empty", pcapmend.check, CUT, allow_linktype=[])
        self.assertRaisesRegex(ValueError, "--max-packets", pcapmend.check, CUT, max_packets=1.5)
        self.assertRaises(TypeError, pcapmend.repair, CUT, "out", timeout="60")
        self.assert_nothing_is_left()

    def test_the_source_is_never_replaced(self):
        for source in self.put("a", CUT), self.enterContext(open("a", "rb")):
            self.assertRaisesRegex(ValueError, "no input is ever written", pcapmend.repair, source, "a", force=True)
        self.assertEqual(self.files(), {"a": CUT})

    def test_a_source_that_fails_is_not_written_as_a_cut_capture(self):
        class Failing(io.BytesIO):
            def read(self, size):
                return super().read(size) or self.fail()

            def fail(self):
                raise BrokenPipeError("the source's own")

        self.assertRaisesRegex(BrokenPipeError, "own", pcapmend.repair, Failing(large(600_000)), "out")
        self.assert_nothing_is_left()

    def test_a_timeout_ends_the_command(self):
        self.assertRaises(TimeoutError, pcapmend.repair, Endless(), "out", timeout=0.2)
        self.assert_nothing_is_left()
        self.assertEqual(pcapmend.check(CUT, timeout=600).verdict, "truncated")

    def test_cancelling_ends_the_command(self):
        async def cancel():
            source = Endless()
            repair = asyncio.create_task(pcapmend.repair_async(source, "out"))
            await asyncio.to_thread(source.begun.wait)
            self.assertEqual((await pcapmend.check_async(CUT)).verdict, "truncated")
            repair.cancel()
            await asyncio.wait([repair])
            self.assert_nothing_is_left()

        asyncio.run(cancel())


if __name__ == "__main__":
    if is_instrumented():
        sys.exit(77)
    unittest.main()
