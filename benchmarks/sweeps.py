"""Sweeps on one core and two, their memory, and the whole reproduction."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

from benchmarks.measuring import print_header, print_row


def measure(arguments: str) -> tuple[float, float]:
    """Seconds, and the peak of the memory of the command and its workers together, in MB."""
    with tempfile.TemporaryDirectory() as folder:
        started, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "spectrum_market", *arguments.split()]
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children()]))
            time.sleep(0.25)
        if process.returncode:
            sys.exit(f"{arguments} failed")
        return time.perf_counter() - started, peak / 2**20


def main() -> None:
    print_header("command", "seconds", "peak MB, all processes")
    seconds = {}
    for runs, workers in ((2000, 2), (20_000, 2), (20_000, 1)):
        arguments = f"sweep paper --runs {runs} --workers {workers}"
        seconds[workers], megabytes = measure(f"{arguments} -o rows.csv")
        print_row(f"`{arguments}`", f"{seconds[workers]:.0f}", f"{megabytes:.0f}")
    print_row("`reproduce`", *(f"{figure:.0f}" for figure in measure("reproduce -o paper")))
    print(f"\nTwo cores are {seconds[1] / seconds[2]:.2f} times as fast as one.")
