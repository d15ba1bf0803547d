"""What holds for a planner's step, whoever asks for it: its time, and the rules for its answer."""

import reprlib

import numpy as np
from numpy.typing import ArrayLike

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import Ints
from hmapp.lifelong.options import HOLD, Pace
from hmapp.lifelong.planners.waiting import wait_where_blocked
from hmapp.problem.lifelong.validator import MoveCheck
from hmapp.runtime.context import Context
from hmapp.search.windows.state_graph import StateGraph


class Referee:
    def __init__(self, graph: StateGraph, pace: Pace, context: Context) -> None:
        self._graph, self.pace, self._context = graph, pace, context
        self._check = MoveCheck(graph.layout.map, graph.turning)
        self._began, self._budget = 0.0, context.settings.time_limit
        if pace.on_collision == HOLD:
            context.stats["collisions"] = 0

    def start_clock(self, *, preparing: bool = False) -> None:
        self._began = self._context.seconds()
        self._budget = self._context.settings.time_limit if preparing else self.pace.step_time

    def seconds(self) -> float:
        return self._context.seconds() - self._began

    def spent(self) -> float:
        self._context.check()
        return 0.0 if self.pace.step_work else self.seconds() / self._budget

    def judge(self, states: Ints, answer: ArrayLike, step: int) -> Ints:
        """The states after the step. Raises InvalidPlanError."""
        graph = self._graph
        try:
            given = np.asarray(answer)
        except ValueError:  # its items differ in shape
            given = np.empty(0)
        fits = given.shape == states.shape and given.dtype.kind in "iu"
        if not (fits and given.min() >= 0 and given.max() < graph.size):
            form, shown = f"a state for each of the {len(states)} agents", reprlib.repr(answer)
            raise InvalidPlanError(f"its answer at t={step} is not {form}: {shown}", step)
        after = wanted = given.astype(np.int32)
        if self.pace.on_collision == HOLD:
            for agent in np.flatnonzero(~graph.joins(states, wanted)).tolist():
                move = f"from state {states[agent]} to {wanted[agent]}"
                fault = f"agent {agent} has no such move at t={step}, {move}"
                raise InvalidPlanError(fault, step, [agent])
            after = wait_where_blocked(graph, states, wanted, all_wait=True)
            self._context.stats["collisions"] += int((after != wanted).sum())
        self._check.check(graph.poses(states), graph.poses(after), step)
        return after
