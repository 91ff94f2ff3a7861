"""Who conflicts with whom: one sparse graph for each channel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Indices, Integers, Whole, starts_of
from .compiled import inlined, inner_kernel
from .limits import LIMITS, Limits

# From this many buyers, it pays a fused loop to have neighbours near each other in memory.
_RENUMBER_FROM = 4000
# Up to here, comparing all pairs is quicker than importing SciPy.
_MOST_WITHOUT_A_TREE = 300


class Interference(NamedTuple):
    """Adjacency lists, packed for the kernels.

    On `channel`, `buyer` conflicts with
    `neighbours[starts[channel, buyer]:starts[channel, buyer + 1]]`, in ascending order.
    On an `exclusive` channel everyone conflicts, and nothing is listed.
    """

    exclusive: Flags
    starts: Integers
    neighbours: Indices

    def rivals(self, channel: int, buyer: int) -> Indices:
        """The buyers who conflict with `buyer` on `channel`."""
        if self.exclusive[channel]:
            return np.delete(np.arange(self.starts.shape[1] - 1, dtype=np.uint32), buyer)
        return self.neighbours[self.starts[channel, buyer] : self.starts[channel, buyer + 1]]

    def pairs(self, channel: int) -> Indices:
        """The channel's listed conflicts, one row each, lower buyer first."""
        starts = self.starts[channel]
        sources = np.repeat(np.arange(len(starts) - 1, dtype=np.uint32), np.diff(starts))
        targets = self.neighbours[starts[0] : starts[-1]]
        return np.column_stack([sources, targets])[sources < targets]

    def layout(self) -> Indices | None:
        """For a large market, an order in which neighbours on the busiest channel stand close."""
        if self.starts.shape[1] <= _RENUMBER_FROM or len(self.neighbours) == 0:
            return None
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        starts = self.starts[np.ptp(self.starts, axis=1).argmax()]
        targets = self.neighbours[starts[0] : starts[-1]].astype(np.int32)
        rows = (starts - starts[0]).astype(np.int32)
        graph = csr_array((np.ones(len(targets)), targets, rows), shape=(len(rows) - 1,) * 2)
        return reverse_cuthill_mckee(graph, symmetric_mode=True).astype(np.uint32)

    def renumbered(self, order: Indices) -> "Interference":
        """The same conflicts, with buyer `order[k]` as buyer `k`. Each list keeps its order."""
        places = np.empty_like(order)
        places[order] = np.arange(len(order), dtype=order.dtype)
        moved = Interference(
            self.exclusive, np.empty_like(self.starts), np.empty_like(self.neighbours)
        )
        _renumber(self, order, places, moved)
        return moved

    def conflict_count(self, channel: int) -> int:
        buyers = self.starts.shape[1] - 1
        if self.exclusive[channel]:
            return buyers * (buyers - 1) // 2
        return int(self.starts[channel, -1] - self.starts[channel, 0]) // 2


@inlined
def listed_rivals(interference: Interference, channel: int, buyer: Whole) -> Indices:
    """`Interference.rivals` for kernels, except that an exclusive channel lists none."""
    starts = interference.starts
    return interference.neighbours[starts[channel, buyer] : starts[channel, buyer + 1]]


@inner_kernel
def _renumber(old: Interference, order: Indices, places: Indices, new: Interference) -> None:
    slot = 0
    for channel in range(len(old.exclusive)):
        for place in range(len(order)):
            new.starts[channel, place] = slot
            for rival in listed_rivals(old, channel, np.int64(order[place])):
                new.neighbours[slot] = places[rival]
                slot += 1
        new.starts[channel, len(order)] = slot


def interference_from_pairs(buyers: int, pairs: Sequence[Integers | None]) -> Interference:
    """Pack each channel's conflicts, a (count, 2) array; `None` marks an exclusive channel."""
    LIMITS.check_conflicts(sum(len(listed) for listed in pairs if listed is not None))
    no_pairs = np.empty((0, 2), dtype=np.int64)
    graphs = [_adjacency(buyers, no_pairs if listed is None else listed) for listed in pairs]
    return _pack(buyers, graphs, [listed is None for listed in pairs])


def interference_from_ranges(
    positions: Floats, ranges: Floats, limits: Limits = LIMITS
) -> Interference:
    """For each range, the graph of the pairs that are strictly closer than it."""
    buyers, (x, y) = len(positions), np.ascontiguousarray(positions.T)
    if buyers <= _MOST_WITHOUT_A_TREE:
        squared = (x[:, None] - x) ** 2 + (y[:, None] - y) ** 2
        np.fill_diagonal(squared, np.inf)
        sources, targets = np.array(
            np.nonzero(squared < ranges.max(initial=0.0) ** 2 * (1 + 1e-9)), np.uint32
        )
    else:
        sources, targets = _adjacency(buyers, _nearby(positions, ranges, limits))
    squared = (x[sources] - x[targets]) ** 2 + (y[sources] - y[targets]) ** 2
    within = [squared < reach * reach for reach in ranges]
    limits.check_conflicts(sum(map(np.count_nonzero, within)) // 2)
    graphs = [(sources[close], targets[close]) for close in within]
    return _pack(buyers, graphs, [False] * len(ranges))


def _nearby(positions: Floats, ranges: Floats, limits: Limits) -> Integers:
    """The tree only nominates pairs; its own rounding must not decide one at the very edge."""
    from scipy.spatial import KDTree

    buyers, reach = len(positions), ranges.max(initial=0.0) * (1 + 1e-9)
    tree = KDTree(positions, balanced_tree=False)
    if _most_pairs(positions, reach) * len(ranges) > 4 * limits.conflicts:
        limits.check_conflicts(int((tree.count_neighbors(tree, ranges) - buyers).sum()) // 2)
    return tree.query_pairs(reach, output_type="ndarray")


def _most_pairs(positions: Floats, reach: float) -> float:
    """A quick bound: close points lie in the same or adjacent squares of that side."""
    cells = (
        (positions - positions.min(axis=0)) / max(reach, 1e-6 * np.ptp(positions), 1e-9)
    ).astype(np.int64)
    counts = np.unique(cells[:, 0] << 32 | cells[:, 1], return_counts=True)[1]
    return 4.5 * float(counts @ counts.astype(np.float64))


def _adjacency(buyers: int, pairs: Integers) -> tuple[Indices, Indices]:
    """Both directions of every pair, sorted, without repeats."""
    first, second = pairs.astype(np.int64).T
    codes = np.sort(np.concatenate([first * buyers + second, second * buyers + first]))
    sources, targets = np.divmod(codes[np.diff(codes, prepend=-1) > 0], max(buyers, 1))
    return sources.astype(np.uint32), targets.astype(np.uint32)


def _pack(
    buyers: int, graphs: Sequence[tuple[Indices, Indices]], exclusive: Sequence[bool]
) -> Interference:
    starts = np.zeros((len(graphs), buyers + 1), dtype=np.int64)
    offset = 0
    for channel, (sources, _) in enumerate(graphs):
        starts[channel] = offset + starts_of(np.bincount(sources, minlength=buyers))
        offset += len(sources)
    neighbours = np.concatenate([np.empty(0, np.uint32), *(targets for _, targets in graphs)])
    return Interference(np.array(exclusive, dtype=np.bool_), starts, neighbours)
