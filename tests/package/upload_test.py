"""Runs the upload endpoint of the docs on loopback, and sends it good and bad uploads with curl."""
import concurrent.futures
import gzip
import json
import os
import random
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

PCAPMEND = Path(os.environ["PCAPMEND"])
SOURCE = Path(os.environ["PCAPMEND_SOURCE_DIR"])
CODES = SOURCE / "corpus/codes"
MIB = 1 << 20


def repaired(data):
    """What the command makes of the same bytes in a file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_bytes(data)
        subprocess.run([PCAPMEND, "repair", "--quiet", "--scrub", "in", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_bytes()


class StartTest(unittest.TestCase):
    def test_the_server_does_not_start_without_the_command(self):
        with tempfile.TemporaryDirectory() as folder:
            result = subprocess.run([sys.executable, SOURCE / "docs/examples/upload_server.py", folder, "0"],
                                    env={**os.environ, "PATH": folder}, capture_output=True, text=True, timeout=60)
        self.assertEqual((result.returncode, result.stderr), (1, "pcapmend is not on the PATH\n"))


class UploadTest(unittest.TestCase):
    def setUp(self):
        self.store = Path(self.enterContext(tempfile.TemporaryDirectory()))
        server = self.enterContext(subprocess.Popen(
            [sys.executable, SOURCE / "docs/examples/upload_server.py", self.store, "0"], text=True,
            env={**os.environ, "PATH": str(PCAPMEND.parent)}, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
        self.addCleanup(server.terminate)
        self.url = server.stdout.readline().strip()

    def curl(self, data, *flags):
        command = ["curl", "--disable", "--silent", "--noproxy", "*", "--write-out", "%{http_code}", *flags]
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

    def settled_store(self):
        """Nobody waits for the server to notice a dropped connection, so this does."""
        for _ in range(600):
            if not any(self.store.glob(".*")):
                break
            time.sleep(0.1)
        return set(os.listdir(self.store))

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

    def test_body_needs_a_length_within_the_limit(self):
        self.assertEqual(self.post(b"", "--header", "Transfer-Encoding: chunked")[0], 411)
        self.assertEqual(self.post(b"", "--header", f"Content-Length: {64 * MIB + 1}")[0], 413)
        self.assertEqual(self.settled_store(), set())


if __name__ == "__main__":
    if os.environ.get("PCAPMEND_SANITIZE"):
        sys.exit(77)  # It tests the endpoint, which no sanitizer sees.
    unittest.main()
