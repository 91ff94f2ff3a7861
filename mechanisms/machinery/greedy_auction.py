"""What SMASHER and its adaptation share: sizes in virtual channels, and serving bids in order."""

from typing import NamedTuple

import numpy as np

from ...market.arrays import Flags, Floats, Integers
from ...market.compiled import inner_kernel, kernel, long_kernel
from ...market.interference import Interference, listed_rivals
from ...market.limits import check_limit
from ...market.market import Market
from ...market.ties import buyer_tie_break, draw
from ...market.valuations import Valuations, channels_in
from .progress import Progress

# Each winner is priced by a rerun, so the work grows as buyers times bids.
MAX_BUYERS_TIMES_BIDS = 20_000_000_000
_WORK_PER_CALL = 20_000_000


class Queue(NamedTuple):
    """Bids in the order in which they are served. Each bidder wins at most one."""

    bidders: Integers
    buyers: Integers
    bundles: Integers


def bid_sizes(market: Market) -> Floats:
    """One private virtual channel, and one for each conflict with a buyer who asks for the same."""
    work = len(market.buyers) * len(market.valuations.bid_values)
    check_limit(work, MAX_BUYERS_TIMES_BIDS, "buyers times bids", "for an auction, use fewer")
    wanted = market.valuations.wanted(len(market.channels))
    return _bid_sizes(market.valuations, market.interference, wanted)


@kernel
def _bid_sizes(valuations: Valuations, interference: Interference, wanted: Flags) -> Floats:
    channels, buyers = wanted.shape
    rivals = np.zeros((channels, buyers))
    for channel in range(channels):
        starts, everyone = interference.starts[channel], 0
        for buyer in range(buyers):
            everyone += wanted[channel, buyer] and interference.exclusive[channel]
        for buyer in range(buyers):
            rivals[channel, buyer] = max(everyone - 1, 0)
            for slot in range(starts[buyer], starts[buyer + 1]):
                rivals[channel, buyer] += wanted[channel, interference.neighbours[slot]]
    sizes = np.ones(len(valuations.bid_values))
    for buyer in range(buyers):
        for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
            for channel in channels_in(valuations, valuations.bid_bundles[bid]):
                sizes[bid] += rivals[channel, buyer]
    return sizes


@kernel
def bid_tie_breaks(valuations: Valuations, seed: int, by_bundle: bool) -> Integers:
    """A tie-break for each bid; unless `by_bundle`, all of a buyer's bids share one."""
    tie_breaks = np.empty(len(valuations.bid_values), np.int64)
    for buyer in range(len(valuations.additive)):
        for bid in range(valuations.bid_starts[buyer], valuations.bid_starts[buyer + 1]):
            tie_breaks[bid] = buyer_tie_break(seed, 0, buyer)
            if by_bundle:
                for channel in channels_in(valuations, valuations.bid_bundles[bid]):
                    tie_breaks[bid] = draw(tie_breaks[bid], int(channel))
    return tie_breaks


def serve(
    market: Market, queue: Queue, any_bundle: bool, progress: Progress
) -> list[tuple[int, int]]:
    """Each winning place in the queue, with the place that is critical for it, or -1.

    The critical place is the one that, in a run without her, shuts out the bundle she won; with
    `any_bundle`, the last of her bundles, which must stand together in the queue.
    """
    length, served = len(queue.bidders), np.zeros(queue.bidders.max(initial=-1) + 1, np.bool_)
    shut = np.zeros((len(market.channels), len(market.buyers)), dtype=np.bool_)
    critical, place = np.full(length, -2), 0
    while place < length:
        progress(f"Serving bid {place + 1:,} of {length:,}")
        place = _serve(
            market.valuations, market.interference, queue, served, shut, any_bundle, critical, place
        )
    return [(place, int(critical[place])) for place in np.flatnonzero(critical > -2).tolist()]


@long_kernel
def _serve(
    valuations: Valuations,
    interference: Interference,
    queue: Queue,
    served: Flags,
    shut: Flags,
    any_bundle: bool,
    critical: Integers,
    first: int,
) -> int:
    """Serve from the place `first` for a fraction of a second, and return the next place."""
    length, work = len(queue.bidders), 0
    for place in range(first, length):
        if work > _WORK_PER_CALL:
            return place
        if served[queue.bidders[place]] or not _fits(valuations, queue, place, shut):
            continue
        served[queue.bidders[place]] = True
        end = place + 1
        while any_bundle and end < length and queue.bidders[end] == queue.bidders[place]:
            end += 1
        # Up to here, a run without her is the same as this one.
        critical[place] = _critical_place(
            valuations, interference, queue, served.copy(), shut.copy(), place, end
        )
        _grant(valuations, interference, queue, place, shut)
        work += length + shut.size
    return length


@inner_kernel
def _critical_place(
    valuations: Valuations,
    interference: Interference,
    queue: Queue,
    served: Flags,
    shut: Flags,
    own: int,
    own_end: int,
) -> int:
    for place in range(own_end, len(queue.bidders)):
        if not served[queue.bidders[place]] and _fits(valuations, queue, place, shut):
            served[queue.bidders[place]] = True
            _grant(valuations, interference, queue, place, shut)
            while own < own_end and not _fits(valuations, queue, own, shut):
                own += 1
            if own == own_end:
                return place
    return -1


@inner_kernel
def _fits(valuations: Valuations, queue: Queue, place: int, shut: Flags) -> bool:
    for channel in channels_in(valuations, queue.bundles[place]):
        if shut[channel, queue.buyers[place]]:
            return False
    return True


@inner_kernel
def _grant(
    valuations: Valuations, interference: Interference, queue: Queue, place: int, shut: Flags
) -> None:
    buyer = queue.buyers[place]
    for channel in channels_in(valuations, queue.bundles[place]):
        if interference.exclusive[channel]:
            for rival in range(shut.shape[1]):
                shut[channel, rival] = True
        for rival in listed_rivals(interference, channel, buyer):
            shut[channel, rival] = True
