"""Whatever fails, the input is untouched, an output is whole or absent, and no temporary file is left.

tests/faults/inject.cc is preloaded into the program to cause the failures.
"""
import errno
import os
import re
import resource
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.command import CUT, IO_FAILURE, MIXED, SOUND, CommandTest, capture, is_instrumented, large, packets

INJECTOR = Path(os.environ["PCAPMEND_BUILD_DIR"], "libpcapmend_faults.so")
SANITIZED = bool(os.environ.get("PCAPMEND_SANITIZE"))
OLD = b"an earlier output"
SHAREABLE = large(1_100_000)

# Each is the files at the start, the command and the system. Together they make every kind of I/O call.
SCENES = {
    "patch": ({"a": SOUND.raw[:16] + b"\x20\0\0\0" + CUT[20:]}, "repair a -o b", ""),
    "rewrite": ({"a": SOUND.raw + capture(profile="raw-ip").raw, "b.gz": OLD}, "repair a -o b.gz -f", ""),
    "split": ({"a": MIXED.raw}, "repair a -o b --to pcap --report r.html --json", "no-tmpfile"),
    "nfs": ({"a": CUT[24:], "s": SOUND.raw}, "repair a -o b --like s --no-report", "no-tmpfile no-noreplace"),
    "stream": ({"a": CUT}, "repair a -o - -q", ""),
    "folder": ({"in/d/a": CUT}, "repair in -o out -j1 --no-report", ""),
    "shared": ({"a": SHAREABLE + bytes(5000)}, "repair a -o b --no-report", "clone"),
}
MOVES = {"read", "write", "pread", "pwrite"}


def environment(**faults):
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0:alloc_dealloc_mismatch=0"
    settings = {f"FAULT_{name.upper()}": str(value) for name, value in faults.items()}
    return os.environ | {"LD_PRELOAD": str(INJECTOR), "ASAN_OPTIONS": sanitizer} | settings


class FaultTest(CommandTest):
    def calls(self, *words, **faults):
        """Runs without a fault, and gives the result and the name of each call."""
        with tempfile.TemporaryFile() as log:
            result = self.run_command(*words, env=environment(log=log.fileno(), **faults), pass_fds=[log.fileno()])
            log.seek(0)
            return result, log.read().decode().split()

    def reset(self, files):
        shutil.rmtree(self.folder)
        for name, raw in files.items():
            self.put(name, raw)

    def sweep(self, scene, wanted=lambda number, call: True, allocations=0, **fault):
        """Causes `fault` at each wanted call in turn. Yields the call, the result, and whether all was done."""
        before, command, system = SCENES[scene]
        self.reset(before)
        clean, calls = self.calls(*command.split(), system=system, allocations=allocations)
        whole = self.files()
        for number, call in enumerate(calls, 1):
            if not wanted(number, call):
                continue
            self.reset(before)
            env = environment(at=number, system=system, allocations=allocations, **fault)
            result = self.run_command(*command.split(), env=env, status=None)
            files, where = self.files(), f"{scene}: call {number} ({call}), {fault}: {result.stderr}"
            self.assertLessEqual(before.keys(), files.keys(), where)
            for name, raw in files.items():
                self.assertTrue(raw in (before.get(name), whole.get(name)), f"{name} after {where}")
            yield where, result, (files, result.stdout) == (whole, clean.stdout)

    def assert_done_or_reported(self, runs):
        failures = 0
        for where, result, done in runs:
            if result.returncode == 0:
                self.assertTrue(done, where)
            else:
                self.assertIn(result.returncode, (IO_FAILURE, 64), where)
                self.assertRegex(result.stderr, rb"\Apcapmend: .+; .+\n\Z", where)
                failures += 1
        return failures


