"""A shift, from event to event: release, stop, assign, plan, and drive on to the next.

Planning takes no simulated time, and no part reads the computer's clock. So a run repeats exactly.
"""

from dataclasses import replace

import numpy as np

from hmapp.jit.arrays import ENDLESS, NONE, Ints, Longs
from hmapp.lifelong.delay_log import DelayLog
from hmapp.lifelong.execution.executor import Executor
from hmapp.lifelong.execution.route_times import RouteTimes, time_routes
from hmapp.lifelong.options import Pace
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.shifts.desk import OrderDesk
from hmapp.lifelong.shifts.driving import Drivers
from hmapp.lifelong.situation import Assignment, Floor, Planner, Situation, Transit
from hmapp.problem.limits import MOST_SECONDS
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import SECOND, Travel, as_ticks
from hmapp.search.windows.state_graph import state_graph

_WORK_PER_ROBOT, _LEAST_WORK = 150, 3000  # for a plan in steps, unless step_work is set
_SHORTEST_PAUSE = SECOND // 10  # before a robot without a route is planned for again


class ShiftSimulator:
    def __init__(self, shift: Shift, pace: Pace, context: Context) -> None:
        instance, self._shift, self._context = shift.instance, shift, context
        work = pace.step_work or max(_WORK_PER_ROBOT * instance.agents, _LEAST_WORK)
        graph, pace = state_graph(instance.map, False), replace(pace, step_work=work)
        self._starts = graph.layout.vertices(instance.starts)
        self._graph, self.referee = graph, Referee(graph, pace, context)
        self._desk, self._drivers = (
            OrderDesk(shift, graph.layout),
            Drivers(self._starts, graph.layout),
        )
        self._delays = DelayLog(instance.delays, instance.agents, context)
        self._late, self._seconds_drawn = np.zeros(instance.agents, bool), 0
        self._made_stop = np.zeros(instance.agents, bool)
        self._now, self._retry_at = 0, ENDLESS
        self.preparation_seconds: float | None = None

    @property
    def time(self) -> int:
        return self._now // SECOND

    def record(self) -> ShiftRun:
        """The run so far."""
        orders, events, takers, finishes = self._desk.record(self._now)
        return ShiftRun(
            seconds=self._now / SECOND,
            timeline=self._drivers.timeline(),
            orders=orders,
            events=events,
            takers=takers,
            finishes=finishes,
            delays=self._delays.record(self._seconds_drawn),
        )

    def run(self, planner: Planner, assignment: Assignment | None) -> None:
        shift, context, self._assignment = self._shift, self._context, assignment
        self._floor = Floor(self._graph, int(self._starts[0]))
        self._travel = Travel(self._graph, shift.speed, shift.turn_time)
        blank = self._situation(self._starts, np.zeros(len(self._starts), np.int64))
        self._executor = Executor(planner, blank, self.referee, context)
        self.preparation_seconds = context.seconds()
        context.progress = lambda: f"at {self.time:,} s, {len(self._desk.book.finished):,} orders"
        while True:
            context.check()
            self.referee.start_clock()
            self._take_turn()
            if self._now >= self._end():
                return
            self._drive()

    def _end(self) -> int:
        """As far as can be told now. Without a duration, a stall ends the run."""
        shift, desk = self._shift, self._desk
        end = int(as_ticks(shift.duration or MOST_SECONDS))
        if desk.is_done:
            return min(end, int(desk.free_at.max()))
        is_open = desk.book.unfinished and not shift.duration
        return min(end, desk.quiet_since + int(as_ticks(shift.patience + 1))) if is_open else end

    def _take_turn(self) -> None:
        desk, executor = self._desk, self._executor
        has_news = desk.release(self._now) or self._now >= self._retry_at
        has_stopped = self._make_stops()
        while self._assignment and (has_news or has_stopped) and self._has_work_to_give():
            view = replace(self._view(), open_tasks=desk.offered())
            desk.reassign(executor.assign(self._assignment, view, desk.book.uncommitted), self._now)
            if not self._make_stops():
                break
        if has_news or has_stopped or executor.lateness.ages.any():
            executor.replan(self._view())
            self._made_stop = np.zeros_like(self._made_stop)

    def _has_work_to_give(self) -> bool:
        """To an idle robot: an order that nobody has, or one that it may now be better for."""
        book, is_late = self._desk.book, self._executor.lateness.ages.any()
        held = book.uncommitted
        idle = [robot for robot, task in held.items() if task == NONE]
        is_left = len(book.open_tasks) > len(held) - len(idle)
        return bool(
            idle and book.open_tasks and (is_left or is_late or self._made_stop[idle].any())
        )

    def _make_stops(self) -> bool:
        executor = self._executor
        made = self._desk.make_stops(executor.states, ~executor.is_cleared, self._now)
        self._made_stop |= made
        return bool(made.any())

    def _view(self) -> Situation:
        """Of delays, the planner knows only how long they have lasted so far."""
        executor = self._executor
        expected = executor.lateness.remaining().astype(np.int64) * SECOND
        return executor.view(self._situation(executor.states, expected))

    def _situation(self, states: Ints, delays: Longs) -> Situation:
        book, drivers = self._desk.book, self._drivers
        offsets = np.maximum(self._desk.free_at - self._now, delays) - drivers.progress
        return Situation(
            floor=self._floor,
            time=self._now // max(self._travel.usual, _SHORTEST_PAUSE),
            steps=ENDLESS,
            states=states,
            goals=book.goals.copy(),
            task_ends=book.task_ends.copy(),
            open_tasks={},
            step_work=self.referee.pace.step_work,
            spent=self.referee.spent,
            made_stop=self._made_stop,
            transit=Transit(self._travel, book.dwells, offsets, drivers.behind),
        )

    def _drive(self) -> None:
        executor, now = self._executor, self._now
        graph, until = executor.graph, min(self._end(), self._desk.next_release)
        may_be_late = (graph.reached < graph.first[1:] - 1) | (executor.lateness.ages > 0)
        next_second = (self.time + 1) * SECOND
        if self._shift.instance.delays and may_be_late.any():
            until = min(until, next_second)
            while self._seconds_drawn <= self.time:
                self._late, self._seconds_drawn = self._delays.next_step(), self._seconds_drawn + 1
        late = self._late & may_be_late
        times, made = time_routes(
            graph, self._situation(executor.states, late * (next_second - now))
        )
        self._retry_at = self._next_retry(times, made.ends)
        stops = made.ends[times.next_stops[times.next_stops != NONE]]
        until = min(until, self._retry_at, now + int(stops.min(initial=ENDLESS)))
        self._drivers.drive(graph, times, made.ends, late, now, until - now)
        self._now = until
        if self._shift.instance.delays and until == next_second:
            was_late = executor.lateness.ages.any()
            executor.lateness.note(late)
            self._retry_at = until if was_late else self._retry_at

    def _next_retry(self, times: RouteTimes, ends: Longs) -> int:
        """When to plan again though nothing is new: while a robot's route falls short of its stop,
        or a robot is idle beside an order that nobody has."""
        book, graph = self._desk.book, self._executor.graph
        falls_short = (book.goals[:, 0] != NONE) & (times.next_stops == NONE)
        falls_short &= np.logical_not(self._executor.is_on_course)
        if not (falls_short.any() or self._has_work_to_give()):
            return ENDLESS
        lasts = ends[graph.first[1:][falls_short] - 1]
        soon = self._now + int(
            lasts[lasts > 0].min(initial=max(self._travel.usual, _SHORTEST_PAUSE))
        )
        return min(soon, self._retry_at) if self._retry_at > self._now else soon
