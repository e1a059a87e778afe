"""Runs an engine on a target, checks all that it keeps, and explains a finding."""

import hashlib
import os
import random
import re
import shlex
import shutil
import subprocess
import threading
from pathlib import Path

from fuzzing.engines import HALTING, Engine, LibFuzzer
from fuzzing.run import ROOT, Run, Words, failure_of, store

MINIMISE_SECONDS = 20
LOG_LINES = 100  # enough for a report of ASan
FILES_FOR_EACH_REPLAY = 1000  # a command line holds so many


def replay(run: Run, words: Words) -> Words:
    """Under sanitizers and with all comparisons, whichever engine made the inputs."""
    return ["env", HALTING, "PCAPMEND_THOROUGH=1", run.checker, *LibFuzzer.limits(run), *words]


def failing_among(run: Run, files: list[Path]) -> list[Path]:
    for start in range(0, len(files), FILES_FOR_EACH_REPLAY):
        if output := failure_of(replay(run, files[start:start + FILES_FOR_EACH_REPLAY])):
            # A leak may show only at the end, so the last input that was run need not be the one.
            suspects = map(Path, reversed(re.findall(r"^Running: (.*)", output, re.M)))
            run.log.write_text(output)
            return [next((file for file in suspects if failure_of(replay(run, [file]))), files[start])]
    return []


def fuzz(engine: Engine, run: Run, cancelled: threading.Event) -> list[Path]:
    """Returns the findings."""
    inputs = [file for file in run.seeds if 0 < file.stat().st_size <= run.target.max_bytes]
    # A short run would spend all its time on the seeds, and the tests replay those.
    store(random.Random(run.random_seed).sample(inputs, min(len(inputs), run.least_new_inputs)), run.scratch / "seeds")
    (run.scratch / "dict").write_text("".join(file.read_text() for file in sorted(ROOT.glob("fuzz/mutator/*.dict"))))
    with run.log.open("wb") as log, subprocess.Popen(engine.command(run), stdin=subprocess.DEVNULL, stdout=log,
                                                     stderr=log, env=os.environ | {"TMPDIR": str(run.scratch)}) as job:
        while job.poll() is None:
            if cancelled.wait(0.05):
                job.terminate()
                return []
    if findings := engine.findings(run) or failing_among(run, engine.kept(run)):
        return findings
    store(engine.kept(run), run.corpus)
    return []


def explain(run: Run, finding: Path, folder: Path) -> str:
    """Saves the finding in `folder`, minimises it, and says how to repeat it."""
    folder.mkdir(parents=True, exist_ok=True)
    found = folder / f"{run.target.name}-{hashlib.sha1(finding.read_bytes()).hexdigest()[:12]}"
    shutil.copyfile(finding, found)
    shutil.copyfile(run.log, found.with_suffix(".log"))
    saved = f"The input is {found}, with the engine's log beside it."
    output = failure_of(replay(run, [found]))
    if not output:
        end = "\n".join(run.log.read_text(errors="replace").splitlines()[-LOG_LINES:])
        return f"{end}\n\n{saved}\nIt does not fail on its own: earlier inputs or load had a part."
    minimised = found.with_suffix(".min")
    flags = ["-minimize_crash=1", "-runs=10000", f"-exact_artifact_path={minimised}"]
    failure_of(["env", "ASAN_OPTIONS=symbolize=0", "timeout", str(MINIMISE_SECONDS), *replay(run, [*flags, found])])
    if minimised.exists() and (minimised_output := failure_of(replay(run, [minimised]))):
        output = minimised_output
    else:
        shutil.copyfile(found, minimised)
    command = [str(word) for word in replay(run, [minimised]) if not str(word).startswith("-artifact_prefix")]
    return (f"{output.strip()}\n\n{saved}\nMinimised to {minimised.stat().st_size} bytes.\n"
            f"Replay it with: {shlex.join(command)}")
