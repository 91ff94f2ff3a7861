"""The tables that go with a table of bids: conflicts, and reserves."""

import re

from ...market.errors import InputError, located
from ..documents import clean_id
from ..files import File
from .bundles import channel_id
from .draft import Draft, check_money
from .numbers import NumberReader, is_blank
from .tables import Row, Table, column_key, has_columns, read_table

_CHANNEL = ("channel", "channelid", "id", "lot")
_RESERVE = ("reserve", "reserveprice", "price", "minimum")
_SELLER = ("seller", "owner")
_RANGE = ("range", "rangem")
_EVERY_CHANNEL = ("*", "all")

CHANNEL_PROPERTIES = (*_RESERVE, *_SELLER, *_RANGE)


def is_side_table(header: list[str]) -> bool:
    return has_columns(header, _CHANNEL, _RESERVE) or _names_rivals(header)


def _names_rivals(header: list[str]) -> bool:
    return has_columns(header, _CHANNEL[:2]) and len(_rival_columns(header)) == 2


def is_conflicts(header: list[str], _: list[str]) -> bool:
    three = sum(map(bool, header)) == 3
    return _names_rivals(header) or (three and has_columns(header, _CHANNEL[:2]))


def _rival_columns(header: list[str]) -> list[int]:
    pattern = r"(buyer|bidder)[12ab]?|other|rival|from|to|source|target"
    return [k for k, name in enumerate(header) if re.fullmatch(pattern, column_key(name))]


def read_conflicts(draft: Draft, file: File) -> Table:
    def is_first_row(cells: list[str], _: list[str]) -> bool:
        return len(cells) == 3 and cells[0] in (*draft.channels, *_EVERY_CHANNEL)

    table = read_table(file, (is_conflicts, is_first_row), "channel, buyer and buyer")
    if is_conflicts(table.header, []):
        return table
    rows = [Row(table.header_line, table.header), *table.rows]
    return Table(["channel", "buyer", "buyer"], rows, row_word=table.row_word, notes=table.notes)


def add_conflicts(draft: Draft, table: Table) -> None:
    channel, rivals = table.column(_CHANNEL), _rival_columns(table.header)
    if len(rivals) != 2:
        rivals = [k for k, name in enumerate(table.header) if name and k != channel]
    for row in table.rows:
        with located(table.place(row)):
            name, pair = channel_id(row.cells[channel]), [clean_id(row.cells[k]) for k in rivals]
            everywhere = name.casefold() in _EVERY_CHANNEL and name not in draft.channels
            for each in draft.channels if everywhere else [name]:
                draft.add_conflict(each, pair[0], pair[1], table.place(row))
    draft.notes += table.notes


def read_reserves(file: File) -> Table:
    return read_table(
        file, [lambda header, _: has_columns(header, _CHANNEL, _RESERVE)], "channel and reserve"
    )


def add_reserves(draft: Draft, table: Table) -> None:
    """A row for each channel: its reserve, and perhaps its seller and its range."""
    channel = table.column(_CHANNEL)
    amounts = {
        key: table.column(names)
        for key, names in (("reserve", _RESERVE), ("range", _RANGE))
        if table.has(names)
    }
    cells = (row.cells[column] for row in table.rows for column in amounts.values())
    numbers, seen = NumberReader(cells, table.delimiter), set()
    seller = table.column(_SELLER) if table.has(_SELLER) else None
    for row in table.rows:
        with located(table.place(row, channel)):
            entry = draft.channel(channel_id(row.cells[channel]), table.place(row))
            if entry["id"] in seen:
                raise InputError(f"repeats the channel {entry['id']!r}")
            seen.add(entry["id"])
        for key, column in amounts.items():
            if not is_blank(row.cells[column]):
                with located(table.place(row, column)):
                    entry[key] = check_money(numbers.read(row.cells[column]))
        if seller is not None and row.cells[seller]:
            with located(table.place(row, seller)):
                entry["seller"] = clean_id(row.cells[seller])
                draft.meet("seller", entry["seller"], table.place(row))
    if unlisted := [name for name in draft.channels if "reserve" not in draft.channels[name]]:
        draft.notes.append(f"no reserve is listed, so it is 0, for channel {', '.join(unlisted)}")
    draft.notes += table.notes
