"""An audited outcome: what every way of running a market returns."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from spectrum_market.market.assumptions import Assumptions, check_assumptions
from spectrum_market.market.audit import Audit, audit
from spectrum_market.market.market import Market
from spectrum_market.market.outcome import METRICS, Outcome
from spectrum_market.market.rules import Rules
from spectrum_market.market.wording import amount
from spectrum_market.mechanisms.precision import TOO_FINE
from spectrum_market.mechanisms.registry import Pulse, find_mechanism, no_pulse
from spectrum_market.mechanisms.stopping import check_ctrl_c, heeding_ctrl_c

RESULT_FORMAT = 1

_STABILITY_TYPES: dict[str, type] = {
    "stable": bool,
    "feasible": bool,
    "individually_rational": bool,
    "blocking_buyers": int,
    "max_regret": float,
    "total_regret": float,
}
ROW_TYPES: dict[str, type] = {
    "seed": int,
    "mechanism": str,
    "converged": bool,
    "rounds": int,
    **dict.fromkeys(METRICS, float),
    **_STABILITY_TYPES,
    "unsold_channels": int,
}


@dataclass(frozen=True, eq=False)
class Result:
    mechanism: str
    seed: int
    outcome: Outcome

    @property
    def converged(self) -> bool:
        return self.outcome.converged

    @property
    def rounds(self) -> int:
        return self.outcome.rounds

    @property
    def metrics(self) -> dict[str, float]:
        return self.outcome.metrics

    def worded_metrics(self) -> dict[str, str]:
        metrics = self.metrics
        paid = metrics["total_payment"] / max(len(self.outcome.market.buyers), 1)
        return {
            name: amount(figure, beside=paid * (name == "mean_buyer_utility"))
            for name, figure in metrics.items()
        }

    @property
    def solver(self) -> dict[str, float | bool]:
        """What a solver or search has to add, such as its bound and gap."""
        return dict(self.outcome.solver)

    @property
    def shortfall(self) -> str:
        """Why a result that has not converged is provisional."""
        if self.solver.get("within_precision") is False:
            return f"not proven optimal: {TOO_FINE}"
        if self.solver.get("proven_optimal"):
            return "stopped at time_limit; the welfare is optimal, but the pricing is unfinished"
        if "gap" in self.solver:
            bound, gap = amount(self.solver["welfare_bound"]), f"{100 * self.solver['gap']:.2g}%"
            return f"stopped at time_limit, not proven optimal; the bound is {bound}, the gap {gap}"
        return f"stopped at max_rounds={self.rounds} with buyers still rejected"

    @cached_property
    def audit(self) -> Audit:
        return audit(self.outcome)

    @cached_property
    def assumptions(self) -> Assumptions:
        return check_assumptions(self.outcome.market)

    @property
    def stability(self) -> dict[str, Any]:
        """The audit's headline figures."""
        return {name: getattr(self.audit, name) for name in _STABILITY_TYPES}

    def stability_in_full(self) -> dict[str, Any]:
        """The headline figures, with the violations and witnesses behind them."""
        return {
            **self.stability,
            "violations": self.audit.violations,
            "witnesses": [vars(witness).copy() for witness in self.audit.witnesses],
        }

    def to_row(self) -> dict[str, Any]:
        """The columns of `ROW_TYPES`."""
        heading = {
            name: getattr(self, name) for name in ("seed", "mechanism", "converged", "rounds")
        }
        unsold = int((~self.outcome.holds.any(axis=1)).sum())
        return {**heading, **self.metrics, **self.stability, "unsold_channels": unsold}

    def to_dict(self) -> dict[str, Any]:
        """What `spectrum-market run --json` prints."""
        return {
            "format": RESULT_FORMAT,
            "mechanism": self.mechanism,
            "seed": self.seed,
            "converged": self.converged,
            "rounds": self.rounds,
            "allocation": self.outcome.allocation,
            "metrics": self.metrics,
            "utilities": {
                "buyers": self.outcome.buyer_utilities,
                "sellers": self.outcome.seller_utilities,
            },
            "stability": self.stability_in_full(),
            "solver": self.solver,
            "assumptions": asdict(self.assumptions),
        }


def run_mechanism(name: str, market: Market, rules: Rules, pulse: Pulse = no_pulse) -> Result:
    def check_in(activity: str) -> None:
        check_ctrl_c()
        pulse(activity)

    with heeding_ctrl_c():
        return Result(name, rules.seed, find_mechanism(name)(market, rules, check_in))
