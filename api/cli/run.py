"""`spectrum-market run`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from spectrum_market.cli.options import (
    EXIT_NOT_CONVERGED,
    protect_inputs,
    tell,
)
from spectrum_market.cli.scenario_arguments import ScenarioArguments, takes_scenario
from spectrum_market.market.errors import InputError
from spectrum_market.mechanisms.registry import DEFAULT_MECHANISM, MECHANISMS, check_mechanism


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
    from spectrum_market.cli.round_tables import write_round_tables
    from spectrum_market.cli.summary import print_summary
    from spectrum_market.cli.terminal import spinner
    from spectrum_market.mechanisms.result import run_mechanism

    if tables is not None and check_mechanism(mechanism) != "matching":
        raise InputError(f"--tables is for matching; {mechanism} has no rounds")
    if html is not None:
        protect_inputs(html, [Path(asked.source), asked.sites])
    scenario = asked.open()
    with spinner() as pulse:
        result = run_mechanism(mechanism, scenario.market, scenario.settings, pulse)
    if as_json:
        tell(*scenario.notes)
        print(json.dumps(result.to_dict()))
    else:
        print_summary(scenario, result)
    if tables is not None:
        tell(f"Wrote {', '.join(map(str, write_round_tables(scenario, result, tables)))}")
    if html is not None:
        from spectrum_market.server.standalone import save_page

        save_page(scenario, result, html)
        tell(f"Wrote {html}")
    if not result.converged:
        tell(f"Not converged: {result.shortfall}.")
        raise typer.Exit(EXIT_NOT_CONVERGED)
