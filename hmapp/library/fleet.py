"""`hmapp.Fleet`."""

import copy
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hmapp.errors import InputError
from hmapp.jit.arrays import ENDLESS, NONE, Floats, Ints
from hmapp.jit.entries import load_kernels
from hmapp.library.catalogue import build_planner
from hmapp.library.instances import as_map, warn_of_remark
from hmapp.library.lifelong import planners_faults, states_of
from hmapp.library.poses import Poses
from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.execution.dependency_graph import held_actions
from hmapp.lifelong.execution.executor import Executor
from hmapp.lifelong.execution.report_clock import ReportClock
from hmapp.lifelong.execution.waits import Reason, find_cause
from hmapp.lifelong.options import FEWEST_EDGES, FREE, LEAST_SPEED
from hmapp.lifelong.order_book import OrderBook
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Floor, Situation, Transit
from hmapp.options import check_number, check_whole
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.metres import edge_seconds, with_lengths
from hmapp.runtime import context
from hmapp.search.routes.travel import Travel, edge_ticks

_PLANNING_SHARE = 0.5  # of step_time; the rest is for the clearances, and Python's garbage
_EXPLANATIONS = {
    Reason.IDLE: "has no task",
    Reason.TRAFFIC: "waits for robot {robot} to pass or leave {place!r}",
    Reason.JAMMED: "has long been getting nowhere, with robot {robot} in its way on {place!r}",
    Reason.STUCK: "has no way past robot {robot}, which is stuck and holds {place!r}",
    Reason.CLOSED: "has no way past {place!r}, which is closed",
    Reason.UNPLANNED: "waits for a plan",
}


@dataclass(frozen=True)
class Wait:
    """Why a robot has no clearance. As text it is a sentence."""

    reason: str  # idle, traffic, jammed, stuck, closed or unplanned
    robot: int | None  # that it waits for
    place: Any  # that it waits for, or None

    def __str__(self) -> str:
        return _EXPLANATIONS[Reason(self.reason)].format(robot=self.robot, place=self.place)


