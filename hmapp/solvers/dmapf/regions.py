"""The regions as graphs, and the graph of regions. A cell is its place in reading order."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from hmapp.hierarchy.partitions.partition import border_edges
from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.runtime.context import Context
from hmapp.search.adjacency import adjacency_of_edges
from hmapp.search.distances.breadth_first import add_source, fill_distances, new_breadth_first

_CACHED_DISTANCES = 1024


def _distances_in(neighbours: Sequence[Sequence[int]]) -> Callable[[int], Ints]:
    edges = [(vertex, other) for vertex, row in enumerate(neighbours) for other in row]
    count = len(neighbours)
    table = adjacency_of_edges(count, np.array(edges, np.int32).reshape(-1, 2))

    @lru_cache(_CACHED_DISTANCES)
    def distances_from(source: int) -> Ints:
        flood, distances = new_breadth_first(count), np.empty(count, np.int32)
        add_source(flood, source, 0)
        fill_distances(flood, table, 0, distances)
        return distances

    return distances_from


class Region:
    """A connected area. Its vertices are its cells, numbered from 0."""

    def __init__(self, cells: list[int], width: int) -> None:
        self.cells = np.array(cells)
        self.vertex = {cell: vertex for vertex, cell in enumerate(cells)}
        self.neighbours = [
            [
                self.vertex[other]
                for other in (cell - width, cell - 1, cell + 1, cell + width)
                if other in self.vertex and abs(other % width - cell % width) <= 1
            ]
            for cell in cells
        ]
        self.distances = _distances_in(self.neighbours)
        self.doors: dict[int, list[tuple[int, int]]] = {}  # (exit, entry) cells by next region

    def walk(self, source: int, target: int) -> int:
        """The moves between two cells without leaving the region."""
        return int(self.distances(self.vertex[source])[self.vertex[target]])


class RegionMap:
    def __init__(self, numbers: IntGrid, context: Context) -> None:
        self.width = numbers.shape[1]
        self.region_of: list[int] = numbers.ravel().tolist()
        members: list[list[int]] = [[] for _ in range(numbers.max() + 1)]
        for cell, number in enumerate(self.region_of):
            if number != NONE:
                members[number].append(cell)
        self.regions: list[Region] = []
        for cells in members:
            context.check()
            self.regions.append(Region(cells, self.width))
        for first, second in border_edges(numbers).tolist():
            context.check()
            for near, far in ((first, second), (second, first)):
                self.around(near).doors.setdefault(self.region_of[far], []).append((near, far))
        self._hops = _distances_in([list(region.doors) for region in self.regions])

    def around(self, cell: int) -> Region:
        return self.regions[self.region_of[cell]]

    def hops(self, cell: int, goal: int) -> int:
        """The fewest borders between two cells."""
        return int(self._hops(self.region_of[goal])[self.region_of[cell]])

    def next_regions(self, cell: int, goal: int) -> list[int]:
        """The neighbouring regions that are one border nearer to the goal."""
        hops = self._hops(self.region_of[goal])
        here = hops[self.region_of[cell]]
        return [number for number in self.around(cell).doors if hops[number] < here]

    def manhattan(self, first: int, second: int) -> int:
        (y, x), (to_y, to_x) = divmod(first, self.width), divmod(second, self.width)
        return abs(x - to_x) + abs(y - to_y)
