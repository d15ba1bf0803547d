"""Cost tables for a fleet whose goals change faster than whole tables can be made.

Some vertices are *anchors*, and their tables are made in advance. An agent heads for the anchor
nearest to its goal until the goal has a table. Those nearest to their goals get theirs first, and a
table reaches only as far as its agent. So the less time there is, the later and smaller they come.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Floats, IntGrid, Ints, int_range
from hmapp.runtime.context import Context
from hmapp.search.windows.cost_tables import TableStore
from hmapp.search.windows.dijkstra import UNREACHED, MoveCosts
from hmapp.search.windows.state_graph import StateGraph

# States in all of the anchors' tables. Between the two, there is an anchor for each agent.
_LEAST_STATES, _MOST_STATES = 10_000_000, 400_000_000
_FEWEST_TABLES = 64
_MOST_AT_ONCE, _AGENTS_PER_MORE = 64, 100  # tables in a step; and one more for so many agents
_MARGIN = 12  # steps by which a table must reach past an agent, for its window
_SPARE_REACH = 12  # more steps, since it may be pushed back


class AnchoredTables(TableStore):
    """The anchors have the first rows."""

    def __init__(self, graph: StateGraph, agents: int, demand: Floats, context: Context) -> None:
        """`demand` has each vertex's share of the stops."""
        states = min(max(agents * graph.size, _LEAST_STATES), _MOST_STATES)
        count = min(max(states // graph.size, 1), int(np.count_nonzero(demand)))
        super().__init__(graph, min(_FEWEST_TABLES, agents + count), agents + count, context)
        count = min(count, len(self.tables) // 2)
        anchors = context.random("anchors").choice(len(demand), count, replace=False, p=demand)
        self._goal_of[:count] = anchors
        self._anchors = count
        self.tables[count:] = UNREACHED  # memory is slow when it is first touched

    def use(self, *costs: MoveCosts) -> None:
        super().use(*costs)
        self.unit = costs[0].unit

    def place_anchors(self, in_time: Callable[[], bool]) -> None:
        """Once, after the first `use`: as many as there is time for."""
        self._renew_anchors(in_time)
        self._anchors = int(np.count_nonzero(self._made_for))
        self._goal_of[self._anchors :] = NONE
        self._find_nearest_anchors()

    def _renew_anchors(self, in_time: Callable[[], bool]) -> None:
        self._renew(int_range(self._anchors), in_time)

    def _find_nearest_anchors(self) -> None:
        vertices, bits = self._graph.vertices, self._graph.heading_bits
        nearest = np.full(self._graph.size, UNREACHED << 32, np.int64)
        for row, table in enumerate(self.tables[: self._anchors]):
            np.minimum(nearest, table.astype(np.int64) << 32 | row, out=nearest)
        nearest = nearest.reshape(vertices, 1 << bits).min(axis=1)
        self._offsets = (nearest >> 32).astype(np.int32)
        self.anchor_of = np.append(nearest & (1 << 32) - 1, NONE).astype(np.int32)

    def rows_from(
        self,
        states: Ints,
        goals: IntGrid,
        in_time: Callable[[], bool],
        at_leisure: Callable[[], bool],
    ) -> IntGrid:
        """For each agent's stops; only its first gets a table of its own.

        Tables that are needed soon are made while `in_time`, and others while `at_leisure`.
        """
        self._calls += 1
        rows, firsts = self.anchor_of[goals], goals[:, 0]
        own = self._row_of[firsts]
        self._last_use[own[own != NONE]] = self._calls
        is_covered = self._covers(own, states)
        is_due = ~is_covered | (self._made_for[own] < self._uses)
        due = np.flatnonzero(is_due & (firsts != NONE) & (own != rows[:, 0]))
        ways = self.tables[rows[due, 0], states[due]].astype(np.int32)
        nearest = ways.argsort(kind="stable")[: _MOST_AT_ONCE + len(states) // _AGENTS_PER_MORE]
        due, ways = due[nearest], ways[nearest]
        is_urgent = (ways <= 2 * _MARGIN * self.unit) & ~is_covered[due]
        if is_urgent.any():
            self._fill(self._orders(firsts[due[is_urgent]], ways[is_urgent]), in_time)
        if at_leisure():
            self._renew_anchors(at_leisure)
        if not is_urgent.all() and at_leisure():
            self._fill(self._orders(firsts[due[~is_urgent]], ways[~is_urgent]), at_leisure)
        own = self._row_of[firsts]
        is_covered[due] = self._covers(own[due], states[due])
        rows[:, 0] = np.where(is_covered, own, rows[:, 0])
        return rows

    def _covers(self, rows: Ints, states: Ints) -> NDArray[np.bool_]:
        needed = self.tables[rows, states].astype(np.int32) + _MARGIN * self.unit
        return (rows != NONE) & (np.minimum(needed, UNREACHED) <= self._reaches[rows])

    def _orders(self, goals: Ints, ways: Ints) -> list[tuple[int, int, int]]:
        """`ways` has the costs to the goals' anchors, and rises."""
        reaches = ways + 2 * self._offsets[goals] + (_MARGIN + _SPARE_REACH) * self.unit
        uses = self._last_use[self._anchors :]
        unused = np.flatnonzero(uses < self._calls)
        spare = (self._anchors + unused[uses[unused].argsort(kind="stable")[: len(goals)]]).tolist()
        orders = []
        for goal, reach in dict(zip(goals.tolist(), reaches.tolist(), strict=True)).items():
            if (row := int(self._row_of[goal])) != NONE:  # it fell short, or its costs are old
                orders.append((goal, row, min(max(reach, 2 * int(self._reaches[row])), UNREACHED)))
            elif spare:
                orders.append((goal, spare.pop(0), min(reach, UNREACHED)))
        return orders
