"""A run in which robots are late at random, and so drive on clearances as a fleet's do."""

from dataclasses import replace

import numpy as np

from hmapp.lifelong.execution.executor import Executor
from hmapp.lifelong.simulator import Simulator
from hmapp.lifelong.situation import Assignment, Floor, Planner

_AIM = 0.92  # of a step's time, for the plan and the dependency graph that is made of it
_MOST_RESERVED = 0.4


class DelaySimulator(Simulator):
    def _prepare(self, floor: Floor, planner: Planner, assignment: Assignment | None) -> None:
        self._floor, self._assignment = floor, assignment
        self._assign()
        self._executor = Executor(planner, self._situation(), self.referee, self._context)
        self._made_stop = np.zeros(len(self._states), bool)
        self._reserved = _MOST_RESERVED / 2  # of a step's time, for that graph

    def _take_turn(self) -> None:
        executor, board = self._executor, self._board
        if self._assignment and self.time:
            view = executor.view(self._situation())
            changes = executor.assign(self._assignment, view, board.uncommitted)
            board.reassign(changes, self.time + 1)
        situation = replace(self._situation(), made_stop=self._made_stop, spent=self._spent)
        executor.replan(executor.view(situation))
        over = self.referee.spent() - _AIM
        self._reserved = min(max(self._reserved + max(over / 2, -0.005), 0), _MOST_RESERVED)
        self._made_stop = np.zeros_like(self._made_stop)
        for _ in range(self._missed_steps()):  # robots use up the clearances that they have
            self.late_steps.append(self.time + 1)
            self._drive(self._instance.counts_late_arrivals)
        if self.time < self._pace.steps:
            executor.clear()
            self._drive(counts_arrivals=True)

    def _spent(self) -> float:
        return self.referee.spent() / (1 - self._reserved)

    def _drive(self, counts_arrivals: bool) -> None:
        executor, late = self._executor, self._delays.next_step()
        executor.lateness.note(executor.is_cleared & late)  # no more than a fleet could tell
        executor.graph.reached[:] += executor.is_cleared & ~late & ~self._board.is_dwelling
        self._made_stop |= executor.states >> self._graph.heading_bits == self._board.goals[:, 0]
        self._take_step(executor.states, counts_arrivals)
