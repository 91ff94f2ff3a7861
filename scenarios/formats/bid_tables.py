"""Tables of bids, wide as the paper's Table II or long, and of conflicts and reserves."""

import re
from collections.abc import Mapping, Sequence

from ...market.errors import InputError, located, quoted
from ..documents import clean_id
from ..files import File
from .bundles import BundleReader, channel_id
from .draft import Draft, check_money
from .numbers import NumberReader, is_blank
from .tables import (
    Row,
    Table,
    column_key,
    column_names,
    has_columns,
    is_total,
    read_table,
)

BID_COLUMNS = {
    "buyer": ("buyer", "bidder", "buyerid", "bidderid", "operator"),
    "bundle": ("bundle", "combination", "channels", "package", "bundles", "set", "channel"),
    "value": ("value", "valuation", "bid", "price", "amount"),
}
_CHANNEL = ("channel", "channelid", "id")
_RESERVE = ("reserve", "reserveprice", "price", "minimum")
_SELLER = ("seller", "owner")
_RANGE = ("range", "rangem")
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "description")
_MOST_NAMES_LISTED = 12
_EVERY_CHANNEL = ("*", "all")

Names = Mapping[str, Sequence[str]]


def read_bids(file: File, chosen: Mapping[str, str]) -> Table:
    names = column_names(BID_COLUMNS, chosen)

    def is_long(header: list[str], _: list[str]) -> bool:
        return has_columns(header, *names.values())

    def is_wide(header: list[str], _: list[str]) -> bool:
        side_table = has_columns(header, _CHANNEL, _RESERVE) or _names_rivals(header)
        several = sum(map(bool, header)) > 1
        return has_columns(header, names["bundle"]) and several and not side_table

    def has_no_corner(header: list[str], below: list[str]) -> bool:
        opens_bundle = len(below) > 1 and re.match(r"[{\d]", below[0]) is not None
        return opens_bundle and len(header) > 1 and not header[0] and all(header[1:])

    wanted = "buyer, bundle and value, or with bundle and then a column for each buyer"
    return read_table(file, (is_long, is_wide, has_no_corner), wanted)


def add_bids(draft: Draft, table: Table, chosen: Mapping[str, str]) -> None:
    names = column_names(BID_COLUMNS, chosen)
    if table.has(*names.values()):
        buyer, bundle, value = (table.column(names[role]) for role in BID_COLUMNS)
        columns = {value: ""}
        used = ", ".join(table.header[column] for column in (buyer, bundle, value))
    else:
        bundle = table.column(names["bundle"]) if table.has(names["bundle"]) else 0
        columns = _buyer_columns(draft, table, bundle)
        used = f"{table.header[bundle] or 'the first'}, and one for each buyer"
    bundles = BundleReader(row.cells[bundle] for row in table.rows)
    numbers = NumberReader((row.cells[c] for row in table.rows for c in columns), table.delimiter)
    for row in table.rows:
        with located(table.place(row, bundle)):
            channels = bundles.read(row.cells[bundle])
        for column, name in columns.items():
            if not name:
                with located(table.place(row, buyer)):
                    name = draft.add_buyer(clean_id(row.cells[buyer]))["id"]
            if not is_blank(row.cells[column]):
                with located(table.place(row, column)):
                    _add_bid(draft, name, channels, numbers.read(row.cells[column]))
    if not draft.channels:
        raise InputError("has no bids")
    found = [
        f"{kind}: {_first_few(list(ids))}"
        for kind, ids in (("buyers", draft.buyers), ("channels", draft.channels))
    ]
    draft.notes += [f"bids from the columns {used}", *found, *table.notes]


def _first_few(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMES_LISTED]) + (
        ", ..." if len(names) > _MOST_NAMES_LISTED else ""
    )


def _add_bid(draft: Draft, buyer: str, channels: tuple[str, ...], value: float) -> None:
    if channels:
        draft.add_bid(buyer, channels, value)
    elif value:
        raise InputError("the empty bundle should be worth 0")


def _buyer_columns(draft: Draft, table: Table, bundle: int) -> dict[int, str]:
    titles = {
        column: title
        for column, title in enumerate(table.header)
        if column != bundle
        and column_key(title) not in _REMARKS
        and (title or any(row.cells[column] for row in table.rows))
    }
    roles = {name for names in (*BID_COLUMNS.values(), _RESERVE, _SELLER, _RANGE) for name in names}
    if all(re.match(r"(?i)buyer\s+\S", title) for title in titles.values()):
        titles = {column: title.split(maxsplit=1)[1] for column, title in titles.items()}
    for column, title in titles.items():
        with located(f"the header, column {column + 1}"):
            titles[column] = name = clean_id(title)
            if is_total(name) or column_key(name) in roles:
                raise InputError(
                    f"{quoted(name)} does not look like a buyer; delete that column (reserves "
                    "go in --reserves), or name a long table's columns with --columns"
                )
            if name in draft.buyers:
                raise InputError(f"repeats the buyer {name!r}")
            draft.add_buyer(name)
    return titles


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
                draft.add_conflict(each, *pair)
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
            entry = draft.channel(channel_id(row.cells[channel]))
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
    if unlisted := [name for name in draft.channels if "reserve" not in draft.channels[name]]:
        draft.notes.append(f"no reserve is listed, so it is 0, for channel {', '.join(unlisted)}")
    draft.notes += table.notes
