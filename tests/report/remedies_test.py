"""Each file that is no capture is named, and the command that is suggested for it works when pasted."""
import base64
import bz2
import os
import subprocess
import tarfile
import unittest
import zipfile

from support.command import SOUND, CommandTest, capture, large, packets

NAME = "-it's $(here)"


def through(command, raw):
    return subprocess.run(command, shell=True, input=raw, capture_output=True, check=True).stdout


class RemedyTest(CommandTest):
    def advice(self, name, status=2):
        text = self.run_command("check", "--", name, status=status).stdout.decode()
        return text, [line.strip() for line in text.splitlines() if line.startswith("    ")]

    def paste(self, command, shell="bash", **options):
        """Returns the capture that the command made."""
        done = subprocess.run([shell, "-c", command], cwd=self.folder, capture_output=True, **options)
        self.assertEqual(done.returncode, 0, (command, done.stderr))
        (made,) = [*self.folder.glob("*.cap"), *self.folder.glob("*.carved/*.pcap")]
        raw = made.read_bytes()
        for path in made, made.with_name(made.name + ".report.json"):
            path.unlink(missing_ok=True)
        return raw

    def converted(self, raw, phrase, shell="bash"):
        text, commands = self.advice(self.put(NAME, raw))
        self.assertIn(phrase, text)
        self.assertEqual(len(commands), 1, text)
        return self.paste(commands[0], shell)

    def assert_same_bytes(self, raw, original):
        self.assertEqual([(p.linktype, p.data) for p in packets(raw)], [(p.linktype, p.data) for p in original.packets])

    def test_printed_packets(self):
        for profile, command in [("ethernet", "tcpdump -nxx"), ("ethernet", "tcpdump -nvXX"), ("raw-ip", "tcpdump -nx"),
                                 ("cooked", "tcpdump -nxx"), ("cooked-2", "tcpdump -nxx"),
                                 ("ethernet", "tshark -Px --hexdump frames"),
                                 ("raw-ip", "tshark -Vx --hexdump frames")]:
            with self.subTest(profile=profile, command=command):
                original = capture(profile=profile)
                self.assert_same_bytes(self.converted(through(f"{command} -r -", original.raw), "text2pcap"), original)

    def test_packets_as_routers_print_them(self):
        for row, group_bytes in ("{:08X}: {}", 1), ("  {:04X}:  {}   ab cd", 4), ("0x{:04x}\t {}\tab cd", 2):
            lines = []
            for packet in SOUND.packets:
                lines.append("a line about the packet")
                for at in range(0, len(packet.data), 16):
                    lines.append(row.format(at, packet.data[at:at + 16].hex(" ", -group_bytes)))
            with self.subTest(row):
                self.assert_same_bytes(self.converted("\r\n".join(lines).encode(), "text2pcap", "zsh"), SOUND)

    def test_formats_of_other_programs(self):
        for name in "snoop netmon2 ngsniffer ngwsniffer_2_0 5views lanalyzer nettl visual k12text".split():
            with self.subTest(name):
                subprocess.run(["editcap", "-F", name, self.put("a.pcap", SOUND.raw), "b"], cwd=self.folder, check=True)
                self.assert_same_bytes(self.converted(self.get("b"), "editcap"), SOUND)

    def test_archives(self):
        self.put("a.pcap", SOUND.raw)
        with tarfile.open(self.folder / "tar", "w:gz") as archive:
            archive.add(self.folder / "a.pcap", "a.pcap")
        with zipfile.ZipFile(self.folder / "zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.pcap", SOUND.raw)
        for kind in "tar", "zip":
            self.assertEqual(packets(self.converted(self.get(kind), f"{kind} archive")), SOUND.packets)

    def test_the_legacy_format_of_lz4(self):
        self.assertEqual(self.converted(through("lz4 -lc", SOUND.raw), "legacy format"), SOUND.raw)

    def test_a_git_lfs_pointer(self):
        environment = os.environ | {"HOME": str(self.folder), "GIT_CONFIG_NOSYSTEM": "1"}
        pointer = subprocess.check_output("git init -q && git lfs clean", shell=True, cwd=self.folder, input=SOUND.raw,
                                          env=environment)
        _, (command,) = self.advice(self.put(NAME, pointer))
        self.assertEqual(self.paste(command, env=environment), SOUND.raw)

    def test_a_corrupt_bzip2_block(self):
        original = large(350_000)
        stored = bytearray(bz2.compress(original, 1))
        stored[len(stored) // 2] ^= 0x55
        _, commands = self.advice(self.put(NAME, stored), status=1)
        self.assertEqual(packets(self.paste(commands[-1]))[-100:], packets(original)[-100:])

    def test_what_no_command_undoes_is_named(self):
        lossy = [capture(**style).raw.decode("utf-8", "replace").encode()
                 for style in ({}, {"nano": True}, {"order": ">"}, {"format": "pcapng", "metadata": True})]
        for raw, phrase in [*((raw, "replacement characters") for raw in lossy),
                            (through("tcpdump -nr -", SOUND.raw), "tcpdump -w"),
                            ((8192).to_bytes(72, "little") + b"\2\0\2\xc0" + bytes(400), "etl2pcapng"),
                            (b"<html>403</html>\n", "login page"), (bytes(range(256)), "--like"),
                            (base64.encodebytes(bytes(range(256))), "it is text")]:
            text, commands = self.advice(self.put("a", raw))
            self.assertIn(phrase, text)
            self.assertEqual(commands, [])


if __name__ == "__main__":
    unittest.main()
