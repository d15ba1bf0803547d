"""The referee of a planner's step, which shows the situation, and times and checks the answer."""

import reprlib

import numpy as np
from numpy.typing import ArrayLike

from hmapp.errors import InvalidPlanError, LimitError
from hmapp.jit.arrays import ENDLESS, IntGrid, Ints
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import ERROR, HOLD, Pace
from hmapp.lifelong.situation import Situation
from hmapp.lifelong.waiting import wait_where_blocked
from hmapp.problem.lifelong.validator import MoveCheck
from hmapp.runtime.context import Context
from hmapp.search.windows.state_graph import StateGraph


class Referee:
    def __init__(self, graph: StateGraph, pace: Pace, context: Context) -> None:
        self.pace = pace
        self.context = context
        self.steps = ENDLESS  # the length of the run, as planners are told it
        self.planners_share = 1.0  # of the step's time; the rest is for work on their answers
        self.is_watched = True  # by the runner's thread, which ends a step that takes too long
        self._graph = graph
        self._check = MoveCheck(graph.layout.map, graph.turning)
        self._began = 0.0
        self._budget = context.settings.time_limit  # seconds, for the work that is being timed
        if pace.on_collision != ERROR:
            context.stats["collisions"] = 0

    def situation(self, floor: Floor, time: int, states: Ints, goals: IntGrid) -> Situation:
        """Return what a planner is shown. It gets copies, which it may change."""
        work = self.pace.step_work
        return Situation(floor, time, self.steps, states.copy(), goals.copy(), work, self.spent)

    def start_clock(self, *, preparing: bool = False) -> None:
        self._began = self.context.seconds()
        self._budget = self.context.settings.time_limit if preparing else self.pace.step_time

    def seconds(self) -> float:
        return self.context.seconds() - self._began

    def spent(self) -> float:
        """Return the share of the planner's time that has passed. Raise if it has to stop."""
        self.context.check()
        pace, limit = self.pace, self.context.settings.time_limit
        if pace.lets_finish and not self.is_watched and self.seconds() > limit + pace.step_time:
            raise LimitError(f"a step was not planned within time_limit={limit:g}")
        return 0.0 if pace.step_work else self.seconds() / (self._budget * self.planners_share)

    def judge(self, states: Ints, answer: ArrayLike, step: int) -> Ints:
        """Return the states after the step, or raise InvalidPlanError."""
        graph = self._graph
        try:
            given = np.asarray(answer)
        except ValueError:  # its items differ in shape
            given = np.empty(0)
        fits = given.shape == states.shape and given.dtype.kind in "iu"
        if not (fits and given.min() >= 0 and given.max() < graph.size):
            form = f"a state for each of the {len(states)} agents"
            shown = reprlib.repr(answer)
            has_rows = given.ndim == 2 or (not given.size and isinstance(answer, list) and answer)
            advice = (
                "; for moves in order of preference, give on_collision=pibt" if has_rows else ""
            )
            raise InvalidPlanError(f"its answer at t={step} is not {form}: {shown}{advice}", step)
        after = wanted = given.astype(np.int32)
        if self.pace.on_collision == HOLD:
            if not (is_move := graph.joins(states, wanted)).all():
                agent = int(is_move.argmin())
                move = f"from state {states[agent]} to {wanted[agent]}"
                fault = f"agent {agent} has no such move at t={step}, {move}"
                raise InvalidPlanError(fault, step, [agent])
            after = wait_where_blocked(graph, states, wanted, all_wait=True)
            self.context.stats["collisions"] += int((after != wanted).sum())
        self._check.check(graph.poses(states), graph.poses(after), step)
        return after
