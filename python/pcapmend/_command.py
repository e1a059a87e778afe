"""Runs the command: its words, its standard input, its time limit and its answer."""
import asyncio
import contextlib
import errno
import json
import os
import subprocess
import tempfile
import threading
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import IO, Protocol

from ._report import Report, report_from

PROGRAM = Path(__file__).resolve().parent / "bin" / "pcapmend"
CHUNK_BYTES = 1 << 18
VERDICT_STATUSES = range(4)
USAGE_STATUS = 64


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


PathName = str | os.PathLike[str]
Source = PathName | bytes | bytearray | memoryview | Readable
Flag = bool | int | PathName | Sequence[int | str] | None


def file_word(path: PathName) -> str:
    """A name that the command takes for one file: not for a flag, a standard stream or a folder."""
    name = os.fspath(path)
    if name.endswith("/") or os.path.isdir(name):
        raise IsADirectoryError(errno.EISDIR, "a call takes one file, and not a folder", name)
    return f"./{name}" if name.startswith("-") else name


def flag_words(keyword: str, value: Flag) -> list[str]:
    flag = "--" + keyword.replace("_", "-")
    if value is None or isinstance(value, bool):
        return [flag] if value else []
    if isinstance(value, (str, bytes, os.PathLike)):
        return [flag, os.fsdecode(value)]
    if not isinstance(value, Collection):
        return [flag, str(value)]
    if not value:
        raise ValueError(f"{keyword} is empty; give None to leave it out")
    return [word for item in value for word in flag_words(keyword, item)]


def is_open_on(source: Source, path: PathName) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(source.fileno()))  # type: ignore[union-attr]
    except (AttributeError, OSError):
        return False


def command_line(source: Source, output: PathName | None, flags: dict[str, Flag]) -> list[str]:
    words = [str(PROGRAM), "check" if output is None else "repair", "--json", "--sandbox", "require"]
    if isinstance(source, (str, os.PathLike)):
        os.stat(source)  # raises FileNotFoundError, as open would
        words.append(file_word(source))
    else:
        words.append("-")
    if output is not None:
        # The command sees only a pipe, and cannot tell.
        if is_open_on(source, output):
            raise ValueError(f"the output {os.fspath(output)!r} is the source, and no input is ever written")
        words += ["--output", file_word(output), *flag_words("no_report", not flags.get("report"))]
    return words + [word for keyword, value in flags.items() for word in flag_words(keyword, value)]


def chunks(source: Source) -> Iterator[bytes]:
    """What goes to standard input. A file is read through its object, which may buffer or decompress."""
    if isinstance(source, (bytes, bytearray, memoryview)):
        view = memoryview(source).cast("B")
        for start in range(0, len(view), CHUNK_BYTES):
            yield bytes(view[start:start + CHUNK_BYTES])
    elif not isinstance(source, (str, os.PathLike)):
        while (chunk := source.read(CHUNK_BYTES)) != b"":
            if not isinstance(chunk, bytes):
                raise TypeError("the source must be a blocking file in binary mode, as from open(path, 'rb')")
            yield chunk


def feed(pipe: IO[bytes], source: Source) -> None:
    for chunk in chunks(source):
        try:
            while chunk:
                chunk = chunk[pipe.write(chunk):]
        except BrokenPipeError:
            break  # The command has refused the input, or has ended.
    pipe.close()


def answer(status: int, printed: IO[bytes], errors: IO[bytes]) -> Report:
    printed.seek(0)
    errors.seek(0)
    lines = printed.read().splitlines()
    if status in VERDICT_STATUSES and len(lines) == 1:
        return report_from(json.loads(lines[0]))
    message = errors.read().decode(errors="replace").strip() or f"pcapmend ended with status {status} and no report"
    raise ValueError(message) if status == USAGE_STATUS else OSError(message)


class Call:
    """One run of the command, which any thread may stop."""

    def __init__(self, words: list[str], source: Source, timeout: float | None) -> None:
        self.words = words
        self.source = source
        self.timeout = timeout
        self.process: subprocess.Popen[bytes] | None = None
        self.stopped = False
        self.starting = threading.Lock()

    def run(self) -> Report:
        # The answer goes to files: it may come before all is read, and would then wait on a full pipe.
        with tempfile.TemporaryFile() as printed, tempfile.TemporaryFile() as errors:
            with self.start(printed, errors) as process, contextlib.ExitStack() as cleanup:
                # This comes before its input is closed, or a source that fails would be written as a cut capture.
                cleanup.callback(self.stop)
                if self.timeout is not None:
                    timer = threading.Timer(min(self.timeout, threading.TIMEOUT_MAX), self.stop)
                    cleanup.callback(timer.cancel)
                    timer.start()
                assert process.stdin
                feed(process.stdin, self.source)
                if process.wait() not in VERDICT_STATUSES and self.stopped:
                    raise TimeoutError(f"pcapmend was stopped after {self.timeout} seconds")
            return answer(process.returncode, printed, errors)

    async def run_async(self) -> Report:
        try:
            return await asyncio.to_thread(self.run)
        finally:
            self.stop()

    def start(self, printed: IO[bytes], errors: IO[bytes]) -> subprocess.Popen[bytes]:
        with self.starting:
            if self.stopped:
                raise InterruptedError("the call was cancelled before it started")
            # Ctrl-C is for the caller. The command would take it for the end of a live capture, and write that.
            self.process = subprocess.Popen(self.words, bufsize=0, stdin=subprocess.PIPE, stdout=printed, stderr=errors,
                                            start_new_session=True)
            return self.process

    def stop(self) -> None:
        """Once this returns, the command writes no more."""
        with self.starting:
            self.stopped = True
        if self.process:
            self.process.kill()
            self.process.wait()
