"""`hmapp.Fleet`: the controller of `hmapp.fleet`, in the user's own places and seconds."""

import copy
import itertools
import threading
import warnings
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hmapp.errors import InputError
from hmapp.fleet.clocks import CallClock, GivenClock
from hmapp.fleet.controller import Controller
from hmapp.fleet.execution.dependency_graph import held_actions
from hmapp.fleet.methods import check_planner
from hmapp.fleet.waits import Reason, find_cause
from hmapp.jit.arrays import NONE
from hmapp.jit.entries import load_kernels
from hmapp.library.agent_lists import within_agent_limit
from hmapp.library.catalogue import build_planner
from hmapp.library.fleet_robots import check_stops, in_metres, motion_of, moves_differ, robot_of
from hmapp.library.instances import as_map, warn_of_caveats
from hmapp.library.lifelong import planners_faults, states_of
from hmapp.library.poses import Poses
from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import FEWEST_EDGES, FREE, TURNING, ShiftOptions
from hmapp.lifelong.planner import as_planner
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.task_book import Stop, TaskBook
from hmapp.options import check_number, check_whole
from hmapp.problem.lifelong.tasks import Task
from hmapp.problem.limits import LONGEST_DWELL
from hmapp.problem.maps.obedience import refuse_unobeyed
from hmapp.runtime import context
from hmapp.search.routes.travel import as_microseconds

_PLANNING_SHARE = 0.5  # of step_time; the rest is for the clearances, and Python's garbage
_EXPLANATIONS = {
    Reason.IDLE: "has no task",
    Reason.LOADING: "is at its stop on {place!r}, until stop_done",
    Reason.TRAFFIC: "waits for robot {robot} to pass or leave {place!r}",
    Reason.JAMMED: "has long been getting nowhere, with robot {robot} in its way on {place!r}",
    Reason.STUCK: "has no way past robot {robot}, which is stuck and holds {place!r}",
    Reason.CLOSED: "has no way past {place!r}, which is closed",
    Reason.UNPLANNED: "waits for a plan",
}


@dataclass(frozen=True)
class Wait:
    """Why a robot has no clearance. As text it is a sentence."""

    reason: str  # idle, loading, traffic, jammed, stuck, closed or unplanned
    robot: int | None  # that it waits for
    place: Any  # that it waits for, or None

    def __str__(self) -> str:
        return _EXPLANATIONS[Reason(self.reason)].format(robot=self.robot, place=self.place)


