"""Plain, wrapped terminal output in which users' text is never read as markup."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.padding import Padding
from rich.table import Table


def make_console() -> Console:
    return Console(markup=False, emoji=False, highlight=False)


def print_table(
    console: Console, header: Sequence[str] | None, rows: Iterable[Sequence[str]], align: str
) -> None:
    """An indented table. `align` has an `l` or an `r` for each column."""
    table = Table(box=None, show_header=header is not None, header_style="dim", pad_edge=False)
    for title, side in zip(header or [""] * len(align), align, strict=True):
        table.add_column(title, justify="right" if side == "r" else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console.print(Padding(table, (0, 0, 0, 2), expand=False))


def amount(number: float) -> str:
    """Two decimals at most, but never 0 for what is not."""
    if 0 < abs(number) < 0.1:
        return f"{number:.2g}"
    return f"{number + 0.0:,.2f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
