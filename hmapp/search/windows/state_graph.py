"""The states that an agent can be in, and the moves between them.

A state is a vertex, or with turning four times the vertex plus a heading.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.jit.arrays import NONE, Flags, Ints, Longs
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.graph import Map, Places
from hmapp.search.adjacency import (
    Adjacency,
    adjacency_of_edges,
    edges_of,
    pair_keys,
    reverse_slots,
    tails_of,
)
from hmapp.search.region_graph import VertexLayout, flat_graph, with_poses


@dataclass(frozen=True)
class StateGraph:
    layout: VertexLayout
    neighbours: Adjacency  # of the vertices, without edges that there is no way back from
    moves: Adjacency  # a wait is none of them
    moves_back: Adjacency
    heading_bits: int

    @property
    def vertices(self) -> int:
        return len(self.layout.place_of)

    @property
    def turning(self) -> bool:
        return self.heading_bits > 0

    @property
    def size(self) -> int:
        return self.vertices << self.heading_bits

    @cached_property
    def tails(self) -> Ints:
        """The state that each slot of `moves` leaves."""
        return tails_of(self.moves)

    @cached_property
    def slots_back(self) -> Ints:
        """For each slot of `moves_back`, that of its move."""
        return reverse_slots(self.moves_back, self.moves)

    @cached_property
    def zones(self) -> Ints:
        """A number for each vertex, which those share that lead to each other."""
        map = self.layout.map
        places = self.layout.place_of[:-1]  # the last vertex is no place of the map
        return np.append(mutually_reachable(map).ravel()[map.index(places)], NONE).astype(np.int32)

    def one_in_each_zone(self, vertices: ArrayLike) -> list[int]:
        """Of those vertices that lie in one zone, keep the first."""
        given = np.atleast_1d(vertices)
        return given[np.sort(np.unique(self.zones[given], return_index=True)[1])].tolist()

    @cached_property
    def _move_keys(self) -> Longs:
        return np.sort(pair_keys(self.tails, self.moves.heads))

    def joins(self, before: Ints, after: Ints) -> NDArray[np.bool_]:
        """Whether each is a wait or a move."""
        keys = pair_keys(before, after)
        found = self._move_keys.take(self._move_keys.searchsorted(keys), mode="clip")
        return (found == keys) | (before == after)

    def states(self, places: Places, headings: Flags) -> Ints:
        return self.layout.vertices(places) << self.heading_bits | headings

    def poses(self, states: Ints) -> tuple[Places, Flags]:
        headings = (states & (1 << self.heading_bits) - 1).astype(np.uint8)
        return self.layout.place_of[states >> self.heading_bits], headings


def state_graph(map: Map, turning: bool) -> StateGraph:
    layout = flat_graph(map)
    ahead, back = layout.graph.neighbours, layout.graph.predecessors
    if map.one_way:
        areas, edges = mutually_reachable(map), edges_of(ahead)
        edges = edges[areas[edges[:, 0]] == areas[edges[:, 1]]]
        ahead, back = (adjacency_of_edges(len(areas) + 1, e) for e in (edges, edges[:, ::-1]))
    if not turning:
        return StateGraph(layout, ahead, ahead, back, 0)
    poses = with_poses(layout, turning=True).graph
    return StateGraph(layout, ahead, poses.neighbours, poses.predecessors, poses.heading_bits)
