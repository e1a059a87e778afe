"""Times whole processes against each other."""

import os
import shutil
import time
from pathlib import Path
from typing import NamedTuple, Optional

# A command gets no further round once it has run this long: a slow one is steady enough.
ENOUGH_SECONDS = 1.0
# A quick command runs again until it has had this much time in each round.
LEAST_SECONDS_A_ROUND = 0.02


class Command(NamedTuple):
    words: list[str]
    status: Optional[int]  # what it must exit with; None for a peer that complains of the damage and goes on
    writes: bool = False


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


def race(commands: dict[str, Command], rounds: int, output: Path) -> dict[str, float]:
    """Runs the commands in turn, round after round, and gives the best time of each."""
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            goal = min(sum(times[name]) + LEAST_SECONDS_A_ROUND, ENOUGH_SECONDS)
            while sum(times[name]) < goal:
                times[name].append(run(command, output))
    return {name: min(seconds) for name, seconds in times.items()}
