"""`spectrum-market run`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from spectrum_market.market.errors import InputError
from spectrum_market.mechanisms.registry import DEFAULT_MECHANISM, MECHANISMS, built_in

from .options import (
    EXIT_NOT_CONVERGED,
    protect_inputs,
    tell,
)
from .scenario_arguments import ScenarioArguments, takes_scenario


@takes_scenario()
def run(
    asked: ScenarioArguments,
    mechanism: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of: {', '.join(MECHANISMS)}.")
    ] = DEFAULT_MECHANISM,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the whole result as JSON, and nothing else.")
    ] = False,
    tables: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write rounds.csv, agents.csv and offers.csv there."),
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the run as one page that plays with no server."),
    ] = None,
) -> None:
    """Run one market and audit its outcome.

    Exits 2 on bad input, and 3 if max_rounds or time_limit cut the run short.
    """
    from spectrum_market.mechanisms.running import run_mechanism

    from .round_tables import write_round_tables
    from .summary import print_summary
    from .terminal import spinner

    if tables is not None and not built_in(mechanism).has_rounds:
        raise InputError(f"--tables is for mechanisms in rounds; {mechanism} has none")
    if html is not None:
        protect_inputs(html, [Path(asked.source), asked.sites])
    scenario = asked.open()
    with spinner() as progress:
        result = run_mechanism(mechanism, scenario.market, scenario.settings, progress)
    if as_json:
        tell(*scenario.notes)
        print(json.dumps(result.to_dict()))
    else:
        print_summary(scenario, result)
    if tables is not None:
        tell(f"Wrote {', '.join(map(str, write_round_tables(scenario, result, tables)))}")
    if html is not None:
        from .saved_page import save_page

        save_page(scenario, result, html)
        tell(f"Wrote {html}")
    if not result.converged:
        tell(f"Not converged: {result.shortfall}.")
        raise typer.Exit(EXIT_NOT_CONVERGED)
