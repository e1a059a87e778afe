"""Nothing of the user's is lost, and the command says what it did."""
import gzip
import hashlib
import json
import os
import signal
import subprocess
import unittest

from support.command import CUT, IO_FAILURE, MIXED, SOUND, CommandTest, large, packets


class InterruptTest(CommandTest):
    LIVE = large(300_000)  # more than a pipe holds, so the program is reading once this is written

    def live(self, *words):
        process = self.start(*words, "-", stdin=subprocess.PIPE, bufsize=0,
                             preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        process.stdin.write(self.LIVE)
        return process

    def test_ctrl_c_keeps_what_the_writer_still_sends(self):
        process = self.live("repair", "-o", "live.pcap")
        process.send_signal(signal.SIGINT)
        process.communicate(SOUND.raw[24:], timeout=60)
        self.assertEqual((process.returncode, self.get("live.pcap")), (-signal.SIGINT, self.LIVE + SOUND.raw[24:]))
        self.assertEqual(json.loads(self.get("live.pcap.report.json"))["verdict"], "valid")

    def test_check_gives_its_verdict_although_the_writer_stays(self):
        process = self.live("check")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(60), -signal.SIGINT)
        self.assertIn(b"standard input: valid", process.stdout.read())
        self.assertIn(b"interrupted", process.stderr.read())

    def test_a_fifo_counts_as_live(self):
        os.mkfifo(self.folder / "fifo")
        process = self.start("repair", "fifo", "-o", "live.pcap",
                             preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        with open(self.folder / "fifo", "wb", buffering=0) as writer:
            writer.write(self.LIVE)
            process.send_signal(signal.SIGINT)
        self.assertEqual((process.wait(60), self.get("live.pcap")), (-signal.SIGINT, self.LIVE))

    def test_a_second_signal_leaves_nothing(self):
        for second in signal.SIGINT, signal.SIGTERM:
            process = self.live("repair", "-o", "live.pcap")
            process.send_signal(signal.SIGINT)
            process.stdin.write(self.LIVE[24:])  # The first has arrived once more is read.
            process.send_signal(second)
            self.assertEqual((process.wait(60), self.files()), (-second, {}))


class ReportFileTest(CommandTest):
    def test_each_kind_of_report_is_replaced_until_someone_adds_to_it(self):
        for name, raw in ("in/a.pcap", SOUND.raw), ("in/b.pcap", CUT), ("in/c", b"text\n"), ("in/d", MIXED.raw):
            self.put(name, raw)
        for inputs in "in/a.pcap", "in/b.pcap", "in/c", "in/d", "in":
            for report in "r.txt", "r.json", "r.jsonl", "r.html":
                self.run_command("check", inputs, "--report", report, "--force", status=None)
                written = self.get(report)
                self.run_command("check", "in/a.pcap", "--report", report)
                self.put(report, written + b"My notes on this.\n")
                self.assert_fails(["check", "in/a.pcap", "--report", report], IO_FAILURE, "--force")

    def test_files_that_look_like_reports_are_spared(self):
        self.put("a.pcap", SOUND.raw)
        for text in ["disk 3: damaged: 12 packets lost\n", "a: valid: yes\n  and more\n", "3 files: 2 lost\n", "\n",
                     '{"schema": 1, "path": "/srv", "owner": "me"}\n', '{\n  "schema": 1,\n  "path": "/srv"\n}\n',
                     "<!DOCTYPE html>\n<title>Notes - pcapmend</title>\n"]:
            self.assert_fails(["check", "a.pcap", "--report", self.put("notes", text.encode())], IO_FAILURE)

    def test_a_folder_skips_only_whole_reports(self):
        self.run_command("repair", self.put("a.pcap", SOUND.raw), "-o", self.put("in/a", b""), "--force")
        self.put("in/b.report.json", self.get("in/a.report.json") + CUT)
        self.put("in/c.report.json", b"")
        summary = self.run_command("check", "in", status=2).stdout.splitlines()[-1]
        self.assertRegex(summary, rb"3 files: 1 valid, 1 damaged, 1 empty; 1 skipped")


class HonestyTest(CommandTest):
    def said(self, *words, **options):
        result = self.run_command(*words, status=None, **options)
        return (result.stdout + result.stderr).decode()

    def test_truncate_is_offered_only_where_it_is_safe(self):
        self.put("in/cut", CUT)
        self.assertRegex(self.said("check", "in/cut"), r"piece of a larger file.*\n +truncate -s")
        for words in (["check", "in"], ["check", "in", "--report", "/dev/stdout"], ["repair", "in/cut"],
                      ["check", "--join", "in"], ["check", self.put("one", SOUND.raw[:60])]):
            self.assertNotIn("truncate -s", self.said(*words))

    def test_nothing_saved_comes_first(self):
        text = self.said("repair", self.put("a", SOUND.header + bytes(range(256)) * 40))
        self.assertTrue(text.startswith("a: damaged: no packet was saved"), text)
        self.assertNotIn("tshark", text)

    def test_check_claims_no_change(self):
        text = self.said("check", "--scrub", "--to", "pcap", "--linktype", "RAW", self.put("a", MIXED.raw[:-99]))
        self.assertNotRegex(text, r"(was|were) (removed|replaced|given)|bytes? (changed|dropped)|wrote")

    def test_a_misleading_output_name_gets_a_warning(self):
        self.put("a", SOUND.raw)
        self.put("b", MIXED.raw)
        for words, phrase in [("a -o x.pcapng", "--to pcapng"), ("b -o x.PCAP.gz", "--to pcap\n"),
                              ("a -o x.pcap.xz", "not compressed"), ("a b -o all.pcap", "becomes a folder")]:
            self.assertIn(phrase, self.run_command("repair", *words.split()).stderr.decode())
        for words in "a -o y.pcap.zst", "b -o y.pcapng", "a -o y.pcapng.gz --to pcapng", "a b -o all":
            self.assertEqual(self.run_command("repair", *words.split()).stderr, b"")

    def test_a_written_report_is_named(self):
        for name, raw in ("a", SOUND.raw), ("b", CUT):
            self.assertIn(f"{name}.repaired.report.json", self.said("repair", self.put(name, raw)))
        self.assertIn("wrote the report to 'r.html'", self.said("check", "a", "--report", "r.html"))

    def test_hashes_are_those_of_the_stored_files(self):
        def digest(raw):
            return hashlib.sha256(raw).hexdigest()

        self.put("a.gz", gzip.compress(MIXED.raw[:-99]))
        report = self.report("repair", "--hash", "--to", "pcap", "a.gz", "-o", "b.pcap.zst")
        self.assertEqual(report["sha256"], digest(self.get("a.gz")))
        self.assertEqual(len(report["outputs"]), 2)
        for output in report["outputs"]:
            self.assertEqual(output["sha256"], digest(self.get(output["path"])))
        streamed = self.run_command("repair", "--hash", "-", "-o", "-", input=CUT)
        for raw in CUT, streamed.stdout:
            self.assertIn(digest(raw), streamed.stderr.decode())
        self.assertIsNone(self.report("check", "--hash", "--max-packets", "1", "a.gz", status=3)["sha256"])


class PolicyTest(CommandTest):
    def test_a_refusal_leaves_no_file(self):
        zipped, warned = gzip.compress(SOUND.raw), SOUND.raw[:8] + b"\1" + SOUND.raw[9:]
        for raw, flags, code in [
            (CUT, "--strict", "strict-refusal"), (warned, "--strict", "strict-refusal"),
            (SOUND.raw[:4], "--min-packets 1", "too-few-packets"),
            (CUT, "--min-packets 20 --partial drop", "too-few-packets"), (b"", "--expect-bytes 1", "unexpected-size"),
            (zipped, f"--expect-bytes {len(SOUND.raw)}", "unexpected-size"),
            (zipped, f"--expect-bytes {len(zipped) - 1}", "unexpected-size"),
        ]:
            report = self.report("repair", "-", "-o", "out", *flags.split(), input=raw, status=3)
            self.assertIn(code, [finding["code"] for finding in report["diagnostics"]])
            self.assertEqual(self.files(), {})
        self.run_command("repair", "-", "-o", "out", "--strict", "--min-packets", "20", f"--expect-bytes={len(zipped)}",
                         input=zipped)
        self.assertEqual(packets(self.get("out")), SOUND.packets)

    def test_force_leaves_no_file_of_an_earlier_runs_link_types(self):
        self.run_command("repair", self.put("mixed", MIXED.raw), "--to", "pcap", "-o", "out.pcap", "--no-report")
        self.assertEqual(len(self.files()), 3)
        others = {self.put(name, SOUND.raw) for name in ("out.PPP.pcap", "out.20.pcap", "out.old.pcap")}
        self.run_command("repair", "out.PPP.pcap", "--force", "--to", "pcap", "-o", "out.pcap", "--no-report")
        self.assertEqual(set(self.files()), others | {"mixed", "out.pcap"})

    def test_each_part_of_the_gate_gives_way_to_its_own_flag(self):
        gate = ["repair", "--force", "--gate", "--sandbox", "auto", self.put("a", CUT)]
        self.assertEqual(self.report(*gate)["packets"], 19)
        self.assertEqual(self.report(*gate, "--partial", "trim")["packets"], 20)
        self.run_command("check", "--max-bytes", "99", "--gate", "--sandbox", "auto", "a", status=3)
        self.put("a", SOUND.header)
        self.run_command(*gate, status=3)
        self.run_command(*gate, "--min-packets", "0")

    def test_a_check_of_a_file_reports_what_only_a_finishing_pass_finds(self):
        again = self.put("again", CUT + SOUND.raw)
        self.assertEqual(self.report("check", again, status=1)["packets"], 20)
        self.assertEqual(self.report("repair", again, "-o", "out")["packets"], 20)
        self.assertEqual(self.get("out"), SOUND.raw)
        self.assertIn(b"-o FILE", self.run_command("repair", again, "-o", "-", status=3).stderr)


if __name__ == "__main__":
    unittest.main()
