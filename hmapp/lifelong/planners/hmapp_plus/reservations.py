"""From a dependency graph to the holds that its forecast implies, and back."""

import numpy as np

from hmapp.errors import LimitError
from hmapp.jit.arrays import ENDLESS, NONE, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.lifelong.execution.dependency_graph import DependencyGraph
from hmapp.lifelong.execution.route_times import RouteTimes, time_routes
from hmapp.lifelong.situation import Situation
from hmapp.search.routes.holds import MOST_HOLDS, Holds, add_hold


def load_holds(holds: Holds, graph: DependencyGraph, situation: Situation) -> None:
    """A route is cut short where it would never get on. So are all that await it."""
    assert situation.transit
    if len(graph.states) > MOST_HOLDS:
        raise LimitError(f"the robots' routes are past the limit of {MOST_HOLDS:,} moves in all")
    times, made = time_routes(graph, situation)
    holds.count, holds.earliest[:], holds.lasts[:] = 0, NONE, NONE
    _load(holds, graph, times, made.ends, situation.transit.offsets, situation.transit.behind)


@kernel
def _load(
    holds: Holds,
    graph: DependencyGraph,
    times: RouteTimes,
    ends: Longs,
    offsets: Longs,
    behind: Ints,
) -> None:
    for robot in range(len(offsets)):
        action = graph.reached[robot]
        index = add_hold(holds, robot, graph.states[action], NONE, max(offsets[robot], 0))
        holds.firsts[robot] = holds.promised[robot] = index
        holds.rows[index].behind, action = behind[robot], action + 1
        while action < graph.first[robot + 1] and ends[action] != ENDLESS:
            is_promised = action <= graph.promised[robot]
            begins = 0 if is_promised else ends[action] - times.takes[action]
            index = add_hold(holds, robot, graph.states[action], begins, ends[action])
            holds.rows[index].free += times.dwells[action]
            holds.rows[index].is_past |= action == times.next_stops[robot]
            action += 1
            if is_promised:
                holds.promised[robot] = index


def graph_of_holds(holds: Holds) -> DependencyGraph:
    states, robots, awaits, actions = np.full((4, holds.count), NONE, np.int32)
    count = len(holds.firsts)
    graph = DependencyGraph(
        heading_bits=0,
        convoys=False,
        states=states,
        robots=robots,
        awaits=awaits,
        first=np.zeros(count + 1, np.int32),
        reached=np.empty(count, np.int32),
        promised=np.empty(count, np.int32),
        kept=np.zeros(count, np.uint8),
    )
    _store(holds, graph, actions)
    size = graph.first[-1]
    graph.states, graph.robots, graph.awaits = states[:size], robots[:size], awaits[:size]
    return graph


@kernel
def _store(holds: Holds, graph: DependencyGraph, actions: Ints) -> None:
    """`actions` gets that of each hold which a route still has."""
    action = 0
    for robot in range(len(holds.firsts)):
        index, graph.reached[robot] = holds.firsts[robot], action
        while index != NONE:
            graph.states[action], graph.robots[action] = holds.rows[index].vertex, robot
            actions[index], index, action = action, holds.rows[index].next, action + 1
        graph.first[robot + 1], graph.promised[robot] = action, actions[holds.promised[robot]]
    for index in range(holds.count):
        hold = holds.rows[index]
        if (
            actions[index] != NONE
            and hold.later != NONE
            and holds.rows[hold.later].robot != hold.robot
        ):
            graph.awaits[actions[hold.later]] = actions[index] + 1
