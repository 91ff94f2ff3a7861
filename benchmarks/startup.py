"""Whole processes, from the command line."""

import os
import subprocess
import sys
import tempfile

from benchmarks.measuring import best_time, print_header, print_row


def command(*arguments: str, **environment: str) -> None:
    program = [sys.executable, "-m", "spectrum_market", *arguments]
    subprocess.run(program, env=os.environ | environment, capture_output=True, check=True)


def main() -> None:
    bare = best_time(5, subprocess.run, [sys.executable, "-c", "import numba"])
    with tempfile.TemporaryDirectory() as cache:
        rows = {
            "`--help`": best_time(5, command, "--help"),
            "`run paper`, the first time": best_time(
                1, lambda: command("run", "paper", NUMBA_CACHE_DIR=cache)
            ),
            "`run paper`, compiled code cached": best_time(
                5, lambda: command("run", "paper", NUMBA_CACHE_DIR=cache)
            ),
        }
    print_header("command", "seconds", "times a bare `import numba`")
    for name, seconds in rows.items():
        print_row(name, f"{seconds:.2f}", f"{seconds / bare:.1f}")
