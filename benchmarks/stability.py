"""Each mechanism against the optimum, on seeds that nothing was tuned on."""

import pandas as pd

from benchmarks.measuring import print_header, print_row
from spectrum_market import compare

SEEDS = range(20)
MECHANISMS = ("matching", "sellers-propose", "bargaining", "auction", "least-blocking", "optimal")


def rows_for(scenario: str) -> pd.DataFrame:
    return pd.concat(compare(scenario, MECHANISMS, seed=seed, time_limit=120) for seed in SEEDS)


def main() -> None:
    runs = {scenario: rows_for(scenario) for scenario in ("paper", "paper-capped")}
    print_header(
        "scenario",
        "mechanism",
        "share of optimum, mean (least)",
        "blocking buyers, mean (most)",
        "total regret",
        "exactly stable",
        "seconds, mean (most)",
    )
    for scenario, rows in runs.items():
        for mechanism, own in rows.groupby("mechanism", sort=False):
            print_row(
                f"`{scenario}`",
                f"`{mechanism}`",
                f"{own.share_of_optimum.mean():.1%} ({own.share_of_optimum.min():.1%})",
                f"{own.blocking_buyers.mean():.2f} ({own.blocking_buyers.max()})",
                f"{own.total_regret.mean():,.1f}",
                f"{own.stable.sum()} of {len(own)}",
                f"{own.seconds.mean():.3f} ({own.seconds.max():.3f})",
            )
    proven = sum(rows.optimum_proven[rows.mechanism == "optimal"].sum() for rows in runs.values())
    print(
        f"\n{proven} of {2 * len(SEEDS)} optima were proven; the others count with their bound.\n"
    )

    print_header(
        "scenario", "process", "buyers keep", "sellers earn", "buyers' share", "median rounds"
    )
    for scenario, rows in runs.items():
        for mechanism, own in rows[rows.rounds > 0].groupby("mechanism", sort=False):
            paid, kept = own.total_payment.mean(), (own.social_welfare - own.total_payment).mean()
            share, rounds = kept / (kept + paid), own.rounds.median()
            print_row(
                f"`{scenario}`",
                f"`{mechanism}`",
                f"{kept:,.0f}",
                f"{paid:,.0f}",
                f"{share:.0%}",
                f"{rounds:,.0f}",
            )
