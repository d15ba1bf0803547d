"""From a dependency graph to the holds that its forecast implies, and from holds to a graph."""

import numpy as np

from hmapp.errors import LimitError
from hmapp.fleet.execution.dependency_graph import DependencyGraph, graph_of_routes, is_passing
from hmapp.fleet.motion import RouteTimes
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import ENDLESS, NONE, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.search.routes.holds import MOST_HOLDS, Holds, add_hold, clear_holds, has_room


def load_holds(holds: Holds, traffic: Traffic, offsets: Longs) -> None:
    """Replace all holds. Each route is cut short where it would never get on."""
    if not _load(holds, traffic.graph, traffic.times, *traffic.forecast(offsets), offsets):
        raise LimitError(
            f"the robots' routes are past the limit of {MOST_HOLDS:,} moves in all. Where a robot "
            "covers many places at once, each move counts as several"
        )


@kernel
def _load(
    holds: Holds,
    graph: DependencyGraph,
    times: RouteTimes,
    ends: Longs,
    takes: Longs,
    offsets: Longs,
) -> bool:
    """Return whether there was room for all."""
    clear_holds(holds)
    for robot in range(len(offsets)):
        if not has_room(holds, 1):
            return False
        here = graph.reached[robot]
        index = add_hold(holds, robot, graph.states[here], graph.slots[here], NONE, 0)
        holds.rows[index].free = max(offsets[robot], 0)
        holds.firsts[robot] = holds.promised[robot] = index
        begins = 0  # what is promised is held from now on
        for action in range(here + 1, graph.first[robot + 1]):
            if ends[action] == ENDLESS:
                break
            if not has_room(holds, 1):
                return False
            is_promised = action <= graph.promised[robot]
            if not is_promised and not is_passing(graph, action - 1):
                begins = ends[action] - takes[action]
            vertex, slot = graph.states[action], graph.slots[action]
            index = add_hold(holds, robot, vertex, slot, begins, ends[action])
            holds.rows[index].free += times.dwells[action]
            holds.rows[index].is_past |= action == times.next_stops[robot]
            if is_promised:
                holds.promised[robot] = index
    return True


class _Routes(Struct):
    """The holds, as `graph_of_routes` takes them."""

    holds: Holds
    states: Ints = scratch("holds.count")
    begins: Longs = scratch("holds.count")
    entries: Ints = scratch("holds.firsts")
    promised: Ints = scratch("holds.firsts")
    first: Ints


def graph_of_holds(holds: Holds) -> DependencyGraph:
    routes = _Routes(holds=holds, first=np.zeros(len(holds.firsts) + 1, np.int32))
    _list_routes(routes)
    count = routes.first[-1]
    states, begins = routes.states[:count], routes.begins[:count]
    graph = graph_of_routes(holds.resources, states, routes.first, begins, routes.entries)
    graph.promised = routes.promised
    return graph


@kernel
def _list_routes(routes: _Routes) -> None:
    holds = routes.holds
    action = 0
    for robot in range(len(holds.firsts)):
        index = holds.firsts[robot]
        routes.entries[robot] = holds.rows[index].entry
        while index != NONE:
            routes.states[action] = holds.rows[index].vertex
            routes.begins[action] = holds.rows[index].begins
            if index == holds.promised[robot]:
                routes.promised[robot] = action
            index = holds.rows[index].next
            action += 1
        routes.first[robot + 1] = action
