"""The paper's claims, each with a verdict computed from the runs of one reading of bundles."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd

from ..market.outcome import METRICS
from ..scenarios.settings import Settings
from . import published
from .summary import margin_of_error

Verdict = Literal["holds", "fails", "unclear"]


class Finding(NamedTuple):
    verdict: Verdict
    evidence: str


@dataclass(frozen=True)
class Evidence:
    figures: pd.DataFrame  # the rows of Figures 3 and 4, with `buyers` and `channels` filled in
    table: pd.DataFrame  # the rows of Table III
    bias_rows: pd.DataFrame
    bias_agents: pd.DataFrame


def judge(evidence: Evidence) -> dict[str, Finding]:
    figures = evidence.figures
    runs = pd.concat([figures[figures["mechanism"] == "matching"].assign(step=1.0), evidence.table])
    runs = runs.fillna({"channels": Settings().channels})
    runs = runs.drop_duplicates(["buyers", "channels", "step", "seed"])
    stability = _always(runs["stable"])
    blocking = (runs["blocking_buyers"] / runs["buyers"]).mean()
    return {
        "It converges (Proposition 1)": _always(runs["converged"]),
        "Every channel is sold (Corollary 1)": _always(runs["unsold_channels"] == 0),
        "It is individually rational (Proposition 2)": _always(runs["individually_rational"]),
        "It is stable (Proposition 3)": stability._replace(
            evidence=f"{stability.evidence}; {blocking:.0%} of buyers block"
        ),
        "It favours buyers (Proposition 4)": buyer_bias(evidence.bias_rows, evidence.bias_agents),
        f"Its welfare is within {published.WELFARE_GAP:.1%} of the auction's": _welfare_gap(
            figures
        ),
        "Its payments are lower than the auction's": _direction(figures, "total_payment", -1),
        "Its buyer utility is higher than the auction's": _direction(
            figures, "mean_buyer_utility", 1
        ),
        "The step has little effect": _step_effect(evidence.table),
    }


def _always(observed: pd.Series) -> Finding:
    met = int(observed.eq(True).sum())
    return Finding(
        "holds" if met == len(observed) else "fails", f"{met:,} of {len(observed):,} runs"
    )


def _changes(
    rows: pd.DataFrame, point: list[str], column: str, levels: tuple[object, object], metric: str
) -> pd.DataFrame:
    """At each point, the change from one level to another, relative to the first.

    Both levels face the same markets, so the interval is that of the paired differences.
    """
    paired = rows.pivot_table(metric, [*point, "seed"], column)
    before, after = paired[levels[0]], paired[levels[1]]
    differences, base = (after - before).groupby(point), before.groupby(point).mean()
    change = differences.mean() / base
    margin = margin_of_error(differences.var(), differences.count()) / base
    return pd.DataFrame({"change": change, "low": change - margin, "high": change + margin})


def _against_auction(figures: pd.DataFrame, metric: str) -> pd.DataFrame:
    return _changes(figures, ["buyers", "channels"], "mechanism", ("auction", "matching"), metric)


def _verdict(surely_true: pd.Series, surely_false: pd.Series) -> Verdict:
    return "fails" if surely_false.any() else "holds" if surely_true.all() else "unclear"


def _span(changes: pd.DataFrame) -> str:
    return f"{changes['change'].min():+.1%} to {changes['change'].max():+.1%}"


def _welfare_gap(figures: pd.DataFrame) -> Finding:
    changes, least = _against_auction(figures, "social_welfare"), -published.WELFARE_GAP
    return Finding(_verdict(changes["low"] >= least, changes["high"] < least), _span(changes))


def _direction(figures: pd.DataFrame, metric: str, sign: int) -> Finding:
    changes = _against_auction(figures, metric)
    higher, lower = changes["low"] > 0, changes["high"] < 0
    verdict = _verdict(higher, lower) if sign > 0 else _verdict(lower, higher)
    counts = f"higher at {higher.sum()} and lower at {lower.sum()} of {len(changes)} points"
    return Finding(verdict, f"{_span(changes)}; {counts}")


def step_allowance() -> float:
    """The paper does not say what is little, so we take the most that its own table moves."""
    table = published.table_iii()
    smallest, largest = (table.xs(published.STEPS[end], level="step") for end in (0, -1))
    return float((largest / smallest - 1).abs().max(axis=None))


def _step_effect(table: pd.DataFrame) -> Finding:
    ends, allowed = (published.STEPS[0], published.STEPS[-1]), step_allowance()
    changes = pd.concat(_changes(table, ["buyers"], "step", ends, metric) for metric in METRICS)
    within = (changes["low"] >= -allowed) & (changes["high"] <= allowed)
    beyond = (changes["high"] < -allowed) | (changes["low"] > allowed)
    return Finding(
        _verdict(within, beyond), f"{_span(changes)} from step {ends[0]:g} to {ends[1]:g}"
    )


def buyer_bias(rows: pd.DataFrame, agents: pd.DataFrame) -> Finding:
    """Is every buyer as well off as in the stable outcome that is kindest to buyers, if one exists?

    Payments move in steps, so she is allowed one step on each channel.
    """
    stable_seeds = rows.loc[(rows["mechanism"] == "optimal") & rows["stable"], "seed"]
    if stable_seeds.empty:
        return Finding("unclear", "no market had a stable outcome to compare with")
    buyers = agents[(agents["kind"] == "buyer") & agents["seed"].isin(stable_seeds)]
    utilities = buyers.pivot_table("utility", ["seed", "name"], "mechanism")
    allowance = Settings().step * Settings().channels
    return _always(
        (utilities["optimal"] - utilities["matching"]).groupby("seed").max() <= allowance
    )
