"""Runs the `$ ` lines of the README's console blocks in order, in one folder that stands for the checkout.

The output that the README shows under a command must be in the real output, line by line and in order; `...` stands
for any text. A command that is shown without output must succeed. The table of other tools' messages is checked too.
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
NOT_RUN = re.compile(
    r"\b(tools/(test|lint|web|package|fuzz|coverage|bench|scoreboard)|ci/run|git clone|cd|sudo|cmake|cpack)\b")

# For each message in the README's table, a tool and a file of corpus/codes that give it.
MESSAGES = {
    "appears to have been cut short in the middle of a packet": ("tshark", "truncated-tail.pcap"),
    "truncated dump file": ("tcpdump", "truncated-tail.pcap"),
    "truncated pcapng dump file": ("tcpdump", "truncated-tail.pcapng"),
    "appears to be damaged or corrupt": ("tshark", "framing-lost.pcapng"),
    "invalid packet capture length": ("tcpdump", "framing-lost.pcap"),
    "isn't a capture file in a format TShark understands": ("tshark", "powershell-redirect.pcap"),
    "unknown file format": ("tcpdump", "missing-file-header.pcap"),
    "different from the snapshot length of the first interface": ("tcpdump", "snaplens-differ.pcapng"),
    "different from the type of the first interface": ("tcpdump", "mixed-interfaces.pcapng"),
}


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

    def test_each_message_is_real_and_its_command_ends_it(self):
        rows = re.findall(r'^\| (".*") \|.*\| `pcapmend (.*?) FILE`', (SOURCE / "README.md").read_text(), re.M)
        commands = {message: command for cell, command in rows for message in re.findall('"(.*?)"', cell)}
        self.assertCountEqual(commands, MESSAGES)
        for message, (tool, name) in MESSAGES.items():
            with self.subTest(message), tempfile.TemporaryDirectory() as folder:
                damaged, repaired = SOURCE / "corpus/codes" / name, Path(folder, "repaired")
                self.assertIn(message, subprocess.run([tool, "-nr", damaged], capture_output=True, text=True).stderr)
                for words in ([os.environ["PCAPMEND"], *commands[message].split(), damaged, "-o", repaired],
                              [tool, "-nr", repaired]):
                    self.assertTrue(subprocess.run(words, capture_output=True, check=True).stdout)


if __name__ == "__main__":
    if os.environ["PCAPMEND_SANITIZE"]:
        sys.exit(77)
    unittest.main()
