"""One target's part of a campaign, and the handling of its files and processes."""

import contextlib
import dataclasses
import hashlib
import os
import shlex
import signal
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build-fuzz"

# A target repairs an input five times, under sanitizers. A large input with a fault in most records takes seconds.
HANG_SECONDS, LARGE_HANG_SECONDS = 10, 60
SMALL_INPUT_BYTES = 64 << 10

MISJUDGED_VARIABLE = "PCAPMEND_MISJUDGED"  # see fuzz/targets/truth.cc

Words = Sequence[str | Path]


class SetupError(Exception):
    """The campaign could not run."""


@dataclasses.dataclass
class Run:
    """One target's part of a campaign."""

    program: Path
    seconds: int
    jobs: int
    max_bytes: int
    mutator: bool
    seeds: list[Path]
    corpus: Path  # what earlier runs found, and where this one's finds go
    scratch: Path
    takes_recipes: bool = False  # each of which can describe megabytes
    elapsed_seconds: float = 0  # more than `seconds` where reading the seeds takes longer
    misjudged: Path | None = None  # where the truth target lists wrong repairs, instead of stopping at one

    @property
    def hang_seconds(self) -> int:
        return LARGE_HANG_SECONDS if self.takes_recipes or self.max_bytes > SMALL_INPUT_BYTES else HANG_SECONDS

    def list_misjudged_in(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("")
        self.misjudged = path

    def count_misjudged(self) -> int:
        """A line is a name and a description. Inputs that differ in unused bytes have one description."""
        lines = self.misjudged.read_text().splitlines() if self.misjudged else []
        return len({line.partition(" ")[2] for line in lines})

    def environment(self) -> dict[str, str]:
        return {MISJUDGED_VARIABLE: str(self.misjudged)} if self.misjudged else {}

    def log(self, job: int) -> Path:
        return self.scratch / f"job{job}.log"

    def logs(self) -> list[str]:
        return [self.log(job).read_text(errors="replace") for job in range(self.jobs)]


def files_in(paths: Iterable[Path]) -> list[Path]:
    return [file for path in paths for file in [path, *sorted(path.rglob("*"))] if file.is_file()]


def store(files: Iterable[Path], folder: Path) -> None:
    """Copies files under the names of their contents, as libFuzzer names them."""
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        content = file.read_bytes()
        (folder / hashlib.sha1(content).hexdigest()).write_bytes(content)


def shell(function: str, *words: str | Path, env: dict[str, str] | None = None) -> None:
    """Calls a function of common.sh."""
    script = ["bash", "-c", 'source "$0" && "$@"', ROOT / "tools" / "common.sh", function, *words]
    if subprocess.run([str(word) for word in script], env=os.environ | (env or {})).returncode != 0:
        raise SetupError(f"this failed: {shlex.join(map(str, words))}")


def run_for(command: Words, seconds: float, env: dict[str, str] | None = None) -> tuple[bool, str]:
    """Whether the command succeeded in time, and what it printed."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                                   env=os.environ | (env or {}), start_new_session=True)
        try:
            succeeded, ending = process.wait(seconds) == 0, ""
        except subprocess.TimeoutExpired:
            succeeded, ending = False, f"\nIt hangs: no end after {seconds:.0f} s."
        finally:
            stop(process)
        output.seek(0)
        return succeeded, output.read().decode(errors="replace") + ending


def stop(process: "subprocess.Popen[bytes]") -> None:
    """Ends a process that leads its own group, and the group. The engines save their state on SIGTERM."""
    for number in (signal.SIGTERM, signal.SIGKILL):
        with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, number)
            process.wait(5)
