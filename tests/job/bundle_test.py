"""An archive is a folder: one output for each member or capture, joins inside archives, and the record of custody."""
import gzip
import hashlib
import io
import json
import os
import re
import shutil
import subprocess
import tarfile
import unittest
import warnings
import zipfile
from random import Random

from support.command import IO_FAILURE, SOUND, SOURCE, CommandTest, capture, packets

LONG = capture(240)
REFUSED = 3


def part(first, last, style=LONG.style):
    return style.write(LONG.packets[first:last]).raw


def pieces(raw, stem, size=5000):
    return [(f"{stem}.{n:02}", raw[at:at + size]) for n, at in enumerate(range(0, len(raw), size))]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stored = io.BytesIO()
    with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(stored, "w", method) as archive:
        for name, raw in members:
            archive.writestr(name, raw)
    return stored.getvalue()


def tarred(members, mode="w"):
    stored = io.BytesIO()
    with tarfile.open(fileobj=stored, mode=mode) as archive:
        for name, raw in members:
            member = tarfile.TarInfo(name)
            member.size = len(raw)
            archive.addfile(member, io.BytesIO(raw))
    return stored.getvalue()


def sha256(raw):
    return hashlib.sha256(raw).hexdigest()


PACKERS = {"zip": zipped, "bzip2.zip": lambda members: zipped(members, zipfile.ZIP_BZIP2), "tar": tarred,
           "tar.gz": lambda members: tarred(members, "w:gz")}


class BundleTest(CommandTest):
    def found(self, *words, status=0):
        """The captures in a fresh output folder, and the reports."""
        shutil.rmtree(self.folder / "out", ignore_errors=True)
        result = self.run_command("repair", "--json", "--no-report", *words, "-o", "out/", status=status)
        outputs = {name[4:]: raw for name, raw in self.files().items() if name.startswith("out/")}
        return outputs, [json.loads(line) for line in result.stdout.splitlines()]

    def merged(self, *words):
        return self.report("repair", *words, "-o", "merged", "--force"), self.get("merged")

    def codes(self, report):
        return {finding["code"]: finding for finding in report["diagnostics"]}

    def tool(self, *words):
        return subprocess.run(words, cwd=self.folder, check=True, stdout=subprocess.PIPE).stdout


