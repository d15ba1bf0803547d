"""What an assignment is asked, and what it answers."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hmapp.jit.arrays import Longs
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.planner import Advice, Terms
from hmapp.lifelong.situation import Situation
from hmapp.problem.lifelong.tasks import Stops, Task
from hmapp.runtime.context import Context

_MOST_POOLS_BEHIND = 2  # once this many pools of tasks have come after one, it goes first


@dataclass(frozen=True)
class Request:
    situation: Situation
    open_tasks: Mapping[int, Stops]  # those that nobody has begun, by their rising numbers
    held: Mapping[int, int]  # the agents that may be assigned, each with its open task or NONE
    terms: Terms
    advice: Advice
    waits: Longs | None = None  # per robot: the microseconds until it can set out, if that is known
    tasks: Mapping[int, Task] | None = None  # with their releases, where lead times matter
    refused: Set[tuple[int, int]] = frozenset()  # agents, each with a task that it is not to get
    # With batteries, it marks for some agents and tasks whether the charge is enough.
    can_afford: Callable[["Request", Sequence[int], Sequence[int]], Mask] | None = None

    def allows(self, agents: Sequence[int], tasks: Sequence[int]) -> Mask:
        """Mark as [agent, task] which of these agents may get which of these tasks."""
        is_allowed = np.ones((len(agents), len(tasks)), bool)
        if self.can_afford:
            is_allowed &= self.can_afford(self, agents, tasks)
        for agent, task in self.refused:
            is_allowed[np.ix_(np.equal(agents, agent), np.equal(tasks, task))] = False
        return is_allowed

    def unheld(self, held: Mapping[int, int]) -> list[int]:
        """Return the open tasks that none of these agents has."""
        taken = set(held.values())
        return [task for task in self.open_tasks if task not in taken]

    def overdue(self) -> set[int]:
        """Return the open tasks that too many later ones have overtaken."""
        if self.terms.may_starve or not self.open_tasks:
            return set()
        pool = len(self.open_tasks) + len(self.situation.states) - len(self.held)
        limit = max(self.open_tasks) - _MOST_POOLS_BEHIND * pool
        return {task for task in self.open_tasks if task < limit}


class Assignment(Protocol):
    def assign(self, request: Request, context: Context) -> Mapping[int, int]:
        """Return the new task, or NONE, of each agent in `request.held` that is to change."""
