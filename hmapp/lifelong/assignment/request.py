"""What an assignment is asked, and what it answers."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import Protocol

from hmapp.jit.arrays import Longs
from hmapp.lifelong.planner import Advice, Terms
from hmapp.lifelong.situation import Situation
from hmapp.problem.lifelong.tasks import Stops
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
    releases: Mapping[int, int] | None = None  # of the tasks, where lead times matter
    refused: Set[tuple[int, int]] = frozenset()  # agents, each with a task that it is not to get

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
