"""A market from dicts, networkx graphs and pandas frames."""

from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any

from ..market.errors import InputError, located, quoted
from ..market.market import Market
from .documents import clean_id
from .formats import bid_tables
from .formats.draft import Draft
from .formats.spreadsheet_market import place_buyers
from .formats.tables import Row, Table, table_of
from .formats.workbook import cell_text
from .sites import SiteOptions, sites_of


def make_market(
    *,
    bids: Any = None,
    values: Any = None,
    conflicts: Any = None,
    reserves: Any = None,
    positions: Any = None,
    ranges: Any = None,
    sellers: Any = None,
) -> Market:
    """Build and validate a market.

    bids: `{buyer: {bundle: value}}`, where a bundle is a tuple of channels or one channel; or a
        frame with the columns buyer, bundle and value; or one with a row for each bundle and a
        column for each buyer.
    values: for additive buyers, `{buyer: {channel: value}}`, or a frame with a row for each buyer.
    conflicts: a networkx graph, a list of pairs or "exclusive"; or a dict of those by channel;
        or a frame with the columns channel, buyer and buyer.
    reserves, ranges, sellers: one for all channels, or a dict or Series by channel.
    positions: `{buyer: (x, y)}` in metres, or a frame indexed by buyer with x and y, or latitude
        and longitude. With `ranges`, they give the conflicts.
    """
    draft = Draft()
    for name, given, add in (("bids", bids, _add_bids), ("values", values, _add_values)):
        if given is not None:
            with located(name):
                add(draft, given)
    if not draft.channels:
        raise InputError("give bids or values for at least one channel")
    for key, given in (("reserve", reserves), ("range", ranges), ("seller", sellers)):
        with located(f"{key}s"):
            for channel, setting in _by_channel(draft, given):
                channel[key] = setting
    with located("positions"):
        if _is_frame(positions):
            place_buyers(draft, sites_of(_table(positions, index="buyer"), SiteOptions()))
        elif positions is not None:
            for buyer, point in _items(positions):
                draft.buyer(_id(buyer)).update(zip("xy", _pair(point), strict=True))
    with located("conflicts"):
        _add_conflicts(draft, conflicts)
    return draft.market()


def _is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "itertuples")


def _id(name: Any) -> str:
    return clean_id(
        int(name) if isinstance(name, Integral) and not isinstance(name, bool) else name
    )


def _items(mapping: Any) -> Iterable[tuple[Any, Any]]:
    if not hasattr(mapping, "items"):
        raise InputError(f"should be a dict, not {quoted(mapping)}")
    return mapping.items()


def _pair(pair: Any) -> list[Any]:
    if isinstance(pair, str) or not isinstance(pair, Iterable) or len(both := list(pair)) != 2:
        raise InputError(f"should be a pair, not {quoted(pair)}")
    return both


def _bundle(bundle: Any) -> list[str]:
    is_group = isinstance(bundle, Iterable) and not isinstance(bundle, str)
    return sorted(map(_id, bundle)) if is_group else [_id(bundle)]


def _table(frame: Any, index: str) -> Table:
    """A frame as a table of text. An index that is more than the row numbers becomes a column."""

    def text(value: Any) -> str:
        if isinstance(value, tuple | list | set | frozenset):
            return "{" + ", ".join(_bundle(value)) + "}"
        return cell_text(value)

    if type(frame.index).__name__ != "RangeIndex" and index not in frame.columns:
        frame = (
            frame.rename_axis(frame.index.name or index).reset_index()
            if frame.index.nlevels == 1
            else frame.reset_index()
        )
    cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    rows = (Row(number, list(map(text, values))) for number, values in enumerate(cells))
    return table_of([Row(0, list(map(text, frame.columns))), *rows], "row")


def _add_bids(draft: Draft, bids: Any) -> None:
    if _is_frame(bids):
        table = _table(bids, index="bundle")
        if not table.has(bid_tables.BID_COLUMNS["bundle"]):
            raise InputError("needs a column named bundle, or the bundles as its index")
        bid_tables.add_bids(draft, table, {})
        return
    for buyer, own in _items(bids):
        with located(f"buyer {quoted(buyer)}"):
            name = _new_buyer(draft, buyer)["id"]
            for bundle, value in _items(own):
                if not isinstance(value, Real):
                    raise InputError(f"a value should be a number, not {quoted(value)}")
                draft.add_bid(name, _bundle(bundle), float(value))


def _add_values(draft: Draft, values: Any) -> None:
    rows = (
        ((name, row.dropna()) for name, row in values.iterrows())
        if _is_frame(values)
        else _items(values)
    )
    for buyer, own in rows:
        with located(f"buyer {quoted(buyer)}"):
            entry = _new_buyer(draft, buyer)
            named = {draft.add_channel(_id(channel))["id"]: value for channel, value in _items(own)}
            entry.update(bids=None, values=named)


def _new_buyer(draft: Draft, buyer: Any) -> dict[str, Any]:
    if _id(buyer) in draft.buyers:
        raise InputError("is given twice")
    return draft.add_buyer(_id(buyer))


def _by_channel(draft: Draft, given: Any) -> Iterator[tuple[dict[str, Any], Any]]:
    if isinstance(given, Mapping) or hasattr(given, "to_frame"):
        yield from ((draft.channel(_id(channel)), value) for channel, value in given.items())
    elif given is not None:
        yield from ((channel, given) for channel in draft.channels.values())


def _add_conflicts(draft: Draft, conflicts: Any) -> None:
    if _is_frame(conflicts):
        table = _table(conflicts.reset_index(drop=True), index="")
        if not bid_tables.is_conflicts(table.header, []):
            raise InputError("needs three columns: channel, and the two buyers")
        bid_tables.add_conflicts(draft, table)
        return
    for channel, graph in _by_channel(
        draft, list(conflicts) if isinstance(conflicts, Iterator) else conflicts
    ):
        if isinstance(graph, str) and graph == "exclusive":
            channel["exclusive"] = True
            continue
        if isinstance(graph, str) or not isinstance(graph, Iterable):
            raise InputError(
                f"should be a graph, a list of pairs or 'exclusive', not {quoted(graph)}"
            )
        channel["conflicts"] = []
        for pair in graph.edges() if hasattr(graph, "edges") else graph:
            draft.add_conflict(channel["id"], *map(_id, _pair(pair)))
