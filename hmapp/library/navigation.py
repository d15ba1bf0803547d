"""A map as a user's solver walks it: places that can be keys, their neighbours and distances."""

import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hmapp.errors import InputError
from hmapp.jit.arrays import FAR, Ints
from hmapp.library.graphs import as_places
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.search.distances.breadth_first import add_source, fill_distances, new_breadth_first
from hmapp.search.region_graph import flat_graph

_CACHED_BYTES = 1 << 30


class Navigation:
    """Finds neighbours and distances in a user's terms, and remembers them.

    A place is a key here: an (x, y) tuple or a node. A vertex is its number in the searches' graph.
    """

    def __init__(self, map: Map) -> None:
        self.map = map
        self.flat = flat_graph(map)
        self.places = self.as_keys(self.flat.place_of[:-1])  # all but the waiting vertex
        self._vertices = {place: vertex for vertex, place in enumerate(self.places)}
        room = max(_CACHED_BYTES // (4 * len(self.places)), 1)
        self.table_to = functools.lru_cache(room)(self._table_to)
        self.next_to = functools.cache(self._next_to)

    def as_keys(self, places: Places) -> list[Any]:
        if isinstance(self.map, Graph):
            return [self.map.labels[vertex] for vertex in places[:, 0].tolist()]
        return [(x, y) for x, y in places.tolist()]

    def vertex(self, place: Any) -> int:
        try:
            return self._vertices[place]
        except (KeyError, TypeError):  # it may be an array, or a vertex's name
            (found,) = as_places(self.map, [place], "the place")
        if not self.map.is_free(found):
            raise InputError(f"{self.map.show(found)} is no free cell of {self.map.name}")
        return int(self.flat.vertices(found))

    def _next_to(self, vertex: int) -> tuple[Any, ...]:
        edges = self.flat.graph.neighbours
        heads = edges.heads[edges.first[vertex] : edges.first[vertex + 1]].tolist()
        return tuple(self.places[head] for head in heads if head != vertex)

    def _table_to(self, goal: int) -> Ints:
        table = np.empty(len(self.flat.place_of), np.int32)
        search = new_breadth_first(len(table))
        add_source(search, goal, 0)
        fill_distances(search, self.flat.graph.predecessors, 0, table)
        return table


class Distances(Mapping[Any, float]):
    """The steps from each place to one goal. It reads a table, since a dict is slow to fill."""

    def __init__(self, navigation: Navigation, goal: Any) -> None:
        self._navigation = navigation
        self._table = navigation.table_to(navigation.vertex(goal))

    def __getitem__(self, place: Any) -> float:
        try:
            steps = self._table.item(self._navigation.vertex(place))
        except InputError:
            raise KeyError(place) from None
        return math.inf if steps == FAR else steps

    def __iter__(self) -> Iterator[Any]:
        return iter(self._navigation.places)

    def __len__(self) -> int:
        return len(self._navigation.places)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """Return the steps in the shape of the map, with infinity for walls.

        A wall has the vertex -1. That reads the entry of the waiting vertex, which has no way out.
        """
        steps = self._table[self._navigation.flat.vertex_at]
        return np.asarray(np.where(steps == FAR, math.inf, steps), dtype)
