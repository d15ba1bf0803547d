"""The seconds of the quickest ways on a floor, round what is closed, without turns or traffic."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.lifelong.floor import Floor
from hmapp.problem.maps.areas import sparse_matrix
from hmapp.search.adjacency import tails_of
from hmapp.search.routes.travel import EMPTY, LOADED, SECOND, Travel

_CACHED_BYTES = 1 << 24
_LEAST_CACHED = 32  # tables

Seconds = NDArray[np.float32]  # per vertex, and infinity where there is no way


class Ways:
    """Searches for the ways. Without `travel`, a move takes a second."""

    def __init__(self, floor: Floor, travel: Travel | None) -> None:
        graph = floor.graph
        tails, heads = tails_of(graph.neighbours), floor.open_neighbours().heads
        seconds = travel.roads.times / SECOND if travel else np.ones(len(tails))
        self._forwards = {}  # by load, a matrix of the edges
        for load in (EMPTY, LOADED):
            is_open = (tails != heads) & ~floor.closed[heads]
            if travel:
                is_open &= travel.roads.barred & load == 0
            edges = np.column_stack([tails, heads])[is_open]
            self._forwards[load] = sparse_matrix(graph.vertices, edges, seconds[is_open])
        self._backwards = {load: matrix.T.tocsr() for load, matrix in self._forwards.items()}
        cached = functools.lru_cache(max(_CACHED_BYTES // (4 * graph.vertices), _LEAST_CACHED))
        # It gives the seconds to one vertex with a load, and keeps its last answers.
        self.to = cached(functools.partial(_search, self._backwards))

    def to_nearest(self, goals: ArrayLike, load: int) -> Seconds:
        return _search(self._backwards, goals, load)

    def from_nearest(self, starts: ArrayLike, load: int) -> Seconds:
        return _search(self._forwards, starts, load)


def _search(matrices: dict[int, Any], sources: ArrayLike, load: int) -> Seconds:
    from scipy.sparse.csgraph import dijkstra  # slow to load

    if not np.size(sources):
        return np.full(matrices[load].shape[0], np.inf, np.float32)
    return dijkstra(matrices[load], indices=sources, min_only=True).astype(np.float32)
