"""`spectrum-market compare`."""

import json
from typing import Annotated

import typer

from .options import (
    tell,
)
from .scenario_arguments import ScenarioArguments, takes_scenario


@takes_scenario()
def compare(
    asked: ScenarioArguments,
    as_json: Annotated[bool, typer.Option("--json", help="Print the table as JSON.")] = False,
) -> None:
    """Run every mechanism that applies on one market, and audit each."""
    from spectrum_market.experiments.comparison import compare_mechanisms, comparison_rows
    from spectrum_market.experiments.comparison_table import HEADER, table_cells, table_notes

    from .summary import print_market
    from .terminal import make_console, print_table, spinner

    scenario = asked.open()
    with spinner() as progress:
        entries = list(compare_mechanisms(scenario.market, scenario.settings, progress))
    if as_json:
        tell(*scenario.notes)
        refused = {entry.mechanism: entry.refusal for entry in entries if entry.result is None}
        rows = comparison_rows(entries)
        print(json.dumps({"format": 1, "rows": rows, "refused": refused}))
        return
    console = make_console()
    print_market(console, scenario)
    console.print()
    header = [
        "\n".join(title.rsplit(" ", 1)).replace("Buyers per\n", "Buyers/\n") for title in HEADER
    ]
    print_table(console, header, table_cells(entries), "lrrrrrrrr", whole=True)
    console.print("", *table_notes(entries), sep="\n")
