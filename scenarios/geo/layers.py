"""Which mapping format a file is in, told by its content."""

from typing import Any

from ...market.errors import InputError
from ...market.limits import MAX_BUYERS, check_limit
from ..documents import parse_json
from ..files import File
from ..formats.archives import unreadable_as
from ..formats.parquet import Parquet, is_parquet
from ..formats.tables import text_of
from .crs import parse_crs
from .geojson import geojson_positions
from .geopackage import geopackage_positions, is_geopackage
from .kml import is_kml, kml_positions
from .positions import Positions, Wanted, layer_positions
from .shapefiles import is_bare_shapefile, shapefile_positions
from .shapes import NOWHERE, Point, Shapes


def is_binary_layer(file: File) -> bool:
    if is_parquet(file):
        return b"geo" in Parquet(file).metadata
    archive = file.archive()
    is_shapefile = is_bare_shapefile(file) or bool(archive and archive.ending_in(".shp"))
    return is_shapefile or is_geopackage(file)


def read_layer(file: File, wanted: Wanted, ask_crs: bool) -> Positions | None:
    """None if it is a plain table. With `ask_crs`, the file's own coordinate system is read."""
    if is_bare_shapefile(file):
        raise InputError("is one part of a shapefile; zip it with its .dbf, .shx and .prj")
    if is_geopackage(file):
        return geopackage_positions(file, wanted, ask_crs)
    if is_binary_layer(file):
        if (archive := file.archive()) is not None:
            return shapefile_positions(file, archive, wanted, ask_crs)
        return _geoparquet_positions(Parquet(file), wanted, ask_crs)
    if is_kml(text := text_of(file)):
        positions = kml_positions(text, wanted)
    elif text.startswith("{"):
        positions = geojson_positions(parse_json(file.text().content), wanted, ask_crs)
    else:
        return None
    positions.notes += file.text().notes
    return positions


def _geoparquet_positions(parquet: Parquet, wanted: Wanted, ask_crs: bool) -> Positions:
    check_limit(parquet.row_count, MAX_BUYERS, "sites", "use a smaller file")
    with unreadable_as("GeoParquet file"):
        about = parse_json(parquet.metadata[b"geo"].decode())
        geometry = about["primary_column"]
        crs = about["columns"][geometry].get("crs", "degrees")
    names = [name for name in parquet.names if wanted(name)]
    columns = (parquet.column(name, lambda value: value) for name in (geometry, *names))
    features = (
        (dict(zip(names, values, strict=True)), shape)
        for shape, *values in zip(*columns, strict=False)
    )
    reference = parse_crs(crs) if ask_crs and crs is not None else None
    return layer_positions(features, _point, wanted, reference, str(geometry))


def _point(shapes: Shapes, geometry: Any) -> Point:
    match geometry:
        case None:
            return NOWHERE
        case {"x": float() as x, "y": float() as y}:
            return x, y
        case bytes():
            return shapes.from_wkb(geometry)
    raise InputError("its geometry is neither WKB nor a point; save the file with WKB geometry")
