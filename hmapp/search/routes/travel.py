"""How long moves take, in microseconds, and which of them a robot may take with its load."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.jit.arrays import NONE, Flags, Floats, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.problem.maps.areas import components, sparse_matrix
from hmapp.problem.maps.graph import Edges, Graph
from hmapp.problem.maps.metres import edge_lengths, edge_seconds, usual_move_seconds
from hmapp.problem.robot import Robot
from hmapp.search.adjacency import edges_of, find_edges, pair_keys
from hmapp.search.routes.resources import Resources, bend, is_sharp
from hmapp.search.windows.state_graph import StateGraph

SECOND = 1_000_000  # microseconds
TIME_BITS = 39  # of a time from now: six days
NO_WAY = 1 << TIME_BITS
EMPTY, LOADED = 1, 2  # bits for a robot's load

# The tables of times that are kept: so many for each robot, but within these bytes.
_TABLES_PER_ROBOT = 4
_CACHED_BYTES = (1 << 27, 1 << 30)


class Roads(Struct):
    resources: Resources
    # Per slot:
    times: Longs  # at full speed
    lengths: Floats  # metres
    entrances: Ints  # its rank among those that lead to its head
    barred: Flags  # the loads with which it may not be taken
    # The robot's own:
    quarter_turn: int  # its time
    halting: int  # the time that is lost by braking and speeding up again


class Travel:
    """The times of a robot's moves on a map whose edges have lengths.

    `roads` has them for kernels, and `usual` is that of a usual move.
    """

    def __init__(self, graph: StateGraph, robot: Robot, resources: Resources) -> None:
        map, moves = graph.layout.map, graph.neighbours
        indices = map.index(graph.layout.place_of).clip(0)
        edges = edges_of(moves)
        is_edge = graph.tails != moves.heads  # the other slots are padding
        times = np.ones(len(is_edge), np.int64)
        lengths = np.zeros(len(is_edge))
        if len(edges):
            found = find_edges(*map.edges.T, *indices[edges.T])
            seconds = edge_seconds(map, robot.speed)[found]
            times[is_edge] = as_microseconds(seconds.clip(1 / SECOND, NO_WAY / SECOND))
            lengths[is_edge] = edge_lengths(map)[found]
        order = np.flatnonzero(is_edge)[edges[:, 1].argsort(kind="stable")]
        heads = moves.heads[order]
        entrances = np.zeros_like(moves.heads)
        entrances[order] = np.arange(len(order)) - heads.searchsorted(heads)
        self.roads = Roads(
            resources=resources,
            times=times,
            lengths=lengths,
            entrances=entrances,
            barred=_barred_loads(graph),
            quarter_turn=int(as_microseconds(robot.turn_time)),
            halting=int(as_microseconds(robot.speed / (robot.acceleration or math.inf))),
        )
        self.minds_loads = bool(self.roads.barred.any())
        self.usual = max(int(as_microseconds(usual_move_seconds(map, robot.speed))), 1)
        self._backwards = backwards = dict[int, Any]()  # by load, a matrix of the reversed edges
        for load in (EMPTY, LOADED) if self.minds_loads else (EMPTY,):
            is_open = self.roads.barred[is_edge] & load == 0
            weights = times[is_edge][is_open].astype(float)
            backwards[load] = sparse_matrix(graph.vertices, edges[is_open, ::-1], weights)
        # Per vertex: it is in the largest part of its zone in which empty robots can go to and fro,
        # and an empty robot can get from it to that part.
        self.is_central = self.leads_back = np.ones(graph.vertices, bool)
        if self.minds_loads:
            self.is_central = _central(graph, edges[self.roads.barred[is_edge] & EMPTY == 0])
            self.leads_back = self.times_to_any(self.is_central) < NO_WAY
        self._tables_kept = 0
        self.keep_tables_for(robots=1)

    def keep_tables_for(self, robots: int) -> None:
        """Make room for the tables that so many robots need at a time, unless it is there."""
        size = 8 * self.roads.resources.vertices
        count = max(int(np.clip(_TABLES_PER_ROBOT * robots * size, *_CACHED_BYTES)) // size, 2)
        if count > 1.25 * self._tables_kept:
            self._tables_kept = count
            search = functools.partial(_times_to, self._backwards)
            self._times_to = functools.lru_cache(count)(search)

    def times_to(self, goal: int, load: int = EMPTY) -> Longs:
        """Return each vertex's time to the goal without turns or traffic, or else NO_WAY."""
        return self._times_to(goal, load if self.minds_loads else EMPTY)

    def times_to_any(self, goals: NDArray[np.bool_]) -> Longs:
        """Return each vertex's time to the nearest of these for an empty robot, or else NO_WAY."""
        return _times_to(self._backwards, np.flatnonzero(goals), EMPTY)


def as_microseconds(seconds: ArrayLike) -> Longs:
    """Round up to whole microseconds, after rounding away the errors of floating point."""
    return np.ceil(np.round(np.multiply(seconds, SECOND), 2)).astype(np.int64)


def _barred_loads(graph: StateGraph) -> Flags:
    barred = np.zeros(len(graph.tails), np.uint8)
    if isinstance(map := graph.layout.map, Graph) and map.rules.minds_loads:
        keys = pair_keys(graph.tails, graph.moves.heads)
        for load, edges in ((LOADED, map.rules.only_empty), (EMPTY, map.rules.only_loaded)):
            listed = np.array([*edges], np.int32).reshape(-1, 2)
            barred[np.isin(keys, pair_keys(*listed.T))] |= load
    return barred


def _central(graph: StateGraph, open_edges: Edges) -> NDArray[np.bool_]:
    zones = components(graph.vertices, edges_of(graph.neighbours))
    parts = components(graph.vertices, open_edges, strong=True)
    by_size = np.argsort(np.bincount(parts)[parts], kind="stable")
    largest = np.empty(zones.max() + 1, np.int32)
    largest[zones[by_size]] = parts[by_size]  # the last for each zone stands
    return parts == largest[zones]


def _times_to(backwards: dict[int, Any], goals: ArrayLike, load: int) -> Longs:
    from scipy.sparse.csgraph import dijkstra  # slow to load

    times = dijkstra(backwards[load], indices=goals, min_only=True)
    return np.minimum(times, NO_WAY).astype(np.int64)


@kernel
def turning_time(roads: Roads, entry: int, slot: int) -> int:
    """Return how long a robot takes to turn between the moves in these two slots.

    One that has not moved yet has NONE as its entry, and needs no turn.
    """
    if entry == NONE or not roads.quarter_turn:
        return 0
    if roads.halting and not is_sharp(roads.resources, entry, slot):
        return 0  # it steers through
    angle = bend(roads.resources, entry, slot)
    return int(angle / (math.pi / 2) * roads.quarter_turn + 0.5) if angle <= math.pi else 0


@kernel
def planned_time(roads: Roads, entry: int, slot: int) -> int:
    """Return the time that a plan allows for a move, with any halt and turn before it."""
    time = roads.times[slot] + turning_time(roads, entry, slot)
    if roads.halting and is_sharp(roads.resources, entry, slot):
        time += roads.halting
    return time
