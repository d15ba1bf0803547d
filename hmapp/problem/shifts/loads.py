"""Where a robot can get to, on a floor whose edges may be only for loaded or for empty robots."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hmapp.problem.maps.areas import components, sparse_matrix
from hmapp.problem.maps.graph import Graph, Map

Mask = NDArray[np.bool_]


def open_edges(map: Map, *, loaded: bool) -> Mask:
    """Mark those of the map's `edges` that a loaded robot may take, or else an empty one."""
    is_open = np.ones(len(map.edges), bool)
    if isinstance(map, Graph):
        barred = map.rules.only_empty if loaded else map.rules.only_loaded
        is_open[map.rows_of(np.array([*barred], np.int32).reshape(-1, 2))] = False
    return is_open


class Reach:
    """The ways of a robot that is loaded, or of one that is empty."""

    def __init__(self, graph: Graph, *, loaded: bool) -> None:
        edges = graph.edges[open_edges(graph, loaded=loaded)]
        # Vertices have the same number if they lead to each other.
        self.areas = components(len(graph.free), edges, strong=True)
        self._backwards = sparse_matrix(len(graph.free), edges[:, ::-1])
        self._leading_to_area: dict[int, Mask] = {}

    def leading_to(self, vertex: int) -> Mask:
        """Mark the vertices from which the robot can get to this one."""
        from scipy.sparse.csgraph import breadth_first_order  # slow to load

        area = int(self.areas[vertex])
        if area not in self._leading_to_area:
            leads = np.zeros(len(self.areas), bool)
            leads[breadth_first_order(self._backwards, vertex, return_predecessors=False)] = True
            self._leading_to_area[area] = leads
        return self._leading_to_area[area]

    def leading_to_all(self, vertices: Iterable[int]) -> Mask:
        """Mark the vertices from which the robot can get to each of these."""
        leads = np.ones(len(self.areas), bool)
        for vertex in {self.areas[vertex]: vertex for vertex in vertices}.values():
            leads &= self.leading_to(vertex)
        return leads
