"""Usage: llvm-cov export ... | coverage_table.py TITLE SRC MISSED

Prints the lines and branches that are reached, by folder of SRC, and lists the core's branches that are not in the
file MISSED. Exits 1 where a figure is under its floor.

A branch is one outcome, true or false, of a condition, of an operand of && or ||, or of a case label. One in a template
or an inline function counts once, however many copies it has. The way past a switch that has no default is none: the
compiler warns unless such a switch names every value.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

CORE = ["base/", "format/", "diagnostics/", "parse/", "recover/", "unwrap/", "repair/", "engine/"]
FLOORS_PERCENT = {
    "corpus": [("parse/", "lines", 90), ("recover/", "lines", 90), ("repair/", "lines", 90)],
    "tests": [("all", "lines", 95), ("all", "branches", 90), ("core", "branches", 98)],
}


class Branch(NamedTuple):
    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    outcome: bool


def branches(export: dict[str, Any]) -> Iterator[tuple[Branch, bool]]:
    """Each branch in the exported files, and whether it was taken."""
    sources = {file["filename"]: Path(file["filename"]).read_bytes().split(b"\n") for file in export["files"]}
    counts: Counter[Branch] = Counter()
    for function in export["functions"]:
        for line, column, end_line, end_column, true_count, false_count, file_index, *_ in function["branches"]:
            file = function["filenames"][file_index]
            if file in sources and not sources[file][line - 1][:column - 1].endswith(b"switch ("):
                counts[Branch(file, line, column, end_line, end_column, True)] += true_count
                counts[Branch(file, line, column, end_line, end_column, False)] += false_count
    return ((branch, counts[branch] > 0) for branch in sorted(counts))


def rows_of(file: str, src: Path) -> list[str]:
    parts = Path(file).relative_to(src).parts
    folder = parts[1 if parts[0] == "pcapmend" else 0] + "/"
    return [folder, "core", "all"] if folder in CORE else [folder, "all"]


def main(title: str, src: Path, missed_file: Path) -> int:
    export = json.load(sys.stdin)["data"][0]
    total: Counter[tuple[str, str]] = Counter()
    reached: Counter[tuple[str, str]] = Counter()
    for file in export["files"]:
        for row in rows_of(file["filename"], src):
            total[row, "lines"] += file["summary"]["lines"]["count"]
            reached[row, "lines"] += file["summary"]["lines"]["covered"]
    missed = []
    for branch, taken in branches(export):
        rows = rows_of(branch.file, src)
        for row in rows:
            total[row, "branches"] += 1
            reached[row, "branches"] += taken
        if "core" in rows and not taken:
            missed.append(f"{branch.file}:{branch.line}:{branch.column}: never {str(branch.outcome).lower()}\n")
    missed_file.write_text("".join(missed))

    def percent(row: str, kind: str) -> float:
        return 100 * reached[row, kind] / total[row, kind] if total[row, kind] else 0

    print(f"\n{title:<14} {'lines':>8} {'reached':>8} {'branches':>9} {'reached':>8}")
    for row in sorted({row for row, _ in total} - {"core", "all"}) + ["core", "all"]:
        print(f"{row:<14} {total[row, 'lines']:8} {percent(row, 'lines'):7.1f}% {total[row, 'branches']:9} "
              f"{percent(row, 'branches'):7.1f}%")
    under = [(row, kind, floor) for row, kind, floor in FLOORS_PERCENT[title] if percent(row, kind) < floor]
    for row, kind, floor in under:
        print(f"{title}: the {kind} of {row} are under {floor}%")
    return int(bool(under))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])))
