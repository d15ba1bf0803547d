"""Rolling-horizon collision resolution (Li et al. 2021), with windowed priority-based search (PBS).

Every `period` steps, PBS plans paths that are free of collisions for `window` steps. As in the
paper, each search runs to its end. If it fails, its best paths are taken, and agents whose moves
would collide wait. In real time, a step's time may end before the next period is free of
collisions. All agents then wait while PBS goes on, for a few periods at most.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.jit.arrays import Ints
from hmapp.lifelong.planner import Planner, Terms, Workload
from hmapp.lifelong.situation import SEARCH_SHARE, TABLE_SHARE, Situation
from hmapp.lifelong.waiting import wait_where_blocked
from hmapp.lifelong.weights import weighted_floor
from hmapp.options import check_whole
from hmapp.runtime.context import Context
from hmapp.search.guidance.option import check_guidance
from hmapp.search.guidance.weights import rounded
from hmapp.search.windows.astar import (
    LARGEST_WINDOW,
    MOST_STOPS,
    new_window_search,
    new_windows,
)
from hmapp.search.windows.cost_tables import CostTables
from hmapp.search.windows.pbs import (
    UNFINISHED,
    best_paths,
    continue_pbs,
    is_settled,
    new_pbs,
    restart_pbs,
)

_WORK_AT_ONCE = 3000  # expansions between looks at the clock
_LONGEST_WAIT = 3  # periods for which all agents wait for one search


@dataclass(kw_only=True)
class Rhcr(Planner):
    window: int = 10  # steps within which collisions are resolved
    period: int = 5  # steps between searches
    guidance: Any = "none"  # or the user's weights

    def __post_init__(self) -> None:
        check_whole("solver.window", self.window, 1, LARGEST_WINDOW)
        check_whole("solver.period", self.period, 1)
        check_guidance(self.guidance, ["none"])
        if self.period > self.window:
            raise InputError(f"solver.period={self.period} is over solver.window={self.window}")

    def prepare(
        self, situation: Situation, workload: Workload, terms: Terms, context: Context
    ) -> None:
        self._terms = terms
        self._floor = floor = situation.floor
        self._open_costs, _, waits = weighted_floor(floor, self.guidance)
        costs = floor.restrict(self._open_costs)
        self._tables = CostTables(floor.graph, situation.goals, context)
        self._tables.use(costs)
        self._tables.rows(situation.goals, situation.within(SEARCH_SHARE))
        self._windows = new_windows(
            floor.graph, costs, self._tables.tables, situation.states, self.window
        )
        self._windows.wait_costs = rounded(waits, costs.unit)
        if not terms.is_in_step:  # a real robot without a goal should stand still
            self._windows.idle_cost = 1
            self._windows.rests_when_done = True
        self._pbs = new_pbs(new_window_search(self._windows, context.random("windows")))
        self._drop_paths(situation)
        context.stats.update(searches=0, unfinished_searches=0, steps_of_waiting=0)

    def _drop_paths(self, situation: Situation) -> None:
        """Make the next plan begin a new search."""
        self._steps_taken = self.period  # of the present paths
        self._steps_waited = 0  # for the present search
        self._last_answer = situation.states

    def plan(self, situation: Situation, workload: Workload, context: Context) -> Ints:
        if (floor := situation.floor) is not self._floor:
            self._floor = floor
            costs = floor.restrict(self._open_costs)
            self._tables.use(costs)
            self._windows.costs = costs.of_slot
        rows = self._tables.rows(
            situation.goals, partial(self._terms.may_go_on, situation, TABLE_SHARE)
        )
        stats = context.stats
        pbs = self._pbs
        if not np.array_equal(situation.states, self._last_answer):  # some agent was held up
            self._drop_paths(situation)
        if self._steps_taken == self.period:
            if not self._steps_waited:
                self._windows.goals[:, :MOST_STOPS] = situation.goals
                self._windows.rows[:, :MOST_STOPS] = rows
                restart_pbs(pbs, situation.states)
                stats["searches"] += 1
            is_unfinished = self._search(situation)
            is_safe = is_settled(pbs, self.period)
            stats.update(expanded_nodes=pbs.nodes, expanded_states=pbs.search.expanded)
            if is_unfinished and not is_safe and self._steps_waited < _LONGEST_WAIT * self.period:
                self._steps_waited += 1
                stats["steps_of_waiting"] += 1
                return situation.states
            stats["unfinished_searches"] += not is_safe
            self._steps_taken = self._steps_waited = 0
            self._paths = best_paths(pbs)
        self._steps_taken += 1
        planned = self._paths[:, self._steps_taken]
        self._last_answer = states = wait_where_blocked(floor.graph, situation.states, planned)
        if not np.array_equal(states, planned):  # the rest of the paths no longer fits
            self._steps_taken = self.period
        return states

    def _search(self, situation: Situation) -> bool:
        """Go on with PBS for as long as this step allows. Return whether it is still unfinished."""
        search = self._pbs.search
        work = np.inf if self._terms.may_finish else situation.step_work or np.inf
        until = search.expanded + work
        while search.expanded < until:
            verdict = continue_pbs(self._pbs, int(min(_WORK_AT_ONCE, until - search.expanded)))
            if not self._terms.may_go_on(situation, SEARCH_SHARE) or verdict != UNFINISHED:
                break
        return verdict == UNFINISHED
