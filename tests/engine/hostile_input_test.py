"""Bombs and floods, given to the program under a cap on its address space. Each must end in a verdict."""
import json
import os
import resource
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

MIB = 1 << 20
COMPRESSORS = ("gzip", "zstd", "lz4", "xz", "bzip2")
FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, 1)


def compress(program, data, *flags):
    return subprocess.run([program, "-c", *flags], input=data, stdout=subprocess.PIPE, check=True).stdout


def record(serial, data, original_length):
    return struct.pack("<IIII", 1_700_000_000 + serial, 0, len(data), original_length) + data


def block(kind, body):
    length = struct.pack("<I", 12 + len(body))
    return struct.pack("<I", kind) + length + body + length


SECTION = block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
INTERFACE = block(1, struct.pack("<HHI", 1, 0, 0))
PACKET = block(6, struct.pack("<IIIII", 0, 400_000, 0, 60, 60) + b"\x01" * 60)
FOUR_MIB_OF_PACKETS = b"".join(record(serial, b"\x01" * 131056, 131056) for serial in range(32))


def set_limits():
    resource.setrlimit(resource.RLIMIT_AS, (512 * MIB, 512 * MIB))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))  # against a hang


class HostileInputTest(unittest.TestCase):
    def expect(self, data, verdict, code, *flags, command=("check",)):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "input").write_bytes(data)
            result = subprocess.run([os.environ["PCAPMEND"], *command, "--json", *flags, "input"], cwd=folder,
                                    capture_output=True, preexec_fn=set_limits)
            self.assertIn(result.returncode, range(4), result.stderr)
            self.assertLess(len(result.stdout), MIB)
            report = json.loads(result.stdout)
            self.assertEqual(report["verdict"], verdict)
            self.assertIn(code, [finding["code"] for finding in report["diagnostics"]])
            if verdict == "refused":
                self.assertEqual(os.listdir(folder), ["input"])
            return report

    def test_bomb_in_each_format(self):
        for program in COMPRESSORS:
            # lz4 cannot shrink anything more than 255 times, which is below the default ratio.
            flags = ("--max-ratio", "100") if program == "lz4" else ()
            for start, filling in (FILE_HEADER, FOUR_MIB_OF_PACKETS), (b"", bytes(4 * MIB)):
                with self.subTest(program, zeros=not start):
                    member = compress(program, filling, "-1" if program == "xz" else "-6")
                    bomb = compress(program, start) + member * (4 * MIB // len(member))
                    report = self.expect(bomb, "refused", "limit-ratio", *flags)
                    self.assertLess(report["bytes"]["input"], 257 * MIB)

    def test_refused_bomb_leaves_no_file(self):
        bomb = compress("zstd", FILE_HEADER) + compress("zstd", FOUR_MIB_OF_PACKETS) * 1000
        self.expect(bomb, "refused", "limit-bytes", "--max-bytes", "8M", command=("repair", "-o", "output"))

    def test_nested_bomb(self):
        inner = compress("lz4", FILE_HEADER) + compress("lz4", FOUR_MIB_OF_PACKETS) * 16
        self.expect(compress("gzip", compress("zstd", inner) * 1000), "refused", "limit-ratio")

    def test_nested_flood_of_empty_members(self):
        for program in COMPRESSORS:
            with self.subTest(program):
                # Their decoders cannot start again cheaply, so the limit on streams comes first.
                code = "limit-layers" if program in ("xz", "bzip2") else "limit-ratio"
                self.expect(compress("zstd", compress(program, b"") * 100_000) * 1000, "refused", code)

    def test_deep_nesting(self):
        data = FILE_HEADER
        for program in COMPRESSORS * 2:
            data = compress(program, data)
        self.expect(data, "refused", "limit-layers")

    def test_largest_windows_in_every_layer(self):
        data = FILE_HEADER
        for window_log in 26, 26, 27, 27:
            data = compress("zstd", data, f"--long={window_log}")
        self.expect(data, "valid", "compressed-input")
        self.expect(compress("zstd", FILE_HEADER, "--long=28"), "refused", "limit-window")

    def test_million_interfaces(self):
        self.expect(SECTION + INTERFACE * 1_000_000, "refused", "limit-interfaces")

    def test_block_that_claims_4_gib_is_damage(self):
        claim = PACKET[:4] + struct.pack("<I", 0xFFFFFFFC) + PACKET[8:]
        report = self.expect(SECTION + INTERFACE + PACKET + claim + PACKET * 5, "damaged", "block-length-mismatch")
        self.assertEqual(report["packets"], 7)

    def test_error_in_every_record(self):
        records = b"".join(record(serial, b"\x01" * 60, 60) for serial in range(200_000))
        small_snaplen = FILE_HEADER[:16] + struct.pack("<II", 40, 1)
        report = self.expect(small_snaplen + records, "damaged", "caplen-over-snaplen")
        self.assertEqual(report["packets"], 200_000)


if __name__ == "__main__":
    if os.environ.get("PCAPMEND_SANITIZE"):
        sys.exit(77)  # A sanitizer reserves terabytes of address space.
    unittest.main()
