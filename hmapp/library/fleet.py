"""`hmapp.Fleet`: the controller of `hmapp.fleet`, in the user's own places and seconds.

The controller counts its robots without gaps. Here such a count is a robot's *row*, and the user's
*number* for it stays the same when others are removed.
"""

import bisect
import itertools
import weakref
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from hmapp.errors import InputError
from hmapp.fleet.clocks import CallClock, GivenClock
from hmapp.fleet.controller import Controller
from hmapp.fleet.execution.dependency_graph import held_actions
from hmapp.fleet.execution.splicing import ClashError
from hmapp.fleet.starts import check_start_vertices
from hmapp.fleet.state import FleetState, RobotState
from hmapp.fleet.state_conversion import state_of
from hmapp.jit.arrays import NO_INTS, NONE
from hmapp.library import fleet_saves
from hmapp.library.agent_lists import within_agent_limit
from hmapp.library.fleet_answers import Answers, StopUnderWay, TaskStatus, Wait
from hmapp.library.fleet_lock import FleetLock
from hmapp.library.fleet_setup import (
    FleetOptions,
    FleetSetup,
    RobotOptions,
    battery_of,
)
from hmapp.library.fleet_tasks import check_stops, dwells_of
from hmapp.library.instances import as_map
from hmapp.library.lifelong import planners_faults
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import FREE
from hmapp.lifelong.task_book import Stop
from hmapp.options import check_number, check_whole
from hmapp.problem.lifelong.tasks import Task
from hmapp.problem.limits import MOST_SECONDS, check_agent_count
from hmapp.problem.maps.graph import Map
from hmapp.search.routes.travel import as_microseconds

Clock = Callable[[], float]
OnStop = Callable[[int, int, Any], object]

_HIGHEST_PRIORITY = 1e15


