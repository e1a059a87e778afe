"""What the Windows program must do in its own way."""
import io
import json
import os
import pty
import signal
import subprocess
import zipfile
from pathlib import Path

from support import command
from support.command import CUT, IO_FAILURE, SOUND, USAGE, large, packets

CONTROL_C_EXIT = 0xC000013A & 0xFF  # Linux gets only the last byte of a status


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


class PathTest(command.CommandTest):
    def test_unicode_and_backslashes(self):
        self.put("входящие/捕获 🦈.pcap", CUT)
        report = self.report("repair", "входящие\\捕获 🦈.pcap", "-o", windows_path(self.folder / "é/ü") + "\\")
        self.assertEqual(report["path"], "входящие/捕获 🦈.pcap")
        self.assertEqual(len(packets(self.get("é/ü/捕获 🦈.repaired.pcap"))), 20)
        self.assertIn("捕获 🦈.pcap: truncated".encode(), self.run_command("check", ".\\входящие", status=1).stdout)

    def test_a_path_from_the_root_or_from_a_drive(self):
        self.put("a.pcap", SOUND.raw)
        for path in str(self.folder / "a.pcap"), "Z:a.pcap", "\\\\?\\" + windows_path(self.folder / "a.pcap"):
            self.run_command("repair", path, "-o", "out\\", "--force", "--no-report")
            self.assertEqual(self.files(), {"a.pcap": SOUND.raw, "out/a.repaired.pcap": SOUND.raw})

    def test_a_path_of_over_260_characters(self):
        deep = "/".join(["d" * 100] * 3)
        self.run_command("repair", self.put(f"{deep}/a.pcap", SOUND.raw))
        self.assertEqual(self.get(f"{deep}/a.repaired.pcap"), SOUND.raw)

    def test_wildcards(self):
        for name in "in/b.pcap", "in/A.PCAP", "in/c.pcapng", "other/b.pcap", "notes.txt", "in/more.txt":
            self.put(name, SOUND.raw)
        for words, paths in [(["check", "in\\*.pcap"], ["in/A.PCAP", "in/b.pcap"]), (["*.txt"], ["notes.txt"]),
                             (["check", "in\\*p*p*g", "n*s.t?t*"], ["in/c.pcapng", "notes.txt"]),
                             (["check", "*\\?.pcapng", "*\\b.pcap"], ["in/c.pcapng", "in/b.pcap", "other/b.pcap"]),
                             (["check", "in", "--exclude", "*.txt", "--exclude", "*.pcap"], ["in/c.pcapng"])]:
            lines = self.run_command(*words, "--json").stdout.splitlines()
            self.assertEqual([json.loads(line)["path"] for line in lines], paths)
        self.assert_fails(["check", "*.none"], IO_FAILURE, "'*.none'", "check the path")

    def test_an_input_is_never_written_under_any_of_its_names(self):
        self.put("a.pcap", CUT)
        os.link(self.folder / "a.pcap", self.folder / "hard")
        for name in "A.PCAP", "a.pcap.", "a.pcap ", "hard", ".\\a.pcap", windows_path(self.folder / "a.pcap"):
            self.assert_fails(["repair", "a.pcap", "--force", "-o", name], USAGE, "is an input")

    def test_the_report_does_not_take_the_outputs_place(self):
        self.put("a.pcap", SOUND.raw)
        self.assert_fails(["repair", "a.pcap", "--force", "-o", "b", "--report", "B"], USAGE, "both")

    def test_outputs_whose_names_differ_only_in_case(self):
        self.put("one/é.pcap", SOUND.raw)
        self.put("two/É.pcap", SOUND.header)
        self.run_command("repair", "one\\é.pcap", "two\\É.pcap", "-o", "out", "--force", "--no-report")
        self.assertCountEqual(map(Path.read_bytes, (self.folder / "out").iterdir()), [SOUND.raw, SOUND.header])

    def test_members_with_names_that_mean_something_here(self):
        names = ["CON", "nul.pcap", "in/COM1.pcap", "a:b", "..\\x", "..\\..\\y", "C:\\z", "\\\\host\\share\\w", "dot.",
                 "dot", "DOT", "what?*<>|\"", "a\\AUX\\b", "É.pcap", "é.pcap"]
        captures = [command.capture(count).raw for count in range(1, len(names) + 1)]
        with zipfile.ZipFile(bundle := io.BytesIO(), "w") as archive:
            for name, raw in zip(names, captures):
                archive.writestr(name, raw)
        self.run_command("repair", "--carve", self.put("b.zip", bundle.getvalue()), "-o", "x\\out\\", "--no-report")
        written = {name: raw for name, raw in self.files().items() if name != "b.zip"}
        self.assertCountEqual(written.values(), captures)
        for name in written:
            self.assertRegex(name, r"\Ax/out/")
            self.assertNotRegex(name, r'(?i)[:\\?*<>|"]|/(con|nul|aux|com1)([./]|\Z)|\.(/|\Z)')


