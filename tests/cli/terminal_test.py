"""What a person sees and types: colour, progress, suggested commands, completion and the manual."""
import fcntl
import os
import pty
import re
import select
import shutil
import struct
import subprocess
import termios
import unittest
from pathlib import Path

from support.command import (AWKWARD_NAME, CUT, MIXED, PCAPMEND, SOUND, SOURCE, USAGE, CommandTest, capture, large,
                             packets)

CLI = SOURCE / "src/cli"
PLAIN_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | {"TERM": "xterm"}


class PseudoTerminalTest(CommandTest):
    def terminal(self, columns=80):
        screen, device = (self.enterContext(open(end, "rb+", buffering=0)) for end in pty.openpty())
        fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("HHHH", 24, columns, 0, 0))
        return screen, device

    def read_until(self, screen, pattern, meanwhile=lambda: None):
        shown = b""
        for _ in range(600):
            meanwhile()
            if select.select([screen], [], [], 0.05)[0]:
                shown += screen.read(1 << 16)
            if re.search(pattern, shown):
                return shown
        self.fail(f"no {pattern} in {shown}")


class TerminalTest(PseudoTerminalTest):
    def test_colour(self):
        self.put("a.pcap", SOUND.raw)
        for flags, variables, coloured in [([], {}, True), ([], {"NO_COLOR": ""}, True), ([], {"NO_COLOR": "1"}, False),
                                           ([], {"TERM": "dumb"}, False), (["--color=never"], {}, False),
                                           (["--color=always"], {"NO_COLOR": "1"}, True)]:
            screen, device = self.terminal()
            self.run_command("check", "a.pcap", *flags, stdout=device, env=PLAIN_ENVIRONMENT | variables)
            self.assertEqual(b"\x1b[" in self.read_until(screen, b"\n"), coloured, (flags, variables))
        self.assertNotIn(b"\x1b", self.run_command("check", "a.pcap", env=PLAIN_ENVIRONMENT).stdout)

    def test_no_capture_goes_to_a_terminal(self):
        self.put("a.pcap", SOUND.raw)
        self.assert_fails(["repair", "a.pcap", "-o", "-"], USAGE, "terminal", stdout=self.terminal()[1])

    def test_the_bar_fits_the_terminal_and_is_cleared(self):
        self.put("a.pcap", large(3_000_000))
        for columns, line in [(80, rb"\[#*\.+\] \d+%  .* of 2\.\d MiB  .*/s  .* left"), (30, rb"\x1b\[K\d+%  ")]:
            screen, device = self.terminal(columns)
            process = self.start("repair", "a.pcap", "-o", "-", stderr=device, env=PLAIN_ENVIRONMENT, bufsize=0)
            shown = self.read_until(screen, line, lambda: process.stdout.read(1 << 14))
            process.stdout.read()
            shown += self.read_until(screen, b"valid.*\n")
            *bars, last = shown.split(b"\r\x1b[K")
            self.assertLess(max(map(len, bars)), columns)
            self.assertRegex(last, rb"\A(\x1b\[1m)?a\.pcap")

    def test_compressing_gets_a_bar_of_its_own(self):
        screen, device = self.terminal()
        process = self.start("repair", "-", "-o", "a.gz", stdin=subprocess.PIPE, stderr=device, env=PLAIN_ENVIRONMENT,
                             bufsize=0)
        process.stdin.write(large(300_000))
        self.read_until(screen, b"MiB read", lambda: process.stdin.write(SOUND.raw[24:]))
        process.stdin.close()
        self.read_until(screen, b"compressing")

    def test_a_pipe_shows_how_much_was_read_and_only_on_a_terminal(self):
        screen, device = self.terminal()
        processes = [self.start("check", "-", stdin=subprocess.PIPE, stderr=errors, env=PLAIN_ENVIRONMENT, bufsize=0)
                     for errors in (subprocess.PIPE, device)]
        for process in processes:
            process.stdin.write(SOUND.header)
        self.read_until(screen, rb"MiB read  .*/s", lambda: [each.stdin.write(SOUND.raw[24:]) for each in processes])
        self.assertEqual(processes[0].communicate()[1], b"")


