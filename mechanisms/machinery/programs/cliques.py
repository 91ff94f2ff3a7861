"""Groups of buyers who all conflict, so that at most one of each group holds the channel."""

from collections.abc import Callable, Iterator
from itertools import islice

import networkx as nx
import numpy as np

from ....market.arrays import Flags
from ....market.interference import Interference

# Maximal cliques can be exponentially many; radio graphs have about one for each buyer.
_CLIQUES_PER_BUYER = 30


def covering_cliques(
    interference: Interference, channel: int, asking: Flags, check_in: Callable[[], None]
) -> list[list[int]]:
    """Maximal cliques among the buyers `asking`: all of them, or enough to cover every conflict.

    `check_in` is called often, and may raise to stop the work.
    """

    def collected(found: Iterator[list[int]]) -> list[list[int]]:
        cliques: list[list[int]] = []
        while some := list(islice(found, 20)):
            check_in()
            cliques += some
        return cliques

    if interference.exclusive[channel]:
        return [np.flatnonzero(asking).tolist()]
    pairs = interference.pairs(channel)
    graph: nx.Graph = nx.Graph(pairs[asking[pairs].all(axis=1)].tolist())
    most = _CLIQUES_PER_BUYER * len(graph)
    cliques = collected(islice(nx.find_cliques(graph), most + 1))
    return cliques if len(cliques) <= most else collected(_greedy_cover(graph))


def _greedy_cover(graph: nx.Graph) -> Iterator[list[int]]:
    neighbours = {buyer: set(graph[buyer]) for buyer in graph}
    uncovered = {buyer: set(rivals) for buyer, rivals in neighbours.items()}
    for buyer, pending in uncovered.items():
        while pending:
            clique, candidates = [buyer], neighbours[buyer]
            while candidates:
                clique.append(min(candidates & pending or candidates))
                candidates = candidates & neighbours[clique[-1]]
            for member in clique:
                uncovered[member].difference_update(clique)
            yield clique