class EachCallTest(FaultTest):
    def test_the_scenes_make_every_kind_of_call(self):
        seen = set()
        for before, command, system in SCENES.values():
            self.reset(before)
            seen.update(self.calls(*command.split(), system=system)[1])
        self.assertEqual(seen, MOVES | {"open", "close", "fstat", "fstatat", "fstatvfs", "fdatasync", "ftruncate",
                                        "clone", "linkat", "rename", "renameat2", "mkdir", "opendir", "readdir"})

    def test_an_io_error(self):
        for scene in SCENES:
            self.assertGreater(self.assert_done_or_reported(self.sweep(scene, errno=errno.EIO)), 2, scene)

    def test_a_write_that_fails_says_why(self):
        for scene, error, way_out in [("rewrite", errno.ENOSPC, b"free some space"), ("split", errno.EDQUOT, b"free"),
                                      ("patch", errno.EROFS, b"another file system"), ("stream", errno.EPIPE, b"pipe")]:
            for where, result, _ in self.sweep(scene, lambda _, call: "write" in call, errno=error):
                self.assertEqual(result.returncode, IO_FAILURE, where)
                self.assertIn(way_out, result.stderr, where)

    def test_interrupted_and_short_calls_change_nothing(self):
        for scene, fault, calls in [(scene, *how) for scene in ("rewrite", "stream") for how in [
                ({"errno": errno.EINTR}, MOVES | {"fdatasync", "close"}), ({"short": 1}, MOVES),
                ({"errno": errno.EAGAIN}, {"read", "write"})]]:
            for where, result, done in self.sweep(scene, lambda _, call: call in calls, **fault):
                self.assertTrue(result.returncode == 0 and done, where)

    def test_signals(self):
        # Nothing can remove a temporary name after SIGKILL, so that is sent only where there is none.
        for scene, number in [("patch", signal.SIGKILL), ("rewrite", signal.SIGINT), ("split", signal.SIGTERM)]:
            for where, result, _ in self.sweep(scene, lambda _, call: call != "fstatat", signal=int(number)):
                self.assertEqual(result.returncode, -number, where)

    @unittest.skipIf(SANITIZED, "a sanitizer has its own operator new")
    def test_failed_allocations(self):
        # A run makes about a thousand, most of them in the flag parser, so only every few are failed.
        for scene, stride in [("rewrite", 7), ("split", 23), ("folder", 11)]:
            runs = self.sweep(scene, lambda number, _: number % stride == 0, allocations=1)
            self.assertGreater(self.assert_done_or_reported(runs), 20)

    def test_a_file_size_limit(self):
        self.put("a", SOUND.raw)
        self.assert_fails(["repair", "a", "-o", "b"], IO_FAILURE, "ulimit -f",
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))

    def test_an_ignored_hangup_stays_ignored(self):
        env = environment(at=9, signal=int(signal.SIGHUP))
        self.run_command("repair", self.put("a", SOUND.raw), "-o", "b", env=env,
                         preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))


class SecondThreadTest(FaultTest):
    RAW = large(7_000_000)

    def test_it_changes_no_output(self):
        small_snaplen = self.RAW[:16] + b"\xdc\5\0\0" + self.RAW[20:] + capture(profile="jumbo").raw[24:]
        for raw in (self.RAW[:-10], small_snaplen, self.RAW + MIXED.raw):
            self.put("a", raw)
            for jobs in "12":
                self.run_command("repair", "a", "-fo", jobs, "-j", jobs)
            self.assertTrue(self.get("1") == self.get("2"))

    def test_its_failed_write_ends_the_repair(self):
        self.put("a", self.RAW)
        for limit in (5_000_000, len(self.RAW) - 1):
            self.assert_fails(["repair", "a", "-o", "b", "-j2"], IO_FAILURE, "ulimit -f",
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))


