"""`spectrum-market compare`."""

import json
import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from spectrum_market.mechanisms.registry import MECHANISMS

from .options import EXIT_OWN_CODE_FAILED, JsonOption, tell
from .own_code import MECHANISM_HELP, open_mechanisms
from .scenario_arguments import ScenarioArguments, takes_scenario


@takes_scenario()
def compare(
    asked: ScenarioArguments,
    mechanism: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help=f"Only these: {MECHANISM_HELP}")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Run every mechanism that applies on one market, and audit each."""
    from spectrum_market.experiments.comparison import compare_mechanisms, comparison_rows
    from spectrum_market.experiments.comparison_table import HEADER, table_cells, table_notes

    from .summary import print_market
    from .terminal import make_console, print_table, spinner

    chosen, scenario = open_mechanisms(mechanism or list(MECHANISMS)), asked.open()
    with spinner() as progress, redirect_stdout(sys.stderr):  # her own code may print
        entries = list(compare_mechanisms(scenario.market, scenario.settings, chosen, progress))
    if as_json:
        tell(*scenario.notes)
        refused = {entry.mechanism: entry.refusal for entry in entries if entry.result is None}
        print(json.dumps({"format": 1, "rows": comparison_rows(entries), "refused": refused}))
    else:
        console = make_console()
        print_market(console, scenario)
        console.print()
        header = [
            "\n".join(title.rsplit(" ", 1)).replace("Buyers per\n", "Buyers/\n") for title in HEADER
        ]
        print_table(console, header, table_cells(entries), "lrrrrrrrr", whole=True)
        console.print("", *table_notes(entries), sep="\n")
    if tracebacks := [entry.traceback.rstrip() for entry in entries if entry.traceback]:
        tell(*tracebacks)
        raise typer.Exit(EXIT_OWN_CODE_FAILED)
