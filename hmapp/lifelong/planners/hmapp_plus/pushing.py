"""Plans that take one agent to its stop, whatever the others have to do for it."""

import numpy as np

from hmapp.jit.arrays import IntGrid, Ints
from hmapp.lifelong.situation import TABLE_SHARE, Situation
from hmapp.runtime.context import Context
from hmapp.search.pushing.search import PushSearch
from hmapp.search.windows.astar import ALWAYS
from hmapp.search.windows.state_graph import StateGraph

# A search that fails is tried again later with more work. Both double each time.
_FIRST_WORK = 100_000  # vertices looked at
_FIRST_PAUSE = 4  # steps
_MOST_DOUBLINGS = 6


class Pushing:
    def __init__(self, graph: StateGraph, agents: int, context: Context) -> None:
        self._graph, self._stats = graph, context.stats
        self._search: PushSearch | None = None
        self.failures, self.next_try = np.zeros((2, agents), np.int64)
        self._stats.update(push_plans=0, failed_push_searches=0)

    def find(self, situation: Situation, ends: Ints, agent: int, goal: int) -> IntGrid | None:
        """Rows of `pushing.moves.Move`s, for agents that are on those vertices."""
        doublings = min(int(self.failures[agent]), _MOST_DOUBLINGS)
        work, in_time = _FIRST_WORK << doublings, situation.within(TABLE_SHARE)
        may_rotate = situation.following == ALWAYS
        self._search = self._search or PushSearch(self._graph.neighbours, may_rotate=may_rotate)
        self._search.closed[:] = situation.floor.closed
        stuck = np.zeros(len(ends), bool) if situation.stuck is None else situation.stuck
        self._search.closed[ends[stuck]] = True
        movable = np.where(stuck, ends[agent], ends)  # the others are as walls
        moves = None if stuck[agent] else self._search.find(movable, agent, goal, work, in_time)
        if moves is None:
            self.failures[agent] += 1
            if situation.transit and stuck.any():
                doublings = min(doublings, 1)  # the way may soon be open again
            self.next_try[agent] = situation.time + (_FIRST_PAUSE << doublings)
        self._stats["failed_push_searches" if moves is None else "push_plans"] += 1
        return moves
