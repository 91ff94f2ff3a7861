"""`spectrum-market run`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from spectrum_market.cli.options import (
    EXIT_NOT_CONVERGED,
    ScenarioArgument,
    SeedOption,
    SetOption,
    SitesOption,
    open_scenario,
    tell,
)
from spectrum_market.mechanisms.registry import DEFAULT_MECHANISM, MECHANISMS


def run(
    source: ScenarioArgument,
    mechanism: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of: {', '.join(MECHANISMS)}.")
    ] = DEFAULT_MECHANISM,
    seed: SeedOption = None,
    assignments: SetOption = None,
    sites: SitesOption = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the whole result as JSON, and nothing else.")
    ] = False,
    tables: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write rounds.csv, agents.csv and offers.csv there."),
    ] = None,
) -> None:
    """Run one market and audit its outcome.

    Exits 2 on bad input, and 3 if the market has not converged after max_rounds.
    """
    from spectrum_market.cli.round_tables import write_round_tables
    from spectrum_market.cli.summary import print_summary
    from spectrum_market.running import run

    scenario = open_scenario(source, seed, assignments, sites)
    result = run(scenario, mechanism)
    if as_json:
        tell(*scenario.notes)
        print(json.dumps(result.to_dict()))
    else:
        print_summary(scenario, result)
    if tables is not None:
        tell(f"Wrote {', '.join(map(str, write_round_tables(scenario, result, tables)))}")
    if not result.converged:
        tell(f"Not converged: stopped at max_rounds={result.rounds}. Raise max_rounds or step.")
        raise typer.Exit(EXIT_NOT_CONVERGED)
