"""A one-shot problem in metres and seconds, its plans, and their judge.

Each robot makes one *trip*, from its start to its goal, and then stays there. Its cost is the
second of its last arrival. The validator of shifts judges such a plan as a shift in which each
robot has one order, whose only stop is its goal.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hmapp.errors import InputError, InvalidPlanError
from hmapp.jit.arrays import NONE, Floats, IntGrid, int_range
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.maps.division import divided
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.metres import usual_move_seconds, with_lengths
from hmapp.problem.maps.obedience import refuse_unobeyed
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.speed_rules import check_speed_rules
from hmapp.problem.one_shot.validator import first_true
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.faults import fault
from hmapp.problem.shifts.shift import EVENT, Shift, ShiftRun, Timeline
from hmapp.problem.shifts.validator import validate_shift

DIGITS = 6  # of a time in seconds, after the decimal point


@dataclass(frozen=True, eq=False)
class Trips:
    instance: Instance  # its map has lengths, and its long edges are divided
    robot: Robot

    @property
    def map(self) -> Map:
        return self.instance.map

    @cached_property
    def shift(self) -> Shift:
        """The same problem as a shift, in which robot k has order k."""
        instance, robots = self.instance, self.instance.agents
        orders = Orders(
            [(goal,) for goal in self.map.index(instance.goals).tolist()],
            releases=[0.0] * robots,
            dwells=[(0.0,)] * robots,
            ids=[*map(str, range(robots))],
        )
        lifelong = LifelongInstance(map=self.map, starts=instance.starts, tasks=orders)
        return Shift(instance=lifelong, robot=self.robot, is_one_shot=True)


def trips_of(
    instance: Instance, robot: Robot, cell_size: float | None, *, turns_take_a_move: bool = False
) -> Trips:
    """Give an instance lengths, and its agents bodies. Refuse one that cannot have them.

    With `turns_take_a_move`, a quarter turn takes as long as a usual move, as it does in steps.
    """
    check_speed_rules(instance.at_goal, chooses_goals=instance.chooses_goals)
    map = with_lengths(instance.map, cell_size)
    refuse_unobeyed(map)
    if turns_take_a_move:
        robot = replace(robot, turn_time=usual_move_seconds(map, robot.speed))
    if isinstance(map, Graph):
        if robot.turn_time and map.coordinates is None:
            raise InputError(f"turns cannot take time, since the map {map.name} has no coordinates")
        map = divided(map, robot)
    return Trips(replace(instance, map=map, turning=False), robot)


@dataclass(frozen=True, eq=False)
class TimedPlan:
    """When each robot is where: as planned, or as executed with these delays."""

    timeline: Timeline
    # Each row holds a robot, and the seconds from and until which it is late.
    delays: IntGrid | None = None

    @cached_property
    def arrivals(self) -> Floats:
        """Each robot's cost."""
        return self.timeline.arrivals[np.diff(self.timeline.robots, append=NONE) != 0]

    @property
    def soc(self) -> float:
        return round(float(self.arrivals.sum()), DIGITS)

    @property
    def makespan(self) -> float:
        return round(float(self.arrivals.max()), DIGITS)

    @property
    def moves(self) -> int:
        return len(self.timeline.robots) - len(self.arrivals)


def as_run(trips: Trips, plan: TimedPlan) -> ShiftRun:
    """Return the plan as the record of a shift. It must have a visit for each robot."""
    robots = int_range(trips.instance.agents)
    events = np.zeros((len(robots), 2), EVENT)  # a robot takes its order, and makes its stop
    events["robot"] = events["task"] = robots[:, None]
    events["stop"][:, 0] = NONE
    events["time"][:, 1] = plan.arrivals
    assert trips.shift.instance.orders
    return ShiftRun(
        seconds=float(plan.arrivals.max()),
        timeline=plan.timeline,
        orders=trips.shift.instance.orders,
        events=events.ravel(),
        takers=robots,
        finishes=plan.arrivals,
        delays=plan.delays,
    )


def validate_trips(trips: Trips, plan: TimedPlan) -> Accounts:
    """Return the accounts of a valid plan. Raise InvalidPlanError with the second of a fault."""
    timeline, robots = plan.timeline, trips.instance.agents
    if not np.array_equal(listed := np.unique(timeline.robots), np.arange(robots)):
        raise InvalidPlanError(f"the plan does not list {robots} robots, but {len(listed)}")
    ends = timeline.indices[timeline.last_rows(robots)]
    goals = trips.map.index(trips.instance.goals)
    if (robot := first_true(ends != goals)) is not None:
        end, goal = map(trips.map.show_index, (ends[robot], goals[robot]))
        raise fault(plan.arrivals[robot], f"ends on {end}, not on {goal},", robot)
    return validate_shift(trips.shift, as_run(trips, plan))


def validate_timed_execution(trips: Trips, plan: TimedPlan, executed: TimedPlan) -> Accounts:
    """Check that an execution is valid with its delays, and that it keeps to the plan's routes."""
    accounts = validate_trips(trips, executed)
    robots = trips.instance.agents
    rows = zip(plan.timeline.by_robot(robots), executed.timeline.by_robot(robots), strict=True)
    for robot, (planned, driven) in enumerate(rows):
        if not np.array_equal(plan.timeline.indices[planned], executed.timeline.indices[driven]):
            raise InvalidPlanError(f"robot {robot} does not keep to its planned route", 0, [robot])
    return accounts
