"""Matching where only the count of tasks matters, as in the League: long tasks are left to wait.

Distances are looked up in the planner's tables, so that a step's work does not grow with the map.
"""

import numpy as np

from hmapp.jit.arrays import NONE, Floats, Ints
from hmapp.lifelong.assignment.parameters import TUNED
from hmapp.lifelong.assignment.request import Request
from hmapp.lifelong.situation import ASSIGNMENT_SHARE
from hmapp.runtime.context import Context
from hmapp.search.windows.anchored_tables import AnchoredTables


class LeagueMatching:
    """Within this class, a task goes by its position among the open ones, not by its number."""

    def __init__(self, tables: AnchoredTables, length_weight: float, context: Context) -> None:
        from scipy.optimize import linear_sum_assignment  # slow to load

        self._solve = linear_sum_assignment
        self._tables = tables
        self._length_weight = length_weight
        self._random = context.random("assignment")
        # Per open task: its number, the anchor whose table serves its first stop, and its length.
        self._numbers = np.empty(0, np.int32)
        self._anchors = np.empty(0, np.int32)
        self._lengths = np.empty(0)

    def assign(self, request: Request) -> dict[int, int]:
        situation, held = request.situation, request.held
        if not (held and request.open_tasks):
            return {}
        self._take_stock(request)
        agents = np.fromiter(held, np.int32)
        numbers = np.fromiter(held.values(), np.int32)
        before = np.where(numbers == NONE, NONE, self._numbers.searchsorted(numbers))
        tasks = before.copy()
        states = situation.states[agents]
        admitted = request.advice.admitted
        spared = 0 if admitted is None else len(situation.states) - admitted  # are to stay idle
        busy = self._random.permutation(np.flatnonzero(tasks != NONE))[: TUNED.reconsidered]
        while True:
            idle = np.flatnonzero(tasks == NONE)
            wanted = min(len(idle) - spared, TUNED.batch)
            prices, offered = self._offer(tasks)
            if len(idle) > TUNED.batch > wanted:
                idle = idle[
                    self._nearest(states[idle], offered[: max(wanted, 0) + TUNED.spare_tasks])
                ]
            chosen = np.concatenate([idle[: TUNED.batch], busy])
            count = max(wanted + len(busy), 0)
            tasks[chosen] = self._match(states[chosen], tasks[chosen], offered, prices, count)
            busy = busy[:0]
            if min(wanted, len(offered)) < TUNED.batch or situation.spent() > ASSIGNMENT_SHARE:
                break
        numbers = np.append(self._numbers, NONE)[tasks]
        is_changed = tasks != before
        return dict(zip(agents[is_changed].tolist(), numbers[is_changed].tolist(), strict=True))

    def _take_stock(self, request: Request) -> None:
        """Drop the tasks that have been begun. Measure the new, and some others: costs change."""
        situation, tables = request.situation, self._tables
        numbers = np.fromiter(request.open_tasks, np.int32)
        is_open = np.isin(self._numbers, numbers, kind="table")
        known = int(is_open.sum())
        self._numbers = numbers  # they are revealed in rising order
        self._anchors = np.pad(self._anchors[is_open], (0, len(numbers) - known))
        self._lengths = np.pad(self._lengths[is_open], (0, len(numbers) - known))
        due = np.flatnonzero((numbers + situation.time) % TUNED.measuring_period == 0)
        if not len(due := np.union1d(due, np.arange(known, len(numbers)))):
            return
        tasks = [request.open_tasks[task] for task in numbers[due].tolist()]
        stops = np.array([stop for task in tasks for stop in task])
        firsts = np.cumsum([0, *map(len, tasks[:-1])])
        origins = np.roll(stops, 1) << situation.floor.graph.heading_bits
        legs = tables.tables[tables.anchor_of[stops], origins] / tables.unit
        legs[firsts] = 0
        self._anchors[due] = tables.anchor_of[stops[firsts]]
        self._lengths[due] = np.add.reduceat(legs, firsts)

    def _offer(self, held: Ints) -> tuple[Floats, Ints]:
        """Return what each task costs besides the way to it, and the cheapest free tasks.

        Length matters only if the task may never have to be done. That gets less likely as the run
        goes on, since the pool holds an ever smaller share of the tasks so far.
        """
        is_free = np.ones(len(self._numbers), bool)
        is_free[held[held != NONE]] = False
        free = np.flatnonzero(is_free).astype(np.int32)
        idle_share = min(len(free) / (self._numbers[-1] + 1), 1) / TUNED.usual_share_waiting
        backlogs = np.bincount(self._anchors[free], minlength=len(self._tables.tables))
        prices = self._length_weight * idle_share * self._lengths
        prices -= TUNED.backlog_bonus * backlogs[self._anchors]
        queues = np.bincount(self._anchors[~is_free], minlength=len(backlogs))
        prices += TUNED.queue_cost * (queues[self._anchors] - ~is_free)
        free = free[np.lexsort((self._lengths[free], self._anchors[free]))]
        ranks = np.arange(len(free)) - (backlogs.cumsum() - backlogs)[self._anchors[free]]
        free = free[ranks < TUNED.most_per_anchor]
        return prices, free[prices[free].argsort(kind="stable")[: TUNED.most_offered]]

    def _nearest(self, states: Ints, tasks: Ints) -> Ints:
        """Return those of the agents in these states that are among the two nearest to a task."""
        ways = self._tables.tables[self._anchors[tasks, None], states]
        return np.unique(np.argpartition(ways, 2, axis=1)[:, :2]).astype(np.int32)

    def _match(self, states: Ints, own: Ints, offered: Ints, prices: Floats, count: int) -> Ints:
        """Return each agent's task or NONE, from the `count` best pairs of the best matching."""
        tasks = np.concatenate([own[own != NONE], offered])
        anchors, columns = np.unique(self._anchors[tasks], return_inverse=True)
        ways = self._tables.tables[anchors[:, None], states].T[:, columns] / self._tables.unit
        costs = ways + prices[tasks] - TUNED.switching_cost * (tasks == own[:, None])
        rows, columns = self._solve(costs)
        best = costs[rows, columns].argsort(kind="stable")[:count]
        matched = np.full_like(own, NONE)
        matched[rows[best]] = tasks[columns[best]]
        return matched