class OneOutputEachTest(BundleTest):
    def test_members_are_repaired_as_the_files_of_a_folder(self):
        members = [("fw1/eth0.pcap", SOUND.raw), ("fw2/eth0.pcap", LONG.raw[:-9]), ("fw2/x.pcap", b"X" + LONG.raw[1:]),
                   ("piece.pcap", LONG.raw[3000:]), ("z.pcap.gz", gzip.compress(LONG.raw))]
        for name, raw in members:
            self.put(f"folder/{name}", raw)
        wanted, alone = self.found("folder")
        for kind, pack in PACKERS.items():
            outputs, reports = self.found("--carve", self.put(f"case.{kind}", pack([*members, ("notes", b"text\n")])))
            self.assertEqual(outputs, wanted, kind)
            self.assertEqual([report["diagnostics"] for report in reports[:-1]], [r["diagnostics"] for r in alone])
            self.assertEqual((reports[-1]["path"], reports[-1]["verdict"]), (f"case.{kind}/notes", "not-a-capture"))

    def test_the_suggested_command_keeps_the_members_apart(self):
        self.put("case.zip", zipped([("a.pcap", SOUND.raw), ("b.pcap", LONG.raw)]))
        self.tool("bash", "-c", self.run_command("check", "case.zip", status=2).stdout.splitlines()[-1])
        self.assertEqual([self.get(f"case.carved/{name}.pcap") for name in "ab"], [SOUND.raw, LONG.raw])

    def test_names_never_leave_the_folder_or_collide(self):
        names = {"../../up.pcap": "up.pcap", "/etc/x.pcap": "etc/x.pcap", "..\\..\\y.pcap": "y.pcap",
                 "CON": "_CON.pcap", "aux.pcap": "_aux.pcap", "a:b.pcap": "a_b.pcap", "a?b.pcap": "a_b.2.pcap",
                 "A_B.PCAP": "A_B.3.PCAP", "dots./z": "dots_/z.pcap", "up.pcap/in": "up.pcap_/in.pcap",
                 "\x1b[1m\n.pcap": "_[1m_.pcap", "n" * 300: "n" * 160 + ".pcap", "..": "unnamed.pcap",
                 os.fsdecode(b"\xff.pcap"): "_.pcap", ".profile": "_profile.pcap",
                 "d/" * 40 + "e": "d/" * 16 + "e.pcap"}
        outputs, _ = self.found("--carve", self.put("case.tar", tarred((name, SOUND.raw) for name in names)))
        self.assertEqual(sorted(outputs), sorted(names.values()))
        self.assertEqual(len(self.files()), len(names) + 1)

    def test_several_and_nested_archives_get_a_folder_each(self):
        inner = tarred([("a.pcap", SOUND.raw)], "w:gz")
        self.put("in/one.zip", zipped([("fw.tgz", inner), ("a.pcap", SOUND.raw)]))
        self.put("in/two.tar.gz", inner)
        self.put("in/a.pcap", SOUND.raw)
        outputs, _ = self.found("--carve", "in")
        self.assertEqual(sorted(outputs), ["a.pcap", "one/a.pcap", "one/fw/a.pcap", "two/a.pcap"])

    def test_an_existing_output_stays(self):
        self.put("out/a.pcap", b"mine")
        self.put("case.zip", zipped([("a.pcap", SOUND.raw), ("b.pcap", SOUND.raw)]))
        self.run_command("repair", "--carve", "case.zip", "-o", "out", status=IO_FAILURE)
        self.assertEqual((self.get("out/a.pcap"), self.get("out/b.pcap")), (b"mine", SOUND.raw))

    def test_an_archive_without_a_capture_fails(self):
        self.assertEqual(self.found("--carve", self.put("a.zip", zipped([("notes", b"text\n")])), status=2)[0], {})

    def test_each_capture_in_an_image(self):
        files = [Random(1).randbytes(9000), part(0, 50), gzip.compress(part(50, 90)), b"text\n" * 999, part(90, 99)]
        blocks = [raw + bytes(-len(raw) % 4096) for raw in files]
        wanted = {f"offset-{len(b''.join(blocks[:n]))}.pcap": raw
                  for n, raw in [(1, part(0, 50)), (2, part(50, 90)), (4, part(90, 99))]}
        for image in b"".join(blocks), gzip.compress(b"".join(blocks)):
            outputs, reports = self.found("--carve", self.put("disk.img", image))
            self.assertEqual((outputs, {report["verdict"] for report in reports}), (wanted, {"valid"}))
        text = self.run_command("check", "--carve", "disk.img").stdout
        self.assertRegex(text, rb"\Adisk.img: valid: 99 packets, 48 bytes to drop\n")
        self.assertIn(b"pcapmend repair --carve disk.img", self.run_command("check", "disk.img", status=1).stdout)

    def test_a_wrong_checksum_around_a_member_casts_doubt_on_it(self):
        members = [("a.pcap", SOUND.raw), ("b.pcap", LONG.raw)]
        stored = zipped(members, zipfile.ZIP_STORED)
        at = stored.index(LONG.packets[100].data) + 50
        _, reports = self.found("--carve", self.put("a.zip", stored[:at] + b"\xff\0" + stored[at + 2:]))
        self.assertEqual([report["verdict"] for report in reports], ["valid", "damaged"])
        packed = tarred(members, "w:gz")
        _, reports = self.found("--carve", self.put("a.tgz", packed[:-8] + b"crc!" + packed[-4:]), status=2)
        self.assertTrue(all("compressed-stream-corrupt" in self.codes(report) for report in reports))

    def test_a_cut_archive_gives_what_is_there(self):
        whole = tarred([("a.pcap", SOUND.raw), ("b.pcap", LONG.raw)])
        outputs, reports = self.found("--carve", self.put("a.tar", whole[:whole.index(LONG.raw) + len(part(0, 9))]))
        self.assertEqual(outputs, {"a.pcap": SOUND.raw, "b.pcap": part(0, 9)})
        self.assertEqual((reports[1]["verdict"], list(self.codes(reports[1]))), ("truncated", ["archive-cut"]))

    def test_the_cut_of_a_compressed_archive_belongs_to_its_last_member(self):
        whole = tarred([("a.pcap", SOUND.raw), ("b.pcap", LONG.raw)], "w:gz")
        _, reports = self.found("--carve", self.put("a.tgz", whole[:-3000]))
        self.assertEqual([report["verdict"] for report in reports], ["valid", "truncated"])
        self.assertIn("compressed-stream-cut", self.codes(reports[1]))

    def test_limits(self):
        many = zipped(((f"{n:01000}", b"x") for n in range(34_000)), zipfile.ZIP_STORED)
        deep = SOUND.raw
        for _ in range(5):
            deep = tarred([("again", deep)])
        for raw, flags, code in [(many, [], "limit-members"), (deep, [], "limit-layers"),
                                 (zipped([("a", LONG.raw)] * 3), ["--max-bytes", "200K"], "limit-bytes"),
                                 (zipped([("a", LONG.raw)]), ["--expect-bytes", "9"], "unexpected-size")]:
            outputs, (report,) = self.found("--carve", *flags, self.put("case", raw), status=REFUSED)
            self.assertEqual((outputs, list(self.codes(report))), ({}, [code]))

    def test_members_that_inflate_count_together(self):
        self.put("a.zip", zipped([("a.gz", gzip.compress(SOUND.raw + SOUND.raw[24:] * 20))] * 9))
        outputs, reports = self.found("--carve", "--max-bytes", str(50 * len(SOUND.raw)), "a.zip", status=REFUSED)
        self.assertEqual((len(outputs), reports[-1]["verdict"]), (3, "refused"))


