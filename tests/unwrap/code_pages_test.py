"""What PowerShell's > makes of a capture under each code page, by Python's codecs."""
import os
import subprocess
import sys
import unittest
from pathlib import Path

from support.command import CommandTest, capture, packets

SOURCE = Path(os.environ["PCAPMEND_SOURCE_DIR"])
CAPTURES = [capture(), capture(format="pcapng")]


def redirected(raw, page, encoding):
    text = raw.decode(page, "replace").replace("\r\n", "\n").replace("\r", "\n").replace("\n", "\r\n")
    return ("\ufeff" + text + "\r\n").encode(encoding)


class CodePagesTest(CommandTest):
    def trusted(self, raw):
        self.run_command("repair", "--force", "--partial", "drop", self.put("in", raw), "-o", "out")
        return packets(self.get("out"))

    def test_the_tables_are_the_generated_ones(self):
        generated = subprocess.check_output([sys.executable, SOURCE / "tools/code-pages"])
        self.assertEqual((SOURCE / "src/pcapmend/unwrap/code_pages.inc").read_bytes(), generated)

    def test_a_page_with_a_character_for_each_byte_loses_no_more_than_437(self):
        for original in CAPTURES:
            expected = self.trusted(redirected(original.raw, "cp437", "utf-16-le"))
            self.assertGreater(len(expected), len(original.packets) // 2)
            for page in 737, 775, 850, 852, 855, 862, 866, 1256:
                for encoding in "utf-16-le", "utf-8":
                    with self.subTest(page=page, encoding=encoding):
                        self.assertEqual(self.trusted(redirected(original.raw, f"cp{page}", encoding)), expected)

    def test_a_byte_without_a_character_makes_its_packet_partial(self):
        for original in CAPTURES:
            found = self.trusted(redirected(original.raw, "cp857", "utf-16-le"))
            self.assertEqual([packet for packet in found if packet not in original.packets], [])

    def test_a_page_that_cannot_be_undone_is_named_and_gives_no_packet(self):
        for original in CAPTURES:
            for page in "cp932", "cp936", "cp949", "cp950", "utf-8":
                with self.subTest(page):
                    name = self.put("in", redirected(original.raw, page, "utf-16-le"))
                    self.assertIn(b"PowerShell turned", self.run_command("check", name, status=2).stdout)
            name = self.put("in", redirected(original.raw, "cp936", "utf-8"))
            self.assertIn(b"PowerShell", self.run_command("check", name, status=2).stdout)

    def test_pcapng_that_python_read_as_utf8_text_is_named(self):
        text = CAPTURES[1].raw.decode("utf-8", "replace").replace("\r\n", "\n").replace("\r", "\n")
        name = self.put("in", text.encode())
        self.assertIn(b"replacement characters", self.run_command("check", name, status=2).stdout)


if __name__ == "__main__":
    unittest.main()
