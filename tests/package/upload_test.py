"""Runs the upload endpoint of the docs on loopback, and sends it good and bad uploads."""
import concurrent.futures
import gzip
import http.client
import json
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

from support.command import CUT, PCAPMEND, SOURCE, is_instrumented
from support.module import install_module

CODES = SOURCE / "corpus/codes"
MIB = 1 << 20


def repaired(data):
    """What the command makes of the same bytes in a file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_bytes(data)
        subprocess.run([PCAPMEND, "repair", "--quiet", "--gate", "in", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_bytes()


def eventually(condition):
    """Nobody tells a client when the server has noticed something, so this waits for it."""
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


class ServerTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.store = self.folder / "store"
        install_module(self.folder, self.program())
        self.server = self.enterContext(subprocess.Popen(
            [sys.executable, SOURCE / "docs/examples/upload_server.py", self.store, "0"], text=True,
            env={**os.environ, "PYTHONPATH": self.folder}, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
        self.addCleanup(self.server.terminate)
        self.url = self.server.stdout.readline().strip()
        self.address = "127.0.0.1", int(self.url.rstrip("/").rsplit(":")[-1])

    def program(self):
        return PCAPMEND

    def send(self, data, promised_bytes):
        """Gives the connection, which stays open."""
        connection = self.enterContext(socket.create_connection(self.address))
        connection.sendall(b"POST / HTTP/1.1\r\nHost: test\r\nContent-Length: %d\r\n\r\n" % promised_bytes + data)
        return connection

    def settled_store(self):
        eventually(lambda: not any(self.store.glob(".*")))
        return set(os.listdir(self.store))


class UploadTest(ServerTest):
    def curl(self, data, *flags):
        command = ["curl", "--disable", "--silent", "--noproxy", "*", "--write-out", r"\n%{http_code}", *flags]
        return subprocess.run([*command, "--data-binary", "@-", self.url], input=data, stdout=subprocess.PIPE)

    def post(self, data, *flags):
        body, status = self.curl(data, "--max-time", "120", *flags).stdout.rsplit(b"\n", 1)
        return int(status), json.loads(body)

    def upload(self, data, status, verdict, output=None):
        """Returns the name under which it was stored."""
        answered, body = self.post(data)
        self.assertEqual((answered, body["report"]["verdict"]), (status, verdict))
        self.assertEqual(body["stored"] and (self.store / body["stored"]).read_bytes(), output)
        return body["stored"]

    def drop(self, data):
        """Promises more than it sends, then hangs up. What came would pass as a capture."""
        timed_out = 28
        result = self.curl(data, "--header", f"Content-Length: {len(data) + 1}", "--max-time", "0.3")
        self.assertEqual(result.returncode, timed_out)

    def test_200_uploads_eight_at_a_time(self):
        secrets = (CODES / "secrets-present.pcapng").read_bytes()
        cut = (CODES / "truncated-tail.pcap").read_bytes()
        damaged = (CODES / "framing-lost.pcap").read_bytes()
        valid = repaired(cut)
        bomb = gzip.compress(valid) + gzip.compress(bytes(MIB)) * 1000  # refused long before it has all come
        kinds = [(self.upload, valid, 201, "valid", valid),
                 (self.upload, secrets, 201, "valid", repaired(secrets)),
                 (self.upload, cut, 201, "truncated", valid),
                 (self.upload, gzip.compress(cut), 201, "truncated", valid),
                 (self.upload, damaged, 201, "damaged", repaired(damaged)),
                 (self.upload, b"", 422, "empty"),
                 (self.upload, b"<html>Not found</html>\n", 415, "not-a-capture"),
                 (self.upload, random.Random(1).randbytes(100_000), 415, "not-a-capture"),
                 (self.drop, valid)]
        uploads = kinds * 21 + [(self.upload, bomb, 413, "refused")] * 11
        random.Random(1).shuffle(uploads)
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            names = [future.result() for future in [pool.submit(*upload) for upload in uploads]]
        stored = {name for name in names if name}
        self.assertEqual((len(names), len(stored)), (200, 5 * 21))
        self.assertEqual(self.settled_store(), stored)

    def test_the_policy_refuses_a_bare_magic_and_an_unexpected_link_type(self):
        valid = repaired((CODES / "truncated-tail.pcap").read_bytes())
        self.upload(valid[:4], 422, "refused")
        self.upload(valid[:20] + bytes([227]) + valid[21:], 422, "refused")
        self.assertEqual(self.post(valid)[1]["report"]["sandbox"], ["seccomp", "landlock"])

    def test_a_body_in_chunks_has_the_same_limit(self):
        chunked = "--header", "Transfer-Encoding: chunked"
        self.assertEqual(self.post(bytes(64 * MIB + 1), *chunked)[0], 413)
        self.assertEqual(self.settled_store(), set())
        self.assertEqual(self.post(CUT, *chunked)[0], 201)

    def test_slow_clients_lock_nobody_out(self):
        slow = [self.send(CUT[:100], len(CUT)) for _ in range(100)]
        self.assertEqual(self.post(CUT)[0], 201)
        for connection in slow[::10]:
            connection.sendall(CUT[100:])
            self.assertIn(b" 201 ", connection.recv(100))

    def test_a_client_that_sends_everything_first_gets_its_413(self):
        client = http.client.HTTPConnection(*self.address, timeout=120)
        self.addCleanup(client.close)
        client.request("POST", "/", bytes(100 * MIB))
        self.assertEqual(client.getresponse().status, 413)


class EndlessRepairTest(ServerTest):
    """The command's stand-in notes its process id, and then only waits."""

    def program(self):
        script = self.folder / "endless"
        script.write_text(f"#!/bin/sh\necho $$ >{script}.new && mv {script}.new {script}.id && exec sleep 120\n")
        script.chmod(0o755)
        return script

    def setUp(self):
        super().setUp()
        self.connection = self.send(CUT, len(CUT))
        self.assertTrue(eventually((self.folder / "endless.id").exists))
        self.process = Path("/proc", (self.folder / "endless.id").read_text().strip())
        self.assertTrue(self.process.exists() and any(self.store.iterdir()))

    def test_the_command_ends_when_its_client_leaves(self):
        self.connection.close()
        self.assertTrue(eventually(lambda: not self.process.exists()))
        self.assertEqual(self.settled_store(), set())

    def test_sigterm_leaves_nothing_behind(self):
        self.send(CUT[:100], len(CUT))
        self.server.terminate()
        self.assertEqual(self.server.wait(60), 0)
        self.assertEqual((os.listdir(self.store), self.process.exists()), ([], False))


if __name__ == "__main__":
    if is_instrumented():
        sys.exit(77)
    unittest.main()
