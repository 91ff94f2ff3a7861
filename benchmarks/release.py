"""This checkout against the last release. They take turns, so that both meet the same load."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measuring import best_time, print_header, print_row, timed
from tests.browser import NO_BROWSER, Tab, chromium, dashboard
from tests.conftest import REPO

RELEASE = "e7724ce"  # version 0.1.0
Environment = dict[str, str]
# Prints the seconds that some work takes, once compiled, using only what both versions have.
TIMER = """
import gc, statistics, timeit, spectrum_market as sm
def work(scenario): {work}
scenarios = [sm.load_scenario(seed=seed) for seed in range({markets})]
work(scenarios[0])
times = (timeit.repeat(lambda: work(s), gc.enable, number=1, repeat={repeats}) for s in scenarios)
print(statistics.mean(map(min, times)))
"""


def python(environment: Environment, *arguments: str) -> bytes:
    program = [sys.executable, "-P", *arguments]
    return subprocess.check_output(program, env=os.environ | environment, stderr=subprocess.DEVNULL)


def command(words: str, repeats: int, environment: Environment) -> float:
    return best_time(repeats, python, environment, "-m", "spectrum_market", *words.split())


def first(measure: Callable[[Environment], float], environment: Environment) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return measure(environment | {"NUMBA_CACHE_DIR": cache})


def first_map(environment: Environment) -> float:
    with chromium() as browser:
        if browser is None:
            sys.exit(NO_BROWSER)
        starting = dashboard(**environment)
        seconds, server = timed(starting.__enter__)
        try:
            return seconds + timed(Tab, browser.new_context(), server.url)[0]
        finally:
            starting.__exit__(None, None, None)


def in_process(work: str, markets: int, repeats: int, environment: Environment) -> float:
    script = TIMER.format(work=work, markets=markets, repeats=repeats)
    return float(python(environment, "-c", script))


def at_the_papers_density(buyers: int) -> str:
    return f"sm.run(buyers={buyers}, area={2000 * (buyers / 80) ** 0.5}).to_row()"


# Each with the number of turns that the two take.
WORK: dict[str, tuple[int, Callable[[Environment], float]]] = {
    "`run paper`, nothing cached": (2, partial(first, partial(command, "run paper", 1))),
    "`compare toy`, nothing cached": (2, partial(first, partial(command, "compare toy", 1))),
    "the dashboard's first map, nothing cached": (2, partial(first, first_map)),
    "`run paper`, cached": (3, partial(command, "run paper", 3)),
    "`matching`, 80 buyers": (5, partial(in_process, "sm.run(scenario)", 7, 15)),
    "the Mesa model": (3, partial(in_process, "sm.SpectrumModel(scenario).run_model()", 7, 3)),
    "`least-blocking`": (1, partial(in_process, "sm.run(scenario, 'least-blocking')", 20, 1)),
    "100,000 buyers": (1, partial(in_process, at_the_papers_density(100_000), 1, 1)),
}


def install_release(folder: Path) -> Path:
    source, site = folder / "source.tar", folder / "site"
    subprocess.run(["git", "archive", "--prefix=old/", "-o", source, RELEASE], cwd=REPO, check=True)
    python({}, "-m", "pip", "install", "--no-deps", "--target", str(site), str(source))
    return site


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        old = {"PYTHONPATH": str(install_release(Path(folder)))}
        print_header("work", "seconds in 0.1.0", "seconds now", "share of the time")
        for name, (turns, measure) in WORK.items():
            pairs = [(measure(old), measure({})) for _ in range(turns)]
            before, now = map(median, zip(*pairs, strict=True))
            share = median(new / old for old, new in pairs)
            print_row(name, f"{before:.3g}", f"{now:.3g}", f"{share:.2f}")
