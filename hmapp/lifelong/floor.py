"""The map of a lifelong run as states and moves, with what is closed for now."""

import copy
import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.errors import InputError
from hmapp.jit.arrays import Flags, Floats, Ints
from hmapp.options import check_whole
from hmapp.problem.maps.graph import Places
from hmapp.problem.maps.grid import Grid
from hmapp.problem.maps.rules import Edge
from hmapp.search.adjacency import Adjacency, edges_of, pair_keys, tails_of
from hmapp.search.windows.dijkstra import (
    UNREACHED,
    Dijkstra,
    MoveCosts,
    fill_costs_to,
    move_costs,
    new_dijkstra,
)
from hmapp.search.windows.state_graph import StateGraph

Mask = NDArray[np.bool_]

_CACHED_BYTES = 1 << 30


class Floor:
    """Users' planners know this as `hmapp.Floor`, which documents its public methods.

    A floor never changes. Closing a vertex or an edge gives another, so that a planner can tell by
    identity that its tables are out of date.
    """

    def __init__(self, graph: StateGraph, starts: ArrayLike) -> None:
        """`starts` has a vertex or more in each zone that has agents."""
        self.graph = graph
        self.hubs = graph.one_in_each_zone(starts)
        self._map = graph.layout.map
        self.open_costs = move_costs(graph, self.hubs)
        self._close(np.zeros(graph.vertices, bool), frozenset())

    def _close(self, closed: Mask, closed_edges: frozenset[Edge]) -> None:
        graph = self.graph
        self.closed = closed  # per vertex: it may be left, but not entered
        self.closed_edges = closed_edges  # each is a tail and a head
        self.has_closures = bool(closed_edges or closed.any())
        self.shut = np.zeros(len(graph.tails), bool)  # per slot of the graph's moves
        if self.has_closures:
            self.shut = self.forbids(graph.tails, graph.moves.heads)
        self.costs = self.restrict(self.open_costs)
        search = new_dijkstra(self.graph, self.costs, backwards=True)
        tables_kept = max(_CACHED_BYTES // (8 * self.graph.size), 1)
        # Both give each state's steps to a vertex. Only `distances` keeps its answers.
        self.measure = functools.partial(_distances, search, self.graph, self.costs.unit)
        self.distances = functools.lru_cache(tables_kept)(self.measure)

    def with_closed(self, closed: Mask, edges: frozenset[Edge] = frozenset()) -> "Floor":
        """Return the floor on which just these vertices and edges are closed. It may be this."""
        if closed.tobytes() == self.closed.tobytes() and edges == self.closed_edges:
            return self
        changed = copy.copy(self)
        changed._close(closed, edges)
        return changed

    def forbids(self, before: Ints, after: Ints) -> Mask:
        """Mark the moves between these states that enter a closed vertex or take a closed edge."""
        tails = before >> self.graph.heading_bits
        heads = after >> self.graph.heading_bits
        return (self.closed[heads] & (tails != heads)) | self._are_closed_edges(tails, heads)

    def _are_closed_edges(self, tails: Ints, heads: Ints) -> Mask:
        if not self.closed_edges:
            return np.zeros(len(tails), bool)
        return np.isin(pair_keys(tails, heads), pair_keys(*np.array([*self.closed_edges]).T))

    def restrict(self, costs: MoveCosts) -> MoveCosts:
        """Return the costs with UNREACHED for each move that is shut, so no search takes it."""
        if not self.has_closures:
            return costs
        return MoveCosts(np.where(self.shut, UNREACHED, costs.of_slot), costs.unit)

    def open_neighbours(self) -> Adjacency:
        """Return the vertices' neighbours, with padding in the slot of each closed edge."""
        neighbours = self.graph.neighbours
        if not self.closed_edges:
            return neighbours
        tails = tails_of(neighbours)
        is_closed = self._are_closed_edges(tails, neighbours.heads)
        return neighbours.but(heads=np.where(is_closed, tails, neighbours.heads))

    @property
    def area(self) -> Mask:
        """The vertices from which a hub can be reached."""
        return np.isfinite(np.min([self.reach(hub) for hub in self.hubs], axis=0))

    @property
    def blocked(self) -> NDArray[np.bool_] | None:
        return ~self._map.free if isinstance(self._map, Grid) else None

    def to_networkx(self) -> Any:
        import networkx

        made, vertices = networkx.DiGraph(name=self._map.name), range(self.graph.vertices - 1)
        made.add_nodes_from((vertex, {"place": self.place(vertex)}) for vertex in vertices)
        made.add_edges_from(edges_of(self.graph.neighbours).tolist())
        return made

    def place(self, vertex: int) -> Any:
        if not 0 <= vertex < self.graph.vertices - 1:  # the last is no place of the map
            raise IndexError(f"{vertex} is no vertex")
        place = self.graph.layout.place_of[vertex].tolist()
        return tuple(place) if isinstance(self._map, Grid) else self._map.labels[place[0]]

    def state(self, place: Any, heading: int = 0) -> int:
        check_whole("heading", int(heading), 0, 3 * self.graph.turning)
        if not isinstance(self._map, Grid):
            place = [self._map.vertex_labelled(place, "the place")]
        elif not self._map.is_free(np.asarray(place)):
            raise InputError(f"{self._map.show(place)} is no free cell of {self._map.name}")
        return int(
            self.graph.layout.vertices(np.asarray(place)) << self.graph.heading_bits | heading
        )

    def moves(self, state: int) -> list[int]:
        """The states that a step leads to, besides `state` itself."""
        moves = self.graph.moves
        slots = slice(moves.first[state], moves.first[state + 1])
        heads = moves.heads[slots][self.costs.of_slot[slots] < UNREACHED]
        return [head for head in heads.tolist() if head != state]

    def vertex(self, state: int) -> int:
        return state >> self.graph.heading_bits

    def pose(self, state: int) -> tuple[Places, Flags]:
        """Its place, and its heading: 0 for east, and on clockwise."""
        return self.graph.poses(np.asarray(state))

    def reach(self, vertex: int) -> Floats:
        """Return for each vertex the steps to this one, with the best heading."""
        return self.distances(vertex).reshape(self.graph.vertices, -1).min(axis=1)


def _distances(search: Dijkstra, graph: StateGraph, unit: int, goal: int) -> Floats:
    if not 0 <= goal < graph.vertices:
        raise IndexError(f"{goal} is no vertex")
    table = np.empty(graph.size, np.uint16)
    fill_costs_to(search, int(goal), table)
    return np.where(table == UNREACHED, math.inf, table / unit)
