"""Matching where only the count of tasks matters, as in the League: long tasks are left to wait.

Distances are looked up in the planner's tables, so that a step's work does not grow with the map.
"""

from collections.abc import Callable, Mapping

import numpy as np

from hmapp.jit.arrays import NONE, Floats, Ints
from hmapp.lifelong.situation import ASSIGNMENT_SHARE, Situation
from hmapp.runtime.context import Context
from hmapp.search.windows.anchored_tables import AnchoredTables

BATCH = 128  # idle agents in one matching, whose time grows with their cube
RECONSIDERED = 48  # agents with a task that they have not begun, who are matched anew in each step
SWITCHING_COST = 1.0  # steps that another task must gain, or agents would swap back and forth

_MOST_OFFERED = 1500  # tasks in one matching
_MOST_PER_ANCHOR = 4  # of them; more that begin at one place only repeat the choice
_MEASURING_PERIOD = 100  # steps
_SPARE_TASKS = 16  # whose nearest agents take part, though not all can be given out
_USUAL_SHARE_WAITING = 1 / 3  # of the tasks, at the start of a League problem
# Steps off a task's cost for each other that waits where it begins. Without this, far stations
# pile up tasks while the near ones run dry, and agents then go a long way round.
_BACKLOG_BONUS = 1.0
_QUEUE_COST = 3.0  # steps for each other agent that is heading there, since queues begin jams


class Selection:
    """Within it, a task goes by its position among the open ones."""

    def __init__(self, tables: AnchoredTables, length_weight: float, context: Context) -> None:
        from scipy.optimize import linear_sum_assignment  # slow to load

        self._solve, self._tables = linear_sum_assignment, tables
        self._length_weight, self._random = length_weight, context.random("assignment")
        self._admitted: Callable[[], int] | None = context.shared.get("agents_admitted")
        self._numbers, self._anchors = np.empty((2, 0), np.int32)  # the anchors of first stops
        self._lengths = np.empty(0)

    def assign(self, situation: Situation, held: Mapping[int, int]) -> dict[int, int]:
        if not (held and situation.open_tasks):
            return {}
        self._take_stock(situation)
        agents, numbers = np.fromiter(held, np.int32), np.fromiter(held.values(), np.int32)
        before = np.where(numbers == NONE, NONE, self._numbers.searchsorted(numbers))
        tasks, states, fleet = before.copy(), situation.states[agents], len(situation.states)
        spared = fleet - self._admitted() if self._admitted else 0
        busy = self._random.permutation(np.flatnonzero(tasks != NONE))[:RECONSIDERED]
        while True:
            idle = np.flatnonzero(tasks == NONE)
            wanted = min(len(idle) - spared, BATCH)
            prices, offered = self._offer(tasks)
            if len(idle) > BATCH > wanted:
                idle = idle[self._nearest(states[idle], offered[: max(wanted, 0) + _SPARE_TASKS])]
            chosen = np.concatenate([idle[:BATCH], busy])
            count = max(wanted + len(busy), 0)
            tasks[chosen] = self._match(states[chosen], tasks[chosen], offered, prices, count)
            busy = busy[:0]
            if min(wanted, len(offered)) < BATCH or situation.spent() > ASSIGNMENT_SHARE:
                break
        numbers, is_changed = np.append(self._numbers, NONE)[tasks], tasks != before
        return dict(zip(agents[is_changed].tolist(), numbers[is_changed].tolist(), strict=True))

    def _take_stock(self, situation: Situation) -> None:
        """Drop the tasks that have been begun. Measure the new, and some others: costs change."""
        numbers, tables = np.fromiter(situation.open_tasks, np.int32), self._tables
        is_open = np.isin(self._numbers, numbers, kind="table")
        known = int(is_open.sum())
        self._numbers = numbers  # they are revealed in rising order
        self._anchors = np.pad(self._anchors[is_open], (0, len(numbers) - known))
        self._lengths = np.pad(self._lengths[is_open], (0, len(numbers) - known))
        due = np.flatnonzero((numbers + situation.time) % _MEASURING_PERIOD == 0)
        if not len(due := np.union1d(due, np.arange(known, len(numbers)))):
            return
        tasks = [situation.open_tasks[task] for task in numbers[due].tolist()]
        stops = np.array([stop for task in tasks for stop in task])
        firsts = np.cumsum([0, *map(len, tasks[:-1])])
        origins = np.roll(stops, 1) << situation.floor.graph.heading_bits
        legs = tables.tables[tables.anchor_of[stops], origins] / tables.unit
        legs[firsts] = 0
        self._anchors[due] = tables.anchor_of[stops[firsts]]
        self._lengths[due] = np.add.reduceat(legs, firsts)

    def _offer(self, held: Ints) -> tuple[Floats, Ints]:
        """What each task costs besides the way to it; and some free ones, the cheapest first.

        Length matters only if the task may never have to be done. That gets less likely as the run
        goes on, since the pool holds an ever smaller share of the tasks so far.
        """
        is_free = np.ones(len(self._numbers), bool)
        is_free[held[held != NONE]] = False
        free = np.flatnonzero(is_free).astype(np.int32)
        idle_share = min(len(free) / (self._numbers[-1] + 1), 1) / _USUAL_SHARE_WAITING
        backlogs = np.bincount(self._anchors[free], minlength=len(self._tables.tables))
        prices = self._length_weight * idle_share * self._lengths
        prices -= _BACKLOG_BONUS * backlogs[self._anchors]
        queues = np.bincount(self._anchors[~is_free], minlength=len(backlogs))
        prices += _QUEUE_COST * (queues[self._anchors] - ~is_free)
        free = free[np.lexsort((self._lengths[free], self._anchors[free]))]
        ranks = np.arange(len(free)) - (backlogs.cumsum() - backlogs)[self._anchors[free]]
        free = free[ranks < _MOST_PER_ANCHOR]
        return prices, free[prices[free].argsort(kind="stable")[:_MOST_OFFERED]]

    def _nearest(self, states: Ints, tasks: Ints) -> Ints:
        """Of agents in those states, the two nearest to each task."""
        ways = self._tables.tables[self._anchors[tasks, None], states]
        return np.unique(np.argpartition(ways, 2, axis=1)[:, :2]).astype(np.int32)

    def _match(self, states: Ints, own: Ints, offered: Ints, prices: Floats, count: int) -> Ints:
        """A task for each agent, or NONE: the `count` cheapest pairs of the cheapest matching."""
        tasks = np.concatenate([own[own != NONE], offered])
        anchors, columns = np.unique(self._anchors[tasks], return_inverse=True)
        ways = self._tables.tables[anchors[:, None], states].T[:, columns] / self._tables.unit
        costs = ways + prices[tasks] - SWITCHING_COST * (tasks == own[:, None])
        rows, columns = self._solve(costs)
        best = costs[rows, columns].argsort(kind="stable")[:count]
        matched = np.full_like(own, NONE)
        matched[rows[best]] = tasks[columns[best]]
        return matched
