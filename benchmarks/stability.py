"""Each mechanism against the optimum, on seeds that the search was not tuned on."""

from statistics import mean

from benchmarks.measuring import print_header, print_row
from spectrum_market import load_scenario
from spectrum_market.experiments.comparison import compare_mechanisms, comparison_rows
from spectrum_market.mechanisms.own import all_declared

SEEDS = range(20)
MECHANISMS = ("matching", "auction", "least-blocking", "optimal")


def main() -> None:
    print_header(
        "scenario",
        "mechanism",
        "share of optimum, mean (least)",
        "blocking buyers, mean (most)",
        "total regret",
        "exactly stable",
        "seconds, mean (most)",
    )
    proven = 0
    for name in ("paper", "paper-capped"):
        rows = []
        for seed in SEEDS:
            scenario = load_scenario(name, seed=seed, time_limit=60)
            entries = compare_mechanisms(
                scenario.market, scenario.settings, all_declared(MECHANISMS)
            )
            rows += comparison_rows(list(entries))
            proven += rows[-1]["optimum_proven"]
        for mechanism in MECHANISMS:
            own = {key: [r[key] for r in rows if r["mechanism"] == mechanism] for key in rows[0]}
            print_row(
                f"`{name}`",
                f"`{mechanism}`",
                f"{mean(own['share_of_optimum']):.1%} ({min(own['share_of_optimum']):.1%})",
                f"{mean(own['blocking_buyers']):.2f} ({max(own['blocking_buyers'])})",
                f"{mean(own['total_regret']):,.1f}",
                f"{sum(own['stable'])} of {len(SEEDS)}",
                f"{mean(own['seconds']):.3f} ({max(own['seconds']):.3f})",
            )
    print(f"\n{proven} of {2 * len(SEEDS)} optima were proven; the others count with their bound.")
