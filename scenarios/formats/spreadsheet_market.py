"""A market from a table of bids, with whatever other tables come with it."""

from collections.abc import Callable, Container, Mapping
from dataclasses import replace

from ...market.errors import InputError, located
from ..files import File
from ..settings import Settings
from ..sites import SiteOptions, Sites, sites_in
from . import bid_tables
from .draft import Draft
from .workbook import is_workbook, sheets_of


def read_spreadsheet_market(
    bids: File,
    others: Mapping[str, File] | None = None,
    columns: Mapping[str, str] | None = None,
    reach: float | None = None,
    exclusive: bool = False,
) -> Draft:
    """`others` may have "reserves", "conflicts" and "sites"; so may the sheets of a workbook."""
    draft = Draft()
    with located(bids.name):
        sheets = _sheets_by_name(bids)
        source = sheets.get("bids", bids) if bids.sheet is None else bids
        bid_tables.add_bids(draft, bid_tables.read_bids(source, columns or {}), columns or {})
    readers: dict[str, Callable[[File], None]] = {
        "reserves": lambda file: bid_tables.add_reserves(draft, bid_tables.read_reserves(file)),
        "conflicts": lambda file: bid_tables.add_conflicts(
            draft, bid_tables.read_conflicts(draft, file)
        ),
        "sites": lambda file: place_buyers(draft, sites_in(file, SiteOptions())),
    }
    files = {part: file for part, file in (sheets | dict(others or {})).items() if part in readers}
    for part, read in readers.items():
        if part in files:
            with located(files[part].name):
                read(files[part])
            sheet = files[part].sheet
            draft.notes.append(f"{part} from {f'the sheet {sheet}' if sheet else files[part].name}")
    _settle_interference(draft, files.keys(), reach, exclusive)
    return draft


def _sheets_by_name(file: File) -> dict[str, File]:
    if not is_workbook(file):
        return {}
    with sheets_of(replace(file, sheet=None)) as sheets:
        return {name.strip().casefold(): replace(file, sheet=name) for name in sheets}


def place_buyers(draft: Draft, sites: Sites) -> None:
    where = dict(zip(sites.ids, sites.positions.tolist(), strict=True))
    for name, entry in draft.buyers.items():
        if name not in where:
            raise InputError(
                f"has no position for buyer {name!r}; it needs a buyer or id column that names her"
            )
        entry["x"], entry["y"] = where.pop(name)
    draft.notes += sites.notes
    if where:
        draft.notes.append(f"{len(where):,} sites belong to no buyer and were left out")


def _settle_interference(
    draft: Draft, given: Container[str], reach: float | None, exclusive: bool
) -> None:
    channels = draft.channels.values()
    if exclusive and (reach is not None or "conflicts" in given):
        raise InputError("--exclusive makes everyone conflict, so it takes no conflicts or range")
    if reach is not None and ("sites" not in given or "conflicts" in given):
        raise InputError("--range derives the conflicts from sites, so give sites and no conflicts")
    if exclusive:
        for channel in channels:
            channel["exclusive"] = True
    elif "conflicts" in given:
        for channel in channels:
            channel.setdefault("conflicts", [])
    elif "sites" in given:
        paper = Settings()
        assumed = (paper.range_min + paper.range_max) / 2
        if reach is None and any("range" not in channel for channel in channels):
            draft.notes.append(f"no range was given, so buyers closer than {assumed:g} m conflict")
        for channel in channels:
            channel.setdefault("range", assumed if reach is None else reach)
    else:
        draft.notes.append(
            "no conflicts or sites were given, so all buyers can share every channel"
        )