class SuggestionTest(CommandTest):
    def paste(self, shell, command):
        path = f"{Path(PCAPMEND).parent}:{os.environ['PATH']}"
        result = subprocess.run([shell, "-c", command], cwd=self.folder, env=os.environ | {"PATH": path},
                                stdin=subprocess.DEVNULL, capture_output=True)
        self.assertEqual(result.returncode, 0, (command, result.stderr))
        self.assertNotIn("x", self.files(), "the name was run as a command")
        return result.stdout.decode()

    def suggestions(self, text):
        return dict(re.findall(r"^next: (.*)\n    (.*)$", text, re.MULTILINE))

    def follow(self, raw, phrase, *flags, shell="bash"):
        """Pastes the command that holds `phrase`. Gives its sentence, what it printed, and the captures it made."""
        self.put(AWKWARD_NAME, raw)
        before = self.files()
        offered = self.suggestions(self.run_command("check", *flags, "--", AWKWARD_NAME, status=None).stdout.decode())
        (sentence,) = [sentence for sentence, command in offered.items() if phrase in command]
        printed = self.paste(shell, offered[sentence])
        made = [raw for name, raw in self.files().items() if name not in before and not name.endswith(".json")]
        return sentence, printed, made

    def test_repair_and_then_tshark(self):
        _, printed, (made,) = self.follow(CUT, " repair ", "--partial", "drop")
        self.assertEqual(packets(made), SOUND.packets[:19])
        (tshark,) = [command for command in self.suggestions(printed).values() if command.startswith("tshark")]
        self.assertEqual(len(self.paste("bash", tshark).splitlines()), 19)

    def test_truncate(self):
        for shell in ("bash", "zsh"):
            sentence, _, _ = self.follow(CUT, "truncate ", shell=shell)
            self.assertIn(f" {len(CUT) - len(self.get(AWKWARD_NAME)):,} bytes", sentence)
            self.assertEqual(packets(self.get(AWKWARD_NAME)), SOUND.packets[:19])

    def test_to_pcap(self):
        _, _, made = self.follow(MIXED.raw, "--to pcap", shell="zsh")
        self.assertEqual([raw[:4] for raw in made], [SOUND.raw[:4]] * 2)
        self.assertCountEqual(packets(made[0]) + packets(made[1]), MIXED.packets)

    def test_scrub(self):
        sound = capture(format="pcapng")
        secrets = sound.style.block(10, sound.style.pack("II", 0x544C534B, 8) + b"password")
        _, _, (made,) = self.follow(sound.raw + secrets, "--scrub")
        self.assertNotIn(b"password", made)
        self.assertEqual(packets(made), sound.packets)

    def test_like_is_repeated(self):
        sibling = capture(profile="can")
        _, _, (made,) = self.follow(sibling.raw[24:], " repair ", "--like", self.put("it's whole", sibling.raw))
        self.assertEqual(packets(made), sibling.packets)


class ManualTest(PseudoTerminalTest):
    def flags(self, command):
        return set(re.findall(r"^  (?:-\w,)?(--[\w-]+)", self.run_command(command, "--help").stdout.decode(), re.M))

    def complete(self, *words):
        script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _pcapmend "$1"; echo "${COMPREPLY[@]}"'
        return set(subprocess.check_output(["bash", "-c", script, CLI / "completion.bash", PCAPMEND, *words],
                                           text=True).split())

    def test_each_page_names_exactly_the_flags(self):
        flags = self.flags("check") | self.flags("repair") | {"--version"}
        self.assertGreater(len(flags), 20)
        for page in (CLI / "pcapmend.1", CLI / "completion.zsh", SOURCE / "docs/commands.md"):
            self.assertEqual(set(re.findall(r"--[a-z][a-z-]+", page.read_text().replace("\\-", "-"))), flags, page)

    def test_bash_completes_flags_values_and_codes(self):
        for command in ("check", "repair", "explain"):
            self.assertEqual(self.complete(command, "-"), self.flags(command))
        for flag, values in re.findall(r"(--\w+) ([a-z]+\|\S+)", self.run_command("repair", "-h").stdout.decode()):
            self.assertEqual(self.complete("repair", flag, ""), set(values.split("|")))
            self.assertIn(f"({values.replace('|', ' ')})", (CLI / "completion.zsh").read_text())
        self.assertEqual(self.complete("rep"), {"repair"})
        self.assertEqual(self.complete("repair", "--to", "=", "pcapn"), {"pcapng"})
        self.assertEqual(self.complete("explain", "bad-ma"), {"bad-magic"})
        self.run_command("check", "--allow-linktype", ",".join(self.complete("check", "--linktype", "")),
                         self.put("a.pcap", SOUND.raw))

    def test_zsh_completes_a_flag_and_a_code(self):
        shutil.copy(CLI / "completion.zsh", self.folder / "_pcapmend")
        screen, device = self.terminal(200)
        shell = subprocess.Popen(["zsh", "-fi"], stdin=device, stdout=device, stderr=device, cwd=self.folder,
                                 env=PLAIN_ENVIRONMENT, start_new_session=True)
        self.enterContext(shell)
        self.addCleanup(shell.kill)
        screen.write(b"fpath=($PWD $fpath); autoload compinit; compinit -u -D; echo $((6 * 7))ready\n")
        self.read_until(screen, b"42ready")
        for typed, completed in [("repair --ann", b"otate"), ("explain bad-ma", b"gic")]:
            screen.write(f"\x15{PCAPMEND} {typed}\t".encode())
            self.read_until(screen, completed)

    def test_the_man_page_renders_without_a_warning(self):
        result = subprocess.run(["man", "--warnings", "-l", CLI / "pcapmend.1"], capture_output=True, check=True)
        self.assertEqual(result.stderr, b"")
        self.assertIn(b"EXIT STATUS", result.stdout)


if __name__ == "__main__":
    unittest.main()
