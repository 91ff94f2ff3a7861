"""Coordinate reference systems. Their text may come from an upload, so none may name a file."""

import json
import re
from typing import Any, NamedTuple

import numpy as np

from ...market.arrays import Floats
from ...market.errors import InputError, quoted

_METRES_IN = {"metres": 1.0, "meters": 1.0, "m": 1.0, "feet": 0.3048, "ft": 0.3048, "km": 1000.0}
_LONGEST = 20_000
_OWN_CODE = re.compile(r'(?:AUTHORITY|ID)\["(EPSG|ESRI)",\s*"?(\d+)"?\]\s*\]\s*$')
_ANNOTATION = re.compile(r',\s*(?:EXTENSION|REMARK)\[(?:"[^"]*"|[^\]"])*\]')
_USABLE = ("Projected CRS", "Geographic 2D CRS", "Geographic 3D CRS")


class Reference(NamedTuple):
    name: str  # for the summary
    metres: float = 0.0  # in one unit, for a flat grid that is tied to no place
    crs: Any = None  # pyproj's; none for such a grid, and for WGS 84

    @property
    def in_degrees(self) -> bool:
        return not self.metres and (self.crs is None or self.crs.is_geographic)

    def to_degrees(self, points: Floats) -> Floats:
        """Longitude and latitude on WGS 84; infinite where that cannot be."""
        if self.crs is None:
            return points
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        try:
            transformer = Transformer.from_crs(self.crs, "OGC:CRS84", always_xy=True)
        except ProjError:
            raise InputError(f"crs: {self.name} cannot be turned into degrees") from None
        return np.column_stack(transformer.transform(*points.T.tolist()))


DEGREES, METRES = Reference("degrees"), Reference("metres", 1.0)


def parse_crs(given: Any) -> Reference:
    """From a unit, a code, a URN, a URI, WKT or PROJJSON."""
    text = json.dumps(given) if isinstance(given, dict) else str(given).strip()
    if (unit := text.casefold()) in _METRES_IN:
        return Reference(unit, _METRES_IN[unit])
    if unit == "degrees":
        return DEGREES
    crs = _parsed(text) if len(text) <= _LONGEST else None
    if crs is None:
        raise InputError(
            f"crs: {quoted(text)} is not a coordinate system that we know; "
            "give a code such as EPSG:27700, or degrees, metres or feet"
        )
    unit = re.sub(
        "(?i)^(degree|metre)$", lambda word: word[1].lower() + "s", crs.axis_info[0].unit_name
    )
    return Reference(f"{unit.replace('foot', 'feet')} ({crs.name})", crs=crs)


def _parsed(text: str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    if code := _OWN_CODE.search(text):
        text = f"{code[1]}:{code[2]}"
    text = _ANNOTATION.sub("", text)
    if text.startswith("{"):
        text = json.dumps(json.loads(text, object_hook=_without_remarks)) if _is_json(text) else "="
    # Every PROJ string has an equals sign, and those can name files.
    if "=" in text or '"proj"' in text or '"init"' in text or "\0" in text:
        return None
    try:
        crs: Any = CRS.from_user_input(text)
        crs = crs.sub_crs_list[0] if crs.is_compound else crs
        crs = crs.source_crs if crs.is_bound else crs
        return crs if crs.type_name in _USABLE and "PARAMETERFILE" not in crs.to_wkt() else None
    except (ProjError, ValueError):
        return None


def _without_remarks(node: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in node.items() if key not in ("remarks", "area", "scope")}


def _is_json(text: str) -> bool:
    try:
        return "type" in json.loads(text)
    except (ValueError, RecursionError):
        return False
