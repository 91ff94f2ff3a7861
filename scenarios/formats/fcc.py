"""The constraint files of the FCC's incentive auction: TV stations that each need one channel."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...market.errors import InputError, located, quoted
from ...market.limits import LIMITS
from ..documents import clean_id
from ..files import read_file
from ..generator import draw_single_values
from ..projection import project
from ..settings import Settings
from .draft import Draft
from .numbers import NumberReader, is_blank
from .tables import has_columns, read_table

_KEYWORDS = r"DOMAIN|CO|ADJ.."
_PLACE_COLUMNS = (("facid", "facilityid"), ("lat", "latitude"), ("lon", "longitude"))


def read_fcc(folder: Path, settings: Settings) -> Draft:
    """The files have no values, so each station draws one, for any one channel of its domain."""
    if not folder.is_dir():
        raise InputError(
            f"{folder}: should be a folder with Domain.csv and Interference_Paired.csv"
        )
    present = {path.name.casefold(): path for path in folder.iterdir()}

    def find(name: str) -> Path:
        return present.get(name.casefold(), folder / name)

    with located(find("Domain.csv")):
        domains = _domains(find("Domain.csv"))
    draft = Draft()
    values = draw_single_values(settings, len(domains), 1)[:, 0].tolist()
    for (station, channels), value in zip(domains.items(), values, strict=True):
        draft.add_buyer(station)
        for channel in channels:
            draft.add_bid(station, [channel], value)
    draft.notes.append(
        f"each station wants one channel, at a value drawn with seed {settings.seed}"
    )
    with located(find("Interference_Paired.csv")):
        _add_conflicts(draft, find("Interference_Paired.csv"))
    if find("parameters.csv").exists():
        with located(find("parameters.csv")):
            _add_positions(draft, find("parameters.csv"))
    return draft


def _records(path: Path) -> Iterator[tuple[int, str, list[str]]]:
    """Each line's number, its keyword and its other cells. A title above the first is skipped."""
    started = False
    for number, line in enumerate(read_file(path).text().content.split("\n"), 1):
        cells = [
            cell for part in re.split("[,;\t|]", line) if (cell := part.strip().strip('"').strip())
        ]
        has_keyword = any(re.fullmatch(_KEYWORDS, cell.upper()) for cell in cells[:1])
        started = started or has_keyword or sum(map(str.isdecimal, cells)) > 1
        if cells and started:
            yield number, cells[0].upper(), [_number(number, cell) for cell in cells[1:]]
    if not started:
        raise InputError("has no constraints: no line starts with DOMAIN, CO or ADJ")


def _number(line: int, cell: str) -> str:
    digits = cell.removesuffix(".0")
    if not (digits.isdecimal() and len(digits) < 15):
        raise InputError(f"line {line}: {quoted(cell)} is not a channel or station number")
    return str(int(digits))


def _domains(path: Path) -> dict[str, list[str]]:
    domains: dict[str, list[str]] = {}
    for line, keyword, cells in _records(path):
        if keyword != "DOMAIN" or not cells:
            raise InputError(f"line {line}: should read DOMAIN, a station, and its channels")
        if cells[0] in domains:
            raise InputError(f"line {line}: repeats the station {cells[0]}")
        domains[cells[0]] = cells[1:]
    if not any(domains.values()):
        raise InputError("lists no station with a channel")
    return domains


def _add_conflicts(draft: Draft, path: Path) -> None:
    conflicts: set[tuple[str, ...]] = set()
    adjacent: set[frozenset[tuple[str, str]]] = set()
    adjacent_rows = strangers = 0
    for line, keyword, cells in _records(path):
        is_co = keyword == "CO" and len(cells) >= 3 and cells[0] == cells[1]
        if len(cells) < 3 or not (is_co or re.fullmatch(r"ADJ[+-]\d", keyword)):
            raise InputError(
                f"line {line}: should read CO or ADJ±1, two channels, a station and its peers"
            )
        channel, peer_channel, station, *peers = cells
        if station in peers:
            raise InputError(f"line {line}: station {station} conflicts with itself")
        known = [
            peer
            for peer in peers
            if {station, peer} <= draft.buyers.keys() and channel in draft.channels
        ]
        strangers += len(peers) - len(known)
        if is_co:
            conflicts.update((channel, *sorted((station, peer))) for peer in known)
            LIMITS.check_conflicts(len(conflicts))
        else:
            adjacent_rows += 1
            adjacent.update(frozenset([(station, channel), (peer, peer_channel)]) for peer in known)
    for conflict in sorted(conflicts):
        draft.add_conflict(*conflict)
    draft.notes.append(
        f"{len(conflicts):,} co-channel conflicts; left out {adjacent_rows:,} adjacent-channel "
        f"constraints ({len(adjacent):,} distinct pairs), which the model cannot express"
    )
    if strangers:
        draft.notes.append(
            f"left out {strangers:,} pairs with a station or channel that is not in Domain.csv"
        )


def _add_positions(draft: Draft, path: Path) -> None:
    table = read_table(
        read_file(path),
        [lambda header, _: has_columns(header, *_PLACE_COLUMNS)],
        "FacID, Lat and Lon",
    )
    station, *axes = map(table.column, _PLACE_COLUMNS)
    numbers = NumberReader((), table.delimiter, below_thousand=True)
    degrees: dict[str, list[float]] = {}
    for row in table.rows:
        if row.cells[station] in draft.buyers and not any(is_blank(row.cells[k]) for k in axes):
            with located(table.place(row)):
                degrees.setdefault(
                    clean_id(row.cells[station]), [numbers.read(row.cells[k]) for k in axes]
                )
    try:
        if len(degrees) < len(draft.buyers):
            raise InputError(f"{len(draft.buyers) - len(degrees):,} stations have none")
        north, west = np.array(list(degrees.values())).T
        positions, _ = project(north, -west)
    except InputError as error:  # they are only for the map
        draft.notes.append(f"positions were left out: {error}")
        return
    for name, (x, y) in zip(degrees, positions.tolist(), strict=True):
        draft.buyer(name).update(x=x, y=y)
