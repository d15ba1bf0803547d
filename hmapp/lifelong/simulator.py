"""A lifelong run of agents that move in step. Each turn assigns, plans, checks, moves and reveals.

The simulators for late robots and for the League of 2026 replace `_prepare` and `_take_turn`. They
keep this one's record, and its rule for stops: an agent makes one by being on it after a step.
"""

import math
from array import array
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import NONE, Ints
from hmapp.lifelong.assignment import Assignment, ByUrgency, Request
from hmapp.lifelong.delay_log import DelayLog
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import Pace
from hmapp.lifelong.planner import Planner, Terms, Workload, league_preview
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Situation
from hmapp.lifelong.task_book import TaskBook
from hmapp.lifelong.task_supply import TaskSupply
from hmapp.lifelong.urgency import usual_leg
from hmapp.lifelong.waiting import wait_where_blocked
from hmapp.problem.lifelong.instance import LifelongInstance, Run
from hmapp.problem.limits import check_run_size
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import SECOND
from hmapp.search.windows.state_graph import state_graph


class _Recorded(NamedTuple):
    """How much of the record is complete. It is one value, since another thread reads it."""

    steps: int = 0
    tasks_finished: int = 0
    schedule_length: int = 0


class Simulator:
    def __init__(self, instance: LifelongInstance, pace: Pace, context: Context) -> None:
        check_run_size(pace.steps, instance.agents)
        self._instance = instance
        self._pace = pace = pace.unless_set(real_time=instance.may_starve)  # as the League has it
        self._terms = Terms(may_starve=instance.may_starve, may_finish=pace.lets_finish)
        self._context = context
        self._graph = graph = state_graph(instance.map, instance.turning)
        self._states = graph.states(instance.starts, np.zeros(instance.agents, np.uint8))
        self._book = TaskBook(instance.agents)
        self._supply = TaskSupply(instance, graph)
        self._supply.release(0, self._book.add)
        self._is_dwelling = np.zeros(instance.agents, bool)  # it must stay for the next step
        self._delays = DelayLog(instance.delays, instance.agents, context)
        self.referee = Referee(graph, pace, context)
        if not instance.may_starve:
            self.referee.steps = pace.steps

        shape = pace.steps + 1, instance.agents
        self._indices = np.empty(shape, np.int32)
        self._indices[0] = instance.map.index(instance.starts)
        self._headings = np.zeros(shape, np.uint8) if instance.turning else None
        self._schedule = array("i")
        self._recorded = _Recorded()
        self.step_seconds = array("d")
        self.late_steps = array("i")
        self.preparation_seconds: float | None = None

    @property
    def time(self) -> int:
        return self._recorded.steps

    def record(self) -> Run:
        """Return the run so far."""
        steps, finished, schedule_length = self._recorded
        return Run(
            indices=self._indices[: steps + 1],
            headings=None if self._headings is None else self._headings[: steps + 1],
            schedule=np.array(self._schedule[:schedule_length], np.int32).reshape(-1, 3),
            tasks_finished=finished,
            steps_wanted=steps if self._has_finished_all_orders() else self._pace.steps,
            late_steps=frozenset(step for step in self.late_steps if step <= steps),
            delays=self._delays.record(steps),
        )

    def run(self, planner: Planner, assignment: Assignment | None) -> None:
        context, steps = self._context, self._pace.steps
        self._planner = planner
        self._assignment = assignment
        self._floor = Floor(self._graph, int(self._states[0]) >> self._graph.heading_bits)
        if self._instance.may_starve:  # the League gives no start away
            self._floor = Floor(self._graph, int(self._floor.area.argmax()))
        self._prepare()
        self.preparation_seconds = context.seconds()
        context.progress = lambda: (
            f"step {self.time} of {steps}, {self._book.finished_count:,} tasks"
        )
        while self.time < steps and not self._has_finished_all_orders():
            context.check()
            self.referee.start_clock()
            self._take_turn()

    def _has_finished_all_orders(self) -> bool:
        orders = self._instance.orders
        return orders is not None and self._book.finished_count == len(orders)

    def _prepare(self) -> None:
        self._planner.prepare(*self._preview(), self._terms, self._context)
        if self._instance.may_starve and self._assignment:  # it is slow to load
            self._assignment.assign(self._request({}), self._context)

    def _preview(self) -> tuple[Situation, Workload]:
        """Return what the planner prepares with. Outside the League, the first tasks are dealt."""
        if self._instance.may_starve:
            return league_preview(self._situation())
        self._assign()
        return self._situation(), self._workload()

    def _take_turn(self) -> None:
        if self.time or self._instance.may_starve:
            self._assign()
        answer = self._planner.plan(self._situation(), self._workload(), self._context)
        missed = self._missed_steps()
        states = self.referee.judge(self._states, answer, self.time + 1)
        if self._is_dwelling.any():
            wanted = np.where(self._is_dwelling, self._states, states)
            states = wait_where_blocked(self._graph, self._states, wanted)
        # Nobody has moved meanwhile, so the late answer is as safe as it was.
        for _ in range(missed):
            self.late_steps.append(self.time + 1)
            self._take_step(self._states, self._instance.counts_late_arrivals)
        if self.time < self._pace.steps:
            self._take_step(states)

    def _missed_steps(self) -> int:
        """Stop the planner's clock, and count the steps that the fleet has lost by waiting."""
        pace = self._pace
        self.step_seconds.append(seconds := self.referee.seconds())
        if pace.step_work or pace.lets_finish:
            return 0
        return min(math.ceil(seconds / pace.step_time) - 1, pace.steps - self.time)

    @cached_property
    def _usual_leg(self) -> int:
        return usual_leg(self._floor, None)

    def _assign(self) -> None:
        book, assignment = self._book, self._assignment
        if assignment:
            if book.urgency.matters:
                now = self.time * SECOND
                classes = book.by_urgency(now, self._instance.agents, self._usual_leg)
                assignment = ByUrgency(assignment, classes)
            wanted = assignment.assign(self._request(book.uncommitted), self._context)
            self._check_assignment(wanted)
            self._note_assignments(book.reassign(wanted))

    def _check_assignment(self, wanted: Mapping[int, int]) -> None:
        book, step = self._book, self.time + 1
        for agent, task in wanted.items():
            if agent not in book.uncommitted or (task != NONE and task not in book.open_tasks):
                raise InvalidPlanError(f"agent {agent} cannot take task {task} at t={step}", step)
        held = [task for task in {**book.uncommitted, **wanted}.values() if task != NONE]
        if len(set(held)) < len(held):
            raise InvalidPlanError(f"two agents are given one task at t={step}", step)

    def _request(self, held: Mapping[int, int]) -> Request:
        tasks = self._book.open_tasks
        return Request(self._situation(), tasks, held, self._terms, self._planner.advice)

    def _note_assignments(self, changes: Mapping[int, int]) -> None:
        for agent, task in changes.items():
            self._schedule.extend((self.time + 1, agent, task))

    def _situation(self) -> Situation:
        return self.referee.situation(self._floor, self.time, self._states, self._book.goals)

    def _workload(self) -> Workload:
        return Workload(self._book.stops_left, self._book.open_tasks)

    def _take_step(self, states: Ints, counts_arrivals: bool = True) -> None:
        step = self.time + 1
        self._states = states
        places, headings = self._graph.poses(states)
        self._indices[step] = self._instance.map.index(places)
        if self._headings is not None:
            self._headings[step] = headings
        if counts_arrivals:
            self._make_stops(states >> self._graph.heading_bits, step)
        self._supply.release(step * SECOND, self._book.add)
        self._recorded = _Recorded(step, self._book.finished_count, len(self._schedule))

    def _make_stops(self, vertices: Ints, step: int) -> None:
        book = self._book
        self._is_dwelling[:] = False
        for agent in np.flatnonzero(vertices == book.goals[:, 0]).tolist():
            stop = book.make_stop(agent)
            if stop.is_last:
                book.finish(stop.task, step * SECOND)
                self._supply.replace(stop.task, step * SECOND)
            elif self._instance.orders:  # which list a stop again for each step of its dwell
                self._is_dwelling[agent] = book.goals[agent, 0] == stop.vertex
