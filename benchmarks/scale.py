"""Ten times the buyers at the paper's density: building, matching and auditing."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.measuring import best_time, print_header, print_row
from spectrum_market import run

SIZES = (1000, 10_000, 100_000)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(buyers: int) -> tuple[int, float, float, float]:
    def work() -> int:
        return run("paper", buyers=buyers, area=2000 * (buyers / 80) ** 0.5).to_row()["rounds"]

    import scipy.sparse.csgraph  # noqa: F401 (loaded code should not count as the market's memory)

    run("paper").to_row()
    idle, rounds = peak_megabytes(), work()
    peak = peak_megabytes()
    return rounds, best_time(3, work), peak - idle, peak


def main() -> None:
    print_header("buyers", "rounds", "seconds", "MB above idle", "peak MB of the process")
    before = None
    for buyers in SIZES:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            rounds, seconds, added, peak = fresh.submit(measure, buyers).result()
        growth = (
            [f" (×{seconds / before[0]:.1f})", f" (×{added / before[1]:.1f})"]
            if before
            else ["", ""]
        )
        print_row(
            f"{buyers:,}",
            rounds,
            f"{seconds:.2f}{growth[0]}",
            f"{added:.0f}{growth[1]}",
            f"{peak:.0f}",
        )
        before = seconds, added
