"""A lifelong run, step by step: assign, plan, check, move, and reveal."""

import math
from array import array
from types import MappingProxyType

import numpy as np

from hmapp.jit.arrays import ENDLESS, Ints
from hmapp.lifelong.delay_log import DelayLog
from hmapp.lifelong.options import Pace
from hmapp.lifelong.planners.waiting import wait_where_blocked
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Assignment, Floor, Planner, Situation, blank_situation
from hmapp.lifelong.task_board import TaskBoard
from hmapp.problem.lifelong.instance import LifelongInstance, Run
from hmapp.problem.limits import check_run_size
from hmapp.runtime.context import Context
from hmapp.search.windows.state_graph import state_graph


class Simulator:
    def __init__(self, instance: LifelongInstance, pace: Pace, context: Context) -> None:
        check_run_size(pace.steps, instance.agents)
        self._instance, self._pace, self._context = instance, pace, context
        self._graph = graph = state_graph(instance.map, instance.turning)
        self._board, self.referee = TaskBoard(instance, graph.layout), Referee(graph, pace, context)
        self._states = graph.states(instance.starts, np.zeros(instance.agents, np.uint8))
        shape = pace.steps + 1, instance.agents
        self._indices = np.empty(shape, np.int32)
        self._headings = np.zeros(shape, np.uint8) if instance.turning else None
        self._indices[0] = instance.map.index(instance.starts)
        # The steps, the tasks and the schedule's length: one value, since another thread reads it.
        self._done = (0, 0, 0)
        self.step_seconds, self.late_steps = array("d"), array("i")
        self.preparation_seconds: float | None = None
        self._is_blind = False  # the planner is told no more than the League's
        self._delays = DelayLog(instance.delays, instance.agents, context)

    @property
    def time(self) -> int:
        return self._done[0]

    def record(self) -> Run:
        """The run so far."""
        steps, finished, length = self._done
        schedule = np.array(self._board.schedule[:length], np.int32).reshape(-1, 3)
        headings = None if self._headings is None else self._headings[: steps + 1]
        late = frozenset(step for step in self.late_steps if step <= steps)
        indices, delays = self._indices[: steps + 1], self._delays.record(steps)
        wanted = steps if self._board.is_done else self._pace.steps
        return Run(indices, headings, schedule, finished, wanted, late, delays=delays)

    def run(self, planner: Planner, assignment: Assignment | None) -> None:
        context, pace = self._context, self._pace
        self._is_blind = self._instance.may_starve and getattr(planner, "keeps_league_terms", False)
        self._prepare(Floor(self._graph, self._hub()), planner, assignment)
        self.preparation_seconds = context.seconds()
        context.progress = lambda: f"step {self.time} of {pace.steps}, {self._done[1]:,} tasks"
        while self.time < pace.steps and not self._board.is_done:
            context.check()
            self.referee.start_clock()
            self._take_turn()

    def _hub(self) -> int:
        """Where the first agent is; or, to give no start away, the first vertex of that area."""
        vertex = int(self._states[0]) >> self._graph.heading_bits
        if not self._is_blind:
            return vertex
        return int(np.isfinite(Floor(self._graph, vertex).reach(vertex)).argmax())

    def _prepare(self, floor: Floor, planner: Planner, assignment: Assignment | None) -> None:
        self._floor, self._planner, self._assignment = floor, planner, assignment
        if self._is_blind:
            agents, work = self._instance.agents, self._pace.step_work
            situation = blank_situation(floor, agents, work, self.referee.spent)
        else:
            self._assign()
            situation = self._situation()
        if hasattr(planner, "prepare"):
            planner.prepare(situation, self._context)
        if self._is_blind and assignment:
            assignment.assign(situation, {}, self._context)  # it is slow to load

    def _take_turn(self) -> None:
        if self.time or self._is_blind:
            self._assign()
        answer = self._planner.plan(self._situation(), self._context)
        missed = self._missed_steps()
        states = self.referee.judge(self._states, answer, self.time + 1)
        if (is_dwelling := self._board.is_dwelling).any():
            wanted = np.where(is_dwelling, self._states, states)
            states = wait_where_blocked(self._graph, self._states, wanted)
        # Nobody has moved meanwhile, so the late answer is as safe as it was.
        for _ in range(missed):
            self.late_steps.append(self.time + 1)
            self._take_step(self._states, self._instance.counts_late_arrivals)
        if self.time < self._pace.steps:
            self._take_step(states)

    def _missed_steps(self) -> int:
        """Stop the planner's clock."""
        pace = self._pace
        self.step_seconds.append(seconds := self.referee.seconds())
        missed = 0 if pace.step_work else math.ceil(seconds / pace.step_time) - 1
        return min(missed, pace.steps - self.time)

    def _assign(self) -> None:
        if self._assignment:
            held = MappingProxyType(self._board.uncommitted)
            changes = self._assignment.assign(self._situation(), held, self._context)
            self._board.reassign(changes, self.time + 1)

    def _situation(self) -> Situation:
        return Situation(
            floor=self._floor,
            time=self.time,
            steps=ENDLESS if self._is_blind else self._pace.steps,
            states=self._states.copy(),
            goals=self._board.goals.copy(),
            task_ends=self._board.task_ends.copy(),
            open_tasks=MappingProxyType(self._board.open_tasks),
            step_work=self._pace.step_work,
            may_starve=self._instance.may_starve,
            spent=self.referee.spent,
        )

    def _take_step(self, states: Ints, counts_arrivals: bool = True) -> None:
        board, step, self._states = self._board, self.time + 1, states
        places, headings = self._graph.poses(states)
        self._indices[step] = self._instance.map.index(places)
        if self._headings is not None:
            self._headings[step] = headings
        if counts_arrivals:
            board.note_arrivals(states >> self._graph.heading_bits)
        board.reveal(step)
        self._done = (step, board.finished, len(board.schedule))
