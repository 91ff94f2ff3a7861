"""Whole processes, with the compiled code cached. `release` has the first runs."""

import subprocess
import sys

from benchmarks.measuring import print_header, print_row, timed

COMMANDS = {
    "`import numba`": ["-c", "import numba"],
    "`--help`": ["-m", "spectrum_market", "--help"],
    "`run paper`": ["-m", "spectrum_market", "run", "paper"],
}


def main() -> None:
    best = dict.fromkeys(COMMANDS, float("inf"))
    for _ in range(10):
        for name, words in COMMANDS.items():
            seconds, _ = timed(
                subprocess.run, [sys.executable, *words], capture_output=True, check=True
            )
            best[name] = min(best[name], seconds)
    print_header("command", "times a bare `import numba`")
    for name in list(COMMANDS)[1:]:
        print_row(name, f"{best[name] / best['`import numba`']:.1f}")
