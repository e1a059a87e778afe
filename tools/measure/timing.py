"""Times whole processes against each other."""

import os
import shutil
import statistics
import time
from pathlib import Path
from typing import NamedTuple, Optional

# One timed run of a command that takes this long is steady enough, and more would take most of an hour.
SLOW_SECONDS = 5
# A quick command runs again until it has had this much time in each round.
LEAST_SECONDS_A_ROUND = 0.05


class Command(NamedTuple):
    words: list[str]
    status: Optional[int]  # what it must exit with; None for a peer that complains of the damage and goes on
    writes: bool = False


class Result(NamedTuple):
    seconds: float  # the median
    peak_bytes: int


class Failure(Exception):
    """A command did not do its work, so its time means nothing."""


def run(command: Command, output: Path) -> float:
    """Runs the command with all that it prints discarded, and empties the folder of `output` afterwards."""
    discard = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    program = shutil.which(command.words[0]) or command.words[0]
    start = time.perf_counter()
    _, wait_status = os.waitpid(os.posix_spawn(program, command.words, os.environ, file_actions=discard), 0)
    seconds, status = time.perf_counter() - start, os.waitstatus_to_exitcode(wait_status)
    wrote = output.exists() and output.stat().st_size > 0
    for path in output.parent.iterdir():
        path.unlink()
    if command.status not in (None, status) or status < 0 or command.writes != wrote:
        raise Failure(f"{' '.join(command.words[:12])} exited {status} and wrote {'a' if wrote else 'no'} file")
    return seconds


def peak_bytes(command: Command, output: Path, note: Path) -> int:
    """GNU time starts the command, since a child of this process would inherit its high-water mark."""
    run(command._replace(words=["time", "-q", "-f", "%M", "-o", str(note), *command.words]), output)
    return 1024 * int(note.read_text())


def race(commands: dict[str, Command], rounds: int, output: Path, note: Path) -> dict[str, Result]:
    """Runs the commands in turn, round after round. The run that reads memory comes first and warms the cache."""
    peaks = {name: peak_bytes(command, output, note) for name, command in commands.items()}
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            spent = 0.0
            while spent < LEAST_SECONDS_A_ROUND and min(times[name], default=0) < SLOW_SECONDS:
                times[name].append(run(command, output))
                spent += times[name][-1]
    return {name: Result(statistics.median(times[name]), peaks[name]) for name in commands}
