"""Rolling-horizon collision resolution (Li et al. 2021), with windowed PBS.

If a step's time ends before the steps to be taken are free of collisions, all wait while PBS goes
on. When that has lasted too long, only those wait whose steps would collide.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.errors import InputError
from hmapp.jit.arrays import Ints
from hmapp.lifelong.planners.waiting import wait_where_blocked
from hmapp.lifelong.situation import SEARCH_SHARE, TABLE_SHARE, Situation
from hmapp.options import check_whole
from hmapp.runtime.context import Context
from hmapp.search.windows.astar import (
    ALWAYS,
    LARGEST_WINDOW,
    MOST_STOPS,
    new_window_search,
    new_windows,
)
from hmapp.search.windows.cost_tables import CostTables
from hmapp.search.windows.pbs import UNFINISHED, continue_pbs, is_settled, new_pbs, restart_pbs

_WORK = 3000  # expansions between looks at the clock
_PATIENCE = 3  # periods


@dataclass(kw_only=True)
class Rhcr:
    window: int = 10  # steps within which collisions are resolved
    period: int = 5  # steps between searches

    def __post_init__(self) -> None:
        check_whole("solver.window", self.window, 1, LARGEST_WINDOW)
        check_whole("solver.period", self.period, 1)
        if self.period > self.window:
            raise InputError(f"solver.period={self.period} is over solver.window={self.window}")

    def prepare(self, situation: Situation, context: Context) -> None:
        self._floor = floor = situation.floor
        self._tables = CostTables(floor.graph, situation.goals, context)
        self._tables.use(floor.costs)
        self._tables.rows(situation.goals, situation.within(SEARCH_SHARE))
        self._windows = new_windows(
            floor.graph, floor.costs, self._tables.tables, situation.states, self.window
        )
        if situation.following != ALWAYS:  # a real robot is not to roam
            self._windows.idle_cost, self._windows.rests_when_done = 1, True
        self._pbs = new_pbs(new_window_search(self._windows, context.random("windows")))
        self._taken, self._waited, self._sent = self.period, 0, situation.states
        context.stats.update(searches=0, unfinished_searches=0, steps_of_waiting=0)

    def plan(self, situation: Situation, context: Context) -> Ints:
        if (floor := situation.floor) is not self._floor:
            self._tables.use(floor.costs)
            self._floor, self._windows.costs = floor, floor.costs.of_slot
        rows = self._tables.rows(situation.goals, situation.within(TABLE_SHARE))
        stats, pbs = context.stats, self._pbs
        if not np.array_equal(situation.states, self._sent):
            self._taken, self._waited, self._sent = self.period, 0, situation.states
        if self._taken == self.period:
            if not self._waited:
                self._windows.goals[:, :MOST_STOPS] = situation.goals
                self._windows.rows[:, :MOST_STOPS] = rows
                restart_pbs(pbs, situation.states)
                stats["searches"] += 1
            going_on, settled = self._search(situation), is_settled(pbs, self.period)
            stats.update(expanded_nodes=pbs.nodes, expanded_states=pbs.search.expanded)
            if going_on and not settled and self._waited < _PATIENCE * self.period:
                self._waited += 1
                stats["steps_of_waiting"] += 1
                return situation.states
            stats["unfinished_searches"] += not settled
            self._taken = self._waited = 0
        self._taken += 1
        planned = self._windows.paths[:, self._taken]
        states = wait_where_blocked(situation.floor.graph, situation.states, planned)
        if not np.array_equal(states, planned):
            self._taken = self.period
        self._sent = states
        return states

    def _search(self, situation: Situation) -> bool:
        """Whether there is more to search."""
        search, verdict = self._pbs.search, UNFINISHED
        until = search.expanded + (situation.step_work or np.inf)
        while verdict == UNFINISHED and search.expanded < until:
            verdict = continue_pbs(self._pbs, int(min(_WORK, until - search.expanded)))
            if situation.spent() > SEARCH_SHARE:
                break
        return verdict == UNFINISHED