class Fleet:
    """Clears robots to drive, each in its own time. They are numbered as `starts` has them.

    A robot holds the place that it last reported, and all that it is cleared for. No place is ever
    held by two robots, and no clearance is taken back. Any thread may call any method. One that
    raises InputError has changed nothing.

    The floor, `solver` and the options are those of a `LifelongPlanner`. If a graph's edges have
    lengths, robots take the quickest ways. `speed`, in metres a second, tells how much its speed
    limits slow them.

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
        on_stop: Callable[[int, int, Any], object] | None = None,
        **options: Any,
    ) -> None:
        if on_stop is not None and not callable(on_stop):
            raise InputError(f"on_stop must be a function of robot, task and place: {on_stop!r}")
        self._on_stop, self._new_stops = on_stop, list[tuple[int, int, Any]]()
        planner, pace, settings = build_planner(solver, options)
        map, speed = _in_metres(as_map(blocked, graph), speed, planner)
        warn_of_remark(map)
        self._graph = states_of(map, motion)
        self._travel = Travel(self._graph, speed) if speed else None
        self._poses, self._context = Poses(self._graph), context.Context(settings)
        states = self._poses.states(starts, "starts")
        weakref.finalize(self, self._context.close)
        self._referee = referee = Referee(self._graph, pace, self._context)
        self._book, self._clock = OrderBook(len(states)), ReportClock(len(states))
        self._floor = Floor(self._graph, self._poses.hub(states))
        self._blank = Situation(
            floor=self._floor,
            time=0,
            steps=ENDLESS,
            states=states,
            goals=self._book.goals.copy(),
            task_ends=self._book.task_ends.copy(),
            open_tasks={},
            step_work=pace.step_work,
            spent=lambda: referee.spent() / _PLANNING_SHARE,
            transit=self._transit(np.zeros_like(states)),
        )
        self._lock, self._assignment = threading.Lock(), Matching()
        self._made_stop, self._has_news = np.zeros(len(states), bool), False
        load_kernels([Executor, Matching, type(planner)])
        referee.start_clock(preparing=True)
        with planners_faults():
            self._executor = Executor(copy.copy(planner), self._blank, referee, self._context)
            self._executor.assign(self._assignment, self._view(), {})  # it is slow to load

    @property
    def finished(self) -> Set[int]:
        """The numbers of the tasks that are finished by now."""
        with self._lock:
            return self._book.finished

    @property
    def stuck(self) -> Set[int]:
        """The robots that are so late that others take them for obstacles."""
        with self._lock:
            return frozenset(np.flatnonzero(self._executor.is_stuck).tolist())

    @property
    def stats(self) -> Mapping[str, Any]:
        """The planner's counts, as in result.json."""
        with self._lock:
            return dict(self._context.stats)

    def add_task(self, stops: Iterable[Any], robot: int | None = None) -> int:
        """Returns its number. A robot does the tasks that are pinned to it in order, and any other
        task goes to a robot that has none."""
        with self._lock:
            states, whom = self._executor.states, "any robot"
            if robot is not None:
                robot = self._checked(robot)
                states, whom = states[[robot]], f"robot {robot}"
            task = self._book.add(self._poses.task(stops, states, whom), robot)
            self._has_news = True
            return task

    def plan(self) -> list[list[Any]]:
        """For each robot, the places that it may now drive through, in order."""
        with self._making_stops(), planners_faults():
            self._referee.start_clock()
            executor = self._executor
            late = self._clock.note_call(executor.is_cleared, executor.is_stuck, self._stretches())
            if late is not None:
                executor.lateness.note(late)
            if late is not None or self._has_news:
                self._replan()
            executor.clear()
            graph = executor.graph
            is_ahead = held_actions(graph)
            is_ahead[graph.reached] = False
            places = iter(self._poses.in_users_terms(graph.states[is_ahead]))
            counts = (graph.promised - graph.reached).tolist()
            return [[next(places) for _ in range(count)] for count in counts]

    def arrived(self, robot: int, place: Any) -> None:
        """The robot has reached the first place that it is cleared for, and left the one before."""
        with self._making_stops():
            robot, graph = self._checked(robot), self._executor.graph
            state, at = self._poses.state(place, "the place"), graph.reached[robot]
            held = graph.states[at : graph.promised[robot] + 1]
            if held[1:2].tolist() != [state]:
                here, *cleared = self._poses.in_users_terms(held)
                truth = f"its next place is {cleared[0]!r}" if cleared else "it has no clearance"
                fault = f"robot {robot} cannot have arrived at {place!r}"
                raise InputError(f"{fault}: it last reported {here!r}, and {truth}")
            stretch = self._stretch(robot)
            graph.reached[robot] += 1
            self._has_news |= bool(self._executor.lateness.ages[robot])
            if self._clock.is_guessing:  # whoever seemed late so far may only be slow
                self._executor.lateness.ages[:] = 0
            self._clock.note_arrival(robot, stretch)
            self._executor.lateness.note_end(robot)
            self._note_stop(robot, state)

    def close(self, place: Any) -> None:
        """Nobody is newly cleared for it, until it is reopened. One who is there may leave."""
        self._set_closed(place, True)

    def reopen(self, place: Any) -> None:
        self._set_closed(place, False)

    def task_of(self, robot: int) -> int | None:
        """The task that it is on. One that is not pinned may change until its first stop."""
        with self._lock:
            return None if (task := self._book.task_of(self._checked(robot))) == NONE else task

    def why_waiting(self, robot: int) -> Wait | None:
        """None if it has a clearance."""
        with self._lock:
            if self._executor.is_cleared[robot := self._checked(robot)]:
                return None
            reason, vertex, other = find_cause(self._executor, self._view(), self._floor, robot)
            place = None if vertex == NONE else self._floor.place(vertex)
            return Wait(str(reason), None if other == NONE else other, place)

    def _checked(self, robot: Any) -> int:
        check_whole("robot", robot, 0, len(self._made_stop) - 1)
        return int(robot)

    def _set_closed(self, place: Any, closed: bool) -> None:
        with self._lock:
            self._executor.closed[self._poses.vertex(place, "the place")] = closed
            self._has_news = True

    @contextmanager
    def _making_stops(self) -> Iterator[None]:
        """Holds the lock. `on_stop` is called once that is free, so that it may use the fleet."""
        with ExitStack() as calls, self._lock:
            try:
                yield
            finally:
                while self._on_stop and self._new_stops:  # the stack makes its last call first
                    calls.callback(self._on_stop, *self._new_stops.pop())

    def _note_stop(self, robot: int, state: int) -> None:
        for task in self._book.note_arrival(robot, vertex := self._floor.vertex(state)):
            self._made_stop[robot] = self._has_news = True
            if self._on_stop:
                self._new_stops.append((robot, int(task), self._floor.place(vertex)))

    def _replan(self) -> None:
        executor, book = self._executor, self._book
        self._stop_where_standing()
        if book.open_tasks:
            book.reassign(executor.assign(self._assignment, self._view(), book.uncommitted))
            self._stop_where_standing()
        executor.replan(self._view())
        self._made_stop, self._has_news = np.zeros_like(self._made_stop), False

    def _stop_where_standing(self) -> None:
        """A robot with a clearance may have left already."""
        states = self._executor.states
        is_there = states >> self._graph.heading_bits == self._book.goals[:, 0]
        for robot in np.flatnonzero(is_there & ~self._executor.is_cleared).tolist():
            self._note_stop(robot, int(states[robot]))

    def _view(self) -> Situation:
        situation = replace(
            self._blank,
            time=self._clock.steps,
            states=self._executor.states,
            goals=self._book.goals.copy(),
            task_ends=self._book.task_ends.copy(),
            open_tasks=self._book.open_tasks,
            made_stop=self._made_stop,
            transit=self._transit(self._executor.lateness.remaining()),
        )
        return self._executor.view(situation)

    def _transit(self, delays: Ints) -> Transit | None:
        """No robot tells how far along its edge it is, so each is taken to be setting out."""
        if not self._travel:
            return None
        offsets = delays.astype(np.int64) * self._travel.usual
        return Transit(self._travel, self._book.dwells, offsets, np.full_like(delays, NONE))

    def _stretch(self, robot: int) -> float:
        """Of the move that it is cleared for, as the clock has it."""
        graph, travel = self._executor.graph, self._travel
        if not (travel and graph.promised[robot] > (at := graph.reached[robot])):
            return 1
        return max(edge_ticks(travel.roads, *graph.states[at : at + 2].tolist()) / travel.usual, 1)

    def _stretches(self) -> Floats:
        robots = range(len(self._made_stop))
        return np.array([*map(self._stretch, robots)]) if self._travel else np.ones(len(robots))


def _in_metres(map: Map, speed: float | None, planner: Any) -> tuple[Map, float | None]:
    """With its lengths and the robots' speed, if those make a difference and can be honoured."""
    if speed is not None:
        check_number("speed", speed, LEAST_SPEED)
    if not (isinstance(map, Graph) and (speed or map.measures is not None)):
        return map, None
    measured = with_lengths(map)
    assert isinstance(measured, Graph)
    assert measured.measures is not None
    limits = measured.measures[:, 1]
    speed = speed or float(limits[np.isfinite(limits)].max(initial=0)) or 1.0
    if len(np.unique(edge_seconds(measured, speed))) < 2:
        return measured, None
    if not hasattr(planner, "new_router"):
        return replace(measured, caveats=(*measured.caveats, FEWEST_EDGES)), None
    return measured, speed
