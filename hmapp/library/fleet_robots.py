"""What a `Fleet` knows of its robots, from its options and its floor."""

import itertools
from dataclasses import replace

import numpy as np

from hmapp.errors import InputError
from hmapp.fleet.motion import Motion
from hmapp.fleet.resources import resources_of_points, resources_of_robots
from hmapp.fleet.starts import check_start_vertices
from hmapp.jit.arrays import Ints
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import ShiftOptions
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.maps.graph import Graph, Map, Measure
from hmapp.problem.maps.metres import edge_seconds, with_lengths
from hmapp.problem.maps.rules import Rules
from hmapp.problem.robot import Robot
from hmapp.search.routes.travel import EMPTY, LOADED, NO_WAY
from hmapp.search.windows.state_graph import StateGraph


def robot_of(map: Map, given: ShiftOptions, has_speed: bool) -> Robot | None:
    """Return None if steps will do. Without a speed, robots are as fast as any edge allows."""
    if has_speed:
        if given.turn_time and isinstance(map, Graph) and map.coordinates is None:
            raise InputError("turns cannot take time, since the graph has no coordinates")
        return given.robot()
    if not isinstance(map, Graph):
        return None
    if map.measures is None:  # edges may still meet, or have rules
        return Robot(speed=1) if map.coordinates is not None or _has_rules(map) else None
    limits = map.measures[:, 1]
    return replace(given.robot(), speed=float(limits[np.isfinite(limits)].max(initial=0)) or 1.0)


def in_metres(map: Map, robot: Robot, cell_size: float | None) -> Map:
    """Give all edges their lengths. For points these are alike, whatever the coordinates say."""
    if isinstance(map, Graph) and not robot.width:
        return replace(map, measures=np.tile(Measure(length=1), (len(map.edges), 1)))
    return with_lengths(map, cell_size)


def motion_of(graph: StateGraph, robot: Robot | None, has_speed: bool, starts: Ints) -> Motion:
    """Check the starts. Robots move in steps if nobody has given a speed, and nothing needs one."""
    if not robot:
        return Motion(graph, resources_of_points(graph), None)
    map = graph.layout.map
    resources = resources_of_robots(graph, robot)
    check_start_vertices(graph, resources, starts)
    needs_speed = has_speed or resources.widest or _has_rules(map) or moves_differ(map, robot)
    return Motion(graph, resources, robot if needs_speed else None)


def moves_differ(map: Map, robot: Robot) -> bool:
    return len(np.unique(edge_seconds(map, robot.speed))) > 1


def _has_rules(map: Map) -> bool:
    return isinstance(map, Graph) and map.rules != Rules()


def check_stops(floor: Floor, motion: Motion, stops: Stops) -> None:
    """Refuse a task that the floor's rules do not allow."""
    for stop in stops:
        if motion.resources.passthrough[stop]:
            raise InputError(f"a stop cannot be on {floor.place(stop)!r}, where nobody may wait")
    if motion.travel and motion.minds_loads:
        if (motion.travel.times_to(stops[0], EMPTY)[motion.travel.is_central] == NO_WAY).all():
            first = floor.place(stops[0])
            raise InputError(f"no way that is open to an empty robot leads to {first!r}")
        if not motion.travel.leads_back[stops[-1]]:
            last = floor.place(stops[-1])
            raise InputError(f"no way that is open to an empty robot leads back from {last!r}")
        for tail, head in itertools.pairwise(stops):
            if motion.travel.times_to(head, LOADED)[tail] == NO_WAY:
                way = f"from {floor.place(tail)!r} to {floor.place(head)!r}"
                raise InputError(f"no way that is open to a loaded robot leads {way}")
