"""How each fuzzing engine is started, and asked what it did."""

import re
from pathlib import Path
from typing import NamedTuple, Protocol

from fuzzing.run import Run, SetupError, Words, store

# By default UBSan reports and goes on.
HALTING = "UBSAN_OPTIONS=halt_on_error=1"


class Figures(NamedTuple):
    executions: int
    new_inputs: int  # the executions less those of the seeds
    edges: int


def figure(pattern: str, text: str) -> int:
    """The last match, of what an engine always tells."""
    if found := re.findall(pattern, text):
        return int(found[-1])
    raise SetupError(f"the target ended without fuzzing:\n{text[-2000:]}")


class Engine(Protocol):
    name: str

    def command(self, run: Run) -> Words:
        """It starts from run.scratch/seeds, and ends at the first crash or when its time is up."""

    def findings(self, run: Run) -> list[Path]: ...

    def kept(self, run: Run) -> list[Path]:
        """The new inputs that reached new code."""

    def figures(self, run: Run) -> Figures: ...


class LibFuzzer:
    name = "libfuzzer"

    @staticmethod
    def limits(run: Run) -> list[str]:
        # The largest window that a decompressor may take is smaller.
        memory = ["-malloc_limit_mb=160"]
        # The thread that would watch the total can show as a leak while it starts. AFL++ limits the total.
        memory += ["-rss_limit_mb=0"]
        return [f"-timeout={run.target.hang_seconds}", *memory, f"-artifact_prefix={run.scratch}/"]

    def command(self, run: Run) -> Words:
        (run.scratch / "kept").mkdir()
        # Recording the stack of each allocation takes a third of the time. A replay has them.
        quick = "ASAN_OPTIONS=malloc_context_size=2"
        # With as many edges as these targets have, the entropic schedule takes half of the time.
        # Counting each edge's hits fills the corpus with long, slow inputs, so that search is left to AFL++.
        # Reloading the corpus and purging the allocator go by the clock, and would keep a run from being repeated.
        return ["env", HALTING, quick, run.program, *self.limits(run), f"-max_total_time={run.seconds}",
                f"-max_len={run.target.max_bytes}", "-entropic=0", "-use_counters=0", "-len_control=0",
                f"-seed={run.random_seed or 0}", "-reload=0", "-purge_allocator_interval=-1",
                "-print_final_stats=1", f"-dict={run.scratch}/dict", run.scratch / "kept", run.scratch / "seeds"]

    def findings(self, run: Run) -> list[Path]:
        return [file for kind in ("crash", "leak", "timeout", "oom") for file in run.scratch.glob(f"{kind}-*")]

    def kept(self, run: Run) -> list[Path]:
        return list(run.scratch.glob("kept/*"))

    def figures(self, run: Run) -> Figures:
        log = run.log.read_text(errors="replace")
        executions = figure(r"number_of_executed_units: (\d+)", log)
        return Figures(executions, executions - figure(r"#(\d+)\s+INITED", log), figure(r"cov: (\d+)", log))


class Afl:
    name = "afl"
    MOST_MEMORY_MIB = 512  # of address space
    RUNS_FOR_EACH_KEPT_INPUT = 8  # at most, to time it and to see whether its path is stable

    def command(self, run: Run) -> Words:
        # These waive demands on the machine's set-up that a container cannot meet.
        env = ["AFL_SKIP_CPUFREQ=1", "AFL_NO_AFFINITY=1", "AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1"]
        # Trimming cuts records in half, and takes most of a short run.
        env += ["AFL_NO_UI=1", "AFL_FAST_CAL=1", "AFL_DISABLE_TRIM=1", "AFL_BENCH_UNTIL_CRASH=1"]
        if run.mutator:  # With its own stages too, AFL++ spends a minute on one input.
            env += [f"AFL_CUSTOM_MUTATOR_LIBRARY={run.mutator}", "AFL_CUSTOM_MUTATOR_ONLY=1"]
        seeded = ["-s", str(run.random_seed)] if run.random_seed else []
        return ["env", *env, "afl-fuzz", "-V", str(run.seconds), "-t", str(run.target.hang_seconds * 1000),
                "-m", str(self.MOST_MEMORY_MIB), "-G", str(run.target.max_bytes), "-x", run.scratch / "dict",
                *seeded, "-i", run.scratch / "seeds", "-o", run.scratch / "afl", "--", run.program]

    def findings(self, run: Run) -> list[Path]:
        """afl-fuzz exits 0 after a crash, and only warns of a seed that crashes or hangs."""
        seeds = re.findall(r"orig:(\w+)' results in a (?:crash|timeout)", run.log.read_text(errors="replace"))
        found = [file for kind in ("crashes", "hangs") for file in run.scratch.glob(f"afl/*/{kind}/id*")]
        return [run.scratch / "seeds" / name for name in seeds] + found

    def kept(self, run: Run) -> list[Path]:
        store(run.scratch.glob("afl/*/queue/id*,src:*"), run.scratch / "kept")
        return list(run.scratch.glob("kept/*"))

    def figures(self, run: Run) -> Figures:
        stats = "".join(file.read_text(errors="replace") for file in [run.log, *run.scratch.glob("afl/*/fuzzer_stats")])
        executions = figure(r"execs_done +: (\d+)", stats)
        repeated = self.RUNS_FOR_EACH_KEPT_INPUT * figure(r"corpus_count +: (\d+)", stats)
        new_inputs = max(figure(r"corpus_found +: (\d+)", stats), executions - repeated)  # at least
        return Figures(executions, new_inputs, figure(r"edges_found +: (\d+)", stats))