class Fleet:
    """Clears robots to drive, each in its own time. They are numbered as `starts` has them.

    A robot holds the place that it last reported, and all that it is cleared for. No place is ever
    held by two robots, and no clearance is taken back. Any thread may call any method. One that
    raises InputError has changed nothing.

    The floor, `solver` and the options are those of a `LifelongPlanner`. `speed`, `turn_time`,
    `cell_size`, `robot_width`, `robot_length` and `acceleration` are the command's. With a speed,
    or if a graph's edges have lengths, robots take the quickest ways, and no bodies overlap.

    `clock()` gives the time in seconds, as `time.monotonic` does. Without one, the fleet tells the
    time by the calls of `plan`.

    `on_stop(robot, task, place)` is called for each stop, by the `arrived` or `plan` that makes it.
    """

    def __init__(
        self,
        *,
        starts: ArrayLike | Iterable[Any],
        blocked: ArrayLike | None = None,
        graph: Any = None,
        solver: Any = "hmapp_plus",
        motion: str = FREE,
        speed: float | None = None,
        turn_time: float | None = None,
        cell_size: float | None = None,
        robot_width: float | None = None,
        robot_length: float | None = None,
        acceleration: float | None = None,
        clock: Callable[[], float] | None = None,
        on_stop: Callable[[int, int, Any], object] | None = None,
        **options: Any,
    ) -> None:
        if on_stop is not None and not callable(on_stop):
            raise InputError(f"on_stop must be a function of robot, task and place: {on_stop!r}")
        if clock is not None and not callable(clock):
            raise InputError(f"clock must be a function, such as time.monotonic: {clock!r}")
        has_speed = speed is not None
        needs_speed = clock or turn_time or cell_size or acceleration
        if needs_speed and not (has_speed and motion == FREE):
            named = "clock, turn_time, cell_size and acceleration"
            raise InputError(f"{named} need a speed, and motion=free")
        given = ShiftOptions(
            speed=1 if speed is None else speed,
            turn_time=turn_time,
            cell_size=cell_size,
            robot_width=robot_width,
            robot_length=robot_length,
            acceleration=acceleration,
        )
        starts = within_agent_limit(starts, "starts")  # before the floor takes its memory
        solver, pace, settings = build_planner(solver, options)
        planner = copy.copy(as_planner(solver))
        map = as_map(blocked, graph)
        refuse_unobeyed(map)
        robot = None if motion == TURNING else robot_of(map, given, has_speed)
        if speed and not robot:
            warnings.warn("speed has no effect with motion=turning: give turn_time", stacklevel=2)
        if (robot_width or robot_length) and not (robot and robot.width):
            raise InputError("a robot's size needs motion=free, and a speed or edges with lengths")
        if robot:
            check_planner(map, planner)
            map = in_metres(map, robot, cell_size)
            if not planner.minds_lengths and moves_differ(map, robot):
                map = replace(map, caveats=(*map.caveats, FEWEST_EDGES))
        warn_of_caveats(map)
        states = states_of(map, motion)
        self._poses = Poses(states)
        start_states = self._poses.states(starts, "starts")
        self._robots = len(start_states)
        timing = motion_of(states, robot, has_speed, start_states)
        self._floor = Floor(states, start_states >> states.heading_bits)
        self._context = context.Context(settings)
        weakref.finalize(self, self._context.close)
        self._referee = referee = Referee(states, pace, self._context)
        referee.planners_share = _PLANNING_SHARE
        referee.is_watched = False
        load_kernels([Controller, find_cause, Matching, type(planner)])
        referee.start_clock(preparing=True)
        book = TaskBook(self._robots)
        with planners_faults():
            self._controller = Controller(
                self._floor, start_states, book, planner, Matching(), referee, timing
            )
        step = self._controller.motion.step
        self._lock = threading.Lock()
        self._on_stop = on_stop
        self._new_stops = new_stops = list[tuple[int, Stop]]()
        self._controller.on_stop = lambda robot, stop, _: new_stops.append((robot, stop))
        self._clock = GivenClock(clock) if clock else CallClock(self._robots, step)
        if not clock:  # the next call may be a whole move away
            self._controller.traffic.lookahead = step

    @property
    def finished(self) -> Set[int]:
        """The numbers of the tasks that are finished by now."""
        with self._lock:
            return self._controller.book.finished

    @property
    def stuck(self) -> Set[int]:
        """The robots that are so late that others take them for obstacles."""
        with self._lock:
            return frozenset(np.flatnonzero(self._controller.traffic.is_stuck).tolist())

    @property
    def stats(self) -> Mapping[str, Any]:
        """The planner's counts, as in result.json."""
        with self._lock:
            return dict(self._context.stats)

    def add_task(
        self, stops: Iterable[Any], robot: int | None = None, *, dwell: float | Iterable[float] = 0
    ) -> int:
        """Add a task, and return its number.

        A robot does the tasks that are pinned to it in order, and any other task goes to a robot
        that has none. `dwell` has the seconds that all stops should take, or each of them. A robot
        stays at a stop with a dwell until `stop_done`.
        """
        with self._lock:
            states = self._controller.traffic.states
            whom = "any robot"
            if robot is not None:
                robot = self._checked(robot)
                states = states[[robot]]
                whom = f"robot {robot}"
            vertices = self._poses.task(stops, states, whom)
            check_stops(self._floor, self._controller.motion, vertices)
            task = Task(vertices, _dwells(dwell, len(vertices)), self._clock.now())
            return self._controller.submit(task, robot)

    def plan(self) -> list[list[Any]]:
        """Return for each robot the places that it may now drive through, in order."""
        with self._making_stops(), planners_faults():
            self._referee.start_clock()
            traffic = self._controller.traffic
            self._controller.step(self._clock.note_call(traffic))
        with self._lock:  # only now, since `on_stop` may have used the fleet
            graph = traffic.graph
            is_ahead = held_actions(graph)
            is_ahead[graph.reached] = False
            places = iter(self._poses.in_users_terms(graph.states[is_ahead]))
            counts = (graph.promised - graph.reached).tolist()
            return [[next(places) for _ in range(count)] for count in counts]

    def arrived(self, robot: int, place: Any) -> None:
        """The robot has reached the first place that it is cleared for, and left the one before."""
        with self._making_stops():
            robot = self._checked(robot)
            traffic = self._controller.traffic
            graph = traffic.graph
            held = graph.states[graph.reached[robot] : graph.promised[robot] + 1]
            if held[1:2].tolist() != [self._poses.state(place, "the place")]:
                here, *cleared = self._poses.in_users_terms(held)
                truth = f"its next place is {cleared[0]!r}" if cleared else "it has no clearance"
                fault = f"robot {robot} cannot have arrived at {place!r}"
                raise InputError(f"{fault}: it last reported {here!r}, and {truth}")
            now = self._clock.note_arrival(traffic, robot)
            self._controller.arrived(np.array([robot], np.int32), now)

    def stop_done(self, robot: int) -> None:
        """The robot has ended a stop with a dwell. Call it once for each such stop."""
        with self._lock:
            if not self._controller.traffic.is_loading[robot := self._checked(robot)]:
                raise InputError(f"robot {robot} is not at a stop with a dwell")
            self._controller.stop_done(robot, self._clock.now())

    def close(self, place: Any) -> None:
        """Nobody is newly cleared for it, until it is reopened. One who is there may leave."""
        with self._lock:
            self._controller.set_closed(self._poses.vertex(place, "the place"), True)

    def reopen(self, place: Any) -> None:
        with self._lock:
            self._controller.set_closed(self._poses.vertex(place, "the place"), False)

    def task_of(self, robot: int) -> int | None:
        """The task that it is on. One that is not pinned may change until its first stop."""
        with self._lock:
            task = self._controller.book.task_of(self._checked(robot))
            return None if task == NONE else task

    def why_waiting(self, robot: int) -> Wait | None:
        """Say why the robot has no clearance, or return None if it has one."""
        with self._lock:
            if self._controller.traffic.is_cleared[robot := self._checked(robot)]:
                return None
            reason, vertex, other = find_cause(self._controller, self._floor, robot)
            place = None if vertex == NONE else self._floor.place(vertex)
            return Wait(str(reason), None if other == NONE else other, place)

    def _checked(self, robot: Any) -> int:
        check_whole("robot", robot, 0, self._robots - 1)
        return int(robot)

    @contextmanager
    def _making_stops(self) -> Iterator[None]:
        """Hold the lock. `on_stop` is called once that is free, so that it may use the fleet."""
        with ExitStack() as calls, self._lock:
            try:
                yield
            finally:
                while self._new_stops:  # the stack makes its last call first
                    robot, stop = self._new_stops.pop()
                    if self._on_stop:
                        place = self._floor.place(stop.vertex)
                        calls.callback(self._on_stop, robot, stop.task, place)


def _dwells(given: Any, stops: int) -> tuple[int, ...]:
    """Return the microseconds at each of that many stops."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping | Set)
    seconds = [*itertools.islice(given, stops + 1)] if is_list else [given] * stops
    if len(seconds) != stops:
        raise InputError(f"dwell must be one number, or one for each of the {stops} stops")
    for each in seconds:
        check_number("dwell", each, 0, LONGEST_DWELL)
    return tuple(as_microseconds(seconds).tolist())
