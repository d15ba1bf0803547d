"""Tables of costs to the goals in use, shared by the agents, and kept while there is room."""

from collections.abc import Callable, Iterable

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints, nones
from hmapp.runtime.context import Context
from hmapp.search.windows.dijkstra import UNREACHED, MoveCosts, fill_costs_to, new_dijkstra
from hmapp.search.windows.state_graph import StateGraph

_MEMORY_SHARE = 0.9
_SPARE = 1 << 28  # bytes for tables that may be wanted again
_SPARE_PER_AGENT = 2  # tables, in an endless run
_LEAST_SPARE = 1 << 25


class TableStore:
    """Rows of costs, each to one goal, and the searches that fill them."""

    def __init__(
        self, graph: StateGraph, least: int, wanted: int, context: Context, spare: int = _SPARE
    ) -> None:
        size = 2 * graph.size
        context.require(least * size, "the cost tables", "a higher search.memory_gb", _MEMORY_SHARE)
        count = min(
            2 * graph.vertices, context.memory(_MEMORY_SHARE) // size, wanted + spare // size
        )
        self._reaches = np.zeros(count, np.int32)  # up to which cost each is filled
        self.tables = np.empty((count, graph.size), np.uint16)
        self._row_of = nones(2 * graph.vertices + 1)  # the last is for NONE
        self._goal_of = nones(count)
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

    def _renew(self, rows: Ints, in_time: Callable[[], bool]) -> None:
        """Those of the rows that are of earlier costs, the oldest first."""
        rows = rows[self._made_for[rows] < self._uses]
        if stale := dict.fromkeys(rows[self._made_for[rows].argsort(kind="stable")].tolist()):
            self._fill([(int(self._goal_of[row]), row, UNREACHED) for row in stale], in_time)

    def _fill(self, orders: Iterable[tuple[int, int, int]], in_time: Callable[[], bool]) -> None:
        """Each order is a goal, the row for it, and its reach."""
        waiting = iter(orders)

        def work(member: int) -> None:
            for goal, row, reach in waiting:
                kind, vertex = divmod(goal, self._graph.vertices)
                search = self._searches[member][kind]
                search.reach = self._reaches[row] = reach
                fill_costs_to(search, vertex, self.tables[row])
                if (former := self._goal_of[row]) != goal:
                    self._row_of[former] = NONE
                self._row_of[goal], self._goal_of[row], self._last_use[row] = row, goal, self._calls
                self._made_for[row] = self._uses
                if not in_time():
                    return

        self._team.run(work)


class CostTables(TableStore):
    def __init__(
        self, graph: StateGraph, goals: IntGrid, context: Context, is_endless: bool = False
    ) -> None:
        """`goals` has a row for each agent. Each must be able to have a table for its first.

        An endless run gets less room to spare, so that its memory soon stops growing.
        """
        spare = _SPARE
        if is_endless:
            spare = min(max(_SPARE_PER_AGENT * len(goals) * 2 * graph.size, _LEAST_SPARE), _SPARE)
        most_wanted = len(goals) * max(int((goals != NONE).sum(axis=1).max()), 1)
        super().__init__(graph, min(len(goals), graph.vertices), most_wanted, context, spare)

    def rows(
        self, goals: IntGrid, in_time: Callable[[], bool], may_add: Callable[[], bool] | None = None
    ) -> IntGrid:
        """Each goal's table; NONE where time or room ran out. Agents' first goals go first.

        Missing tables may get more time than outdated ones, by `may_add`.
        """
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
            pairs = zip(missing, unused.tolist(), strict=True)
            self._fill([(goal, row, UNREACHED) for goal, row in pairs], may_add or in_time)
        self._renew(rows[rows != NONE], in_time)
        return self._row_of[goals]
