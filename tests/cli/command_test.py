"""The command line on single files: flags, exit statuses, outputs and reports."""
import gzip
import json
import os
import stat
import subprocess
import unittest

from support.command import (AWKWARD_NAME, CUT, IO_FAILURE, MIXED, SOUND, USAGE, CommandTest, capture, large, packets,
                             read)


class UsageTest(CommandTest):
    def test_help_has_examples_and_fits_a_terminal(self):
        for words in (["--help"], ["-h"], ["help"], ["help", "check"], ["repair", "-h"], ["explain", "--help"]):
            text = self.run_command(*words).stdout.decode()
            self.assertIn("Examples:\n  pcapmend ", text)
            self.assertLessEqual(max(map(len, text.splitlines())), 80, words)

    def test_version(self):
        self.assertRegex(self.run_command("--version").stdout, rb"\Apcapmend \d+\.\d+\.\d+\n\Z")

    def test_explain(self):
        self.assertIn(b"caplen-over-snaplen", self.run_command("explain").stdout)
        self.assertIn(b"writer was killed", self.run_command("explain", "truncated-tail").stdout)
        self.assertIn(b"Exits 3", self.run_command("explain", "refused").stdout)
        self.assertEqual(self.run_command("explain", "verdicts").stdout.count(b"verdict "), 6)
        self.assertIn(b"113  LINUX_SLL\n", self.run_command("explain", "linktypes").stdout)

    def test_a_mistyped_word_gets_the_nearest(self):
        for words, meant in [("chekc a", "check"), ("REPAIR a", "repair"), ("--verison", "--version"),
                             ("check --strcit a", "--strict"), ("check --colour=never a", "--color"),
                             ("repair --oversize a", "--keep-oversize"), ("explain truncated_tail", "truncated-tail"),
                             ("explain kuznetzov", "kuznetzov-dialect")]:
            self.assert_fails(words.split(), USAGE, f"did you mean '{meant}'?")

    def test_wrong_command_lines(self):
        self.put("a.pcap", SOUND.raw)
        for words, phrase in [
            ("", "a command is missing"), ("zzz", "the commands are"), ("b.pcap", "nor a file"),
            ("--json check a.pcap", "comes before '--json'"), ("check", "no input"), ("check -x a.pcap", "'-x'"),
            ("check a.pcap -o b", "flag of repair"), ("check --annotate a.pcap", "flag of repair"),
            ("explain zzzzzz", "lists them all"), ("explain a b", "one code"), ("check - -", "only once"),
            ("repair a.pcap -o", "--output"), ("repair a.pcap --output=", "--output"), ("repair -", "-o FILE"),
            ("repair a.pcap b.pcap", "-o FILE"), ("repair . -o -", "-o FOLDER"), ("repair - -o .", "alone"),
            ("repair a.pcap --to erf", "pcap|pcapng, not 'erf'"), ("repair a.pcap --annotate --to pcap", "pcapng"),
            ("repair a.pcap --report r.json --no-report", "contradict"), ("check --report --json a.pcap", "a path"),
            ("repair a.pcap -o b --report ./b", "both"), ("repair a.pcap -o - --report -", "both"),
            ("check --like - a.pcap", "--like"), ("check --linktype zzz a.pcap", "ETHERNET"),
            ("check --allow-linktype 1, a.pcap", "commas"), ("check -j0 a.pcap", "1 to"), ("check -j999 x", "1 to"),
            ("check --max-packets=-1 a.pcap", "whole number"), ("check --max-places 1x a.pcap", "whole number"),
            ("check --max-ratio 0 a.pcap", "above 0"), ("check --max-bytes 1.5G a.pcap", "64M"),
            ("check --max-bytes 1Mx a.pcap", "64M"), ("check --max-bytes 99999999T a.pcap", "64M"),
            ("check --max-bytes M a.pcap", "64M"), ("check --json=false a.pcap", "json"),
        ]:
            self.assert_fails(words.split(), USAGE, phrase)

    def test_a_file_alone_is_checked(self):
        self.put("a.pcap", CUT)
        self.assertIn(b"a.pcap: truncated", self.run_command("a.pcap", status=1).stdout)
        self.assertEqual(json.loads(self.run_command("--json", "a.pcap", status=1).stdout)["verdict"], "truncated")

    def test_any_name_can_be_an_input(self):
        for name in ("[a,b]", "repair", "++"):
            self.assertEqual(self.report("check", self.put(name, SOUND.raw))["path"], name)
        self.assertEqual(self.report("check", "--", self.put("--quiet", SOUND.raw))["path"], "--quiet")

    def test_a_name_stays_text(self):
        self.assert_fails(["check", "--", AWKWARD_NAME], IO_FAILURE, "No such file", r"\x1b[31m\x0a\xff")
        self.assert_fails(["check", AWKWARD_NAME], USAGE, "unknown flag")
        self.assert_fails(["check", "--to", AWKWARD_NAME, "a"], USAGE)
        self.put(AWKWARD_NAME, CUT)
        self.assertNotIn("\x1b", self.run_command("repair", "--", AWKWARD_NAME).stdout.decode())
        self.assertEqual(self.report("check", "--", AWKWARD_NAME, status=1)["verdict"], "truncated")


