"""Plans that take one agent to its stop, whatever the others have to do for it.

The search is in `hmapp/search/pushing`. This module limits its work. A search that fails may be
tried again after a pause, and both the pause and the work double with each failure.
"""

import numpy as np

from hmapp.jit.arrays import IntGrid, Ints
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.planner import Terms
from hmapp.lifelong.situation import TABLE_SHARE, Situation
from hmapp.problem.maps.rules import Edge
from hmapp.runtime.context import Context
from hmapp.search.pushing.search import PushSearch

_FIRST_WORK = 100_000  # vertices that an agent's first search may look at
_FIRST_PAUSE = 4  # steps after its first failure
_MOST_DOUBLINGS = 6


class PushPlanner:
    """It is for the caller to heed `next_try`."""

    def __init__(self, agents: int, terms: Terms, context: Context) -> None:
        self._terms = terms
        self._search: PushSearch | None = None  # most runs never need it
        self._closed_edges = frozenset[Edge]()  # which that search lacks
        self.failures = np.zeros(agents, int)  # per agent: how many of its searches have failed
        self.next_try = np.zeros(agents, int)  # per agent: the time at which its pause ends
        self._stats = context.stats
        self._stats.update(push_plans=0, failed_push_searches=0)

    def start_afresh(self, agents: Mask) -> None:
        """Forget the failures of these agents, whose stop or floor has changed."""
        self.failures[agents] = self.next_try[agents] = 0

    def find(
        self, situation: Situation, stuck: Mask, vertices: Ints, agent: int, goal: int
    ) -> IntGrid | None:
        """Return moves that bring the agent to its goal, or None if the search finds none.

        All agents begin on `vertices`, and those who are `stuck` stay there. Each row is a
        `search.pushing.moves.Move`.
        """
        moves = self.search(situation, stuck, vertices, agent, goal)
        if moves is None:
            self.note_failure(situation, stuck, agent)
        self._stats["failed_push_searches" if moves is None else "push_plans"] += 1
        return moves

    def search(
        self, situation: Situation, stuck: Mask, vertices: Ints, agent: int, goal: int
    ) -> IntGrid | None:
        """Do as `find` does, but leave it to the caller to note a failure."""
        floor = situation.floor
        if self._search is None or floor.closed_edges != self._closed_edges:
            self._search = PushSearch(floor.open_neighbours(), may_rotate=self._terms.is_in_step)
            self._closed_edges = floor.closed_edges
        search = self._search
        search.closed[:] = floor.closed
        search.closed[vertices[stuck]] = True
        # Stuck agents count as walls. Listing them on this agent's vertex hides them as agents.
        occupied = np.where(stuck, vertices[agent], vertices)
        work = _FIRST_WORK * self.effort(agent)
        in_time = situation.within(TABLE_SHARE)
        return None if stuck[agent] else search.find(occupied, agent, goal, work, in_time)

    def effort(self, agent: int) -> int:
        """Return how many times the work of its first search the agent's next may take."""
        return 1 << min(int(self.failures[agent]), _MOST_DOUBLINGS)

    def note_failure(self, situation: Situation, stuck: Mask, agent: int) -> None:
        pause = _FIRST_PAUSE * self.effort(agent)
        if self._terms.travel and stuck.any():
            pause = min(pause, 2 * _FIRST_PAUSE)  # the way may soon be open again
        self.failures[agent] += 1
        self.next_try[agent] = situation.time + pause
