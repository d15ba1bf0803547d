"""Who takes which task of a pool."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import NONE, Floats
from hmapp.lifelong.selection import BATCH, RECONSIDERED, SWITCHING_COST, Selection
from hmapp.lifelong.situation import ASSIGNMENT_SHARE, Situation
from hmapp.options import check_choice, check_number
from hmapp.problem.lifelong.tasks import Stops
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import NO_WAY, SECOND, Travel
from hmapp.search.windows.dijkstra import UNREACHED, MoveCosts, fill_costs, new_dijkstra

_DISTANCES = ("congested", "true")
_CHOICE = 64  # the nearest tasks that an agent weighs, besides one for each rival without a task
_MOST_POOLS_BEHIND = 2  # once this many pools of tasks have come after one, it goes first
_UNSEEN_COST = 1e8  # steps, for a task that is not among an agent's nearest


class _Ruler:
    """Distances from a state to the nearest few of some vertices."""

    def __init__(self, situation: Situation, costs: MoveCosts) -> None:
        self.costs, self._graph = costs, situation.floor.graph
        self._search = new_dijkstra(self._graph, costs, backwards=False)
        self._table = np.empty(self._graph.size, np.uint16)
        self._by_vertex = self._table.reshape(self._graph.vertices, -1)

    def nearest(self, states: Sequence[int], vertices: Sequence[int], enough: int) -> Floats:
        """In steps, as [state, vertex]; infinite beyond the first `enough`."""
        wanted, costs = np.array(vertices), np.empty((len(states), len(vertices)))
        np.add.at(self._search.wanted, wanted, 1)
        for row, state in zip(costs, states, strict=True):
            fill_costs(self._search, state, 1, self._table, min(enough, len(wanted)))
            row[:] = np.minimum.reduce(self._by_vertex[wanted].T.copy())
        self._search.wanted[wanted] = 0
        return np.where(costs == UNREACHED, np.inf, costs / self.costs.unit)

    def length(self, stops: Stops) -> float:
        legs = itertools.pairwise(stops)
        return sum(self.nearest([a << self._graph.heading_bits], [b], 1).item() for a, b in legs)


class _Stopwatch(_Ruler):
    """In seconds, where edges differ in length. It sees all of the vertices."""

    def __init__(self, situation: Situation, travel: Travel) -> None:
        super().__init__(situation, situation.floor.costs)
        self._travel, self._has_closures = travel, situation.floor.closed.any()

    def nearest(self, states: Sequence[int], vertices: Sequence[int], enough: int) -> Floats:
        rows = np.array(states)
        ticks = np.array([self._travel.ticks_to(vertex)[rows] for vertex in vertices]).T
        is_open = ticks < NO_WAY
        if self._has_closures:
            is_open &= np.isfinite(super().nearest(states, vertices, len(vertices)))
        return np.where(is_open, ticks / SECOND, np.inf)


def _true_ruler(situation: Situation) -> _Ruler:
    transit = situation.transit
    return (
        _Stopwatch(situation, transit.travel)
        if transit
        else _Ruler(situation, situation.floor.costs)
    )


def _unheld(situation: Situation, held: Mapping[int, int]) -> list[int]:
    taken = set(held.values())
    return [task for task in situation.open_tasks if task not in taken]


def _overdue(situation: Situation, held: Mapping[int, int]) -> list[int]:
    """The open tasks that too many later ones have overtaken, the oldest first."""
    if situation.may_starve or not situation.open_tasks:
        return []
    pool = len(situation.open_tasks) + len(situation.states) - len(held)
    limit = max(situation.open_tasks) - _MOST_POOLS_BEHIND * pool
    return sorted(task for task in situation.open_tasks if task < limit)


def _nearest_first(situation: Situation, held: Mapping[int, int]) -> list[int]:
    """The idle agents. If one batch can take all the tasks, it is to have those nearest to them."""
    idle = [agent for agent, task in held.items() if task == NONE]
    if len(idle) <= BATCH or not 0 < len(tasks := _unheld(situation, held)) <= BATCH:
        return idle
    states, firsts = situation.states[idle], (situation.open_tasks[task][0] for task in tasks)
    ways = np.array([situation.floor.measure(first)[states] for first in firsts])
    ranks = ways.argsort(axis=1, kind="stable").argsort(axis=1).min(axis=0)
    return [idle[at] for at in ranks.argsort(kind="stable").tolist()]


class InTurn:
    """Of n agents, agent k has the orders k, n + k, 2n + k and so on."""

    def assign(
        self, situation: Situation, held: Mapping[int, int], context: Context
    ) -> dict[int, int]:
        oldest = {task % len(situation.states): task for task in reversed([*situation.open_tasks])}
        return {agent: oldest.get(agent, NONE) for agent in held}


@dataclass
class Greedy:
    """Each idle agent in turn takes the task whose first stop is nearest, and keeps it."""

    _floor = None

    def assign(
        self, situation: Situation, held: Mapping[int, int], context: Context
    ) -> dict[int, int]:
        if situation.floor is not self._floor:
            self._floor, self._ruler = situation.floor, _true_ruler(situation)
        tasks, overdue = _unheld(situation, held), {*_overdue(situation, held)}
        changes: dict[int, int] = {}
        firsts = [situation.open_tasks[task][0] for task in tasks]
        for agent in (agent for agent, task in held.items() if task == NONE):
            if not tasks or (changes and situation.spent() > ASSIGNMENT_SHARE):
                break
            nearest = 0  # the oldest
            if tasks[0] not in overdue:
                nearest = int(self._ruler.nearest([situation.states[agent]], firsts, 1).argmin())
            changes[agent] = tasks.pop(nearest)
            del firsts[nearest]
        return changes


@dataclass(kw_only=True)
class Matching:
    """The cheapest matching of the idle agents, and some that have not begun, to the open tasks."""

    distances: str | bool = _DISTANCES[0]
    length_weight: float = 0.3
    _floor = _selection = None

    def __post_init__(self) -> None:
        self.distances = "true" if self.distances is True else self.distances  # as YAML reads it
        check_choice("assignment.distances", self.distances, _DISTANCES)
        check_number("assignment.length_weight", self.length_weight, 0, 100)

    def assign(
        self, situation: Situation, held: Mapping[int, int], context: Context
    ) -> dict[int, int]:
        shared = context.shared if self.distances == "congested" else {}
        guided = shared.get("move_costs")
        context.stats["assignment_distances"] = "congested" if guided else "true"
        if situation.may_starve and (tables := shared.get("anchored_tables")):
            self._selection = self._selection or Selection(tables, self.length_weight, context)
            return self._selection.assign(situation, held)
        if (floor := situation.floor) is not self._floor:
            self._floor, self._lengths = floor, dict[int, float]()
            self._true = self._ruler = _true_ruler(situation)
        if guided and self._ruler.costs is not guided:
            self._ruler = _Ruler(situation, guided)
        self._lengths = {t: n for t, n in self._lengths.items() if t in situation.open_tasks}
        now, overdue = dict(held), {*_overdue(situation, held)}
        idle = _nearest_first(situation, held)
        urgent = [task for task in _unheld(situation, held) if task in overdue]
        self._match(situation, idle[:BATCH], urgent[: min(len(idle), BATCH)], now)
        idle = [agent for agent in idle if now[agent] == NONE]
        settled = {NONE} if floor.closed.any() else {NONE, *overdue}  # or it may be cut off
        busy = [agent for agent, task in held.items() if task not in settled]
        busy = context.random("assignment").permutation(busy)[:RECONSIDERED].tolist()
        for first in range(0, len(idle) or 1, BATCH):
            self._match(situation, idle[first : first + BATCH] + busy, _unheld(situation, now), now)
            busy = []
            if situation.spent() > ASSIGNMENT_SHARE:
                break
        return now

    def _match(
        self, situation: Situation, agents: list[int], offered: list[int], held: dict[int, int]
    ) -> None:
        from scipy.optimize import linear_sum_assignment  # slow to load

        own = [held[agent] for agent in agents]
        tasks = np.array([task for task in own if task != NONE] + offered)
        if not (agents and len(tasks)):
            return
        firsts = [situation.open_tasks[task][0] for task in tasks.tolist()]
        ways = self._ruler.nearest(
            situation.states[agents].tolist(), firsts, _CHOICE + own.count(NONE)
        )
        if situation.transit:  # it may be at a stop for a while yet
            ways += situation.transit.offsets[agents, None].clip(0) / SECOND
        kept = tasks == np.array(own)[:, None]
        near = (kept | np.isfinite(ways)).any(axis=0)
        tasks, ways, kept = tasks[near], ways[:, near], kept[:, near]
        lengths = self._measure(situation, tasks.tolist())
        costs = ways + self.length_weight * lengths - SWITCHING_COST * kept
        unseen = _UNSEEN_COST - (kept & np.isfinite(lengths))
        costs = np.where(np.isfinite(ways + lengths), costs, unseen)
        for agent, task in situation.refused:
            costs[np.ix_(np.equal(agents, agent), tasks == task)] = _UNSEEN_COST
        held |= dict.fromkeys(agents, NONE)
        for row, column in zip(*linear_sum_assignment(costs), strict=True):
            if costs[row, column] < _UNSEEN_COST:
                held[agents[row]] = int(tasks[column])

    def _measure(self, situation: Situation, tasks: list[int]) -> Floats:
        """Tasks that there is no time to measure count as the longest."""
        for task in tasks:
            if task not in self._lengths and situation.spent() < ASSIGNMENT_SHARE:
                self._lengths[task] = self._true.length(situation.open_tasks[task])
        longest = max(filter(math.isfinite, self._lengths.values()), default=0.0)
        return np.array([self._lengths.get(task, longest) for task in tasks])
