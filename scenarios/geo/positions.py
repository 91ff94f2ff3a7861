"""A position for each row, as its file has it, and from there into metres."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...market.arrays import Flags, Floats
from ...market.errors import WARNING, InputError, located
from ...market.limits import MAX_BUYERS, MAX_METRES, check_limit
from ..formats.tables import Row, Table
from ..formats.workbook import cell_text
from .crs import METRES, Reference
from .projection import project
from .shapes import Point, Shapes

# Which properties of a feature to keep.
Wanted = Callable[[str], bool]


@dataclass
class Positions:
    table: Table
    points: Floats  # east, then north, for each row; NaN where it has no position
    source: str  # for the summary
    reference: Reference | None  # none if the file does not say
    columns: tuple[int, int] | tuple[None, None] = (None, None)
    faults: dict[int, str] = field(default_factory=dict)  # by row; they matter if it is kept
    notes: list[str] = field(default_factory=list)
    may_refuse: bool = False  # x and y that look very much like degrees

    def placed(self) -> Flags:
        known = ~np.isnan(self.points.sum(axis=1))
        on_earth = self.reference is not None and not self.reference.metres
        return known & (np.abs(self.points).sum(axis=1) > 0) if on_earth else known  # 0, 0: unknown

    def in_metres(self, bbox: list[float] | None) -> tuple[Flags, Floats, list[str]]:
        """The rows that are kept, their positions, and what the summary should say."""
        reference, kept = self.reference or METRES, self.placed()
        points = np.where(kept[:, None], self.points, np.nan)
        degrees = points if reference.metres else reference.to_degrees(points)
        if bbox is not None:
            box_in_degrees = not reference.metres and np.abs(bbox).max() <= 360
            kept &= _inside(degrees if box_in_degrees else points, bbox, box_in_degrees)
        self._check_ranges(kept, reference, degrees)
        doubts = self._doubts(points[kept], reference)
        if reference.metres:
            return kept, points[kept] * reference.metres, doubts
        metres, stretch = project(degrees[kept, 1], degrees[kept, 0])
        return kept, metres, [*doubts, *stretch]

    def _check_ranges(self, kept: Flags, reference: Reference, degrees: Floats) -> None:
        for place, fault in self.faults.items():
            if kept[place]:
                raise InputError(fault)
        limits = (MAX_METRES / reference.metres,) * 2 if reference.metres else (180.0, 90.0)
        for place, axis in np.argwhere(kept[:, None] & ~(np.abs(degrees) <= limits))[:1]:
            where = self.table.place(self.table.rows[place], self.columns[axis])
            number, limit = self.points[place, axis], limits[axis]
            if not (reference.metres or reference.in_degrees):
                raise InputError(f"{where}: {number:g} is off the Earth in {reference.name}")
            advice = "; correct it, leave it out with --bbox, or give the file's --crs"
            raise InputError(f"{where}: {number:g} is not between -{limit:g} and {limit:g}{advice}")

    def _doubts(self, points: Floats, reference: Reference) -> list[str]:
        if reference.in_degrees:
            whole = len(points) > 2 and not (points % 1).any()
            return [f"{WARNING}all positions are whole degrees, some 100 km apart"] * whole
        if self.reference is not None and reference.metres:
            return []
        sizes = np.abs(points).max(axis=0)
        if sizes.max() > 360 or sizes.min() > 90 or not sizes.any():
            return []
        if self.reference is not None:
            return [f"{WARNING}{self.source} look like degrees, but were read in {reference.name}"]
        advice = "give --crs degrees if they are, or --crs metres"
        on_globe = (sizes <= (180, 90)).all() and (points % 1).any()
        # Mapping programs call longitude and latitude X and Y, and no market is so small.
        if self.may_refuse and on_globe and 0 < np.ptp(points, axis=0).max() < 10:
            raise InputError(f"x and y look like degrees; {advice}")
        return [f"{WARNING}{self.source} look like degrees, but were read as metres; {advice}"]


def layer_positions(
    features: Iterable[tuple[Mapping[str, Any], Any]],
    to_point: Callable[[Shapes, Any], Point],
    wanted: Wanted,
    reference: Reference | None,
    source: str = "the geometry",
) -> Positions:
    """From each feature's properties and geometry."""
    shapes, records, points = Shapes(), [], []
    for number, (properties, geometry) in enumerate(features, 1):
        check_limit(number, MAX_BUYERS, "sites", "use a smaller file")
        records.append({key: value for key, value in properties.items() if wanted(key)})
        with located(f"feature {number}"):
            points.append(to_point(shapes, geometry))
    header = list(dict.fromkeys(key for record in records for key in record))[:50]
    rows = [Row(n, [cell_text(one.get(key)) for key in header]) for n, one in enumerate(records, 1)]
    table = Table(header, rows, row_word="feature")
    return Positions(table, np.reshape(points, (-1, 2)), source, reference, notes=shapes.notes)


def _inside(points: Floats, bbox: list[float], in_degrees: bool) -> Flags:
    (west, south, east, north), (x, y) = bbox, points.T
    wraps = in_degrees and west > east  # across the 180th meridian
    between = (x >= west) | (x <= east) if wraps else (x >= west) & (x <= east)
    inside = between & (y >= south) & (y <= north)
    if not inside.any():
        known = points[~np.isnan(points).any(axis=1)]
        extent = ",".join(f"{edge:g}" for edge in (*known.min(axis=0), *known.max(axis=0)))
        raise InputError(
            f"no site is in the bounding box west,south,east,north; they span {extent}"
        )
    return inside