class MeanwhileTest(FaultTest):
    def meanwhile(self, change, system=""):
        """Repairs a to b, and calls `change` between the first read and the second."""
        before = {"a": SHAREABLE[:-10]}
        self.reset(before)
        calls = self.calls("repair", "a", "-o", "b", system=system)[1]
        self.reset(before)
        at = calls.index("read", calls.index("read") + 1) + 1
        env = environment(at=at, signal=int(signal.SIGSTOP), system=system)
        process = self.start("repair", "a", "-o", "b", env=env)
        self.assertTrue(os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]))
        change()
        process.send_signal(signal.SIGCONT)
        stdout, stderr = process.communicate()
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def test_an_input_that_grows_gets_a_finding(self):
        raw = SHAREABLE + CUT[24:]
        result = self.meanwhile(lambda: self.put("a", raw))
        self.assertEqual(result.returncode, 0)
        self.assertIn(b"note[input-grew]", result.stdout)
        self.assertIn(b'"input-grew"', self.get("b.report.json"))
        self.assertEqual(self.get("b"), self.run_command("repair", "-", "-o", "-", input=raw).stdout)

    def test_an_input_that_shrinks_is_a_failure(self):
        result = self.meanwhile(lambda: self.put("a", SHAREABLE[:500_000]))
        self.assertEqual(result.returncode, 74)
        self.assertIn(b"'a' shrank while it was read", result.stderr)
        self.assertFalse((self.folder / "b").exists())

    def test_shared_blocks_let_no_later_change_in(self):
        self.assertEqual(self.meanwhile(lambda: self.put("a", b"\xff" * len(SHAREABLE)), "clone").returncode, 0)
        self.assertEqual(packets(self.get("b"))[:-1], packets(SHAREABLE)[:-1])

    def test_an_output_that_appears_is_not_replaced(self):
        for system in ("", "no-tmpfile", "no-tmpfile no-noreplace"):
            result = self.meanwhile(lambda: (self.folder / "b").symlink_to("a"), system)
            self.assertEqual(result.returncode, IO_FAILURE)
            self.assertEqual(self.files(), {"a": SHAREABLE[:-10], "b": SHAREABLE[:-10]})


class RoomTest(FaultTest):
    def test_no_room_is_said_before_the_start(self):
        self.put("a", SHAREABLE)
        env = environment(system="full")
        self.assert_fails(["repair", "a", "-o", "b"], IO_FAILURE, "no room", "1,048,576", env=env)
        self.run_command("repair", "a", "-o", "b", "--max-bytes", "1k", status=3, env=env)
        self.run_command("repair", "a", "-o", "b", "--force", env=env)

    def test_shared_blocks_need_no_room_and_are_not_written(self):
        _, calls = self.calls("repair", self.put("a", SHAREABLE[:-10]), "-o", "b", "--no-report", system="full clone")
        self.assertLessEqual(calls.count("pwrite"), 2)
        self.assertEqual(self.get("b"), self.run_command("repair", "a", "-o", "-").stdout)

    def test_sharing_changes_no_output(self):
        middle = SHAREABLE[:600_000] + SHAREABLE[600_700:]
        for raw, flags in [(middle, []), (SHAREABLE, ["--to", "pcapng"]), (SHAREABLE + MIXED.raw, [])]:
            self.put("a", raw)
            for system in ("clone", ""):
                self.run_command("repair", "a", "-fo", f"b{system}", *flags, env=environment(system=system))
            self.assertTrue(self.get("b") == self.get("bclone"))


class OtherKernelTest(FaultTest):
    def test_the_kernel_sees_the_filter_before_the_first_read(self):
        if is_instrumented():
            self.skipTest("an instrumented build has no sandbox")

        def filters(pid):
            return int(re.search(r"Seccomp_filters:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])

        at = self.calls("check", self.put("a", SOUND.raw))[1].index("read") + 1
        for mode, added in [("auto", 1), ("off", 0)]:
            process = self.start("check", "a", "--sandbox", mode, env=environment(at=at, signal=int(signal.SIGSTOP)))
            self.assertTrue(os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]))
            self.assertEqual(filters(process.pid) - filters("self"), added)

    def test_auto_takes_what_there_is_and_require_wants_all(self):
        self.put("a", CUT)
        offered = set(self.report("check", "a", status=1)["sandbox"])
        for lacking in ({"landlock"}, {"seccomp"}, {"landlock", "seccomp"}):
            env = environment(system=" ".join(f"no-{name}" for name in lacking))
            self.assertEqual(set(self.report("repair", "a", "-fo", "b.gz", env=env)["sandbox"]), offered - lacking)
            self.assert_fails(["repair", "a", "--sandbox", "require"], IO_FAILURE, "--sandbox auto", env=env)
        self.assertEqual(self.report("check", "--sandbox", "off", "a", status=1)["sandbox"], [])


if __name__ == "__main__":
    unittest.main()