class StreamTest(command.CommandTest):
    def test_the_standard_streams_are_binary(self):
        raw = SOUND.raw + SOUND.raw[24:32] + SOUND.style.pack("II", 60, 60) + b"\r\n\x1a\n\r\0" * 10
        self.assertEqual(self.run_command("repair", "-", "-o", "-", input=raw).stdout, raw)
        self.assertNotIn(b"\r", self.run_command("check", "-", input=raw).stdout)

    def test_a_redirected_stream_is_no_way_to_write_an_input(self):
        self.put("a.pcap", CUT)
        for rest in "- --force -o a.pcap <a.pcap", "a.pcap -o - >>a.pcap":
            line = f"{windows_path(os.environ['PCAPMEND_EXE'])} repair {rest}"
            result = subprocess.run(["wine", "cmd", "/c", line], cwd=self.folder, capture_output=True, timeout=60)
            self.assertIn(b"is an input", result.stderr)
        self.assertEqual(self.files(), {"a.pcap": CUT})

    def test_nul(self):
        self.run_command("repair", self.put("a.pcap", CUT), "-o", "NUL")
        self.assertEqual(list(self.files()), ["a.pcap"])


class InterruptTest(command.CommandTest):
    LIVE = large(300_000)  # more than a pipe holds, so the program is reading once this is written

    def live(self):
        process = self.start("repair", "-", "-o", "live.pcap", stdin=subprocess.PIPE, bufsize=0,
                             preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        process.stdin.write(self.LIVE)
        return process

    def test_ctrl_c_ends_a_live_capture_and_keeps_it(self):
        process = self.live()
        process.send_signal(signal.SIGINT)
        process.communicate(SOUND.raw[24:], timeout=60)
        self.assertEqual((process.returncode, self.get("live.pcap")), (CONTROL_C_EXIT, self.LIVE + SOUND.raw[24:]))

    def test_a_killed_repair_leaves_no_file(self):
        process = self.live()
        self.assertNotIn("live.pcap", os.listdir(self.folder))
        process.kill()
        process.wait()
        self.run_command("--version")  # By now wine has closed the other's files.
        self.assertEqual(os.listdir(self.folder), [])


class ReportTest(command.CommandTest):
    def test_there_is_no_sandbox_and_the_report_says_so(self):
        self.put("a.pcap", CUT)
        self.assertIn(b"sandbox: none", self.run_command("check", "a.pcap", status=1).stdout)
        self.assert_fails(["check", "--sandbox", "require", "a.pcap"], IO_FAILURE, "none on Windows")

    def test_commands_are_for_powershell(self):
        text = self.run_command("check", self.put("it's $a.pcap", CUT), status=1).stdout.decode()
        self.assertIn("pcapmend repair 'it''s $a.pcap'\n", text)
        self.assertNotIn("truncate -s", text)
        for number, start in enumerate(range(0, len(SOUND.raw), 100)):
            self.put(f"in pieces/x{number:03}", SOUND.raw[start:start + 100])
        self.put("in pieces/other.pcap", command.MIXED.raw)
        self.assertIn(b" --join 'in pieces/x0*' -o ", self.run_command("check", "in pieces", status=None).stdout)


class ExplorerTest(command.CommandTest):
    """On a terminal wine gives each program a console of its own, as Explorer does."""

    def on_console(self, *words):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        process = self.start(*words, stdin=theirs, stdout=theirs, stderr=theirs, start_new_session=True)
        os.close(theirs)
        return process, ours

    def test_a_dropped_file_is_checked_and_the_window_stays(self):
        process, console = self.on_console(windows_path(self.folder / self.put("é.pcap", CUT)))
        shown = b""
        while b"window." not in shown:
            shown += self.read_soon(open(console, closefd=False))
        self.assertIn("é.pcap".encode(), shown)
        self.assertIn(b"truncated", shown)
        self.assertRaises(subprocess.TimeoutExpired, process.wait, 0.5)
        os.write(console, b"\r")
        self.assertEqual(process.wait(60), 1)

    def test_a_named_command_does_not_wait(self):
        process, _ = self.on_console("check", windows_path(self.folder / self.put("a.pcap", SOUND.raw)))
        self.assertEqual(process.wait(60), 0)
