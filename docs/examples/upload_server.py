#!/usr/bin/env python3
"""Stores uploaded captures once pcapmend has sanitized them:  upload_server.py FOLDER [PORT]"""

import contextlib
import io
import json
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

MAX_BYTES = 64 << 20
MAX_SECONDS = 300  # for one body
MAX_UPLOADS = 16  # at a time
GATE = ["pcapmend", "repair", "-", "-o", "capture", "--report", "report.json", "--quiet", "--sandbox", "require",
        "--scrub", "--max-bytes", str(MAX_BYTES), "--min-packets", "1",
        "--allow-linktype", "ETHERNET,RAW,LINUX_SLL,LINUX_SLL2"]
STATUS = {"valid": 201, "truncated": 201, "damaged": 201, "empty": 422, "not-a-capture": 415, "refused": 422}
SLOTS = threading.BoundedSemaphore(MAX_UPLOADS)


class Upload(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    timeout = 30  # seconds that a client may stay silent
    store: Path

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or "Transfer-Encoding" in self.headers:
            return self.answer(411, {"error": "send a Content-Length"})
        if len(length) > 20 or int(length) > MAX_BYTES:
            return self.answer(413, {"error": f"the body is over {MAX_BYTES} bytes"})
        if not SLOTS.acquire(blocking=False):
            return self.answer(503, {"error": "too many uploads; try again later"})
        try:
            # Each upload gets a folder of its own, since the sandbox lets pcapmend write beside its output.
            with tempfile.TemporaryDirectory(prefix=".upload-", dir=self.store) as folder:
                status, body = self.sanitize(int(length), Path(folder))
        finally:
            SLOTS.release()
        with contextlib.suppress(ConnectionError):
            self.answer(status, body)

    def sanitize(self, length: int, folder: Path) -> tuple[int, dict[str, object]]:
        # Without --expect-bytes, a body that ends early would be stored as a truncated capture.
        command = [*GATE, "--expect-bytes", str(length)]
        with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, bufsize=0) as gate:
            if not self.copy_body(length, gate):
                return 400, {"error": "the body ended early, or took too long"}
        if gate.returncode not in (0, 2, 3):
            return 500, {"error": "the capture could not be stored"}
        report = json.loads((folder / "report.json").read_text())
        name = None
        if gate.returncode == 0:
            name = f"{uuid.uuid4()}.{report['outputs'][0]['format']}"
            (folder / "capture").rename(self.store / name)
        too_large = any(finding["code"].startswith("limit-") for finding in report["diagnostics"])
        return 413 if too_large else STATUS[report["verdict"]], {"stored": name, "report": report}

    def copy_body(self, length: int, gate: "subprocess.Popen[bytes]") -> bool:
        """Returns whether all of it came. After a refusal it reads on, so that the client gets the answer."""
        assert gate.stdin and isinstance(self.rfile, io.BufferedReader)
        deadline = time.monotonic() + MAX_SECONDS
        with contextlib.suppress(ConnectionError, TimeoutError):
            while length and time.monotonic() < deadline and (chunk := self.rfile.read1(min(length, 65536))):
                length -= len(chunk)
                with contextlib.suppress(BrokenPipeError):
                    while chunk:
                        chunk = chunk[gate.stdin.write(chunk):]
        return length == 0

    def answer(self, status: int, body: dict[str, object]) -> None:
        text = json.dumps(body).encode() + b"\n"
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(text)))
        self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(text)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    if not shutil.which(GATE[0]):
        sys.exit(f"{GATE[0]} is not on the PATH")
    Upload.store = Path(sys.argv[1])
    Upload.store.mkdir(parents=True, exist_ok=True)
    ThreadingHTTPServer.request_queue_size = 64
    with ThreadingHTTPServer(("127.0.0.1", int(sys.argv[2]) if sys.argv[2:] else 8080), Upload) as server:
        print(f"http://127.0.0.1:{server.server_port}/", flush=True)
        server.serve_forever()
