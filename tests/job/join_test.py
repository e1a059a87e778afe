"""--join: pieces from split, and the rings of tcpdump -C and dumpcap -b."""
import bz2
import gzip
import hashlib
import io
import os
import resource
import subprocess
import tarfile
import unittest
import zipfile
from random import Random

from support.command import IO_FAILURE, MIXED, SOUND, USAGE, CommandTest, capture, packets

LONG = capture(240)


def tar(mode):
    """The capture comes after a long member of another kind."""
    stored = io.BytesIO()
    with tarfile.open(fileobj=stored, mode=mode) as archive:
        for name, raw in ("noise", Random(1).randbytes(12_000)), ("a.pcap", LONG.raw):
            member = tarfile.TarInfo(name)
            member.size = len(raw)
            archive.addfile(member, io.BytesIO(raw))
    return stored.getvalue()


class JoinTest(CommandTest):
    def split(self, raw, folder, *flags):
        (self.folder / folder).mkdir()
        subprocess.run(["split", *flags], input=raw, cwd=self.folder / folder, check=True)

    def ring(self, style=LONG.style, pack=bytes):
        """Twelve files that have wrapped, so that the oldest is cap5 and the newest cap4."""
        for n in range(12):
            self.put(f"ring/cap{(n + 5) % 12}", pack(style.write(LONG.packets[20 * n:20 * n + 20]).raw))

    def joined(self, *words):
        report = self.report("repair", "--join", *words, "-o", "out", "--force")
        return report, self.get("out")

    def advice(self, *words):
        text = self.run_command("check", *words, status=None).stdout.decode()
        return [line.strip() for line in text.splitlines() if line.startswith("    ") and "--join" in line]

    def test_a_file_that_is_missing_from_a_ring_is_named(self):
        stamped = [f"r_0000{n}_2024013112000{n}.pcap" for n in range(4)]
        for n, (names, missing) in enumerate([
            (["cap", "cap1", None, "cap3.gz"], "cap2"),
            ([stamped[0], None, None, stamped[3]], "r_00001.pcap and 1 more"),
            (["cap8", "cap9", "cap0", "cap1"], None), (["t1258", "t1259", "t1300", "t1301"], None),
            (["t1200", "t1202", "t1204", "t1206"], None),
        ]):
            for at, name in enumerate(names):
                raw = LONG.style.write(LONG.packets[20 * at:20 * at + 20]).raw
                if name:
                    self.put(f"{n}/{name}", gzip.compress(raw) if name.endswith(".gz") else raw)
            report, _ = self.joined(str(n))
            self.assertEqual(report["verdict"], "damaged" if missing else "valid", names)
            findings = [one for one in report["diagnostics"] if one["code"] == "piece-missing"]
            places = [place for one in findings for place in one["places"]]
            self.assertEqual([place["detail"] for place in places], [f"{n}/{missing}"] if missing else [])
            self.assertTrue(all(place["loss"]["before"] < place["loss"]["after"] for place in places))

    def test_pieces_give_the_original(self):
        for n, (original, stored, flags) in enumerate([
            (LONG.raw, LONG.raw, ["-b", "5000"]), (LONG.raw, LONG.raw, ["-b", "9000", "-d", "-", "a.pcap."]),
            (LONG.raw, gzip.compress(LONG.raw), ["-b", "3000"]), (LONG.raw, bz2.compress(LONG.raw), ["-b", "3000"]),
            (LONG.raw, LONG.raw, ["-b", "1000", "-x", "-", "p"]), (MIXED.raw, MIXED.raw, ["-b", "7", "-x"]),
            (MIXED.raw, MIXED.raw, ["-b", "7"]), (LONG.raw, LONG.raw, ["-l", "9", "--additional-suffix=.bin"]),
        ]):
            with self.subTest(flags=flags):
                self.split(stored, str(n), *flags)
                report, output = self.joined(str(n))
                self.assertEqual((report["verdict"], output), ("valid", original))

    def test_numbers_in_names_count_by_value_in_any_order_of_arguments(self):
        names = [self.put(f"part{n}", LONG.raw[n * 3000:n * 3000 + 3000]) for n in range(len(LONG.raw) // 3000 + 1)]
        report, output = self.joined(*reversed(names))
        self.assertEqual((output, report["joined"]), (LONG.raw, names))

    def test_a_ring_is_ordered_by_first_packets(self):
        for style, pack in (LONG.style, bytes), (LONG.style._replace(format="pcapng"), gzip.compress):
            self.ring(style, pack)
            self.put("ring/cap12", pack(style.header([1])))
            report, output = self.joined("ring")
            self.assertEqual((report["verdict"], packets(output)), ("valid", LONG.packets))

    def test_a_ring_whose_files_start_with_status_text(self):
        self.ring(pack=lambda raw: b"tcpdump: listening on eth0\n" + raw)
        self.assertEqual(self.joined("ring")[1], LONG.raw)

    def test_a_cut_file_does_not_run_into_the_next_and_is_named(self):
        self.ring()
        self.put("ring/cap7", self.get("ring/cap7")[:-9])
        report, output = self.joined("ring", "--partial", "drop")
        self.assertEqual(packets(output), LONG.packets[:59] + LONG.packets[60:])
        (place,) = report["diagnostics"][0]["places"]
        alone = self.report("check", "ring/cap7", status=1)["diagnostics"][0]["places"][0]
        self.assertEqual((place["file"], place["offset"], report["truncation"]), ("ring/cap7", alone["offset"], None))

    def test_a_finding_names_its_piece(self):
        self.split(LONG.raw[:-9], "parts", "-b", "5000")
        place = self.joined("parts")[0]["diagnostics"][0]["places"][0]
        number, offset = divmod(LONG.records[-1].start, 5000)
        name = sorted(os.listdir(self.folder / "parts"))[number]
        self.assertEqual((place["file"], place["offset"]), (f"parts/{name}", offset))

    def test_a_file_of_another_kind_is_left_out_aloud(self):
        self.split(LONG.raw, "parts", "-b", "5000")
        self.put("parts/README", b"The capture of Tuesday.\n")
        self.put("parts/xab.sha256", b"0123  xab\n")
        result = self.run_command("repair", "--join", "parts", "-o", "out")
        self.assertRegex(result.stderr, rb"(?s)README' is left out.*xab.sha256' is left out")
        self.assertEqual(self.get("out"), LONG.raw)

    def test_an_unrelated_file_does_not_fill_a_cut_packet(self):
        secret = Random(2).randbytes(1200)
        for n, (cut, other) in enumerate([("cap.pcap", "key.der"), ("cap.pcap", "a.der"), ("a.cap", "a.key")]):
            self.put(f"{n}/{cut}", LONG.raw[:-20])
            self.put(f"{n}/{other}", secret)
            result = self.run_command("repair", "--join", str(n), "-o", "out", "--force")
            self.assertIn(f"{other}' is left out", result.stderr.decode())
            self.assertEqual(self.get("out"), self.run_command("repair", f"{n}/{cut}", "-o", "-").stdout)

    def test_an_unrelated_file_between_pieces_does_not_part_them(self):
        self.split(LONG.raw, "parts", "-b", "5000")
        self.put("parts/xab.sig", Random(2).randbytes(500))
        self.assertEqual(self.joined("parts")[1], LONG.raw)

    def test_earlier_outputs_are_left_out_aloud(self):
        self.split(LONG.raw, "parts", "-b", "5000")
        self.run_command("repair", "parts/xaa", "--no-report")
        self.run_command("repair", "--join", "parts", "-o", "parts/all.pcap")
        result = self.run_command("repair", "--join", "parts", "-o", "out")
        self.assertRegex(result.stderr, rb"(?s)all.pcap' is left out.*xaa.repaired' is left out")
        self.assertEqual(self.get("out"), LONG.raw)

    def test_earlier_outputs_are_joined_if_named_or_alone(self):
        self.ring()
        self.run_command("repair", "ring", "-o", "mended")
        self.assertEqual(self.joined("mended")[1], LONG.raw)
        self.assertEqual(self.joined("mended/cap5", "ring/cap6")[0]["packets"], 40)

    def test_check_suggests_carving_a_split_archive(self):
        for folder, mode in ("plain", "w"), ("zipped", "w:gz"):
            self.split(tar(mode), folder, "-b", "9000")
            (command,) = self.advice(folder)
            subprocess.run(["bash", "-c", command + " --force --quiet"], cwd=self.folder, check=True)
            self.assertEqual(self.get("joined.pcap"), LONG.raw, command)

    def test_what_is_carved_gets_the_extension_of_a_capture(self):
        with zipfile.ZipFile(self.folder / "d.zip", "w") as archive:
            archive.writestr("a.pcap", LONG.raw)
        for name, mode in ("a.tar", "w"), ("b.tgz", "w:gz"), ("c.tar.xz", "w:xz"):
            self.put(name, tar(mode))
        for name in "a.tar", "b.tgz", "c.tar.xz", "d.zip":
            self.run_command("repair", "--carve", name)
            self.assertEqual(self.get(name[0] + ".repaired.pcap"), LONG.raw)

    def test_the_hash_and_the_expected_size_cover_all_pieces(self):
        self.split(LONG.raw, "parts", "-b", "5000")
        report, _ = self.joined("parts", "--hash", "--expect-bytes", str(len(LONG.raw)))
        self.assertEqual(report["sha256"], hashlib.sha256(LONG.raw).hexdigest())

    @unittest.skipIf(os.environ.get("PCAPMEND_SANITIZE"), "a sanitizer needs far more address space")
    def test_a_thousand_files_need_few_descriptors_and_little_memory(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_NOFILE, (16, 16))
            resource.setrlimit(resource.RLIMIT_AS, (96 << 20, 96 << 20))

        many = capture(1000)
        for n, packet in enumerate(many.packets):
            self.put(f"ring/cap{n}.gz", gzip.compress(many.style.write([packet] * 20).raw))
        report = self.report("repair", "--join", "-j1", "ring", "-o", "out", preexec_fn=limit)
        self.assertEqual((report["packets"], len(report["joined"]) + report["joined_omitted"]), (20_000, 1000))
        self.assertLess(len(self.get("out.report.json")), 30_000)

    def test_what_cannot_be_joined(self):
        self.put("in/a", SOUND.raw)
        (self.folder / "empty").mkdir()
        for words, status, phrase in [("in", USAGE, "-o FILE"),
                                      ("in - -o b", USAGE, "regular files"), ("in in/a -o b", USAGE, "twice"),
                                      ("empty -o b", USAGE, "no file"), ("in no -o b", IO_FAILURE, "'no'"),
                                      ("in -o in/a --force", USAGE, "is an input")]:
            self.assert_fails(["repair", "--join", *words.split()], status, phrase)

    def test_check_suggests_a_join_that_works(self):
        self.split(LONG.raw, "it's split", "-b", "2000")
        self.split(gzip.compress(LONG.raw), "zipped", "-b", "9000")
        self.ring()
        self.put("it's split/README", b"text\n")
        for folder in "it's split", "zipped", "ring":
            (command,) = self.advice(folder)
            subprocess.run(["bash", "-c", command + " --force --quiet"], cwd=self.folder, check=True)
            self.assertEqual(self.get("joined.pcap"), LONG.raw, command)

    def test_check_suggests_no_join_of_separate_captures(self):
        for n, profile in enumerate(["ethernet", "ethernet", "raw-ip"]):
            self.put(f"tests/test{n}.pcap", capture(profile=profile).raw)
        self.assertEqual(self.advice("tests"), [])


if __name__ == "__main__":
    unittest.main()
