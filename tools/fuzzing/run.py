"""One process of a campaign, and the handling of its files."""

import dataclasses
import hashlib
import os
import shlex
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]

Words = Sequence[str | Path]


class SetupError(Exception):
    """The campaign could not run."""


class Target(NamedTuple):
    name: str
    max_bytes: int
    takes_captures: bool  # so its seeds are corpus/, and the mutator of captures changes them
    share: int = 1  # of a campaign's time
    least_per_second: int = 200  # new inputs; a healthy target tries several times as many on a busy machine
    hang_seconds: int = 10


@dataclasses.dataclass
class Run:
    """One engine on one target."""

    target: Target
    seconds: int
    program: Path  # built for the engine
    checker: Path  # built for libFuzzer, with sanitizers
    seeds: list[Path]  # files, listed before the campaign adds any
    corpus: Path  # what earlier runs found, and where this one's finds go
    scratch: Path
    mutator: Path | None = None  # for an engine that loads it
    random_seed: int | None = None  # it decides which inputs are tried, and the time only how many

    @property
    def least_new_inputs(self) -> int:
        return self.target.least_per_second * self.seconds

    @property
    def log(self) -> Path:
        return self.scratch / "log"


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


def failure_of(command: Words) -> str:
    """What the command prints as it fails, or nothing."""
    done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          errors="replace")
    return "" if done.returncode == 0 else done.stdout or f"exit status {done.returncode}"
