"""Where robots may start: clear of each other, and on places where they may wait."""

from collections.abc import Iterable, Sequence

import numpy as np

from hmapp.errors import InputError
from hmapp.fleet.resources import resources_of_robots
from hmapp.jit.arrays import NONE, Ints
from hmapp.problem.maps.graph import Map
from hmapp.problem.robot import Robot
from hmapp.search.routes.holds import add_hold, clear_holds, new_holds
from hmapp.search.routes.resources import Resources
from hmapp.search.routes.resting import may_rest_on, new_getaways
from hmapp.search.windows.state_graph import StateGraph, state_graph


def choose_starts(map: Map, robot: Robot, candidates: Iterable[int], count: int) -> list[int]:
    """Take up to `count` of these places, in order. Places are given by their indices.

    One is skipped if a robot may not wait there, would touch an earlier one, or would be shut in.
    """
    graph = state_graph(map, turning=False)
    resources = resources_of_robots(graph, robot)
    holds = new_holds(resources, count)
    clear_holds(holds)
    getaways = new_getaways(holds)
    chosen: list[int] = []
    for index in candidates:
        if len(chosen) == count:
            break
        vertex = int(graph.layout.vertex_at.flat[index])
        if holds.earliest[vertex] == NONE and may_rest_on(getaways, vertex, NONE, True):
            add_hold(holds, len(chosen), vertex, NONE, 0, 0)
            chosen.append(int(index))
    return chosen


def check_starts(map: Map, robot: Robot, indices: Sequence[int]) -> None:
    """Refuse starts on which robots would touch, or may not wait."""
    graph = state_graph(map, turning=False)
    vertices = graph.layout.vertex_at.ravel()[np.asarray(indices)]
    check_start_vertices(graph, resources_of_robots(graph, robot), vertices)


def check_start_vertices(graph: StateGraph, resources: Resources, vertices: Ints) -> None:
    def shown(vertex: int) -> str:
        return graph.layout.map.show(graph.layout.place_of[vertex])

    robot_on = {vertex: robot for robot, vertex in enumerate(vertices.tolist())}
    for vertex, robot in robot_on.items():
        if resources.passthrough[vertex]:
            raise InputError(f"robot {robot} starts on {shown(vertex)}, where nobody may wait")
        excluded = resources.excluded[resources.first[vertex] : resources.first[vertex + 1]]
        if taken := robot_on.keys() & excluded.tolist():
            other = min(taken)
            raise InputError(
                f"robots {robot} and {robot_on[other]} cannot start on {shown(vertex)} and "
                f"{shown(other)}: they could touch, or are in one block. Check robot_width and "
                "robot_length, and that the floor is in metres"
            )
