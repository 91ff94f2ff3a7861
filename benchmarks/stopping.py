"""How far a run goes past its time limit, and the longest that a cancel can wait."""

import time
from contextlib import suppress
from itertools import pairwise

from benchmarks.measuring import print_header, print_row
from spectrum_market import InputError, load_scenario, run
from spectrum_market.mechanisms.running import run_mechanism

MARKETS = ((80, 2000), (800, 2000), (800, 6325), (3000, 12247))


def main() -> None:
    run("toy", "optimal")
    print_header(
        "buyers", "side, m", "time_limit", "mechanism", "time ÷ limit", "longest wait ÷ limit"
    )
    for buyers, area in MARKETS:
        for mechanism, limit in (("optimal", 2), ("vcg", 2), ("optimal", 15)):
            moments = _check_ins(mechanism, buyers=buyers, area=area, time_limit=limit)
            wait = max(later - earlier for earlier, later in pairwise(moments))
            shares = (f"{seconds / limit:.2f}" for seconds in (moments[-1] - moments[0], wait))
            print_row(f"{buyers:,}", f"{area:,}", limit, f"`{mechanism}`", *shares)


def _check_ins(mechanism: str, **settings: float) -> list[float]:
    """When the run began, each moment at which it could have been stopped, and when it ended."""
    scenario = load_scenario("paper", **settings)
    market, moments = scenario.market, [time.perf_counter()]
    with suppress(InputError):
        run_mechanism(
            mechanism, market, scenario.settings, lambda _: moments.append(time.perf_counter())
        )
    return [*moments, time.perf_counter()]
