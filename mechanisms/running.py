"""Running a mechanism on a market."""

from ..market.market import Market
from ..market.rules import Rules
from .machinery.progress import Progress, no_progress
from .machinery.stopping import check_ctrl_c, heeding_ctrl_c
from .registry import Mechanism, built_in
from .result import Result


def run_mechanism(
    mechanism: Mechanism | str, market: Market, rules: Rules, progress: Progress = no_progress
) -> Result:
    def check_in(activity: str) -> None:
        check_ctrl_c()
        progress(activity)

    declared = built_in(mechanism) if isinstance(mechanism, str) else mechanism
    with heeding_ctrl_c():
        return Result(declared.name, rules.seed, declared.load()(market, rules, check_in))
