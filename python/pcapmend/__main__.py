"""`pcapmend` and `python3 -m pcapmend` become the command that the wheel holds."""
import os
import sys

from ._command import PROGRAM


def main() -> None:
    os.execv(PROGRAM, ["pcapmend", *sys.argv[1:]])


if __name__ == "__main__":
    main()
