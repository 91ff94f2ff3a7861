"""Ten times the buyers at the paper's density: building, matching and auditing."""

import resource
import sys
import tracemalloc
from functools import partial

from benchmarks.measuring import best_time, print_header, print_row
from spectrum_market import run

SIZES = (1000, 10_000, 100_000)


def rounds_for(buyers: int) -> int:
    return run("paper", buyers=buyers, area=2000 * (buyers / 80) ** 0.5).to_row()["rounds"]


def main() -> None:
    print_header("buyers", "rounds", "seconds", "peak MB allocated")
    before = None
    for buyers in SIZES:
        seconds = best_time(3, partial(rounds_for, buyers))
        tracemalloc.start()
        rounds, megabytes = rounds_for(buyers), tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        cells = [f"{seconds:.2f}", f"{megabytes:.0f}"]
        if before:
            cells[0] += f" (×{seconds / before[0]:.1f})"
            cells[1] += f" (×{megabytes / before[1]:.1f})"
        print_row(f"{buyers:,}", rounds, *cells)
        before = seconds, megabytes
    unit = 2**20 if sys.platform == "darwin" else 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    print(f"\nThe process peaked at {peak:.0f} MB.")
