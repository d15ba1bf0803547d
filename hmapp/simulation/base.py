"""What runs in steps and runs in seconds have in common."""

import copy
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from hmapp.lifelong.assignment import Assignment
from hmapp.lifelong.options import Pace
from hmapp.lifelong.planners.shield import shielded
from hmapp.problem.lifelong.stalls import Stall
from hmapp.problem.status import Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.runner import Outcome

Problem = TypeVar("Problem")
Figures = dict[str, Any]  # by their names in result.json; those under "stats" add to the planner's


@dataclass(kw_only=True)
class LifelongOutcome(Outcome):
    """A run that came to its end in a stall is STALLED, and not SOLVED."""

    stall: Stall | None
    preparation_seconds: float | None  # None if the planner never got ready

    def __post_init__(self) -> None:
        if self.stall and self.status == Status.SOLVED:
            self.status, self.reason = Status.STALLED, self.stall.description

    def common_figures(self) -> Figures:
        figures: Figures = {"preparation_seconds": self.preparation_seconds, "stats": {}}
        if self.stall:
            figures["stalled_since"] = self.stall.since
            figures["stats"]["stall"] = self.stall.description
        return figures


class Simulation(ABC, Generic[Problem]):
    """A simulator with its planner and its assignment, of which it uses copies."""

    def __init__(
        self,
        problem: Problem,
        planner: object,
        assignment: Assignment | None,
        pace: Pace,
        settings: Settings,
    ) -> None:
        self.context = Context(settings)
        self.context.deadline = math.inf  # time_limit holds for the preparation, and for each plan
        self._problem = problem
        self._planner = copy.copy(shielded(planner, pace.on_collision))
        self._assignment = copy.copy(assignment)
        self._pace = pace
        self._simulator = self._simulator_class()(problem, pace, self.context)

    def perform(self) -> None:
        self._simulator.run(self._planner, self._assignment)

    @abstractmethod
    def _simulator_class(self) -> Any:
        """The simulator that suits the problem. It is made from the problem, pace and context."""