class Fleet:
    """Clears robots to drive, each in its own time. They are numbered as `starts` has them.

    A robot holds the place that it last reported, and all that it is cleared for. No place is ever
    held by two robots, and no clearance is taken back. Any thread may call any method. One that
    raises InputError has changed nothing.

    The floor, `solver` and the options are those of a `LifelongPlanner`. `speed`, `turn_time`,
    `cell_size`, `robot_width`, `robot_length` and `acceleration` are the command's. With a speed,
    or if a graph's edges have lengths, robots take the quickest ways, and no bodies overlap.
    `battery` is a dict with any of `runtime`, `charge_time`, `low` and `chargers`.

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
        battery: str | Mapping[str, Any] | None = None,
        clock: Clock | None = None,
        on_stop: OnStop | None = None,
        **options: Any,
    ) -> None:
        starts = within_agent_limit(starts, "starts")  # before the floor takes its memory
        robots = RobotOptions(
            motion=motion,
            speed=speed,
            turn_time=turn_time,
            cell_size=cell_size,
            robot_width=robot_width,
            robot_length=robot_length,
            acceleration=acceleration,
        )
        given = FleetOptions(
            robots=robots,
            solver=solver,
            planning=options,
            battery=battery_of(battery),
            has_clock=clock is not None,
        )
        self._set_up(as_map(blocked, graph), given, clock, on_stop)
        setup = self._setup
        is_empty = isinstance(starts, list | tuple) and not starts
        states = NO_INTS if is_empty else setup.poses.states(starts, "starts")
        check_start_vertices(
            setup.graph, setup.motion.resources, states >> setup.graph.heading_bits
        )
        self._clock = GivenClock(clock) if clock else CallClock(setup.motion.step)
        self._robot_count = len(states)
        standing = [RobotState(route=[pose], times=[0]) for pose in setup.places.poses(states)]
        self._go_on_from(FleetState(robots=standing), [*range(len(states))])

    def _set_up(
        self, map: Map, options: FleetOptions, clock: Clock | None, on_stop: OnStop | None
    ) -> None:
        if on_stop is not None and not callable(on_stop):
            raise InputError(f"on_stop must be a function of robot, task and place: {on_stop!r}")
        if clock is not None and not callable(clock):
            raise InputError(f"clock must be a function, such as time.monotonic: {clock!r}")
        self._setup = FleetSetup(map, options)
        weakref.finalize(self, self._setup.context.close)
        self._floor_digest = fleet_saves.floor_digest(map)
        self._lock = FleetLock()
        self._on_stop = on_stop
        self._new_stops = list[tuple[int, Stop]]()  # each with its robot's number
        self._moves_put_off = Counter[int]()  # by row: those that were reported during a search

    def _go_on_from(self, state: FleetState, numbers: list[int]) -> None:
        """Replace the controller. If that fails, the old one stays."""
        controller = self._setup.new_controller(state)
        new_stops = self._new_stops  # so that the controller does not keep the fleet alive
        controller.on_stop = lambda row, stop, _: new_stops.append((numbers[row], stop))
        self._controller: Controller = controller
        self._numbers = numbers
        # A search replaces the controller's graph at any moment, so reports then go by this one.
        self._graph_before_search = controller.traffic.graph

    # Saving.

    def save(self) -> dict[str, Any]:
        """Return all that `restore` needs, as plain JSON data.

        Store it after `plan`, and before the robots get their clearances.
        """
        with self._lock.held(), fleet_saves.without_collections():
            options = self._setup.options
            return fleet_saves.as_json_data(
                fleet_saves.SavedFleet(
                    floor=self._floor_digest,
                    robot_options=options.robots,
                    solver=options.solver if isinstance(options.solver, str) else None,
                    planning={**options.planning},
                    battery=fleet_saves.saved_battery(self._setup),
                    clock_reading=self._clock.reading,
                    robot_count=self._robot_count,
                    robot_numbers=self._numbers,
                    state=self._state(),
                )
            )

    @classmethod
    def restore(
        cls,
        saved: Mapping[str, Any],
        *,
        blocked: ArrayLike | None = None,
        graph: Any = None,
        clock: Clock | None = None,
        on_stop: OnStop | None = None,
        **options: Any,
    ) -> Self:
        """Return a fleet that goes on from a `save`, on the same floor.

        Give `clock`, `on_stop` and a planner of your own again. Other options are stored.
        """
        map = as_map(blocked, graph)
        read = fleet_saves.read_saved(saved, map)
        fleet = cls.__new__(cls)
        given = fleet_saves.restored_options(read, map, options, has_clock=clock is not None)
        fleet._set_up(map, given, clock, on_stop)
        state = read.state
        if clock:
            fleet._clock = GivenClock(clock, state.now, read.clock_reading)
            outage = fleet._clock.now() - state.now
            for robot in state.robots:  # it could not report meanwhile, so it is no later for that
                robot.set_out += outage
            state.now += outage
        else:
            fleet._clock = CallClock(fleet._setup.motion.step, state.now)
        fleet._robot_count = read.robot_count
        try:
            fleet._go_on_from(state, read.robot_numbers)
        except InputError:
            raise
        except (ValueError, LookupError) as fault:
            raise fleet_saves.damaged(fault) from None
        return fleet

    def _state(self) -> FleetState:
        traffic, charging = self._controller.traffic, self._controller.charging
        return state_of(traffic, charging, self._setup.places, self._clock.now())

    # Tasks.

    def add_task(
        self,
        stops: Iterable[Any],
        robot: int | None = None,
        *,
        dwell: float | Iterable[float] = 0,
        priority: float = 0,
        deadline: float | None = None,
    ) -> int:
        """Add a task, and return its number.

        A robot does the tasks that are pinned to it in order, and any other task goes to a robot
        that has none. `dwell` has the seconds that all stops should take, or each of them. A robot
        stays at a stop with a dwell until `stop_done`. A higher `priority` goes first, and
        `deadline` has the seconds from now within which the task should be finished.
        """
        check_number("priority", priority, -_HIGHEST_PRIORITY, _HIGHEST_PRIORITY)
        if deadline is not None:
            check_number("deadline", deadline, -MOST_SECONDS, MOST_SECONDS)
        with self._lock.held():
            row = None if robot is None else self._row(robot)
            vertices = self._checked_stops(stops, row)
            now = self._clock.now()
            due = None if deadline is None else now + int(as_microseconds(deadline))
            task = Task(vertices, dwells_of(dwell, len(vertices)), now, float(priority), due)
            self._check_range(task)
            return self._controller.submit(task, row)

    def _check_range(self, task: Task) -> None:
        if self._setup.options.battery:  # the default one is too vague to refuse a task by
            self._controller.charging.check_within_range(task)

    def _checked_stops(self, stops: Iterable[Any], row: int | None) -> tuple[int, ...]:
        states = self._controller.traffic.states
        if row is None:
            vertices = self._setup.poses.task(stops, states, "any robot")
        else:
            vertices = self._setup.poses.task(stops, states[[row]], f"robot {self._numbers[row]}")
        check_stops(self._floor, self._setup.motion, vertices)
        return vertices

    def cancel(self, task: int) -> TaskStatus:
        """End a task that is not finished, and return its status just before.

        If that says begun, its robot may carry a load, which the fleet no longer minds.
        """
        with self._lock.held():
            status = self._answers.status(task := self._task(task))
            if status.state == "finished":
                raise InputError(f"task {task} is finished already")
            if status.state != "cancelled":
                self._controller.book.cancel(task)
                self._controller.note_change()
            return status

    def hand_over(self, task: int, place: Any) -> None:
        """Have any robot fetch the load of a stranded task from that place, and go on with it."""
        with self._lock.held():
            book = self._controller.book
            if (task := self._task(task)) not in book.stranded:
                raise InputError(f"task {task} is not stranded: its robot must be removed first")
            rest = book.handed_over(task, self._setup.poses.vertex(place, "the place"))
            self._checked_stops(map(self._floor.place, rest.stops), None)
            self._check_range(rest)
            book.reopen(task, rest)
            self._controller.note_change()

    def status(self, task: int) -> TaskStatus:
        """Say how far the task has got, and why it cannot go on if it cannot."""
        with self._lock.held():
            return self._answers.status(self._task(task))

    @property
    def finished(self) -> Set[int]:
        """The numbers of the tasks that are finished by now."""
        with self._lock.held():
            return self._controller.book.finished

    @property
    def cancelled(self) -> Set[int]:
        with self._lock.held():
            return frozenset(self._controller.book.cancelled)

    @property
    def stranded(self) -> Set[int]:
        """The tasks whose robots were removed after their first stops."""
        with self._lock.held():
            return frozenset(self._controller.book.stranded)

    @property
    def stats(self) -> Mapping[str, Any]:
        """The planner's counts, as in result.json, and `missed_deadlines`."""
        with self._lock.held():
            missed = self._controller.book.missed_deadlines(self._clock.now())
            return self._setup.context.stats | {"missed_deadlines": missed}

    # Driving.

    def plan(self) -> list[list[Any]]:
        """Return for each robot the places that it may now drive through, in order."""
        with self._telling_stops(self._lock.held_for_plan()), planners_faults():
            self._setup.referee.start_clock()
            controller = self._controller
            now = self._clock.note_call(controller.traffic)
            self._graph_before_search = controller.traffic.graph
            try:
                with self._lock.searching():
                    controller.plan(now)
            finally:
                has_reports = bool(self._moves_put_off)
                self._moves_put_off.clear()
            # Reports that were put off have been given the present time, which must not go back.
            controller.traffic.clear(self._clock.now() if has_reports else now)
        with self._lock.held():  # only now, since `on_stop` may have used the fleet
            graph = self._controller.traffic.graph
            is_ahead = held_actions(graph)
            is_ahead[graph.reached] = False
            places = iter(self._setup.poses.in_users_terms(graph.states[is_ahead]))
            clearances: list[list[Any]] = [[] for _ in range(self._robot_count)]
            for robot, count in zip(self._numbers, graph.promised - graph.reached, strict=True):
                clearances[robot] += itertools.islice(places, count)
            return clearances

    def arrived(self, robot: int, place: Any) -> None:
        """The robot has reached this place of its clearance, and has left all those before it.

        To report the same place again changes nothing. This call does not wait for a `plan`.
        """
        with self._telling_stops(self._lock.held_for_report()):
            row = self._row(robot)
            is_searching = self._lock.is_searching
            graph = self._graph_before_search if is_searching else self._controller.traffic.graph
            reached = graph.reached[row] + self._moves_put_off[row]
            held = graph.states[reached : graph.promised[row] + 1]
            if (state := self._setup.poses.state(place, "the place")) not in held:
                here, *cleared = self._setup.poses.in_users_terms(held)
                truth = f"is cleared for {cleared!r}" if cleared else "it has no clearance"
                fault = f"robot {robot} cannot have arrived at {place!r}"
                raise InputError(f"{fault}: it last reported {here!r}, and {truth}")
            if moves := held.tolist().index(state):
                if is_searching:
                    self._moves_put_off[row] += moves
                self._lock.now_or_later(partial(self._advance, row, moves))

    def _advance(self, row: int, moves: int) -> None:
        now = self._clock.note_arrival(self._controller.traffic, row, moves)
        for _ in range(moves):
            self._controller.arrived(np.array([row], np.int32), now)

    def stop_done(self, robot: int) -> None:
        """The robot has ended a stop with a dwell. Call it once for each such stop."""
        with self._lock.held():
            if not self._controller.traffic.is_loading[row := self._row(robot)]:
                raise InputError(f"robot {robot} is not at a stop with a dwell")
            self._controller.stop_done(row, self._clock.now())

    def report_battery(self, robot: int, level: float) -> None:
        """The robot has this share of a full charge. This call does not wait for a `plan`."""
        check_number("level", level, 0, 1)
        with self._lock.held_for_report():
            levels = self._controller.charging.levels
            self._lock.now_or_later(partial(levels.put, self._row(robot), level))

    # Robots in and out of service.

    def add_robot(self, place: Any) -> int:
        """Put a robot on a free place, and return its number."""
        with self._lock.held():
            setup = self._setup
            check_agent_count(len(self._numbers) + 1)
            start = np.array([setup.poses.state(place, "the place")])
            if setup.motion.resources.passthrough[start >> setup.graph.heading_bits]:
                raise InputError(f"a robot cannot be added on {place!r}, where nobody may wait")
            state = self._state()
            before_all = min((other.times[0] for other in state.robots), default=0) - 1
            state.robots.append(RobotState(route=setup.places.poses(start), times=[before_all]))
            try:
                self._go_on_from(state, [*self._numbers, self._robot_count])
            except ClashError as clash:
                holder = self._numbers[clash.robots[0]]
                fault = f"robot {holder} holds it, or could touch a robot there"
                raise InputError(f"a robot cannot be added on {place!r}: {fault}") from None
            self._robot_count += 1
            return self._numbers[-1]

    def remove_robot(self, robot: int) -> None:
        """The robot is off the floor, so all that it held is free.

        Others get the tasks that it had not begun. Any that it had begun is `stranded`.
        """
        with self._lock.held():
            row = self._row(robot)
            state = self._state()
            state.remove_robot(row)
            self._go_on_from(state, self._numbers[:row] + self._numbers[row + 1 :])

    def pause(self, robot: int) -> None:
        """The robot gets no new task or clearance, and others plan round all that it holds."""
        with self._lock.held():
            self._controller.set_paused(self._row(robot), True)

    def resume(self, robot: int) -> None:
        with self._lock.held():
            self._controller.set_paused(self._row(robot), False)

    # The floor.

    def close(self, place: Any, neighbour: Any = None) -> None:
        """Close a place, or both ways of the edge to its neighbour, until that is reopened.

        Nobody is newly cleared for it. A robot that is on a closed place may leave.
        """
        self._set_closed(place, neighbour, is_closed=True)

    def reopen(self, place: Any, neighbour: Any = None) -> None:
        self._set_closed(place, neighbour, is_closed=False)

    def _set_closed(self, place: Any, neighbour: Any, *, is_closed: bool) -> None:
        with self._lock.held():
            vertex = self._setup.poses.vertex(place, "the place")
            if neighbour is None:
                self._controller.traffic.closures.set_place(vertex, is_closed)
            else:
                other = self._setup.poses.vertex(neighbour, "the neighbour")
                if not self._setup.poses.has_edge(vertex, other):
                    raise InputError(f"no edge joins {place!r} and {neighbour!r}")
                self._controller.traffic.closures.set_edge(vertex, other, is_closed)
            self._controller.note_change()

    # Questions about robots.

    @property
    def stuck(self) -> Set[int]:
        """The robots that are so late that others take them for obstacles."""
        with self._lock.held():
            return frozenset(itertools.compress(self._numbers, self._controller.traffic.is_stuck))

    @property
    def paused(self) -> Set[int]:
        with self._lock.held():
            return frozenset(itertools.compress(self._numbers, self._controller.traffic.is_paused))

    def place_of(self, robot: int) -> Any:
        """The place that it has last reported."""
        with self._lock.held():
            states = self._controller.traffic.states[[self._row(robot)]]
            return self._setup.poses.in_users_terms(states)[0]

    def horizon(self, robot: int) -> list[Any]:
        """The places that are planned for it after its clearance. Each plan may change them."""
        with self._lock.held():
            graph, row = self._controller.traffic.graph, self._row(robot)
            planned = graph.states[graph.promised[row] + 1 : graph.first[row + 1]]
            return self._setup.poses.in_users_terms(planned)

    def task_of(self, robot: int) -> int | None:
        """The task that it is on. One that is not pinned may change until its first stop."""
        with self._lock.held():
            task = self._controller.book.task_of(self._row(robot))
            return None if task == NONE else task

    def stop_of(self, robot: int) -> StopUnderWay | None:
        """The stop that the next `stop_done` would end, or None."""
        with self._lock.held():
            return self._answers.stop(self._row(robot))

    def is_charging(self, robot: int) -> bool:
        """Whether it rests on its charger, and so should be plugged in."""
        with self._lock.held():
            return bool(self._controller.charging.is_plugged_in[self._row(robot)])

    def why_waiting(self, robot: int) -> Wait | None:
        """Name the first cause for which the robot has no clearance. Return None if it has one."""
        with self._lock.held():
            return self._answers.wait(self._row(robot))

    @property
    def _answers(self) -> Answers:
        return Answers(self._controller, self._numbers)

    @property
    def _floor(self) -> Floor:
        return self._controller.traffic.closures.open_floor

    def _row(self, robot: Any) -> int:
        if not self._robot_count:
            raise InputError("the fleet has no robots")
        check_whole("robot", robot, 0, self._robot_count - 1)
        row = bisect.bisect_left(self._numbers, robot)
        if self._numbers[row : row + 1] != [robot]:
            raise InputError(f"robot {robot} was removed")
        return row

    def _task(self, task: Any) -> int:
        check_whole("task", task, 0)
        if task >= self._controller.book.count:
            raise InputError(f"there is no task {task}")
        return int(task)

    @contextmanager
    def _telling_stops(self, lock: AbstractContextManager[None]) -> Iterator[None]:
        """Hold the lock. `on_stop` is called once that is free, so that it may use the fleet."""
        with ExitStack() as calls, lock:
            try:
                yield
            finally:
                # During a search, the stops are for the thread of that search to tell.
                while self._new_stops and not self._lock.is_searching:
                    robot, stop = self._new_stops.pop()  # the stack makes its last call first
                    if self._on_stop:
                        place = self._floor.place(stop.vertex)
                        calls.callback(self._on_stop, robot, stop.task, place)
