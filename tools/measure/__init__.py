"""What tools/scoreboard and tools/bench are made of. None of it shares code with the product that it measures."""

import sys
from pathlib import Path

# The captures and the traffic come from the tests' own `support` package.
sys.path.append(str(Path(__file__).resolve().parents[2] / "tests"))
