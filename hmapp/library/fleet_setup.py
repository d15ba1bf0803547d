"""What stays the same throughout a `Fleet`'s life: its floor, its kind of robot and its planner."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.fleet.batteries.charging import Charging
from hmapp.fleet.controller import Controller
from hmapp.fleet.methods import check_planner
from hmapp.fleet.motion import Motion
from hmapp.fleet.resources import resources_of_points, resources_of_robots
from hmapp.fleet.state import FleetState, PlaceNumbers
from hmapp.fleet.state_conversion import restore_levels, restored_traffic
from hmapp.fleet.waits import Waits
from hmapp.jit.arrays import Ints
from hmapp.jit.entries import load_kernels
from hmapp.library.catalogue import build_planner
from hmapp.library.instances import warn_of_caveats
from hmapp.library.lifelong import planners_faults, states_of
from hmapp.library.poses import Poses
from hmapp.library.user_warnings import warn_user
from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.options import FEWEST_EDGES, FREE, TURNING, ShiftOptions
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.weights import has_own_weights
from hmapp.options import suggest
from hmapp.problem.battery import LinearBattery
from hmapp.problem.maps.graph import Graph, Map, Measure
from hmapp.problem.maps.metres import edge_seconds, with_lengths
from hmapp.problem.maps.obedience import refuse_unobeyed
from hmapp.problem.maps.rules import Rules
from hmapp.problem.robot import Robot
from hmapp.runtime.context import Context
from hmapp.search.windows.state_graph import StateGraph

_PLANNING_SHARE = 0.4  # of step_time; the rest is for the clearances, and Python's garbage


@dataclass(frozen=True, kw_only=True)
class RobotOptions:
    """The options of a `Fleet` that its clearances rest on. A saved fleet stores these fields."""

    motion: str = FREE
    speed: float | None = None
    turn_time: float | None = None
    cell_size: float | None = None
    robot_width: float | None = None
    robot_length: float | None = None
    acceleration: float | None = None


@dataclass(frozen=True, kw_only=True)
class FleetOptions:
    robots: RobotOptions
    solver: Any
    planning: Mapping[str, Any] = field(default_factory=dict)  # those of a `LifelongPlanner`
    battery: LinearBattery | None = None
    has_clock: bool = False


class FleetSetup:
    """Checks the options against the floor, and builds controllers from them."""

    def __init__(self, map: Map, options: FleetOptions) -> None:
        self.options = options
        given = options.robots
        shift_options = _checked(given, options.has_clock)
        planner, pace, settings = build_planner(options.solver, options.planning)
        if has_own_weights(planner) or options.planning.get("save_guidance") is not None:
            advice = "for that, use hmapp.simulate or a LifelongPlanner"
            raise InputError(f"a Fleet neither follows nor saves weights of moves: {advice}")
        self._planner = planner
        refuse_unobeyed(map)
        has_speed = given.speed is not None
        robot = None if given.motion == TURNING else _robot_of(map, shift_options, has_speed)
        if has_speed and not robot:
            warn_user("speed has no effect with motion=turning: give turn_time")
        if (given.robot_width or given.robot_length) and not (robot and robot.width):
            raise InputError("a robot's size needs motion=free, and a speed or edges with lengths")
        if robot:
            check_planner(map, planner)
            map = _in_metres(map, robot, given.cell_size)
            if not planner.minds_lengths and _moves_differ(map, robot):
                map = replace(map, caveats=(*map.caveats, FEWEST_EDGES))
        warn_of_caveats(map)
        self.graph = states_of(map, given.motion)
        self.poses = Poses(self.graph)
        self.places = PlaceNumbers(self.graph)
        self.motion = _motion_of(self.graph, robot, has_speed)
        self.chargers = self._chargers(map)
        self.context = Context(settings)
        self.referee = Referee(self.graph, pace, self.context)
        self.referee.planners_share = _PLANNING_SHARE
        self.referee.is_watched = False
        load_kernels([Controller, Waits, Matching, type(planner)])

    def _chargers(self, map: Map) -> Ints:
        given = self.options.battery and self.options.battery.chargers
        if given is None:
            return np.array(map.chargers if isinstance(map, Graph) else (), np.int32)
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"a fleet's chargers must be a list of places, not {given!r:.60}")
        vertices = np.unique([self.poses.vertex(place, "a charger") for place in given])
        if self.motion.resources.passthrough[vertices.tolist()].any():
            raise InputError("a charger cannot be on a place where nobody may wait")
        return vertices.astype(np.int32)

    def new_controller(self, state: FleetState) -> Controller:
        """Build a controller that goes on from the state, and prepare its planner.

        Raise ValueError or LookupError if the state cannot be.
        """
        traffic = restored_traffic(state, self.graph, self.motion, self.places)
        charging = Charging(self.options.battery or LinearBattery(), self.chargers, traffic)
        restore_levels(state, charging, self.places)
        if not self.options.has_clock:  # the next call may be a whole move away
            traffic.lookahead = self.motion.step
        self.referee.start_clock(preparing=True)
        planner = copy.copy(self._planner)
        with planners_faults():
            return Controller(traffic, planner, Matching(), self.referee, charging, now=state.now)


def battery_of(given: Any) -> LinearBattery | None:
    """Read the option `battery`: a choice of the command, or a mapping with its options."""
    if isinstance(given, str | None) and given in (None, "none", "linear"):
        return LinearBattery() if given == "linear" else None
    names = [each.name for each in fields(LinearBattery)]
    if not isinstance(given, Mapping):
        raise InputError(f"battery must be a dict with any of {', '.join(names)}: {given!r:.60}")
    if unknown := sorted(map(str, given.keys() - names)):
        advice = suggest(unknown[0], names) or f"it has {', '.join(names)}"
        raise InputError(f"battery has no option {unknown[0]}; {advice}")
    return LinearBattery(**given)


def _checked(given: RobotOptions, has_clock: bool) -> ShiftOptions:
    needs_speed = has_clock or given.turn_time or given.cell_size or given.acceleration
    if needs_speed and (given.speed is None or given.motion != FREE):
        raise InputError(
            "clock, turn_time, cell_size and acceleration need a speed, and motion=free"
        )
    values = vars(given) | {"speed": 1 if given.speed is None else given.speed}
    del values["motion"]
    return ShiftOptions(**values)


def _robot_of(map: Map, given: ShiftOptions, has_speed: bool) -> Robot | None:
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


def _in_metres(map: Map, robot: Robot, cell_size: float | None) -> Map:
    """Give all edges their lengths. For points these are alike, whatever the coordinates say."""
    if isinstance(map, Graph) and not robot.width:
        return replace(map, measures=np.tile(Measure(length=1), (len(map.edges), 1)))
    return with_lengths(map, cell_size)


def _motion_of(graph: StateGraph, robot: Robot | None, has_speed: bool) -> Motion:
    """Robots move in steps if nobody has given a speed, and nothing needs one."""
    if not robot:
        return Motion(graph, resources_of_points(graph), None)
    map = graph.layout.map
    resources = resources_of_robots(graph, robot)
    needs_speed = has_speed or resources.widest or _has_rules(map) or _moves_differ(map, robot)
    return Motion(graph, resources, robot if needs_speed else None)


def _moves_differ(map: Map, robot: Robot) -> bool:
    return len(np.unique(edge_seconds(map, robot.speed))) > 1


def _has_rules(map: Map) -> bool:
    return isinstance(map, Graph) and map.rules != Rules()
