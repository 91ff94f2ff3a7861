"""The readable account of one run."""

import numpy as np
from rich.console import Console

from spectrum_market.market.audit import Audit, Witness
from spectrum_market.market.outcome import Outcome
from spectrum_market.market.wording import amount, counted
from spectrum_market.mechanisms.registry import MECHANISMS
from spectrum_market.mechanisms.result import Result
from spectrum_market.scenarios.scenario import Scenario

from .terminal import make_console, print_table

_MOST_ROWS = 12
_MOST_WITNESSES = 3
_METRIC_UNITS = {"channel_utilization": "buyers per channel"}


def print_summary(scenario: Scenario, result: Result) -> None:
    console = make_console()
    print_market(console, scenario)
    _print_ending(console, scenario, result)
    console.print()
    metrics = [
        (name.replace("_", " ").capitalize(), figure, _METRIC_UNITS.get(name, ""))
        for name, figure in result.worded_metrics().items()
    ]
    print_table(console, None, metrics, "lrl")
    _print_buyers(console, result.outcome)
    _print_sellers(console, result.outcome)
    console.print()
    _print_verdict(console, result.audit)
    console.print("\nThe paper's assumptions", style="bold")
    findings = [
        (name.replace("_", " ").capitalize(), ": ".join(filter(None, vars(finding).values())))
        for name, finding in vars(result.assumptions).items()
    ]
    print_table(console, None, findings, "ll")


def print_market(console: Console, scenario: Scenario) -> None:
    market = scenario.market
    left, bottom, right, top = market.bounds
    heading = (
        f"{scenario.name}: {counted(len(market.buyers), 'buyer')}, "
        f"{counted(len(market.channels), 'channel')}"
    )
    if not np.isnan(market.positions).all():
        heading += f", {right - left:,.0f} m x {top - bottom:,.0f} m"
    console.print(f"{heading}, seed {scenario.settings.seed}", style="bold", soft_wrap=True)
    for note in scenario.notes:
        console.print(note, soft_wrap=True)


def _print_ending(console: Console, scenario: Scenario, result: Result) -> None:
    settings, name = scenario.settings, result.mechanism
    rules = f", step {settings.step:g}, {settings.seller_rule} sellers" if result.rounds else ""
    console.print(f"Mechanism {name}: {MECHANISMS[name].summary}{rules}")
    if not result.converged:
        console.print(f"NOT CONVERGED: {result.shortfall}.", style="bold red")
    elif result.rounds:
        console.print(f"Converged in {counted(result.rounds, 'round')}.")
    elif result.solver.get("proven_optimal"):
        console.print("Proven optimal: the bound is the welfare and the gap is 0.")
    elif "moves" in result.solver:
        regret = amount(result.audit.total_regret)
        console.print(
            f"Searched up to {result.solver['moves']:,} moves; total regret left: {regret}."
        )


def _print_buyers(console: Console, outcome: Outcome) -> None:
    market = outcome.market
    console.print()
    if not 0 < len(market.buyers) <= _MOST_ROWS:
        winners = np.count_nonzero(outcome.holds.any(axis=0))
        console.print(f"  {winners:,} of {len(market.buyers):,} buyers hold a channel.")
        return
    rows = [
        (
            name,
            ", ".join(outcome.held_by(j)) or "-",
            amount(outcome.payments[:, j].sum()),
            amount(outcome.utilities[j], beside=outcome.payments[:, j].sum()),
        )
        for j, name in enumerate(market.buyers)
    ]
    print_table(console, ("Buyer", "Holds", "Pays", "Utility"), rows, "llrr")


def _print_sellers(console: Console, outcome: Outcome) -> None:
    market = outcome.market
    console.print()
    if len(market.channels) > _MOST_ROWS:
        sold = np.count_nonzero(outcome.holds.any(axis=1))
        console.print(f"  {sold:,} of {len(market.channels):,} channels are sold.")
        return
    rows = []
    for seller, utility in outcome.seller_utilities.items():
        owned = [i for i, owner in enumerate(market.owners) if owner == seller]
        channels = ", ".join(market.channels[i] for i in owned)
        holders = ", ".join(str(outcome.holds[i].sum()) for i in owned)
        rows.append((seller, channels, holders, amount(utility)))
    print_table(console, ("Seller", "Channels", "Holders", "Utility"), rows, "llrr")


def _print_verdict(console: Console, audit: Audit) -> None:
    buyers = counted(len(audit.outcome.market.buyers), "buyer")
    if audit.stable:
        console.print("Stable: no buyer is in a blocking pair.", style="bold green")
    else:
        console.print(
            f"Not stable: {audit.blocking_buyers:,} of {buyers} in a blocking pair; "
            f"largest regret {amount(audit.max_regret)}.",
            style="bold yellow",
        )
    if audit.individually_rational:
        console.print("  The outcome is feasible and individually rational.")
    for violation in audit.violations[:_MOST_WITNESSES]:
        console.print(f"  Not individually rational: {violation}.")
    if len(audit.violations) > _MOST_WITNESSES:
        console.print(f"  --json lists all {len(audit.violations):,} violations.")
    if audit.witnesses:
        rows = [
            (witness.buyer, amount(witness.regret), _deviation(witness))
            for witness in audit.witnesses[:_MOST_WITNESSES]
        ]
        print_table(console, ("Blocking", "Regret", "She would rather take"), rows, "lrl")
    if audit.blocking_buyers > _MOST_WITNESSES:
        console.print(f"  --json lists all {audit.blocking_buyers:,}.")


def _deviation(witness: Witness) -> str:
    if not witness.bundle:
        return "nothing"
    noun = "channel" if len(witness.bundle) == 1 else "channels"
    displaced = dict.fromkeys(name for names in witness.displaces.values() for name in names)
    return (
        f"{noun} {', '.join(witness.bundle)} for {amount(sum(witness.entry_prices.values()))}, "
        f"displacing {', '.join(displaced) or 'nobody'}"
    )