class MergedTest(BundleTest):
    def test_pcapng_names_each_source(self):
        blocks = part(9, 12, LONG.style._replace(format="pcapng"))
        members = [("a.pcap", part(0, 5)), ("b\x1b.pcap", part(5, 9)), ("c.pcapng", blocks), ("d.pcap", part(12, 20))]
        self.put("case.zip", zipped(members))
        for flags, names in [(["--to", "pcapng"], ["a.pcap", "b?.pcap", "c.pcapng", "d.pcap"]),
                             ([], ["a.pcap and 1 more", "c.pcapng", "d.pcap"]), (["--scrub"], [])]:
            _, output = self.merged("--carve", "case.zip", *flags)
            self.assertEqual(packets(output), LONG.packets[:20])
            comments = re.findall("Comment = pcapmend: from (.*)", self.tool("capinfos", "merged").decode())
            self.assertEqual(sorted(set(comments)), names)
            self.run_command("check", "--strict", "merged")

    def test_a_pcapng_member_is_named_only_beside_another(self):
        first, second = (part(n, n + 5, LONG.style._replace(format="pcapng")) for n in (0, 5))
        self.assertEqual(self.merged("--carve", self.put("case", tarred([("a", first), ("log", b"text")])))[1], first)
        _, output = self.merged("--carve", self.put("case", tarred([("a", first), ("b", second)])))
        self.assertEqual(re.findall(b"pcapmend: from (.)", output), [b"a", b"b"])
        self.assertEqual(packets(output), LONG.packets[:10])


