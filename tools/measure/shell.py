"""Reaches the functions of tools/common.sh."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def common(*words: str) -> None:
    """Runs a command with those functions defined, and exits if it fails: it has said why."""
    script = 'source "$0" && "$@"'
    status = subprocess.run(["bash", "-c", script, ROOT / "tools/common.sh", *words], check=False).returncode
    if status:
        sys.exit(status)


def build_product() -> Path:
    """The release build of this checkout, made if need be."""
    subprocess.run([ROOT / "tools/run", "--version"], stdout=subprocess.DEVNULL, check=True)
    return ROOT / "build/pcapmend"
