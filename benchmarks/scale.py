"""Ten times the buyers at the paper's density: building, matching and auditing."""

import resource
import sys

from benchmarks.measuring import print_header, print_row, timed
from spectrum_market import run

REPEATS = {1000: 5, 10_000: 5, 100_000: 3, 1_000_000: 2}


def rounds_for(buyers: int) -> int:
    return run("paper", buyers=buyers, area=2000 * (buyers / 80) ** 0.5).to_row()["rounds"]


def main() -> None:
    print_header("buyers", "rounds", "seconds", "peak MB of the process")
    before, unit = None, 2**20 if sys.platform == "darwin" else 2**10
    for buyers, repeats in REPEATS.items():
        seconds, rounds = min(timed(rounds_for, buyers) for _ in range(repeats))
        growth = f" (×{seconds / before:.1f})" if before else ""
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
        print_row(f"{buyers:,}", rounds, f"{seconds:.2f}{growth}", f"{peak:,.0f}")
        before = seconds
