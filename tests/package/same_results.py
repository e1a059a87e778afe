"""Usage: same_results.py COMMAND [RUNNER...] OTHER_COMMAND

Repairs the whole corpus with two builds, under several sets of flags, and exits 1 if a byte of an output or a value of
a report differs. The other build has no sandbox, and its reports must say so. tools/cross runs this.
"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path

CORPUS = Path(__file__).resolve().parents[2] / "corpus"
FLAG_SETS = [[], ["--to", "pcap", "--partial", "drop"], ["--annotate", "--checksums"], ["--scrub", "--carve"]]
# The corpus has bombs of 256 MiB, which would take an emulator minutes. Under this limit they are refused early.
LIMIT = ["--max-bytes", "4M"]


def repair_corpus(command, flags):
    """Gives the reports and the outputs' bytes by their paths, and the sandboxes that the reports name."""
    with tempfile.TemporaryDirectory() as folder:
        result = subprocess.run([*command, "repair", "--json", "--no-report", *LIMIT, *flags, CORPUS, "-o", "out"],
                                cwd=folder, capture_output=True)
        if result.returncode not in range(4):
            sys.exit(f"{command} exited {result.returncode}:\n{result.stderr.decode(errors='replace')}")
        reports = {report["path"]: report for report in map(json.loads, result.stdout.splitlines())}
        outputs = {str(path.relative_to(folder)): path.read_bytes()
                   for path in Path(folder).rglob("*") if path.is_file()}
    sandboxes = {name for report in reports.values() for name in report.pop("sandbox")}
    return reports, outputs, sandboxes


def main(command, *other_command):
    text = subprocess.run([*other_command, "check", CORPUS / "codes/framing-lost.pcap"], capture_output=True).stdout
    assert b"sandbox: none" in text, text
    faults = 0
    for flags in FLAG_SETS:
        reports, outputs, _ = repair_corpus([command], flags)
        other_reports, other_outputs, sandboxes = repair_corpus(other_command, flags)
        assert outputs, "the corpus gave no output"
        assert not sandboxes, f"a build without a sandbox reports {sandboxes}"
        ours, theirs = reports | outputs, other_reports | other_outputs
        different = sorted(path for path in ours.keys() | theirs.keys() if ours.get(path) != theirs.get(path))
        print(f"{' '.join(flags) or 'no flags'}: {len(reports)} reports, {len(outputs)} outputs,",
              f"{len(different)} differ", *different[:5])
        faults += len(different)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
