"""Tables of costs to the goals in use, shared by the agents, and kept while there is room."""

from collections.abc import Callable

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid
from hmapp.runtime.context import Context
from hmapp.search.windows.dijkstra import MoveCosts, fill_costs_to, new_dijkstra
from hmapp.search.windows.state_graph import StateGraph

_MEMORY_SHARE = 0.9
_SPARE = 1 << 28  # bytes for tables that may be wanted again


class CostTables:
    def __init__(self, graph: StateGraph, goals: IntGrid, context: Context) -> None:
        """`goals` has a row for each agent. Each must be able to have a table for its first."""
        size = 2 * graph.size
        advice = "a higher search.memory_gb"
        context.require(
            min(len(goals), graph.vertices) * size, "the cost tables", advice, _MEMORY_SHARE
        )
        room = context.memory(_MEMORY_SHARE) // size
        most_wanted = len(goals) * max(int((goals != NONE).sum(axis=1).max()), 1)
        count = min(2 * graph.vertices, room, most_wanted + _SPARE // size)
        self.tables = np.empty((count, graph.size), np.uint16)
        self._row_of = np.full(2 * graph.vertices + 1, NONE, np.int32)  # the last is for NONE
        self._goal_of = np.full(count, NONE, np.int32)
        self._last_use = np.zeros(count, np.int64)
        self._made_for = np.zeros(count, np.int64)  # which of the costs so far
        self._graph, self._team, self._calls, self._uses = graph, context.team, 0, 0

    def use(self, *costs: MoveCosts) -> None:
        """Before any rows are asked for. Tables of earlier costs serve until they are renewed.

        A goal plus the number of vertices stands for that goal by the second costs.
        """
        self._uses += 1
        self._searches = [
            [new_dijkstra(self._graph, each, backwards=True) for each in costs]
            for _ in range(self._team.size)
        ]

    def rows(self, goals: IntGrid, in_time: Callable[[], bool]) -> IntGrid:
        """Each goal's table; NONE where time or room ran out. Agents' first goals go first."""
        self._calls += 1
        listed = goals.T.ravel()
        listed = listed[listed != NONE]
        if len(listed) > len(self.tables):
            firsts = np.sort(np.unique(listed, return_index=True)[1])
            listed = listed[firsts[: len(self.tables)]]
        rows = self._row_of[listed]
        self._last_use[rows[rows != NONE]] = self._calls
        if missing := dict.fromkeys(listed[rows == NONE].tolist()):
            unused = np.argsort(self._last_use, kind="stable")[: len(missing)]
            self._row_of[self._goal_of[unused]] = self._goal_of[unused] = NONE
            self._fill(list(zip(missing, unused.tolist(), strict=True)), in_time)
        rows = rows[(rows != NONE) & (self._made_for[rows] < self._uses)]
        if stale := dict.fromkeys(rows[self._made_for[rows].argsort(kind="stable")].tolist()):
            self._fill([(int(self._goal_of[row]), row) for row in stale], in_time)
        return self._row_of[goals]

    def _fill(self, goals_and_rows: list[tuple[int, int]], in_time: Callable[[], bool]) -> None:
        waiting = iter(goals_and_rows)

        def work(member: int) -> None:
            for goal, row in waiting:
                kind, vertex = divmod(goal, self._graph.vertices)
                fill_costs_to(self._searches[member][kind], vertex, self.tables[row])
                self._row_of[goal], self._goal_of[row], self._last_use[row] = row, goal, self._calls
                self._made_for[row] = self._uses
                if not in_time():
                    return

        self._team.run(work)
