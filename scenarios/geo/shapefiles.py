"""A shapefile in a zip archive, by pyshp."""

import io
import warnings
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from ...market.errors import InputError
from ..files import File
from ..formats.archives import Archive, unreadable_as
from ..formats.decoding import decode
from .crs import parse_crs
from .positions import Positions, Wanted, layer_positions
from .shapes import Shapes


def is_bare_shapefile(file: File) -> bool:
    return file.data.startswith(b"\0\0\x27\x0a")


def shapefile_positions(file: File, archive: Archive, wanted: Wanted, ask_crs: bool) -> Positions:
    import shapefile

    name = archive.one_of(archive.ending_in(".shp"), file.sheet)
    parts = {
        suffix: archive.read(member)
        for suffix in ("shp", "shx", "dbf", "prj", "cpg")
        for member in archive.called(name[:-3] + suffix)[:1]
    }
    notes: list[str] = []
    with unreadable_as("shapefile"), warnings.catch_warnings(action="ignore"):
        # Streams, and never a name: given one, pyshp would open a path or a URL.
        streams = {key: io.BytesIO(parts[key]) for key in ("shp", "shx", "dbf") if key in parts}
        reader = shapefile.Reader(**streams, encoding="latin-1")
        encoding = file.encoding or _code_page(parts.get("cpg", b""))
        records = _records(reader, wanted, encoding, notes) if "dbf" in parts else repeat({})
        features = (
            (record, shape.__geo_interface__ if shape.points else None)
            for record, shape in zip(records, reader.iterShapes(), strict=False)
            if record is not None
        )
        positions = layer_positions(features, Shapes.from_geojson, wanted, None, name)
    if ask_crs and "prj" in parts:
        positions.reference = parse_crs(decode(parts["prj"]).content)
    positions.notes += notes
    return positions


def _code_page(declared: bytes) -> str | None:
    name = declared.decode("ascii", "ignore").strip().removeprefix("ANSI ")
    if name.startswith("8859"):
        return f"iso8859-{name[4:].lstrip('-')}"
    return f"cp{name}" if name.isdecimal() else name or None


def _records(
    reader: Any, wanted: Wanted, encoding: str | None, notes: list[str]
) -> Iterator[dict[str, Any] | None]:
    """None for one that is marked as deleted. Text is decoded as in our other files."""
    names = [field[0] for field in reader.fields[1:] if wanted(field[0])]
    found = (reader.record(number, names) for number in range(reader.numRecords))
    records = [None if record is None else record.as_dict() for record in found]
    cells = [
        (record, name)
        for record in filter(None, records)
        for name in record
        if isinstance(record[name], str)
    ]
    lines = (" ".join(record[name].replace("\r", "\n").split("\n")) for record, name in cells)
    text = decode("\n".join(lines).encode("latin-1"), encoding)
    if len(decoded := text.content.split("\n")) != max(len(cells), 1):
        raise InputError("its text is in an unclear code page; name it with --encoding")
    for (record, name), line in zip(cells, decoded, strict=False):
        record[name] = line
    notes += text.notes
    return iter(records)
