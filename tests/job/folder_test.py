"""Folders, and several files at once."""
import gzip
import json
import os
import subprocess
import unittest

from support.command import CUT, IO_FAILURE, MIXED, SOUND, USAGE, CommandTest, large, packets


class FolderTest(CommandTest):
    def setUp(self):
        super().setUp()
        for name, raw in [("a.pcap", SOUND.raw), ("deep/er/b.pcap", CUT), ("notes.txt", b"no capture\n")]:
            self.put(f"in/{name}", raw)

    def lines(self, *words, **options):
        return [json.loads(line) for line in self.run_command(*words, "--json", **options).stdout.splitlines()]

    def test_check_goes_on_past_a_bad_file_and_ends_with_a_summary(self):
        result = self.run_command("check", "missing", "in", "-", input=SOUND.raw, status=IO_FAILURE)
        self.assertRegex(result.stderr, rb"\Apcapmend: cannot read 'missing'.*\n\Z")
        self.assertEqual(result.stdout.splitlines()[-1], b"5 files: 2 valid, 1 truncated, 1 not-a-capture, 1 failed")
        self.assertEqual(self.run_command("check", "-q", "in", status=2).stdout, b"")
        self.run_command("check", "in/deep", "in/a.pcap", status=1)

    def test_only_a_file_with_a_fault_gets_more_than_a_line(self):
        lines = self.run_command("check", "in", status=2).stdout.decode().splitlines()
        self.assertEqual([line.split()[0] for line in lines[:7]],
                         ["in/a.pcap:", "in/deep/er/b.pcap:", "ends:", "error[truncated-tail]:", "at", "in/notes.txt:",
                          "next:"])
        subprocess.run(["bash", "-c", lines[7]], cwd=self.folder, capture_output=True)
        self.assertEqual(len(packets(self.get("repaired/deep/er/b.pcap"))), 20)

    def test_exclude(self):
        for globs, left in [(["*.txt"], 2), (["deep/"], 2), (["deep/*/b.*", "notes*"], 1), (["in", "a"], 3)]:
            flags = [f"--exclude={glob}" for glob in globs]
            self.assertEqual(len(self.lines("check", "in", *flags, status=None)), left, globs)
        result = self.run_command("check", "in/a.pcap", "in/notes.txt", "--exclude", "*.txt")
        self.assertEqual(result.stdout.splitlines()[-1], b"1 file: 1 valid; 1 excluded")

    def test_the_order_is_that_of_the_names_whatever_the_jobs(self):
        names = [self.put("many/0", large(4_000_000))] + [self.put(f"many/{n}", SOUND.header) for n in range(1, 1200)]
        alone = self.lines("check", "many", "--jobs", "1")
        self.assertEqual([line["path"] for line in alone], sorted(names))
        self.assertEqual(self.lines("check", "many", "-j", "5"), alone)

    def test_repair_mirrors_the_tree(self):
        before = self.files()
        result = self.run_command("repair", "in", "-o", "out/put", status=2)
        self.assertEqual(result.stdout.splitlines()[-1], b"3 files: 1 valid, 1 truncated, 1 not-a-capture; 2 written")
        made = {f"out/put/{name}{end}" for name in ("a.pcap", "deep/er/b.pcap") for end in ("", ".report.json")}
        self.assertEqual(self.files().keys() - before.keys(), made)
        self.assertEqual([line["verdict"] for line in self.lines("check", "--strict", "out")], ["valid", "valid"])
        self.assertEqual(self.run_command("repair", "in", "-o", "out/put", status=IO_FAILURE).stderr.count(b"\n"), 2)
        self.run_command("repair", "in", "-o", "out/put", "--force", status=2)

    def test_outputs_that_want_one_name_each_get_their_own(self):
        self.put("same/a.pcap", SOUND.raw)
        self.put("same/a.pcap.gz", gzip.compress(MIXED.raw))
        self.put("same/a.2.pcap", SOUND.header)
        self.run_command("repair", "same", "-o", "out", "--force")
        found = [packets(self.get(f"out/{name}.pcap")) for name in ("a", "a.2", "a.3")]
        self.assertEqual(found, [SOUND.packets, [], MIXED.packets])

    def test_links_and_special_files_are_skipped_and_counted(self):
        (self.folder / "in/loop").symlink_to(".")
        os.mkfifo(self.folder / "in/fifo")
        self.put("in/disguised.report.json", CUT)
        result = self.run_command("check", "in", "--json", status=2)
        self.assertRegex(result.stderr, rb"\Apcapmend: 4 files: .*2 truncated.*; 2 skipped")

    def test_no_input_is_replaced_or_read_twice(self):
        self.assert_fails(["repair", "in", "-o", "in/.", "--force"], USAGE, "is an input")
        for _ in range(2):
            self.assertEqual(len(self.lines("repair", "in", "-o", "in/out", "--force", status=2)), 3)
        self.put("in/in/a.pcap", CUT)
        self.assertIn(b"is an input", self.run_command("repair", "in", "-o", ".", "--force", status=USAGE).stderr)
        self.assertEqual(self.get("in/a.pcap"), SOUND.raw)

    def test_a_file_in_the_way_of_a_folder_fails_only_what_is_under_it(self):
        self.put("out/deep", b"precious")
        self.assertEqual(len(self.lines("repair", "in", "-o", "out", "--force", status=IO_FAILURE)), 2)
        self.assertEqual((self.get("out/deep"), self.get("out/a.pcap")), (b"precious", SOUND.raw))

    def test_one_report_covers_all_files(self):
        printed = self.run_command("check", "in", "--json", "--report", "r.json", status=2).stdout
        self.assertEqual(self.get("r.json"), printed)
        printed = self.run_command("check", "in", "--report", "r.txt", status=2).stdout
        self.assertEqual(self.get("r.txt"), printed)
        self.run_command("repair", "in", "-o", "out", "--report", "out/r.html", status=2)
        self.assertRegex(self.get("out/r.html"), rb"(?s)in/a\.pcap.*in/deep/er/b\.pcap")

    def test_an_empty_folder(self):
        (self.folder / "empty").mkdir()
        self.assertEqual(self.run_command("check", "empty", "--report", "r.json").stdout, b"0 files\n")
        self.assertEqual(self.get("r.json"), b"")


if __name__ == "__main__":
    unittest.main()
