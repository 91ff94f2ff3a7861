"""Files of CATS, the Combinatorial Auction Test Suite. Its goods are exclusive channels."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...market.errors import InputError, located, quoted
from ...market.limits import LIMITS, check_limit
from ..files import File
from .draft import Draft, check_money
from .tables import MAX_ROWS

_COUNTS = ("goods", "bids", "dummy")


class _Bid(NamedTuple):
    line: int
    value: float
    goods: list[int]
    dummies: list[int]


def looks_like_cats(text: str) -> bool:
    return re.search(r"(?im)^[ \t]*goods[ \t]+\d", text[:100_000]) is not None


def read_cats(file: File) -> Draft:
    text = file.text()
    check_limit(text.content.count("\n"), MAX_ROWS, "lines", "use a smaller file")
    counts: dict[str, int] = {}
    bids = list(_bids(text.content, counts))
    if "goods" not in counts:
        raise InputError("has no line such as 'goods 32', so it is not a CATS file")
    if counts.get("bids", len(bids)) != len(bids):
        raise InputError(f"announces {counts['bids']} bids but has {len(bids)}; is it cut short?")

    draft = Draft()
    for good in range(counts["goods"]):
        draft.add_channel(str(good))["exclusive"] = True
    for number, own in enumerate(_bidders(bids), 1):
        draft.add_buyer(f"B{number}")["bids"] = [
            {"channels": list(map(str, bid.goods)), "value": bid.value} for bid in own
        ]
    draft.notes += [
        f"{len(bids):,} bids; those that share a dummy good are one buyer's",
        *text.notes,
    ]
    return draft


def _bids(text: str, counts: dict[str, int]) -> Iterator[_Bid]:
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("%")[0].replace("#", " # ").split()
        if not words:
            continue
        with located(f"line {number}"):
            if (key := words[0].lower()) not in _COUNTS:
                yield _bid(number, words, counts)
                continue
            if len(words) != 2 or key in counts:
                raise InputError(f"should be the only line of the form '{key} COUNT'")
            counts[key] = _whole(words[1])
            LIMITS.check_size(0, counts.get("goods", 0))


def _bid(line: int, words: list[str], counts: dict[str, int]) -> _Bid:
    if "goods" not in counts:
        raise InputError(f"expected a line such as 'goods 32' before {quoted(' '.join(words))}")
    if len(words) < 4 or words[-1] != "#":
        raise InputError("a bid should read: id, value, its goods, and then #")
    try:
        value = float(words[1])
    except ValueError:
        raise InputError(f"the value {quoted(words[1])} is not a number") from None
    wanted, real = sorted(set(map(_whole, words[2:-1]))), counts["goods"]
    if "dummy" in counts and wanted[-1] >= real + counts["dummy"]:
        raise InputError(
            f"good {wanted[-1]} is past the {real} goods and {counts['dummy']} dummies"
        )
    if wanted[0] >= real:
        raise InputError("the bid has only dummy goods")
    goods = [good for good in wanted if good < real]
    return _Bid(line, check_money(value), goods, wanted[len(goods) :])


def _whole(word: str) -> int:
    if not (word.isdecimal() and len(word) < 15):
        raise InputError(f"{quoted(word)} is not a whole number")
    return int(word)


def _bidders(bids: list[_Bid]) -> list[list[_Bid]]:
    """Bids linked by dummies are one bidder's, provided that one dummy makes them all exclusive."""
    sharing: dict[int, list[_Bid]] = {}
    for bid in bids:
        for dummy in bid.dummies:
            sharing.setdefault(dummy, []).append(bid)
    widest = {
        bid.line: max(bid.dummies, key=lambda dummy: len(sharing[dummy]), default=-bid.line)
        for bid in bids
    }
    for dummy, linked in sharing.items():
        for bid in linked:
            if widest[bid.line] != widest[linked[0].line]:
                raise InputError(
                    f"line {bid.line}: dummy good {dummy} links bids that are not all mutually "
                    "exclusive, which a buyer's list of bids cannot express"
                )
    bidders: dict[int, list[_Bid]] = {}
    for bid in bids:
        bidders.setdefault(widest[bid.line], []).append(bid)
    return list(bidders.values())
