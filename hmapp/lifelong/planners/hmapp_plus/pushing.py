"""Plans that take one agent to its stop, whatever the others have to do for it."""

import numpy as np

from hmapp.jit.arrays import IntGrid, Ints
from hmapp.lifelong.situation import TABLE_SHARE, Situation
from hmapp.runtime.context import Context
from hmapp.search.adjacency import adjacency_of_edges, edges_of
from hmapp.search.pushing.search import PushSearch
from hmapp.search.windows.astar import ALWAYS
from hmapp.search.windows.state_graph import StateGraph

# A search that fails is tried again later with more work. Both double each time.
_FIRST_WORK = 100_000  # vertices looked at
_FIRST_PAUSE = 4  # steps
_MOST_DOUBLINGS = 6


class Pushing:
    def __init__(self, graph: StateGraph, agents: int, context: Context) -> None:
        self._graph, self._stats, self._searched = graph, context.stats, list[object]()
        self.failures, self.next_try = np.zeros((2, agents), np.int64)
        self._stats.update(push_plans=0, failed_push_searches=0)

    def find(self, situation: Situation, ends: Ints, agent: int, goal: int) -> IntGrid | None:
        """Rows of `pushing.moves.Move`s, for agents that are on those vertices."""
        doublings = min(int(self.failures[agent]), _MOST_DOUBLINGS)
        work, in_time = _FIRST_WORK << doublings, situation.within(TABLE_SHARE)
        moves = self._search_for(situation, ends).find(ends, agent, goal, work, in_time)
        if moves is None:
            self.failures[agent] += 1
            if situation.transit and situation.stuck is not None and situation.stuck.any():
                doublings = min(doublings, 1)  # the way may soon be open again
            self.next_try[agent] = situation.time + (_FIRST_PAUSE << doublings)
        self._stats["failed_push_searches" if moves is None else "push_plans"] += 1
        return moves

    def _search_for(self, situation: Situation, ends: Ints) -> PushSearch:
        """On the floor as it is now. A closed vertex may be left, except by one who is stuck."""
        closed, neighbours = situation.floor.closed, self._graph.neighbours
        stuck = [] if situation.stuck is None else ends[situation.stuck].tolist()
        if (shape := [closed.tobytes(), stuck]) != self._searched:
            if closed.any():
                edges = edges_of(neighbours)
                edges = edges[~(closed[edges[:, 1]] | np.isin(edges[:, 0], stuck))]
                neighbours = adjacency_of_edges(len(closed), edges)
            self._search = PushSearch(neighbours, may_rotate=situation.following == ALWAYS)
            self._searched = shape
        return self._search
