"""How often a stable outcome exists, and what it costs, at the paper's density."""

from itertools import product
from statistics import median

from benchmarks.measuring import print_header, print_row, timed
from spectrum_market import load_scenario, run

SEEDS = range(20)
TIME_LIMIT = 15


def main() -> None:
    run("no-stable-outcome", "stable")
    print_header(
        "bundles",
        "buyers",
        "exists",
        "none",
        "undecided",
        "costs nothing",
        "cost, mean (most)",
        "median seconds",
    )
    for bundles, buyers in product(("joined", "capped", "additive", "single"), (5, 10, 20)):
        answers, costs, times = [], [], []
        for seed in SEEDS:
            area = 2000 * (buyers / 80) ** 0.5
            scenario = load_scenario(
                bundles=bundles, buyers=buyers, area=area, seed=seed, time_limit=TIME_LIMIT
            )
            seconds, result = timed(run, scenario, "stable")
            answers.append(result.solver["stable_exists"])
            times.append(seconds)
            if answers[-1]:  # if it is not proven best, this is the most that stability can cost
                optimum = run(scenario, "optimal").solver["welfare_bound"]
                costs.append(max(1 - result.metrics["social_welfare"] / optimum, 0.0))
        print_row(
            f"`{bundles}`",
            buyers,
            *map(answers.count, (True, False, None)),
            sum(cost < 1e-9 for cost in costs),
            f"{sum(costs) / len(costs):.1%} ({max(costs):.1%})",
            f"{median(times):.2f}",
        )