class VerdictTest(CommandTest):
    def test_exit_statuses(self):
        damaged = b"\n" + SOUND.raw
        for raw, flags, verdict, check, repair in [
            (SOUND.raw, [], "valid", 0, 0), (CUT, [], "truncated", 1, 0), (damaged, [], "damaged", 1, 0),
            (b"", [], "empty", 2, 2), (b"<html>Not found</html>\n", [], "not-a-capture", 2, 2),
            (SOUND.raw, ["--max-packets", "19"], "refused", 3, 3),
        ]:
            name = self.put(f"{verdict}.pcap", raw)
            self.assertEqual(self.report("check", name, *flags, status=check)["verdict"], verdict)
            self.assertEqual(self.report("repair", name, *flags, status=repair)["verdict"], verdict)
            written = {f"{verdict}.repaired.pcap", f"{verdict}.repaired.pcap.report.json"} if repair == 0 else set()
            self.assertEqual({file for file in self.files() if file.startswith(f"{verdict}.r")}, written)

    def test_trace_gives_each_step_near_a_fault_once(self):
        middle = len(SOUND.raw) // 2
        self.put("gap.pcap", SOUND.raw[:middle] + b"secret" * 500 + SOUND.raw[middle:])
        lines = self.run_command("check", "--trace", "-q", "gap.pcap", status=1).stderr.decode().splitlines()
        self.assertEqual(sum(": after a gap, " in line for line in lines), 1)
        self.assertLess(len(lines), 10)
        for line in lines:
            self.assertRegex(line, r"\Atrace: \d+: [a-z ]+, \d+ bytes, \+\d+ bits \[[a-z0-9 -]+\]")
            self.assertNotIn("secret", line)

    def test_strict_fails_a_warning(self):
        self.put("zoned.pcap", SOUND.raw[:8] + b"\x01" + SOUND.raw[9:])
        self.run_command("check", "zoned.pcap")
        self.run_command("check", "--strict", "zoned.pcap", status=1)
        self.run_command("check", "--strict", self.put("a.pcap", SOUND.raw))

    def test_limits(self):
        size = len(SOUND.raw)
        self.put("a.pcap", SOUND.raw)
        for flag, within, past in [("--max-bytes", str(size), f"{size - 1}B"), ("--max-bytes", "1MiB", "1k"),
                                   ("--max-bytes", "2gb", "0"), ("--allow-linktype", "RAW,ethernet", "101,NULL")]:
            self.run_command("check", flag, within, "a.pcap")
            self.assertIn(flag.encode(), self.run_command("repair", flag, past, "a.pcap", status=3).stdout)
        self.run_command("check", "--allow-linktype=1", "--allow-linktype=RAW", "--max-ratio=9", "a.pcap")

    def test_a_refusal_does_not_wait_for_the_end(self):
        process = self.start("check", "--max-bytes", "100", "-", stdin=subprocess.PIPE)
        process.stdin.write(SOUND.raw)
        process.stdin.flush()
        self.assertEqual(process.wait(timeout=60), 3)

    def test_a_pipe_gives_the_same_report(self):
        raw = large(400_000)[:-10]
        from_file = self.report("check", self.put("a.pcap", raw), status=1)
        self.assertEqual(self.report("check", "-", input=raw, status=1), from_file | {"path": "-"})

    def test_max_places(self):
        self.put("a.pcap", SOUND.raw[:16] + b"\x20\0\0\0" + SOUND.raw[20:])
        finding = self.report("check", "--max-places", "2", "a.pcap", status=1)["diagnostics"][0]
        self.assertEqual((finding["count"], len(finding["places"])), (20, 2))