class RealToolsTest(BundleTest):
    def test_labels_holes_and_split_markers(self):
        holed = LONG.style.write([p._replace(data=p.data + bytes(9000), original_length=len(p.data) + 9000)
                                  for p in LONG.packets[:40]]).raw
        self.put("dense", holed)
        self.tool("cp", "--sparse=always", "dense", "a.pcap")
        self.assertLess(os.stat(self.folder / "a.pcap").st_blocks * 512, len(holed), "this file system has no holes")
        tar = ["tar", "--sparse", "-c"]
        archives = [self.tool(*words, "a.pcap") for words in [
            [*tar, "--format=gnu", "-V", "Tuesday"], [*tar, "--format=pax", "-V", "Tuesday"],
            [*tar, "--format=pax", "--sparse-version=0.0"], [*tar, "--format=pax", "--sparse-version=0.1"],
            ["bsdtar", "-cf", "-"], ["bsdtar", "-czf", "-"], ["zip", "-q", "-"]]]
        self.tool("zip", "-q", "-0", "-s", "64k", "split.zip", "a.pcap")
        archives.append(b"".join(path.read_bytes() for path in sorted(self.folder.glob("split.z*"))))
        self.tool("zip", "-q", "-s", "64k", "one.zip", "a.pcap")
        for n, archive in enumerate([*archives, self.get("one.zip")]):
            with self.subTest(n):
                self.assertIn(b"--carve", self.run_command("check", self.put("case", archive), status=2).stdout)
                report, output = self.merged("--carve", "case")
                self.assertEqual((report["verdict"], output), ("valid", holed))
                self.assertEqual(self.found("--carve", "case")[0], {"a.pcap": holed})

    def test_a_member_that_cannot_be_read_is_named_with_a_command_that_unpacks_it(self):
        self.put("odd.pcap", LONG.raw)
        for flag, reason in ("-mm=Deflate64", "Deflate64"), ("-mm=LZMA", "LZMA"), ("-psecret", "encrypted"):
            self.put("case.zip", zipped([("open.pcap", SOUND.raw)]))
            self.tool("7z", "a", flag, "case.zip", "odd.pcap")
            report = self.report("check", "--carve", "case.zip", status=1)
            self.assertGreater(report["bytes"]["dropped"], report["bytes"]["kept"])
            for words, status in (["check"], 1), (["repair", "--force", "-o", "out/"], 2):
                text = self.run_command(*words, "--carve", "case.zip", status=status).stdout.decode()
                self.assertRegex(text, f"odd.pcap is.* {reason}")
                (command,) = [line for line in text.splitlines() if line.startswith("    7z ")]
            self.tool("bash", "-c", command + " -y -psecret")
            self.assertEqual(self.get("case.unpacked/odd.pcap"), LONG.raw)


