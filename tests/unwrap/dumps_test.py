"""Captures that were printed on a console, by the real tools, come back byte for byte."""
import shutil
import subprocess
import unittest

from support.command import SOUND, CommandTest, capture, packets

# Rows of equal bytes fold into a "*", and the text beside the last row looks like digits.
TAILS = [b"|>" * 90 + bytes(100) + b"ab cd"[:size] for size in (2, 5)]
BASE64 = ["base64", "base64 -w0", "base64 -w0 | fold -w 237; echo", "base64 -w64", "gzip | base64",
          "xz | base64 -w0; echo"]
ROWS = ["xxd", "xxd -a -u", "xxd -g1", "xxd -g4 -c32", "xxd -g0", "xxd -e", "xxd -c8", "hexdump", "hexdump -C",
        "hexdump -x", "hexdump -b", "od", "od -x", "od -b", "od -tx1", "od -Ax -tx1z", "od -Ad -tx4",
        "od -Ax -tx2 --endian=big", "gzip | hexdump"]
PLAIN = ["xxd -p", "xxd -p -c0", "od -An -v -tx1"]


def printed(command, raw):
    return subprocess.run(command, shell=True, input=raw, capture_output=True, check=True).stdout


def ending_in(tail):
    return SOUND.style.write([*SOUND.packets, SOUND.packets[-1]._replace(data=tail, original_length=len(tail))]).raw


def in_log(dump):
    checksum = b"d41d8cd98f00b204e9800998ecf8427e  a.pcap\n"
    return b"\x1b[32mrouter\x1b[0m# md5sum a.pcap\n" + checksum + b"router# show\n" + dump + b"router# exit\nlogout\n"


class DumpsTest(CommandTest):
    def repaired(self, text, *flags):
        report = self.report("repair", "--force", *flags, self.put("in", text), "-o", "out")
        self.assertIn("console-dump", [finding["code"] for finding in report["diagnostics"]])
        return self.get("out")

    def test_each_tool_between_prompts(self):
        for command in BASE64 + ROWS + PLAIN:
            for raw in capture(5, format="pcapng", order=">").raw, *map(ending_in, TAILS):
                with self.subTest(command, size=len(raw)):
                    self.assertEqual(self.repaired(in_log(printed(command, raw))), raw)

    def test_rows_with_cr_lf_are_no_http_chunks(self):
        raw = capture(240).raw
        for command in ROWS:
            with self.subTest(command):
                self.assertEqual(self.repaired(printed(command, raw).replace(b"\n", b"\r\n")), raw)

    def test_each_way_to_save_a_log(self):
        for command in "base64", "hexdump -C":
            text = "\ufeff" + printed(command, SOUND.raw).decode() + "➜ ~\n"
            for line_end, encoding in ("\r\n", "utf-8"), ("\r\r\n", "utf-16-le"), ("  \r\0\n", "utf-16-be"):
                with self.subTest(command, encoding=encoding):
                    self.assertEqual(self.repaired(text.replace("\n", line_end).encode(encoding)), SOUND.raw)

    def test_format_hex_of_windows_powershell(self):
        lines = ["", "           Path: C:\\a.pcap", "", " " * 11 + bytes(range(16)).hex(" ").upper(), ""]
        raw = ending_in(TAILS[0])
        for at in range(0, len(raw), 16):
            row = raw[at:at + 16]
            lines.append(f"{at:08X}   {row.hex(' ').upper():49}" + "".join(chr(max(byte, 46)) for byte in row))
        self.assertEqual(self.repaired("\r\n".join(lines).encode("utf-16")), raw)

    @unittest.skipUnless(shutil.which("pwsh"), "PowerShell is not installed")
    def test_format_hex_of_powershell_7(self):
        name = self.put("a.pcap", ending_in(TAILS[0]))
        dump = printed(f"pwsh -NoProfile -Command 'Format-Hex {self.folder / name}'", b"")
        self.assertEqual(self.repaired(dump), self.get(name))

    def test_messages_and_a_pager_between_the_lines(self):
        for command in "base64", "xxd", "xxd -p":
            lines = printed(command, SOUND.raw).splitlines(keepends=True)
            lines[20:20] = [b"[ 812.004] eth0: link up\n", b" --More-- " + b"\b" * 10 + b" " * 10 + b"\b" * 10]
            with self.subTest(command):
                self.assertEqual(self.repaired(b"".join(lines)), SOUND.raw)

    def test_lost_text_costs_only_the_packets_that_it_touches(self):
        for command in "base64", "hexdump", "xxd -p":
            dump = printed(command, SOUND.raw)
            middle = len(dump) // 2
            for text in dump[:middle] + dump[middle + 1:], dump[:middle] + dump[middle + 150:], dump[100:], dump[:-99]:
                with self.subTest(command, size=len(text)):
                    found = packets(self.repaired(text, "--partial", "drop"))
                    self.assertEqual([packet for packet in found if packet not in SOUND.packets], [])
                    self.assertGreaterEqual(len(found), len(SOUND.packets) - 3)

    def test_a_missing_row_is_named(self):
        lines = printed("xxd", SOUND.raw).splitlines(keepends=True)
        name = self.put("in", b"".join(lines[:20] + lines[21:]))
        self.assertIn(b"in place of byte 320", self.run_command("check", name, status=1).stdout)

    def test_an_endless_fold_is_a_bomb(self):
        name = self.put("in", printed("hexdump", SOUND.raw[:24] + bytes(24))[:-8] + b"*\n10000000000\n")
        self.assertEqual(self.report("check", "--max-bytes", "1M", name, status=3)["verdict"], "refused")
        self.assertIn(b"limit-ratio", self.run_command("check", name, status=3).stdout)


if __name__ == "__main__":
    unittest.main()
