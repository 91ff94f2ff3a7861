"""Buyers' positions from a table of latitude and longitude, or of x and y in metres."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spectrum_market.market.arrays import Floats
from spectrum_market.market.errors import InputError, located
from spectrum_market.market.limits import MAX_BUYERS, MAX_METRES, check_limit
from spectrum_market.scenarios.documents import clean_id
from spectrum_market.scenarios.files import read_text
from spectrum_market.scenarios.numbers import NumberReader
from spectrum_market.scenarios.projection import project
from spectrum_market.scenarios.tables import Row, Table, column_key, parse_table

_LATITUDE = ("latitude", "lat", "latitudedeg", "latdeg")
_LONGITUDE = ("longitude", "lon", "lng", "long", "longitudedeg", "londeg")
_X = ("xm", "x", "easting")
_Y = ("ym", "y", "northing")
_ID = ("id", "siteid", "buyer", "buyerid", "stationid", "objectid")
_NAME = ("name", "site", "sitename")
_BLANK = ("", "-", "na", "n/a", "#n/a", "null", "none")
_MOST_LINES_LISTED = 10


class Sites(NamedTuple):
    ids: tuple[str, ...]
    positions: Floats  # metres
    notes: tuple[str, ...]  # the columns used, the rows left out, and what was assumed


def read_sites(path: Path) -> Sites:
    with located(path):
        text = read_text(path)
        table = parse_table(text.content, _has_position, "latitude and longitude, or x and y")
        sites = _sites_in(table)
    notes = tuple(f"{path.name}: {note}" for note in sites.notes + text.notes)
    return sites._replace(notes=notes)


def _has_position(header: list[str]) -> bool:
    return _has(header, _LATITUDE, _LONGITUDE) or _has(header, _X, _Y)


def _has(header: list[str], *columns: Sequence[str]) -> bool:
    keys = {column_key(name) for name in header}
    return all(keys.intersection(names) for names in columns)


def _column(table: Table, names: Sequence[str]) -> int:
    """The column with the first of `names` that is there."""
    keys = [column_key(name) for name in table.header]
    key = next(name for name in names if name in keys)
    first, *twins = (number for number, other in enumerate(keys) if other == key)
    if any(row.cells[twin] != row.cells[first] for twin in twins for row in table.rows):
        raise InputError(f"two different columns are named {table.header[first]!r}; rename one")
    return first


def _sites_in(table: Table) -> Sites:
    check_limit(len(table.rows), MAX_BUYERS, "sites", "use a smaller file")
    in_degrees = _has(table.header, _LATITUDE, _LONGITUDE)
    names = (_LATITUDE, _LONGITUDE) if in_degrees else (_X, _Y)
    columns = [_column(table, candidates) for candidates in names]
    placed = {line: row for row, line in _placed_rows(table, columns, in_degrees)}
    if not placed:
        raise InputError("has no row with a position")
    rows = [row for row in table.rows if row.line in placed]
    positions = np.array(list(placed.values()))

    ids, id_source = _ids(table, rows)
    used = " and ".join(table.header[column] for column in columns)
    notes = [f"{len(rows):,} sites; positions from {used}; ids from {id_source}"]
    if unplaced := [row.line for row in table.rows if row.line not in placed]:
        listed = ", ".join(map(str, unplaced[:_MOST_LINES_LISTED]))
        more = ", ..." if len(unplaced) > _MOST_LINES_LISTED else ""
        notes.append(
            f"rows left out for having no position: {len(unplaced):,} (line {listed}{more})"
        )
    if in_degrees:
        positions, warnings = project(*positions.T)
        notes += warnings
    elif column_key(table.header[columns[0]]) == "x":
        _refuse_degrees(positions)
    return Sites(ids, positions, tuple(notes))


def _placed_rows(
    table: Table, columns: list[int], in_degrees: bool
) -> list[tuple[list[float], int]]:
    cells = (row.cells[column] for row in table.rows for column in columns)
    numbers = NumberReader(cells, table.delimiter, below_thousand=in_degrees)
    limits = (90.0, 180.0) if in_degrees else (MAX_METRES, MAX_METRES)
    placed = []
    for row in table.rows:
        if any(row.cells[column].casefold() in _BLANK for column in columns):
            continue
        position = []
        for column, limit in zip(columns, limits, strict=True):
            with located(f"line {row.line}, column {table.header[column]}"):
                position.append(numbers.read(row.cells[column]))
                if abs(position[-1]) > limit:
                    raise InputError(f"{position[-1]:g} is not between -{limit:g} and {limit:g}")
        if any(position) or not in_degrees:  # 0, 0 is how exports write "unknown"
            placed.append((position, row.line))
    return placed


def _ids(table: Table, rows: list[Row]) -> tuple[tuple[str, ...], str]:
    """An id column must tell the sites apart; a name column is used only if it does."""
    if _has(table.header, _ID):
        return _ids_from(table, rows, _column(table, _ID))
    if _has(table.header, _NAME):
        try:
            return _ids_from(table, rows, _column(table, _NAME))
        except InputError:
            pass
    return tuple(f"B{number}" for number in range(1, len(rows) + 1)), "the order of the rows"


def _ids_from(table: Table, rows: list[Row], column: int) -> tuple[tuple[str, ...], str]:
    lines: dict[str, int] = {}
    for row in rows:
        with located(f"line {row.line}, column {table.header[column]}"):
            name = clean_id(row.cells[column])
            if lines.setdefault(name, row.line) != row.line:
                raise InputError(f"repeats the id {name!r} of line {lines[name]}")
    return tuple(lines), table.header[column]


def _refuse_degrees(positions: Floats) -> None:
    """Mapping programs often call longitude and latitude X and Y."""
    on_globe = (np.abs(positions) <= (180, 90)).all()
    if on_globe and 0 < np.ptp(positions, axis=0).max() < 10 and (positions % 1).any():
        raise InputError(
            "x and y look like degrees; name the columns longitude and latitude if they are, "
            "or x_m and y_m if they are metres"
        )