class OutputTest(CommandTest):
    def test_default_names(self):
        for name, flags, output in [
            ("a.pcap", [], "a.repaired.pcap"), ("in.d/b", [], "in.d/b.repaired"), (".c", [], ".c.repaired"),
            ("d.pcap.GZ", [], "d.repaired.pcap"), ("e.cap", ["--to", "pcapng"], "e.repaired.pcapng"),
            ("f.1", ["--to", "pcap"], "f.1.repaired.pcap"), ("g.pcap", ["--annotate"], "g.repaired.pcapng"),
            ("h.pcap", ["-o", "in.d"], "in.d/h.repaired.pcap"), ("i.pcap", ["-o", "x/y/"], "x/y/i.repaired.pcap"),
        ]:
            self.run_command("repair", self.put(name, gzip.compress(SOUND.raw) if "GZ" in name else SOUND.raw), *flags)
            self.assertEqual(packets(self.get(output)), SOUND.packets)

    def test_partial(self):
        self.put("a.pcap", CUT)
        for fate, count in [("keep", 20), ("drop", 19)]:
            self.run_command("repair", "a.pcap", "--partial", fate, "-o", fate)
            self.assertEqual(len(packets(self.get(fate))), count)

    def test_a_header_is_patched_after_many_writes(self):
        raw = capture(5000, snaplen=64).raw + SOUND.raw[24:]
        self.run_command("repair", self.put("a.pcap", raw), "-o", "b.pcap")
        self.assertEqual(packets(self.get("b.pcap"))[-20:], SOUND.packets)

    def test_a_late_link_type_rewrites_a_compressed_file(self):
        first, second = capture(1000), capture(profile="raw-ip")
        self.run_command("repair", self.put("a.pcap", first.raw + second.raw), "-o", "b.gz")
        self.assertEqual(packets(gzip.decompress(self.get("b.gz"))), first.packets + second.packets)

    def test_zstd(self):
        self.run_command("repair", self.put("a.pcap", SOUND.raw), "-o", "b.pcap.zst")
        self.assertEqual(subprocess.check_output(["zstd", "-d"], input=self.get("b.pcap.zst")), SOUND.raw)

    def test_one_file_for_each_link_type(self):
        outputs = self.report("repair", self.put("a.pcapng", MIXED.raw), "--to", "pcap", "-o", "b.pcap.gz")["outputs"]
        paths = [output["path"] for output in outputs]
        self.assertIn(paths, (["b.pcap.gz", "b.LINUX_SLL.pcap.gz"], ["b.pcap.gz", "b.ETHERNET.pcap.gz"]))
        self.assertCountEqual(sum((packets(gzip.decompress(self.get(path))) for path in paths), []), MIXED.packets)
        (self.folder / "b.pcap.gz").unlink()
        self.assert_fails(["repair", "a.pcapng", "--to", "pcap", "-o", "b.pcap.gz"], IO_FAILURE, paths[1], "--force")
        self.run_command("repair", "a.pcapng", "--to", "pcap", "-o", "b.pcap.gz", "--force")
        self.assertIn(b"-o FILE", self.run_command("repair", "a.pcapng", "--to", "pcap", "-o", "-", status=3).stderr)

    def test_like_and_linktype_supply_a_lost_header(self):
        sibling = capture(profile="can", order=">", nano=True)
        self.put("piece", sibling.raw[24:])
        self.run_command("repair", "piece", "--like", self.put("sibling.gz", gzip.compress(sibling.raw)), "-o", "a")
        self.run_command("repair", "piece", "--linktype", "CAN_SOCKETCAN", "-o", "b")
        self.assertEqual([packets(self.get(name)) for name in "ab"], [sibling.packets] * 2)
        self.assert_fails(["check", "piece", "--like", "piece"], USAGE, "no capture header")
        self.assert_fails(["check", "piece", "--like", "none"], IO_FAILURE, "'none'")
        self.assert_fails(["check", "piece", "--like", "."], IO_FAILURE, "name a file")
        self.assert_fails(["repair", "piece", "--like", "a", "-o", "a", "--force"], USAGE, "is an input")

    def test_scrub_and_keep_oversize_reach_the_engine(self):
        self.run_command("repair", "--scrub", self.put("a.pcapng", MIXED.raw), "-o", "b")
        self.assertIn(b"Linux", MIXED.raw)
        self.assertNotIn(b"Linux", self.get("b"))
        usb = SOUND.header[:16] + SOUND.style.pack("II", 1 << 20, 220)
        record = SOUND.style.pack("IIII", 1_700_000_000, 0, 300_000, 300_000) + b"\x01" * 300_000
        self.put("usb.pcap", usb + record * 3)
        self.run_command("repair", "usb.pcap", "-o", "clipped")
        self.run_command("repair", "usb.pcap", "--keep-oversize", "-o", "whole")
        self.assertEqual([len(self.get(name)) for name in ("clipped", "whole")], [24 + 3 * 262_160, 24 + 3 * 300_016])

    def test_only_force_replaces_and_only_with_an_output(self):
        self.put("a.pcap", SOUND.raw)
        self.put("b.pcap", b"precious")
        self.assert_fails(["repair", "a.pcap", "-o", "b.pcap"], IO_FAILURE, "'b.pcap'", "--force")
        self.run_command("repair", self.put("empty", b""), "-o", "b.pcap", "--force", status=2)
        self.assertEqual(self.get("b.pcap"), b"precious")
        (self.folder / "link").symlink_to("b.pcap")
        self.run_command("repair", "a.pcap", "-o", "link", "-f")
        self.assertEqual((self.get("link"), self.get("b.pcap")), (SOUND.raw, b"precious"))

    def test_an_input_is_never_an_output(self):
        self.put("a.pcap", CUT)
        (self.folder / "soft").symlink_to("a.pcap")
        for name in ("hard", "b.report.json"):
            os.link(self.folder / "a.pcap", self.folder / name)
        for name in ("a.pcap", "./a.pcap", "soft", "hard", "b"):
            self.assert_fails(["repair", "a.pcap", "--force", "-o", name], USAGE, "is an input")
        self.assert_fails(["check", "soft", "--force", "--report", "a.pcap"], USAGE, "is an input")
        with open(self.folder / "a.pcap", "rb+") as file:
            self.assert_fails(["repair", "-", "--force", "-o", "a.pcap"], USAGE, "is an input", stdin=file)
            self.assert_fails(["repair", "a.pcap", "-o", "-"], USAGE, "is an input", stdout=file)

    def test_outputs_that_cannot_be_written(self):
        self.put("a.pcap", SOUND.raw)
        (self.folder / "b.report.json").mkdir()
        for output, phrase in [("none/b", "check the path"), ("a.pcap/b", "check the path"), ("b", "name a file"),
                               ("b" * 250, "shorter name"), ("/dev/full", "free some space"), ("a.pcap/", "folder")]:
            self.assert_fails(["repair", "a.pcap", "-o", output], IO_FAILURE, phrase)

    def test_a_private_capture_stays_private(self):
        (self.folder / self.put("a.pcap", SOUND.raw)).chmod(0o400)
        self.run_command("repair", "a.pcap", "-o", "b.pcap", umask=0o022)
        self.assertEqual(stat.S_IMODE((self.folder / "b.pcap").stat().st_mode), 0o600)


