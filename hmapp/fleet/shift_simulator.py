"""A run with `speed`: simulated robots drive on a controller's clearances, from event to event.

An event is whatever may call for a new plan: a release, a stop, a robot that is late, or a report
of the batteries. Planning takes no simulated time, and no part reads the computer's clock. So a run
repeats exactly. Times are microseconds.
"""

import heapq
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hmapp.fleet.batteries.charging import Charging
from hmapp.fleet.batteries.simulated import SimulatedBatteries
from hmapp.fleet.controller import Controller
from hmapp.fleet.drivers import Drivers
from hmapp.fleet.motion import Motion
from hmapp.fleet.resources import resources_of_robots
from hmapp.fleet.shift_log import ShiftLog
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import ENDLESS, NONE
from hmapp.lifelong.assignment import Assignment
from hmapp.lifelong.delay_log import DelayLog
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import Pace
from hmapp.lifelong.planner import Planner
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.task_book import Stop, TaskBook
from hmapp.lifelong.task_supply import TaskSupply
from hmapp.problem.lifelong.tasks import Task
from hmapp.problem.limits import MOST_SECONDS
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import SECOND, as_microseconds
from hmapp.search.windows.state_graph import state_graph

# The `step_work` of a plan in windows, unless the user has set one.
_WORK_PER_ROBOT = 150
_LEAST_WORK = 3000
# Endless tasks may take no time at all. After so many in a row, the next comes a second later.
_MOST_IN_NO_TIME = 10
_NO_TIME = SECOND // 100  # since even an edge of no length takes a microsecond


