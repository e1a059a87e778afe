"""How each fuzzing engine is built for, started, and asked what it found."""

import functools
import os
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from fuzzing.run import BUILD, ROOT, Run, SetupError, Words, files_in, run_for, shell, store

MINIMISE_SECONDS = 20
MALLOC_LIMIT_MIB = 160  # above the largest window that a decompressor may take

# By default UBSan reports and goes on. afl-fuzz sets this itself.
HALTING = ["env", "UBSAN_OPTIONS=halt_on_error=1"]


def numbers(pattern: str, texts: Iterable[str]) -> list[float]:
    """The last match in each text that has one."""
    return [float(found[-1]) for text in texts if (found := re.findall(pattern, text))]


def figures(pattern: str, texts: Iterable[str]) -> list[float]:
    """The same, of what an engine always tells."""
    if found := numbers(pattern, texts):
        return found
    raise SetupError("the target ended without fuzzing: is it built for this --engine?")


class Engine:
    name: str
    compilers: tuple[str, str]
    flags = ""
    settings: list[str] = []  # for cmake
    packages = ["clang", "libclang-rt-dev", "llvm"]

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or BUILD / self.name

    def build(self, targets: Sequence[str]) -> Path:
        """Returns the folder that holds them."""
        folder = self.folder
        shell("need_build_packages")
        shell("need_oracle_packages")
        print(f"Building {', '.join(targets)} in {os.path.relpath(folder)}", file=sys.stderr)
        env = self.build_environment()
        shell("configure_preset", "fuzz", "-B", folder, f"-DCMAKE_C_COMPILER={self.compilers[0]}",
              f"-DCMAKE_CXX_COMPILER={self.compilers[1]}", f"-DCMAKE_CXX_FLAGS={self.flags}", *self.settings,
              env=env)
        shell("quietly", "cmake", "--build", folder, "--target", *targets, env=env)
        return folder / "fuzz"

    def build_environment(self) -> dict[str, str]:
        return {}

    def program_name(self, target: str, mutator: bool) -> str:
        return f"{target}_bare"

    def prepare(self, run: Run) -> dict[str, str]:
        """Returns the environment for the jobs."""
        return {}

    def job_environment(self, run: Run, job: int) -> dict[str, str]:
        return {}

    def command(self, run: Run, job: int) -> Words:
        raise NotImplementedError

    def findings(self, run: Run) -> list[Path]:
        raise NotImplementedError

    def executions_and_coverage(self, run: Run) -> tuple[float, str]:
        raise NotImplementedError

    def minimise(self, run: Run, finding: Path, result: Path) -> None:
        raise NotImplementedError

    def replay(self, run: Run, files: Words) -> Words:
        return [*HALTING, run.program, *files]

    def check_inputs(self, run: Run) -> list[Path]:
        """Returns the inputs with faults that the engine itself would pass over."""
        return []

    def had_mutator(self, run: Run) -> bool:
        return run.mutator


class LibFuzzer(Engine):
    name = "libfuzzer"
    compilers = ("clang", "clang++")
    # Tracing comparisons takes a third of the time, to learn constants that the mutator and the dictionaries have.
    flags = "-fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp"

    @staticmethod
    def limits(hang_seconds: int) -> list[str]:
        return [f"-timeout={hang_seconds}", f"-malloc_limit_mb={MALLOC_LIMIT_MIB}"]

    def program_name(self, target: str, mutator: bool) -> str:
        return f"{target}_fuzzer" if mutator else f"{target}_bare"

    def command(self, run: Run, job: int) -> Words:
        # With as many edges as these targets have, the entropic schedule takes half of the time.
        # Counting each edge's hits fills the corpus with long, slow inputs, so that search is left to AFL++.
        return [*HALTING, run.program, *self.limits(run.hang_seconds), f"-max_total_time={run.seconds}",
                f"-max_len={run.max_bytes}", "-entropic=0", "-use_counters=0", "-len_control=0", "-print_final_stats=1",
                f"-dict={run.scratch}/capture.dict", f"-artifact_prefix={run.scratch}/",
                run.corpus, run.scratch / "seeds"]

    def findings(self, run: Run) -> list[Path]:
        return [file for kind in ("crash", "leak", "timeout", "oom") for file in run.scratch.glob(f"{kind}-*")]

    def executions_and_coverage(self, run: Run) -> tuple[float, str]:
        logs = run.logs()
        edges, total = max(figures(r"cov: (\d+)", logs)), max(figures(r"\((\d+) inline 8-bit counters", logs))
        return sum(figures(r"number_of_executed_units: (\d+)", logs)), f"{edges:,.0f} of {total:,.0f} edges"

    def minimise(self, run: Run, finding: Path, result: Path) -> None:
        flags = ["-minimize_crash=1", "-runs=10000", f"-exact_artifact_path={result}"]
        run_for(self.replay(run, [*flags, finding]), MINIMISE_SECONDS, {"ASAN_OPTIONS": "symbolize=0"})

    def replay(self, run: Run, files: Words) -> Words:
        return super().replay(run, [*self.limits(run.hang_seconds), *files])

    def had_mutator(self, run: Run) -> bool:
        return "found LLVMFuzzerCustomMutator" in run.logs()[0]