class StreamTest(CommandTest):
    def test_all_else_goes_to_standard_error(self):
        result = self.run_command("repair", "--json", "-", "-o", "-", input=SOUND.raw)
        self.assertEqual((result.stdout, json.loads(result.stderr)["verdict"]), (SOUND.raw, "valid"))
        self.assertEqual(self.files(), {})

    def test_a_link_to_a_standard_stream_is_written_through(self):
        self.put("a.pcap", SOUND.raw)
        for number, stream in [(1, "stdout"), (2, "stderr")]:
            (self.folder / stream).symlink_to(f"/proc/self/fd/{number}")
            with open(self.folder / "b.pcap", "wb") as file:
                self.run_command("repair", "a.pcap", "-fo", stream, **{stream: file})
            self.assertEqual(self.get("b.pcap"), SOUND.raw)
            self.assertTrue((self.folder / stream).is_symlink())

    def test_a_fifo_is_written_to_and_not_replaced(self):
        os.mkfifo(self.folder / "fifo.gz")
        process = self.start("repair", self.put("a.pcap", SOUND.raw), "-o", "fifo.gz", "--force")
        self.assertEqual(gzip.decompress(self.get("fifo.gz")), SOUND.raw)
        self.assertEqual(process.wait(), 0)
        self.assertTrue((self.folder / "fifo.gz").is_fifo())
        self.assertEqual(list(self.files()), ["a.pcap"])

    def test_a_fifo_is_not_offered_truncate(self):
        os.mkfifo(self.folder / "fifo")
        process = self.start("check", "fifo")
        self.put("fifo", CUT)
        self.assertNotIn(b"truncate -s", process.stdout.read())
        self.assertIn(b"truncate -s", self.run_command("check", self.put("a.pcap", CUT), status=1).stdout)

    def test_each_packet_goes_on_once_the_next_confirms_it(self):
        for sent in (SOUND, capture(format="pcapng")):
            process = self.start("repair", "-", "-o", "-", stdin=subprocess.PIPE, bufsize=0)
            received = b""
            process.stdin.write(sent.raw[:sent.records[0].end])
            for record in sent.records[1:]:
                process.stdin.write(sent.raw[record.start:record.end])
                while len(received) < record.start:
                    received += self.read_soon(process.stdout)
            process.stdin.close()
            self.assertEqual(read(received + process.stdout.read()).packets, sent.packets)

    def test_a_closed_pipe(self):
        self.put("a.pcap", SOUND.raw)
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        self.assert_fails(["repair", "a.pcap", "-o", "-"], IO_FAILURE, "Broken pipe", stdout=writer)
        self.assertEqual(self.run_command("check", "a.pcap", status=IO_FAILURE, stdout=writer).stderr, b"")

    def test_no_file_takes_the_place_of_a_closed_stream(self):
        self.put("a.pcap", SOUND.raw)
        self.assert_fails(["check", "-"], IO_FAILURE, "standard input", preexec_fn=lambda: os.close(0))
        self.run_command("repair", "a.pcap", "-o", "b.pcap", status=IO_FAILURE, preexec_fn=lambda: os.closerange(0, 3))
        self.assertEqual(self.get("b.pcap"), SOUND.raw)


class ReportTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.put("a.pcap", CUT)

    def test_the_report_beside_an_output(self):
        self.assertEqual(self.report("repair", "a.pcap", "-o", "b"), json.loads(self.get("b.report.json")))
        self.run_command("repair", "a.pcap", "-o", "c", "--no-report")
        self.run_command("repair", "a.pcap", "-o", "d", "--report", "d.json")
        self.run_command("repair", "a.pcap", "-o", "/dev/null", "--report", "/dev/null")
        self.assertEqual(set(self.files()), {"a.pcap", "b", "b.report.json", "c", "d", "d.json"})

    def test_the_extension_chooses_the_kind_and_a_report_replaces_a_report(self):
        for name, start in [("r.json", b'{\n  "schema"'), ("r.jsonl", b'{"schema"'), ("r.HTML", b"<!DOCTYPE html>"),
                            ("r.txt", b"a.pcap: truncated"), (self.put("made-by-mktemp", b""), b"a.pcap: truncated")]:
            for _ in range(2):
                result = self.run_command("check", "-q", "--color=always", "--report", name, "a.pcap", status=1)
                self.assertEqual(result.stdout + result.stderr, b"")
                self.assertEqual(self.get(name)[:len(start)], start)
        self.assertIn(b"<svg", self.get("r.HTML"))

    def test_a_report_replaces_nothing_else_unasked(self):
        for raw in (SOUND.raw, b"my notes\n", b"<!DOCTYPE html><title>mine</title>"):
            self.assert_fails(["check", "--report", self.put("mine", raw), "a.pcap"], IO_FAILURE, "--force")
        self.run_command("check", "--force", "--report", "mine", "a.pcap", status=1)

    def test_a_refusal_is_reported_too(self):
        self.run_command("repair", "a.pcap", "--max-packets", "1", "--report", "r.json", status=3)
        self.assertEqual(json.loads(self.get("r.json"))["verdict"], "refused")

    def test_a_report_that_cannot_be_written(self):
        self.assert_fails(["check", "-q", "a.pcap", "--report", "/dev/full"], IO_FAILURE, "No space")


if __name__ == "__main__":
    unittest.main()
