#!/usr/bin/env python3
"""Stores uploaded captures once pcapmend has sanitized them:  upload_server.py FOLDER [PORT]"""

import asyncio
import os
import socket
import sys
import tempfile
import uuid
from pathlib import Path
from typing import IO, Any

import pcapmend
from aiohttp import web

MAX_BYTES = 64 << 20  # of one body, and of the capture in it
MAX_WAITING_BYTES = 16 * MAX_BYTES  # of all bodies that are on the disk
BODY_SECONDS = 300
REPAIR_SECONDS = 60
LINKTYPES = ["ETHERNET", "RAW", "LINUX_SLL", "LINUX_SLL2"]
STATUS = {"valid": 201, "truncated": 201, "damaged": 201, "empty": 422, "not-a-capture": 415, "refused": 422}


def failure(status: int, reason: str) -> web.Response:
    return web.json_response({"error": reason}, status=status)


async def cancel_once_client_leaves(request: web.Request, handler: "asyncio.Task[Any] | None") -> None:
    """From aiohttp 3.9 on, run_app(handler_cancellation=True) does this."""
    while request.transport is not None:
        await asyncio.sleep(0.2)
    if handler:
        handler.cancel()


class Uploads:
    def __init__(self, store: Path) -> None:
        self.store = store
        self.waiting_bytes = 0
        self.processors = asyncio.Semaphore(os.cpu_count() or 1)

    async def post(self, request: web.Request) -> web.Response:
        """The whole body comes first, into a file without a name. So a slow client holds no process and no turn."""
        with tempfile.TemporaryFile(dir=self.store) as body:
            watch = asyncio.create_task(cancel_once_client_leaves(request, asyncio.current_task()))
            try:
                refusal = await asyncio.wait_for(self.receive(request, body), BODY_SECONDS)
                return await self.sanitize(body) if refusal is None else refusal
            except ConnectionResetError:
                return failure(400, "the body ended early")
            except (asyncio.TimeoutError, TimeoutError):
                return failure(408, "the upload took too long")
            finally:
                watch.cancel()
                self.waiting_bytes -= body.seek(0, os.SEEK_END)

    async def receive(self, request: web.Request, body: IO[bytes]) -> web.Response | None:
        """Returns a refusal, or None once all has come. A body that ends early raises, and so is never stored."""
        too_large = failure(413, f"the body is over {MAX_BYTES} bytes")
        if (request.content_length or 0) > MAX_BYTES:
            return too_large
        async for chunk in request.content.iter_any():
            if body.tell() + len(chunk) > MAX_BYTES:
                return too_large
            if self.waiting_bytes + len(chunk) > MAX_WAITING_BYTES:
                return failure(503, "too many uploads; try again later")
            self.waiting_bytes += body.write(chunk)
        return None

    async def sanitize(self, body: IO[bytes]) -> web.Response:
        body.seek(0)
        name = None
        async with self.processors:
            # Each upload gets a folder of its own, since the sandbox lets pcapmend write beside its output.
            with tempfile.TemporaryDirectory(prefix=".upload-", dir=self.store) as folder:
                capture = Path(folder, "capture")
                report = await pcapmend.repair_async(body, capture, gate=True, timeout=REPAIR_SECONDS,
                                                     max_bytes=MAX_BYTES, allow_linktype=LINKTYPES)
                if report.outputs:
                    name = f"{uuid.uuid4()}.{report.outputs[0].format}"
                    capture.rename(self.store / name)
        over_a_limit = any(finding.code.startswith("limit-") for finding in report.diagnostics)
        # The report's outputs would tell the client this server's paths.
        answer: dict[str, object] = {"stored": name, "report": report.json | {"outputs": []}}
        return web.json_response(answer, status=413 if over_a_limit else STATUS[report.verdict])


def serve(store: Path, port: int) -> None:
    store.mkdir(parents=True, exist_ok=True)
    # Many clients take no answer until they have sent everything, so the rest of a refused body is read and dropped.
    # pcapmend decompresses, within its limits and its sandbox.
    application = web.Application(handler_args={"lingering_time": BODY_SECONDS, "auto_decompress": False})
    application.router.add_post("/", Uploads(store).post)
    listener = socket.create_server(("127.0.0.1", port))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
    # On SIGTERM the uploads get two seconds. Then they are cancelled too, and remove their folders.
    web.run_app(application, sock=listener, shutdown_timeout=2, print=lambda _: print(url, flush=True))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    serve(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 8080)
