"""The scoreboard and the benchmark: that they can tell good from bad. No time is asserted."""

import os
import runpy
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from random import Random

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tools"))

from measure import groups, workloads  # noqa: E402
from measure.cases import splice  # noqa: E402
from measure.judge import judge, judge_trust  # noqa: E402
from support import captures, traffic  # noqa: E402

PCAP = captures.Style()
SOUND = PCAP.write(traffic.PROFILES["ethernet"].packets(Random(1), 100))


def tool(name, *words):
    return subprocess.run([ROOT / "tools" / name, *words], capture_output=True, text=True)


class Judge(unittest.TestCase):
    case = splice(SOUND, [(SOUND.records[9].end - 1, SOUND.records[9].end, b"")])
    survivors = SOUND.packets[:9] + SOUND.packets[10:]

    def score(self, packets):
        return judge(PCAP.write(packets).raw, self.case)

    def test_the_survivors_are_perfect_with_or_without_the_partial_packet(self):
        partial = SOUND.packets[9]._replace(data=SOUND.packets[9].data[:-1])
        self.assertEqual(self.score(self.survivors), (1, 0, False, []))
        self.assertEqual(self.score([*self.survivors[:9], partial, *self.survivors[9:]]), (1, 0, False, []))

    def test_junk_and_copies_are_invented(self):
        self.assertEqual(self.score([*self.survivors, captures.Packet(1, 5000, 4, b"junk")]).invented, 1)
        self.assertEqual(self.score([*self.survivors, self.survivors[0]]).invented, 1)

    def test_loss_disorder_and_a_cut_output_are_flaws(self):
        self.assertAlmostEqual(self.score(self.survivors[1:]).recovered, 98 / 99)
        self.assertEqual(self.score(self.survivors[::-1]).flaws, ["the packets are out of order"])
        self.assertTrue(judge(PCAP.write(self.survivors).raw + b"\1", self.case).flaws)

    def test_a_wrong_packet_is_unmarked_beside_a_gap_and_hidden_in_sound_framing(self):
        end = SOUND.records[9].end
        for edit, figures in (((end - 3, end + 16, b"?" * 19), (1, 0)), ((end - 3, end, b"???"), (0, 1))):
            wrong = SOUND.packets[9]._replace(data=SOUND.packets[9].data[:-3] + b"???")
            output = PCAP.write([*SOUND.packets[:9], wrong, *SOUND.packets[11:]]).raw
            self.assertEqual(judge_trust(output, output, splice(SOUND, [edit]))[:2], figures)

    def test_a_survivor_that_partial_drop_leaves_out_is_doubted(self):
        trust = judge_trust(PCAP.write(self.survivors).raw, PCAP.write(self.survivors[1:]).raw, self.case)
        self.assertEqual(trust[:3], (0, 0, 1 / 99))


class Damage(unittest.TestCase):
    def test_every_kind_changes_the_file_and_expects_only_real_packets(self):
        originals = [SOUND, captures.Style("pcapng").write(SOUND.packets)]
        for name, kind in groups.KINDS.items():
            with self.subTest(name):
                cases = [(case, original) for original in originals if (case := kind(original, Random(1)))]
                self.assertTrue(cases)
                for case, original in cases:
                    self.assertEqual(case.raw == original.raw, name == "undamaged")
                    self.assertLessEqual(Counter(case.expected), Counter(case.real))

    def test_wireshark_reads_the_dialects_that_it_knows(self):
        for name in ("version-2.2", "kuznetzov", "nokia", "red-hat-6.1", "suse-6.3", "aix", "ixia"):
            with self.subTest(name), tempfile.NamedTemporaryFile() as file:
                Path(file.name).write_bytes(groups.KINDS[name](SOUND, Random(1)).raw)
                converted = subprocess.check_output(["editcap", "-F", "pcap", file.name, "-"])
                self.assertEqual(captures.read(converted).packets, SOUND.packets)


class Scoreboard(unittest.TestCase):
    def test_require_fails_a_tool_that_only_copies(self):
        with tempfile.TemporaryDirectory() as folder:
            copier = Path(folder, "copier")
            copier.write_text('#!/bin/sh\ncp "$2" "$4"\n')
            copier.chmod(0o755)
            words = ["scoreboard", "--product", copier, "--most", "1", "--require", "--kinds"]
            self.assertEqual(tool(*words, "undamaged").returncode, 0)
            failed = tool(*words, "dropped-bytes")
        self.assertEqual(failed.returncode, 1)
        self.assertIn("% recovered, under ", failed.stderr)

    def test_a_share_under_100_is_never_printed_as_100(self):
        cells = runpy.run_path(ROOT / "tools" / "scoreboard")["cells"]
        self.assertEqual(cells({"recovered": 99.997, "perfect": 100.0, "doubted": 0.001}),
                         ["99.99%", "100.00%", "0.01%"])


class Bench(unittest.TestCase):
    def test_tiles_join_into_a_valid_capture_whose_time_rises(self):
        for style in (PCAP, captures.Style("pcapng", ">")):
            tile = workloads.records(style, 50_000, small=True)
            capture = captures.read(b"".join(workloads.tiled(style, 3 * len(tile), tile)))
            times = [packet.nanos for packet in capture.packets]
            self.assertEqual((capture.fault, times), ("", sorted(set(times))))
            self.assertTrue(all(60 <= len(packet.data) <= 90 for packet in capture.packets))

    def test_prints_each_target_of_the_chosen_rows(self):
        done = tool("bench", "--product", os.environ["PCAPMEND"], "--size", "1M", "--rounds", "1", "mixed.pcap",
                    "cut-tail.pcap", "near-chains.pcapng")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertRegex(done.stdout, r"\| mixed \| cat \| [\d.]+ / - \| 1 \| [\d.]+ / - \| .* (libpcap|capinfos)")
        self.assertRegex(done.stdout, r"\| cut-tail \| cp \| [\d.]+ / - \| 1.2 \|  \| .* (editcap|tcpdump)")
        self.assertRegex(done.stdout, r"Ten times the size .* [\d.]+ times")

    def test_a_tool_that_fails_is_not_timed(self):
        done = tool("bench", "--product", "/bin/false", "--size", "1M", "mixed.pcap")
        self.assertEqual(done.returncode, 1)
        self.assertIn("exited 1", done.stderr)


if __name__ == "__main__":
    if os.environ.get("PCAPMEND_SANITIZE"):
        sys.exit(77)
    unittest.main()
