"""The placemarks of a KML file. Links to other files are not followed."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from ...market.errors import InputError, quoted
from ..formats.archives import unreadable_as
from .crs import DEGREES
from .positions import Positions, Wanted, layer_positions
from .shapes import NOWHERE, Point, Shapes


def is_kml(text: str) -> bool:
    return text.startswith("<") and re.search(r"<(\w+:)?(kml|Placemark)\b", text[:5000]) is not None


def kml_positions(text: str, wanted: Wanted) -> Positions:
    from defusedxml.ElementTree import fromstring

    with unreadable_as("KML file"):
        root = fromstring(text)
    features = ((_properties(mark), mark) for mark in root.iterfind(".//{*}Placemark"))
    positions = layer_positions(features, _point, wanted, DEGREES, "the placemarks")
    if root.find(".//{*}NetworkLink") is not None:
        positions.notes.append("its links to other files were not followed")
    return positions


def _properties(mark: Element) -> dict[str, Any]:
    data = {one.get("name", ""): one.findtext("{*}value") for one in mark.iterfind("*/{*}Data")}
    data |= {one.get("name", ""): one.text for one in mark.iterfind("*/*/{*}SimpleData")}
    name = mark.findtext("{*}name")
    others = {key: value for key, value in data.items() if not name or key.casefold() != "name"}
    return others | ({"name": name} if name else {})


def _point(shapes: Shapes, mark: Element) -> Point:
    """Its pin if it has one, which is where its author put the label; or else its shapes."""
    pins = [pin for one in mark.iterfind(".//{*}Point") for pin in _coordinates(one)]
    polygons = [
        [
            _coordinates(ring)
            for side in ("outer", "inner")
            for ring in one.iterfind(f"{{*}}{side}BoundaryIs/{{*}}LinearRing")
        ]
        for one in mark.iterfind(".//{*}Polygon")
    ]
    lines = [_coordinates(one) for one in mark.iterfind(".//{*}LineString")]
    for kind, parts in (
        ("MultiPoint", pins),
        ("MultiPolygon", polygons),
        ("MultiLineString", lines),
    ):
        if parts:
            return shapes.from_geojson({"type": kind, "coordinates": parts})
    return NOWHERE


def _coordinates(shape: Element) -> list[Point]:
    points = []
    text = shape.findtext("{*}coordinates") or ""
    for corner in ",".join(part.strip() for part in text.split(",")).split():
        try:
            longitude, latitude, *_ = map(float, corner.split(",", 2))
        except ValueError:
            raise InputError(f"{quoted(corner)} is not longitude,latitude") from None
        points.append((longitude, latitude))
    return points
