"""Buyers' positions from a table or GeoJSON: latitude and longitude, or x and y in metres."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from ..market.arrays import Floats
from ..market.errors import InputError, located
from ..market.limits import MAX_BUYERS, MAX_METRES, check_limit
from ..market.rules import Number, Schema
from .documents import clean_id, parse_json
from .files import File, read_file
from .formats.geojson import geojson_table
from .formats.numbers import NumberReader, is_blank
from .formats.tables import (
    Row,
    Table,
    column_key,
    column_names,
    has_columns,
    is_total,
    read_table,
)
from .formats.workbook import is_workbook
from .projection import project

_USUAL_COLUMNS = {
    "latitude": ("latitude", "lat", "latitudedeg", "latdeg", "decimallatitude", "sitelatitude"),
    "longitude": (
        *("longitude", "lon", "lng", "long"),
        *("longitudedeg", "londeg", "decimallongitude", "sitelongitude"),
    ),
    "x": ("xm", "x", "easting"),
    "y": ("ym", "y", "northing"),
    "id": ("buyer", "buyerid", "id", "siteid", "stationid", "objectid"),
}
_NAME = ("name", "site", "sitename")
_MOST_LINES_LISTED = 10

Names = Mapping[str, Sequence[str]]


class SiteOptions(Schema):
    file: str = ""
    columns: dict[str, str] = Field(default_factory=dict)
    # West, south, east, north in degrees; or least x, least y, greatest x, greatest y.
    bbox: Annotated[list[Number], Field(min_length=4, max_length=4)] | None = None
    encoding: str | None = None
    sheet: str | None = None


class Sites(NamedTuple):
    ids: tuple[str, ...]
    positions: Floats  # metres
    notes: tuple[str, ...]  # the columns used, the rows left out, and what was assumed


def read_sites(options: SiteOptions, folder: Path = Path()) -> Sites:
    path = folder / options.file
    with located(path):
        sites = sites_in(read_file(path, options.encoding, options.sheet), options)
    return sites._replace(notes=tuple(f"{path.name}: {note}" for note in sites.notes))


def sites_in(file: File, options: SiteOptions) -> Sites:
    names = _names(options)
    if not is_workbook(file) and file.text().content.lstrip().startswith("{"):
        table = geojson_table(parse_json(file.text().content), {*names["id"], *_NAME})
        return sites_of(table, options, file.text().notes)

    def has_position(header: list[str], _: list[str]) -> bool:
        return has_columns(header, names["latitude"], names["longitude"]) or has_columns(
            header, names["x"], names["y"]
        )

    named = ", ".join(options.columns.values())
    wanted = (
        f"the columns {named}"
        if named
        else "latitude and longitude, or x and y (--columns names others)"
    )
    table = read_table(file, [has_position], wanted)
    return sites_of(table, options, table.notes)


def _names(options: SiteOptions) -> Names:
    """Naming one pair of columns puts the other out of the running."""
    names = column_names(_USUAL_COLUMNS, options.columns)
    named = {role for role in names if names[role] is not _USUAL_COLUMNS[role]}
    for pair, other in (
        (("x", "y"), ("latitude", "longitude")),
        (("latitude", "longitude"), ("x", "y")),
    ):
        if named & set(pair) and not named & set(other):
            names |= dict.fromkeys(other, ())
    return names


def sites_of(table: Table, options: SiteOptions, notes: Sequence[str] = ()) -> Sites:
    check_limit(len(table.rows), MAX_BUYERS, "sites", "use a smaller file")
    names = _names(options)
    in_degrees = table.has(names["latitude"], names["longitude"])
    axes = [names[role] for role in (("longitude", "latitude") if in_degrees else ("x", "y"))]
    if not table.has(*axes):
        raise InputError("needs the columns latitude and longitude, or x and y")
    columns = [table.column(candidates) for candidates in axes]
    points = _points(table, columns, in_degrees)
    placed = ~np.isnan(points[:, 0])
    if not placed.any():
        raise InputError("has no row with a position")
    kept = placed & _inside(points, options.bbox, in_degrees)

    ids, id_source = _ids(table, np.flatnonzero(kept).tolist(), names["id"])
    used = " and ".join(table.header[k] for k in (columns[::-1] if in_degrees else columns))
    told = [f"{len(ids):,} sites; positions from {used}; ids from {id_source}"]
    if unplaced := [table.rows[k].line for k in np.flatnonzero(~placed)]:
        listed = ", ".join(map(str, unplaced[:_MOST_LINES_LISTED]))
        more = ", ..." if len(unplaced) > _MOST_LINES_LISTED else ""
        where = f"{table.row_word} {listed}{more}"
        told.append(f"rows left out for having no position: {len(unplaced):,} ({where})")
    if outside := np.count_nonzero(placed & ~kept):
        told.append(f"sites outside the bounding box: {outside:,}")
    positions = points[kept]
    if in_degrees:
        positions, warnings = project(positions[:, 1], positions[:, 0])
        told += warnings
    elif column_key(table.header[columns[0]]) == "x" and names["x"] is _USUAL_COLUMNS["x"]:
        _refuse_degrees(positions)
    return Sites(ids, positions, (*told, *notes))


def _points(table: Table, columns: list[int], in_degrees: bool) -> Floats:
    """East, then north, for each row; NaN where it has no position."""
    cells = (row.cells[column] for row in table.rows for column in columns)
    numbers = NumberReader(() if in_degrees else cells, table.delimiter, below_thousand=in_degrees)
    limits = (180.0, 90.0) if in_degrees else (MAX_METRES, MAX_METRES)

    def coordinate(row: Row, column: int, limit: float) -> float:
        try:
            number = numbers.read(row.cells[column])
            if abs(number) > limit:
                raise InputError(f"{number:g} is not between -{limit:g} and {limit:g}")
        except InputError as error:
            raise InputError(f"{table.place(row, column)}: {error}") from None
        return number

    points = np.full((len(table.rows), 2), np.nan)
    for place, row in enumerate(table.rows):
        if not any(is_blank(row.cells[column]) for column in columns):
            points[place] = [coordinate(row, *axis) for axis in zip(columns, limits, strict=True)]
    if in_degrees:
        points[~points.any(axis=1)] = np.nan  # 0, 0 is how exports write "unknown"
    return points


def _inside(points: Floats, bbox: list[float] | None, in_degrees: bool) -> "np.ndarray | bool":
    if bbox is None:
        return True
    (west, south, east, north), (x, y) = bbox, points.T
    wraps = in_degrees and west > east  # across the 180th meridian
    inside = (
        ((x >= west) | (x <= east) if wraps else (x >= west) & (x <= east))
        & (y >= south)
        & (y <= north)
    )
    if not inside.any():
        extent = ",".join(f"{edge:g}" for edge in (*np.nanmin(points, 0), *np.nanmax(points, 0)))
        raise InputError(
            f"no site is in the bounding box west,south,east,north; they span {extent}"
        )
    return inside


def _ids(table: Table, kept: list[int], id_names: Sequence[str]) -> tuple[tuple[str, ...], str]:
    """An id column must tell the sites apart; a name column is used only if it does."""
    by_order = tuple(f"B{place + 1}" for place in kept), "the order of the rows"
    rows = [table.rows[place] for place in kept]
    if id_names == ("",):
        return by_order
    if table.has(id_names):
        try:
            return _ids_from(table, rows, table.column(id_names))
        except InputError as error:
            raise InputError(f"{error}; to number the sites instead, use --columns id=") from None
    if id_names is not _USUAL_COLUMNS["id"]:
        raise InputError(f"has no column {id_names[0]!r} for the ids")
    try:
        return _ids_from(table, rows, table.column(_NAME)) if table.has(_NAME) else by_order
    except InputError:
        return by_order


def _ids_from(table: Table, rows: list[Row], column: int) -> tuple[tuple[str, ...], str]:
    firsts: dict[str, Row] = {}
    for row in rows:
        try:
            name = clean_id(row.cells[column])
            if is_total(name):
                raise InputError(f"{name!r} looks like a sum, not a site; delete that row")
            if firsts.setdefault(name, row) is not row:
                raise InputError(f"repeats the id {name!r} of {table.place(firsts[name])}")
        except InputError as error:
            raise InputError(f"{table.place(row, column)}: {error}") from None
    return tuple(firsts), table.header[column]


def _refuse_degrees(positions: Floats) -> None:
    """Mapping programs often call longitude and latitude X and Y."""
    on_globe = (np.abs(positions) <= (180, 90)).all()
    if on_globe and 0 < np.ptp(positions, axis=0).max() < 10 and (positions % 1).any():
        raise InputError(
            "x and y look like degrees; name the columns longitude and latitude if they are, "
            "or x_m and y_m if they are metres"
        )
