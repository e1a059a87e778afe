"""What tools/scoreboard and tools/bench are made of. None of it shares code with the product that it measures."""
