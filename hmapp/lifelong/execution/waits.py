"""Why a robot has no clearance."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.lifelong.execution.dependency_graph import held_actions, is_awaiting
from hmapp.lifelong.execution.executor import Executor
from hmapp.lifelong.situation import Floor, Situation


class Reason(StrEnum):
    IDLE = "idle"  # it has no task
    TRAFFIC = "traffic"  # another robot goes first, or has yet to make way
    JAMMED = "jammed"  # likewise, but it has got no nearer to its stop for long
    STUCK = "stuck"  # every way is blocked, in the end by a robot that does not report
    CLOSED = "closed"  # or by a closed place
    UNPLANNED = "unplanned"  # nothing is in its way


class Cause(NamedTuple):
    reason: Reason
    vertex: int = NONE
    robot: int = NONE


def find_cause(executor: Executor, view: Situation, plain: Floor, robot: int) -> Cause:
    """`plain` is the floor with nothing closed."""
    graph, goal, state = executor.graph, int(view.goals[robot, 0]), int(view.states[robot])
    vertices, action = graph.states >> graph.heading_bits, graph.reached[robot] + 1
    holders = np.full(plain.graph.vertices, NONE)
    held = held_actions(graph)
    holders[vertices[held]] = graph.robots[held]
    way = [] if goal == NONE else _shortest_way(plain, state, goal)
    if way and np.isinf(view.floor.measure(goal)[state]):
        for vertex in (vertex for vertex in reversed(way) if view.floor.closed[vertex]):
            if executor.closed[vertex]:
                return Cause(Reason.CLOSED, vertex)
            return Cause(Reason.STUCK, vertex, int(holders[vertex]))
    reason = Reason.JAMMED if executor.headway.jammed_for[robot] else Reason.TRAFFIC
    if action < graph.first[robot + 1] and is_awaiting(graph)[action]:
        return Cause(reason, int(vertices[action]), int(graph.robots[graph.awaits[action]]))
    for vertex in (vertex for vertex in way if holders[vertex] != NONE):
        return Cause(reason, vertex, int(holders[vertex]))
    return Cause(Reason.IDLE if goal == NONE else Reason.UNPLANNED)


def _shortest_way(floor: Floor, state: int, goal: int) -> list[int]:
    """The vertices after the first."""
    distances, start, way = floor.measure(goal), floor.vertex(state), []
    while 0 < distances[state] < np.inf:
        state = min(floor.moves(state), key=distances.__getitem__)
        way.append(floor.vertex(state))
    return [vertex for vertex in way if vertex != start]