class Afl(Engine):
    name = "afl"
    compilers = ("afl-clang-fast", "afl-clang-fast++")
    packages = [*Engine.packages, "afl++"]
    settings = ["-DPCAPMEND_UNITY=OFF"]  # the allowlist names source files, and would match no unit of several
    # afl-fuzz -m limits the address space, of which ASan takes terabytes.
    memory_limit = f"max_allocation_size_mb={MALLOC_LIMIT_MIB}:allocator_may_return_null=0"

    def build_environment(self) -> dict[str, str]:
        return {"AFL_LLVM_ALLOWLIST": str(ROOT / "fuzz" / "afl-allowlist.txt"), "AFL_QUIET": "1",
                "AFL_DONT_OPTIMIZE": "1"}  # or it forces -O3 and a far longer build

    def prepare(self, run: Run) -> dict[str, str]:
        store(files_in([run.corpus]), run.scratch / "seeds")
        # These waive demands on the machine's set-up that a container cannot meet.
        env = {"AFL_SKIP_CPUFREQ": "1", "AFL_NO_AFFINITY": "1", "AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES": "1"}
        env["ASAN_OPTIONS"] = f"{self.memory_limit}:abort_on_error=1:symbolize=0:detect_leaks=0:malloc_context_size=0"
        # Trimming cuts records in half, and takes most of a short run.
        return env | {"AFL_NO_UI": "1", "AFL_FAST_CAL": "1", "AFL_DISABLE_TRIM": "1"}

    def job_environment(self, run: Run, job: int) -> dict[str, str]:
        """With the mutator and its own stages together, AFL++ spends a minute on one input. So the second job has only
        its own stages and the dictionaries, and the others only the mutator. They share what they find."""
        if not run.mutator or job == 1:
            return {}
        return {"AFL_CUSTOM_MUTATOR_LIBRARY": str(self.mutator), "AFL_CUSTOM_MUTATOR_ONLY": "1"}

    @functools.cached_property
    def mutator(self) -> Path:
        return LibFuzzer().build(["pcapmend_mutator"]) / "libpcapmend_mutator.so"

    def replay(self, run: Run, files: Words) -> Words:
        return [*HALTING, f"ASAN_OPTIONS={self.memory_limit}", run.program, *files]

    def command(self, run: Run, job: int) -> Words:
        return ["afl-fuzz", "-S", f"job{job}", "-V", str(run.seconds), "-t", str(run.hang_seconds * 1000),
                "-G", str(run.max_bytes), "-x", run.scratch / "capture.dict", "-i", run.scratch / "seeds",
                "-o", run.scratch / "afl", "--", run.program]

    def findings(self, run: Run) -> list[Path]:
        return [file for kind in ("crashes", "hangs") for file in run.scratch.glob(f"afl/*/{kind}/id*")]

    def executions_and_coverage(self, run: Run) -> tuple[float, str]:
        stats = [file.read_text() for file in run.scratch.glob("afl/*/fuzzer_stats")]
        edges, total = max(figures(r"edges_found +: (\d+)", stats)), max(figures(r"total_edges +: (\d+)", stats))
        stability = min(figures(r"stability +: ([\d.]+)", stats))
        coverage = f"{edges:,.0f} of {total:,.0f} edges, stability {stability:.1f}%"
        return sum(figures(r"execs_done +: (\d+)", stats)), coverage

    def minimise(self, run: Run, finding: Path, result: Path) -> None:
        hang = ["-H", "-t", "1000"] if finding.parent.name == "hangs" else []
        command: Words = ["afl-tmin", *hang, "-i", finding, "-o", result, "--", run.program]
        run_for(command, MINIMISE_SECONDS, self.prepare(run))

    def check_inputs(self, run: Run) -> list[Path]:
        """afl-fuzz skips a seed that crashes, and does not look for leaks."""
        store(run.scratch.glob("afl/*/queue/id*,src:*"), run.corpus)
        inputs = files_in([run.scratch / "seeds", run.corpus])
        batch_size = 200
        for start in range(0, len(inputs), batch_size):
            batch = inputs[start:start + batch_size]
            if run_for(self.replay(run, batch), 2 * run.hang_seconds, run.environment())[0]:
                continue
            if failing := next((file for file in batch if fails(self, run, file)), None):
                return [failing]
        return []


def fails(engine: Engine, run: Run, file: Path) -> str:
    """What the target prints as it fails on the file, or nothing."""
    succeeded, output = run_for(engine.replay(run, [file]), run.hang_seconds + 5, run.environment())
    return "" if succeeded else output or "It failed without a word."
