"""Why a robot has no clearance."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from hmapp.fleet.controller import Controller
from hmapp.fleet.execution.dependency_graph import DependencyGraph, held_actions, robot_in_the_way
from hmapp.jit.arrays import NONE, Ints, nones
from hmapp.lifelong.floor import Floor


class Reason(StrEnum):
    IDLE = "idle"  # it has no task
    LOADING = "loading"  # it is at a stop with a dwell
    TRAFFIC = "traffic"  # another robot goes first, or has yet to make way
    JAMMED = "jammed"  # likewise, but it has got no nearer to its stop for long
    STUCK = "stuck"  # every way is blocked, in the end by a robot that does not report
    CLOSED = "closed"  # or by a closed place
    UNPLANNED = "unplanned"  # nothing is in its way


class Cause(NamedTuple):
    reason: Reason
    vertex: int = NONE
    robot: int = NONE


def find_cause(controller: Controller, open_floor: Floor, robot: int) -> Cause:
    """Say why the robot stands. `open_floor` is the floor with nothing closed."""
    traffic = controller.traffic
    closures, graph = traffic.closures, traffic.graph
    state = int(traffic.states[robot])
    if traffic.is_loading[robot]:
        return Cause(Reason.LOADING, open_floor.vertex(state))
    vertices = graph.states >> graph.heading_bits
    holders = _holders(graph, robot)
    goal = int(controller.book.goals[robot, 0])
    way = [] if goal == NONE else _shortest_way(open_floor, state, goal)

    traffic.update_closures()  # a place may have been closed since the last plan
    closed = [vertex for vertex in way if closures.floor.closed[vertex]]
    if closed and np.isinf(closures.floor.measure(goal)[state]):
        if closures.by_user[closed[-1]]:
            return Cause(Reason.CLOSED, closed[-1])
        return Cause(Reason.STUCK, closed[-1], int(holders[closed[-1]]))
    reason = Reason.JAMMED if controller.handovers.jammed_for[robot] else Reason.TRAFFIC
    action = int(graph.reached[robot]) + 1
    if action < graph.first[robot + 1] and (other := robot_in_the_way(graph, action)) != NONE:
        return Cause(reason, int(vertices[action]), int(other))
    if taken := [vertex for vertex in way if holders[vertex] != NONE]:
        return Cause(reason, taken[0], int(holders[taken[0]]))
    return Cause(Reason.IDLE if goal == NONE else Reason.UNPLANNED)


def _holders(graph: DependencyGraph, robot: int) -> Ints:
    """Return for each vertex who holds it, or else whose body keeps this robot off it, or NONE."""
    resources = graph.resources
    held = held_actions(graph)
    vertices, robots = graph.states[held] >> graph.heading_bits, graph.robots[held]
    holders = nones(resources.vertices)
    if resources.widest:
        for vertex, other in zip(vertices[robots != robot], robots[robots != robot], strict=True):
            near = resources.excluded[resources.first[vertex] : resources.first[vertex + 1]]
            holders[near[near < resources.vertices]] = other
    holders[vertices] = robots
    return holders


def _shortest_way(floor: Floor, state: int, goal: int) -> list[int]:
    """List the vertices of a shortest way, without the one that it starts on."""
    distances = floor.measure(goal)
    start = floor.vertex(state)
    way = []
    while 0 < distances[state] < np.inf:
        state = min(floor.moves(state), key=distances.__getitem__)
        way.append(floor.vertex(state))
    return [vertex for vertex in way if vertex != start]
