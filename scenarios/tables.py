"""Delimited text, as people and spreadsheets save it, into a header and rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from spectrum_market.market.errors import InputError, quoted

_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 50


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    header: list[str]
    rows: list[Row]  # each as long as the header; empty rows are left out
    delimiter: str


def column_key(name: str) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def parse_table(text: str, is_header: Callable[[list[str]], bool], wanted: str) -> Table:
    """Find the delimiter, and the header below any title, by asking `is_header`."""
    lines = list(islice(io.StringIO(text), _MOST_TITLE_LINES))
    for skipped in range(len(lines)):
        for delimiter in _DELIMITERS:
            if is_header(_first_record(lines[skipped:], delimiter)):
                rows = _rows(text, delimiter, skipped)
                header = next(rows).cells
                body = [_fitted(row, header) for row in rows if row.cells != header]
                return Table(header, body, delimiter)
    first = next((line.strip() for line in lines if line.strip()), None)
    found = "the file is empty" if first is None else f"the file starts with {quoted(first)}"
    raise InputError(f"found no header with {wanted}; {found}")


def _first_record(lines: list[str], delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _rows(text: str, delimiter: str, skipped: int) -> Iterator[Row]:
    # Strict parsing stops a stray quote from swallowing rows, but allows no space after a quote.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    lines = islice(io.StringIO(text), skipped, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = skipped + 1
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            if any(cells):
                yield Row(line, cells)
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: a quote is out of place or not closed ({error})") from None


def _fitted(row: Row, header: list[str]) -> Row:
    if any(row.cells[len(header) :]):
        raise InputError(
            f"line {row.line}: has {len(row.cells)} cells but the header has {len(header)}; "
            "put quotes around a cell that contains the separator"
        )
    return Row(row.line, (row.cells + [""] * len(header))[: len(header)])
