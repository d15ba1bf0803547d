"""How long moves take, in ticks of a microsecond."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hmapp.jit.arrays import NONE, Floats, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.problem.maps.areas import sparse_matrix
from hmapp.problem.maps.metres import edge_seconds, points_of, usual_move_seconds
from hmapp.search.adjacency import Adjacency, find_edges, first_slot, tails_of
from hmapp.search.windows.state_graph import StateGraph

SECOND = 1_000_000  # ticks
TIME_BITS = 39  # of a time from now: six days
NO_WAY = 1 << TIME_BITS

_CACHED_BYTES = 1 << 30


class Roads(Struct):
    moves: Adjacency
    ticks: Longs  # per slot
    entrances: Ints  # per slot: its rank among those that lead to its head
    xs: Floats  # per vertex
    ys: Floats
    quarter_turn: int


class Travel:
    """The map must have its lengths."""

    def __init__(self, graph: StateGraph, speed: float, turn_time: float = 0.0) -> None:
        map, moves, tails = graph.layout.map, graph.neighbours, tails_of(graph.neighbours)
        indices, is_edge = map.index(graph.layout.place_of).clip(0), tails != moves.heads
        ticks, edges = np.ones(len(tails), np.int64), np.column_stack([tails, moves.heads])[is_edge]
        if len(edges):
            found = find_edges(*map.edges.T, *indices[edges.T])
            ticks[is_edge] = as_ticks(
                edge_seconds(map, speed)[found].clip(1 / SECOND, NO_WAY / SECOND)
            )
        order = np.flatnonzero(is_edge)[edges[:, 1].argsort(kind="stable")]
        entrances = np.zeros(len(tails), np.int32)
        entrances[order] = np.arange(len(order)) - moves.heads[order].searchsorted(
            moves.heads[order]
        )
        xs, ys = np.ascontiguousarray(points_of(map, indices).T)
        turn = int(as_ticks(turn_time))
        self.roads = Roads(
            moves=moves, ticks=ticks, entrances=entrances, xs=xs, ys=ys, quarter_turn=turn
        )
        self.usual = max(int(as_ticks(usual_move_seconds(map, speed))), 1)
        backwards = sparse_matrix(graph.vertices, edges[:, ::-1], ticks[is_edge].astype(float))
        cached = functools.lru_cache(max(_CACHED_BYTES // (8 * graph.vertices), 2))
        self.ticks_to = cached(functools.partial(_ticks_to, backwards))


def as_ticks(seconds: ArrayLike) -> Longs:
    """Rounded up, but for the dust of floating point."""
    return np.ceil(np.round(np.multiply(seconds, SECOND), 2)).astype(np.int64)


def _ticks_to(backwards: Any, goal: int) -> Longs:
    """From each vertex, without turns; NO_WAY at most."""
    from scipy.sparse.csgraph import dijkstra  # slow to load

    return np.minimum(dijkstra(backwards, indices=goal), NO_WAY).astype(np.int64)


@kernel
def edge_ticks(roads: Roads, tail: int, head: int) -> int:
    slot = first_slot(roads.moves, tail)
    while roads.moves.heads[slot] != head:
        slot += 1
    return roads.ticks[slot]


@kernel
def turn_ticks(roads: Roads, behind: int, here: int, ahead: int) -> int:
    """A robot that has not moved yet may face any way."""
    if behind == NONE or not roads.quarter_turn:
        return 0
    x, y = roads.xs[here] - roads.xs[behind], roads.ys[here] - roads.ys[behind]
    to_x, to_y = roads.xs[ahead] - roads.xs[here], roads.ys[ahead] - roads.ys[here]
    across, along = abs(x * to_y - y * to_x), x * to_x + y * to_y
    angle = math.atan2(across, along) if across or along else 0.0
    return int(angle / (math.pi / 2) * roads.quarter_turn + 0.5)