class ShiftSimulator:
    """Runs one shift, and keeps its record."""

    def __init__(self, shift: Shift, pace: Pace, context: Context) -> None:
        instance, robots = shift.instance, shift.instance.agents
        self._shift = shift
        self._context = context
        self._graph = graph = state_graph(instance.map, turning=False)
        self._starts = graph.layout.vertices(instance.starts)
        work = pace.step_work or max(_WORK_PER_ROBOT * robots, _LEAST_WORK)
        self.referee = Referee(graph, replace(pace, step_work=work, real_time=False), context)
        self._book = TaskBook(robots)
        self._supply = TaskSupply(replace(instance, reveal=1), graph, shift.dwell)
        self._log = ShiftLog(robots, instance.orders, graph)
        self._drivers = Drivers(self._starts, graph)
        self._delays = DelayLog(instance.delays, robots, context)
        self._batteries = SimulatedBatteries(shift.battery, robots) if shift.battery else None
        self._waiting_for_charger = 0, 0  # how many robots are, and since when
        self._late = np.zeros(robots, bool)  # in the last second for which delays were drawn
        self._dwell_ends: list[tuple[int, int]] = []  # a heap of times, each with its robot
        self._now = 0
        self._latest_end = int(as_microseconds(shift.duration or MOST_SECONDS))
        self._last_progress = 0  # the last stop, or when there was work again
        self._tasks_in_no_time = 0
        self.preparation_seconds: float | None = None

    @property
    def time(self) -> int:
        """The whole seconds that have been simulated."""
        return self._now // SECOND

    def record(self) -> ShiftRun:
        """Return the run so far."""
        delays = self._delays.record(self._delays.steps)
        run = self._log.record(self._now, self._drivers.timeline(), delays)
        return replace(run, charges=self._batteries.record(self._now)) if self._batteries else run

    def run(self, planner: Planner, assignment: Assignment | None) -> None:
        context = self._context
        floor = Floor(self._graph, self._starts)
        robot = self._shift.robot
        motion = Motion(self._graph, resources_of_robots(self._graph, robot), robot)
        traffic = Traffic.at_rest(self._starts, floor, motion, self._book)
        charging = None
        if battery := self._shift.battery:
            chargers = self._graph.layout.vertex_at.ravel()[[*self._shift.chargers]]
            charging = Charging(battery, chargers, traffic)
            context.stats["seconds_waiting_for_charger"] = 0.0
        controller = Controller(traffic, planner, assignment, self.referee, charging)
        self._controller = controller
        controller.on_assignment = self._note_tasks
        controller.on_stop = self._note_stop
        # Of endless tasks only the number counts, and the user has chosen the size of their pool.
        controller.dispatch.minds_lead_times = self._shift.instance.orders is not None
        self.preparation_seconds = context.seconds()
        context.progress = lambda: f"at {self.time:,} s, {self._book.finished_count:,} orders"
        while True:
            context.check()
            self.referee.start_clock()
            self._supply.release(self._now, self._submit)
            if batteries := self._batteries:
                controller.charging.levels[:] = batteries.levels(self._now)
            controller.step(self._now)
            until = min(self._supply.next_release, controller.replan_at)
            if batteries:
                self._plug_in(batteries)
                until = min(until, self._now + batteries.report_period)
            if self._now >= (end := self._end()):
                return
            self._drive(min(end, until))

    def _plug_in(self, batteries: SimulatedBatteries) -> None:
        """Plug in the robots that rest on their chargers, and count the waiting for one."""
        charging, book = self._controller.charging, self._book
        if self._now < batteries.first_flat:
            batteries.plug_in(charging.is_plugged_in, self._now)
        count, since = self._waiting_for_charger
        self._context.stats["seconds_waiting_for_charger"] += count * (self._now - since) / SECOND
        waits = book.is_off_duty & ~book.is_loaded & (charging.chargers.of_robot == NONE)
        self._waiting_for_charger = int(waits.sum()), self._now

    def _end(self) -> int:
        """Return when the run ends, as far as is known. Without a duration, a stall ends it.

        So does a flat battery, always.
        """
        shift, book = self._shift, self._book
        end = min(self._latest_end, self._batteries.first_flat if self._batteries else ENDLESS)
        has_stops_left = bool(book.to_make)
        if not has_stops_left and self._supply.next_release == ENDLESS:
            return min(end, int(self._controller.traffic.loaded_at.max(initial=self._now)))
        if has_stops_left and not shift.duration:
            return min(end, self._last_progress + math.ceil((shift.patience + 1) * SECOND))
        return end

    def _submit(self, task: Task, robot: int | None) -> int:
        if not self._book.to_make:
            self._last_progress = max(self._last_progress, self._now)
        self._log.tasks.append(task)
        number = self._controller.submit(task, robot)
        self._note_tasks([] if robot is None else [robot])
        return number

    def _note_tasks(self, robots: Iterable[int]) -> None:
        """Log the tasks of these robots. One that is loading takes its task up afterwards."""
        loaded_at = self._controller.traffic.loaded_at
        for robot in robots:
            time = max(self._now, int(loaded_at[robot]))
            self._log.note_task(robot, self._book.task_of(robot), time)

    def _note_stop(self, robot: int, stop: Stop, begins: int) -> None:
        self._log.note_stop(robot, stop, begins)
        self._last_progress = max(self._last_progress, begins)
        ends = begins + stop.dwell
        if stop.dwell:
            heapq.heappush(self._dwell_ends, (ends, robot))
        if stop.is_last:
            self._note_tasks([robot])
            took_no_time = ends - self._log.tasks[stop.task].release < _NO_TIME
            self._tasks_in_no_time = self._tasks_in_no_time + 1 if took_no_time else 0
            pause = SECOND if self._tasks_in_no_time > _MOST_IN_NO_TIME else 0
            self._supply.replace(stop.task, ends + pause)

    def _drive(self, until: int) -> None:
        """Drive on to the next event, or to that time if it is sooner."""
        controller, traffic, now = self._controller, self._controller.traffic, self._now
        graph, next_second = traffic.graph, (self.time + 1) * SECOND
        has_route = traffic.has_route
        if self._shift.instance.delays and has_route.any():  # which are drawn second by second
            until = min(until, next_second)
            while self._delays.steps <= self.time:
                self._late = self._delays.next_step()
        late = self._late & has_route
        waits = np.maximum(traffic.loaded_at - now, late * (next_second - now))
        schedule = traffic.forecast(waits - self._drivers.progress)
        stops = traffic.times.next_stops
        overdue_moves = graph.reached[traffic.lateness.ages > 0] + 1
        events = np.concatenate([stops[stops != NONE], overdue_moves])
        until = min(until, now + int(schedule.ends[events].min(initial=ENDLESS)))
        self._end_dwells(until - 1)
        self._now = until
        self._drivers.drive(controller, schedule, late, now, until - now)
        self._end_dwells(until)

    def _end_dwells(self, until: int) -> None:
        while self._dwell_ends and self._dwell_ends[0][0] <= until:
            time, robot = heapq.heappop(self._dwell_ends)
            self._controller.stop_done(robot, time)