class SetsTest(BundleTest):
    def test_pieces_and_rings_in_any_order(self):
        for members in pieces(LONG.raw, "t.pcap"), [(f"cap{(n + 2) % 6}", part(40 * n, 40 * n + 40)) for n in range(6)]:
            Random(1).shuffle(members)
            for kind, pack in PACKERS.items():
                self.put("case", pack([*members, ("log", b"text\n")]))
                report, output = self.merged("--carve", "--join", "case")
                self.assertEqual((report["verdict"], output), ("valid", LONG.raw), kind)
                self.assertIn("case/log", self.codes(report)["archive-member-skipped"]["message"])

    def test_pieces_far_out_of_order_in_a_large_compressed_archive(self):
        raw = LONG.raw + LONG.raw[24:] * (12_000_000 // len(LONG.raw))
        members = pieces(raw, "t", 125_000)
        self.put("case", gzip.compress(tarred(members[::2][::-1] + members[1::2]), 1))
        self.assertEqual(self.merged("--carve", "--join", "case")[1], raw)

    def test_each_set_gets_an_output_and_devices_stay_apart(self):
        members = [("fw1.pcap", part(0, 100)), ("fw2.pcap", part(50, 150)), ("r/cap1", part(0, 100)),
                   ("r/cap0", part(100, 240)), ("r/cap0.gz", gzip.compress(part(100, 240))),
                   *pieces(gzip.compress(LONG.raw), "fw3/t.pcap.gz")]
        wanted = {"fw1.pcap": part(0, 100), "fw2.pcap": part(50, 150), "r/cap.pcap": LONG.raw, "fw3/t.pcap": LONG.raw}
        for name, raw in members:
            self.put(f"in/{name}", raw)
        for name, raw in pieces(zipped(members), "split/case.zip", 20_000):
            self.put(name, raw)
        for words in ["in"], ["--carve", self.put("case.zip", zipped(members))], ["--carve", "split"]:
            self.assertEqual(self.found("--join", *words)[0], wanted)
        text = self.run_command("repair", "--carve", "case.zip", "-o", "apart/").stdout
        self.assertIn(b"pcapmend repair --carve --join case.zip -o joined/", text)

    def test_pieces_of_a_tar_may_start_at_a_header_or_a_member(self):
        members = {f"{name}.pcap": part(40 * n, 40 * n + 20) for n, name in enumerate(["fw", "lan", "uplink"])}
        whole = tarred(members.items())
        second_member = whole.index(members["lan.pcap"])
        for size in second_member, second_member - 512, second_member - 1024:
            for name, raw in pieces(whole, f"{size}/case.tar", size):
                self.put(name, raw)
            self.assertEqual(self.found("--carve", "--join", str(size))[0], members)

    def test_whole_tars_of_one_size_stay_apart(self):
        self.put("in/day1.tar", tarred([("a.pcap", SOUND.raw)]))
        self.put("in/day2.tar", tarred([("a.pcap", SOUND.raw)]))
        self.assertEqual(self.found("--carve", "--join", "in")[0], {"day1/a.pcap": SOUND.raw, "day2/a.pcap": SOUND.raw})

    def test_a_cut_tar_does_not_swallow_the_next(self):
        self.put("in/day1.tar", tarred([("a.pcap", LONG.raw)])[:30 * 512])
        self.put("in/day2.tar", tarred([("b.pcap", part(0, 5))]))
        self.assertEqual(self.found("--carve", "--join", "in")[0]["day2/b.pcap"], part(0, 5))

    def test_a_device_whose_capture_has_lost_its_header_stays_apart(self):
        self.put("in/fw1.pcap", part(0, 150))
        self.put("in/fw2.pcap", b"X" + part(50, 100)[1:])
        self.assertEqual(self.found("--join", "in")[0], {"fw1.pcap": part(0, 150), "fw2.pcap": part(50, 100)})

    def test_a_missing_piece_is_named_and_fills_no_packet(self):
        for flags, lost in ([], ["xac"]), (["-d"], ["x09", "x10"]), (["-x"], ["x0a"]), ([], ["xaz"]):
            for style in LONG.style, LONG.style._replace(format="pcapng"):
                shutil.rmtree(self.folder / "in", ignore_errors=True)
                self.put("whole", style.write(LONG.packets).raw)
                self.put("in/README", b"text\n")
                self.tool("split", "-b", "1500", *flags, "whole", "in/x")
                for name in lost:
                    os.remove(self.folder / "in" / name)
                report, output = self.merged("--join", "--partial", "drop", "in")
                (place,) = self.codes(report)["piece-missing"]["places"]
                self.assertTrue(place["detail"].startswith(f"in/{lost[0]}"), place)
                self.assertEqual(set(packets(output)) - set(LONG.packets), set(), (lost, style))
                self.assertGreater(len(packets(output)), 200)

    def test_offsets_in_names_are_no_missing_pieces(self):
        for at in range(0, len(LONG.raw), 5000):
            self.put(f"in/from-{at}", LONG.raw[at:at + 5000])
        report, output = self.merged("--join", "in")
        self.assertEqual((report["verdict"], output), ("valid", LONG.raw))

    def test_a_copy_counts_once_even_if_it_is_unfinished(self):
        self.put("in/cap1", part(0, 100))
        self.put("in/cap2", part(100, 240))
        for copy in gzip.compress(part(100, 240)), gzip.compress(part(100, 240))[:9000]:
            self.put("in/cap2.gz", copy)
            report, output = self.merged("--join", "in")
            self.assertEqual((report["verdict"], output), ("valid", LONG.raw))
            self.assertEqual(self.codes(report)["copy-left-out"]["places"][0]["file"], "in/cap2.gz")

    def test_files_that_only_start_alike_are_both_kept(self):
        self.put("in/a", part(0, 100))
        self.put("in/b", part(0, 1) + part(150, 160)[24:])
        self.assertEqual(self.merged("--join", "in")[0]["packets"], 111)

    def test_overlapping_and_wrapped_times_get_a_command_that_sorts_them(self):
        self.put("in/a", LONG.style.write(LONG.packets[0::2]).raw)
        self.put("in/b", LONG.style.write(LONG.packets[1::2]).raw)
        self.put("w.pcap", part(100, 240) + part(0, 100)[24:])
        for words, stem in (["repair", "--join", "in", "-o", "j.pcap"], "j"), (["check", "w.pcap"], "w"):
            (command,) = [line for line in self.run_command(*words).stdout.decode().splitlines()
                          if line.startswith("    reordercap")]
            self.tool("bash", "-c", command)
            self.assertEqual(sorted(packets(self.get(f"{stem}.sorted.pcap"))), sorted(LONG.packets))


class CustodyTest(BundleTest):
    def hashes(self, entries):
        return {entry["path"]: (entry["bytes"], entry["sha256"]) for entry in entries}

    def wanted(self, files, prefix=""):
        return {prefix + name: (len(raw), sha256(raw)) for name, raw in files}

    def test_each_file_as_it_is_stored(self):
        files = [("in/cap0", part(0, 100)), ("in/cap1", gzip.compress(part(100, 240))), ("in/README", b"text\n")]
        for name, raw in files:
            self.put(name, raw)
        report, _ = self.merged("--join", "--hash", "in")
        self.assertEqual((self.hashes(report["inputs"]), report["sha256"]), (self.wanted(files), None))
        self.assertIn("--join --hash in", report["command"])
        self.assertRegex(report["started"], r"\A20\d\d-.*Z\Z")
        report = self.report("check", "--hash", "-", input=files[1][1])
        self.assertEqual(self.hashes(report["inputs"]), self.wanted([("-", files[1][1])]))

    def test_each_member_as_unpacking_stores_it(self):
        members = [("a.gz", gzip.compress(SOUND.raw)), ("log", b"text\n"), *pieces(LONG.raw, "t", 50_000)]
        for pack in PACKERS.values():
            archive = pack(members)
            self.put("case", archive)
            flags = ["--carve", "--hash", "case"]
            for reports in ([self.merged(*flags)[0]], [self.merged("--join", *flags)[0]],
                            self.found("--join", *flags)[1]):
                self.assertEqual(self.hashes(m for r in reports for m in r["members"]), self.wanted(members, "case/"))
                for report in reports:
                    self.assertEqual(self.hashes(report["inputs"]), self.wanted([("case", archive)]))

    def test_the_example_in_the_manual(self):
        cut = part(0, 100)[:-300]
        members = [("fw1/eth0.pcap", SOUND.raw), ("fw2/eth0.pcap", cut), *pieces(LONG.raw, "router/trace.pcap", 30_000)]
        self.put("case.zip", zipped(members))
        manual = (SOURCE / "docs/repairing.md").read_text()
        example = re.search(r"```console\n\$ pcapmend (.*?)\n(.*?)```", manual, re.S)
        printed = iter(self.run_command(*example[1].split()).stdout.decode().splitlines())
        for line in example[2].splitlines():
            pattern = re.compile(".*".join(map(re.escape, line.split("..."))))
            self.assertTrue(any(map(pattern.fullmatch, printed)), line)
        self.assertEqual((self.get("found/fw1/eth0.pcap"), self.get("found/router/trace.pcap")), (SOUND.raw, LONG.raw))
        self.assertEqual(packets(self.get("found/fw2/eth0.pcap"))[:98], LONG.packets[:98])
        note = self.get("note.html").decode()
        for raw in self.get("case.zip"), self.get("found/fw2/eth0.pcap"), *dict(members).values():
            self.assertIn(sha256(raw), note)
        for phrase in example[1], "started", "at 2016-03-22T19:06:42.995586Z", "frame.number in {99}":
            self.assertIn(phrase, note)


if __name__ == "__main__":
    unittest.main()
