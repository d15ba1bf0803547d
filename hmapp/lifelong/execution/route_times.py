"""The forecast of a dependency graph where edges differ in length, and stops take time."""

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints, LongGrid, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.lifelong.execution.dependency_graph import DependencyGraph, Forecast, forecast
from hmapp.lifelong.situation import Situation
from hmapp.search.routes.travel import Roads, edge_ticks, turn_ticks


class RouteTimes(Struct):
    """Per action that is still to be done. A robot that must turn does so as the action begins."""

    takes: Longs
    drives: Longs  # the part of that on the edge
    dwells: Longs
    next_stops: Ints  # per robot: the action that makes its next stop, or NONE


def time_routes(graph: DependencyGraph, situation: Situation) -> tuple[RouteTimes, Forecast]:
    """The routes of robots that are stuck end with what is promised."""
    transit = situation.transit
    assert transit
    takes, drives, dwells = np.zeros((3, len(graph.states) + 1), np.int64)
    times = RouteTimes(
        takes=takes[:-1],
        drives=drives[:-1],
        dwells=dwells[:-1],
        next_stops=np.full(len(graph.reached), NONE, np.int32),
    )
    _measure(graph, transit.travel.roads, transit.behind, situation.goals, transit.dwells, times)
    ready, closed = transit.offsets + takes[graph.reached + 1], situation.floor.closed
    return times, forecast(graph, ready, times.takes, 0, closed, times.dwells, situation.stuck)


@kernel
def _measure(
    graph: DependencyGraph,
    roads: Roads,
    behind: Ints,
    goals: IntGrid,
    dwells: LongGrid,
    times: RouteTimes,
) -> None:
    for robot in range(len(goals)):
        before, stop = behind[robot], 0
        for action in range(graph.reached[robot] + 1, graph.first[robot + 1]):
            tail, head = graph.states[action - 1], graph.states[action]
            times.drives[action] = edge_ticks(roads, tail, head)
            times.takes[action] = times.drives[action] + turn_ticks(roads, before, tail, head)
            if stop == 0 and goals[robot, 0] == head:
                times.next_stops[robot] = action
            while stop < goals.shape[1] and goals[robot, stop] == head:
                times.dwells[action] += dwells[robot, stop]
                stop += 1
            before = tail
