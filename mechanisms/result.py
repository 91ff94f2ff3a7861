"""An audited outcome: what every way of running a market returns."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from ..market.assumptions import Assumptions, check_assumptions
from ..market.audit import STABILITY_TYPES, Audit, audit
from ..market.outcome import METRICS, Outcome
from ..market.wording import amount
from .machinery.programs.precision import TOO_FINE

RESULT_FORMAT = 1

ROW_TYPES: dict[str, type] = {
    "seed": int,
    "mechanism": str,
    "converged": bool,
    "rounds": int,
    **dict.fromkeys(METRICS, float),
    **STABILITY_TYPES,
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
        return self.audit.figures()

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
            "stability": self.audit.in_full(),
            "solver": self.solver,
            "assumptions": asdict(self.assumptions),
        }
