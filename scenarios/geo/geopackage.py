"""A GeoPackage, which is an SQLite database. It is opened in memory, and only tables are read."""

import sqlite3
from contextlib import closing

from ...market.errors import InputError, unknown
from ...market.wording import first_few
from ..files import File
from ..formats.archives import unreadable_as
from .crs import parse_crs
from .positions import Positions, Wanted, layer_positions
from .shapes import NOWHERE, Point, Shapes

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_CATALOGUES = {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"}


def is_geopackage(file: File) -> bool:
    return file.data.startswith(b"SQLite format 3\0")


def geopackage_positions(file: File, wanted: Wanted, ask_crs: bool) -> Positions:
    with unreadable_as("GeoPackage"), closing(sqlite3.connect(":memory:")) as database:
        # Those two bytes may ask for a write-ahead log, which a database in memory cannot have.
        database.deserialize(file.data[:18] + b"\1\1" + file.data[20:])
        database.execute("PRAGMA trusted_schema = OFF")
        tables = _stored_tables(database)
        if not tables.keys() >= _CATALOGUES:
            raise InputError("is a database with no layer of features, not a GeoPackage of sites")
        listed = database.execute(
            "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns"
        )
        layers = {name: (column, srs) for name, column, srs in listed if name in tables}
        layer = _one_layer(list(layers), file.sheet)
        geometry, srs = layers[layer]
        names = [name for name in tables[layer] if wanted(name)]
        rows = database.execute(
            f"SELECT {', '.join(map(_quoted, [geometry, *names]))} FROM {_quoted(layer)}"
        )
        features = ((dict(zip(names, values, strict=True)), blob) for blob, *values in rows)
        positions = layer_positions(features, _point, wanted, None, f"the layer {layer}")
        query = (
            "SELECT organization, organization_coordsys_id, definition FROM gpkg_spatial_ref_sys"
        )
        for authority, code, definition in database.execute(f"{query} WHERE srs_id = ?", [srs]):
            if ask_crs and str(authority).upper() == "EPSG":
                positions.reference = parse_crs(f"EPSG:{code}")
            elif ask_crs and srs == 0:
                positions.reference = parse_crs("degrees")
            elif ask_crs and not definition.startswith(("undefined", "LOCAL_CS", "ENGCRS")):
                positions.reference = parse_crs(definition)
    return positions


def _stored_tables(database: sqlite3.Connection) -> dict[str, list[str]]:
    """With their columns. Views, virtual tables and computed columns could run without end."""
    query = "SELECT name FROM sqlite_master WHERE type = 'table' AND sql LIKE 'CREATE TABLE%'"
    tables = {}
    for (name,) in database.execute(query).fetchall():
        columns = database.execute(f"PRAGMA table_xinfo({_quoted(name)})").fetchall()
        if not any(column[6] for column in columns):
            tables[name] = [column[1] for column in columns]
    return tables


def _one_layer(layers: list[str], chosen: str | None) -> str:
    if chosen is not None and chosen not in layers:
        raise InputError(unknown("layer", chosen, layers))
    if not layers:
        raise InputError("has no layer of features")
    if chosen is None and len(layers) > 1:
        raise InputError(f"has the layers {first_few(layers)}; choose one with --sheet")
    return chosen or layers[0]


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _point(shapes: Shapes, blob: bytes | None) -> Point:
    if blob is None:
        return NOWHERE
    return shapes.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
