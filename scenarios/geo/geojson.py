"""GeoJSON points as a table of latitude, longitude and their properties."""

from collections.abc import Callable, Container
from typing import Any

from ...market.errors import InputError, located, quoted
from ...market.limits import MAX_BUYERS, check_limit
from .tables import Row, Table, column_key, table_of
from .workbook import cell_text

Transform = Callable[[float, float], tuple[float, float]]


def is_geojson(document: dict[str, Any]) -> bool:
    return document.get("type") in ("FeatureCollection", "Feature")


def geojson_table(document: dict[str, Any], wanted_properties: Container[str]) -> Table:
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not is_geojson(document) or not isinstance(features, list):
        raise InputError("should be a GeoJSON FeatureCollection of points")
    check_limit(len(features), MAX_BUYERS, "sites", "use a smaller file")
    to_degrees = _transform(document.get("crs"))
    records = []
    for number, feature in enumerate(features, 1):
        with located(f"feature {number}"):
            if not isinstance(feature, dict):
                raise InputError(f"should be an object, not {quoted(feature)}")
            properties = feature.get("properties")
            named = {"id": feature["id"]} if "id" in feature else {}
            named |= properties if isinstance(properties, dict) else {}
            kept = {
                key: value for key, value in named.items() if column_key(key) in wanted_properties
            }
            records.append(kept | _position(feature.get("geometry"), to_degrees))
    header = list(dict.fromkeys(["latitude", "longitude", *(key for r in records for key in r)]))
    rows = (Row(n, [cell_text(r.get(key)) for key in header]) for n, r in enumerate(records, 1))
    return table_of([Row(0, header), *rows], "feature")


def _position(geometry: Any, to_degrees: Transform) -> dict[str, float]:
    if geometry is None:
        return {}
    kind, point = (
        (geometry.get("type"), geometry.get("coordinates"))
        if isinstance(geometry, dict)
        else (geometry, None)
    )
    if kind == "MultiPoint" and isinstance(point, list) and len(point) == 1:
        kind, point = "Point", point[0]
    if kind != "Point":
        raise InputError(f"is {quoted(kind)}, not a Point; give each site one point")
    if point in ([], None):
        return {}
    if not (isinstance(point, list) and len(point) >= 2 and all(map(_is_coordinate, point[:2]))):
        raise InputError("its coordinates should be two numbers: longitude, then latitude")
    longitude, latitude = to_degrees(point[0], point[1])
    return {"latitude": latitude, "longitude": longitude}


def _is_coordinate(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e9


def _transform(crs: Any) -> Transform:
    """Older GeoJSON may name a projection of its own."""
    if crs is None:
        return lambda x, y: (x, y)
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        # Only the code is passed on: a full PROJ string could name files to read.
        code = crs["properties"]["name"].rsplit(":", 1)[-1]
        source = "OGC:CRS84" if code == "CRS84" else f"EPSG:{int(code)}"
        return Transformer.from_crs(source, "OGC:CRS84", always_xy=True).transform
    except (LookupError, TypeError, AttributeError, ValueError, ProjError):
        raise InputError("crs: is not an EPSG code that we know; save the file in WGS 84") from None
