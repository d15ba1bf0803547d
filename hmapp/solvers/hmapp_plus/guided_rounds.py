"""hmapp_plus in a crowd: rounds of guided LaCAM, each on traffic that has settled further.

How much is done follows from estimates of the work, never from the clock. They are in seconds of
one core, good to about a factor of two.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from hmapp.jit.arrays import IntGrid
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.adjacency import BLOCK
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.search.guidance.costs import StepCosts, plain_costs
from hmapp.search.guidance.traffic import Traffic, table_bytes
from hmapp.search.lacam.lacam import new_lacam_search
from hmapp.search.lacam.local_guidance import new_local_guidance
from hmapp.search.paths.workspace import DISTANCES_SHARE, SEARCH_SHARE
from hmapp.solvers.hmapp_plus.end_game import finish_by_knots
from hmapp.solvers.lacam import run_lacam

_WINDOWS = (0, 5, 10, 20)  # of local guidance; the best differs from map to map, and by chance
_SEARCHES = 3  # in a round: the shortest window, which is soon done, and the longest that fit
_STRIDE = 16  # expansions between looks at the work done
_PASSES = 2  # of routing, in each round
_MOST_ROUNDS, _MOST_IN_VAIN = 20, 6
_USUAL_SECONDS = 5.0  # further rounds gain little, so none begins that would end later

# Seconds for an edge of a table, a step of a route, a state of any A*, an agent's step in
# PIBT, and one in local guidance, times the square of its window.
_PER_EDGE, _PER_ROUTE_STEP, _PER_STATE, _PER_STEP, _PER_ADVICE = 8e-9, 2.5e-6, 1e-7, 4e-7, 3e-8
# Shares of time_limit: for one round's global guidance, for one search, and for all rounds.
_GLOBAL_SHARE, _SEARCH_SHARE, _ROUNDS_SHARE = 0.5, 0.25, 0.5
_REFINE_SHARE = 0.2  # of refine, for all rounds: it gains more than another round


class GuidedRounds:
    def __init__(self, instance: Instance, guidance: str, context: Context) -> None:
        self._instance, self._context = instance, context
        self._layout, self._to_goal = flat_distances(instance, context)
        self._bound, slots = int(self._to_goal.shortest.sum()), len(self._to_goal.neighbours.heads)
        self._breadth = slots / BLOCK / len(self._layout.place_of)  # 1 on a grid
        self._table_seconds = _PER_EDGE * instance.agents * slots
        self.routing_seconds = _PASSES * _PER_ROUTE_STEP * self._breadth * self._bound
        self.global_seconds = self._table_seconds + self.routing_seconds  # for one round
        self.has_global = (
            guidance in ("global", "both")
            and table_bytes(instance) <= context.memory(DISTANCES_SHARE)
            and self.global_seconds <= _GLOBAL_SHARE * context.settings.time_limit
        )
        self._has_local = guidance in ("local", "both")

    def plans(self, steps: int, soc_to_beat: int) -> Iterator[Plan]:
        """Ever cheaper ones, from searches of `steps` expansions at most."""
        context, settings, stats = self._context, self._context.settings, self._context.stats
        expected_soc = (self._bound + soc_to_beat) // 2
        if not (windows := self._windows(expected_soc)):
            return
        traffic = Traffic(self._instance, context) if self.has_global else None
        costs = traffic.costs if traffic else plain_costs(self._to_goal)
        budget = min(_USUAL_SECONDS, _ROUNDS_SHARE * settings.time_limit)
        budget = min(budget, _REFINE_SHARE * settings.refine or budget)
        stats.update(global_guidance=self.has_global, longest_window=windows[-1])
        best, spent, in_vain = soc_to_beat, 0.0, 0
        with ThreadPoolExecutor(settings.threads) as pool:
            for number in range(1, _MOST_ROUNDS + 1):
                stats["guided_rounds"], in_vain = number, in_vain + 1
                if traffic:
                    routed = traffic.expanded
                    traffic.settle(_PASSES)
                    spent += self._table_seconds + _PER_STATE * (traffic.expanded - routed)
                context.progress = lambda: f"guided search, round {stats['guided_rounds']}"
                for search in [
                    pool.submit(self._search, costs, w, steps, best, number) for w in windows
                ]:
                    trace, seconds = search.result()
                    spent += seconds
                    if trace is not None and (plan := self._layout.plan(trace)).soc < best:
                        best, in_vain = plan.soc, 0
                        yield plan
                context.check()
                if spent * (number + 1) / number > budget or in_vain == _MOST_IN_VAIN:
                    return

    def _windows(self, soc: int) -> list[int]:
        most = _SEARCH_SHARE * self._context.settings.time_limit
        allowed = (w for w in _WINDOWS if (self._has_local if w else self.has_global))
        fitting = [window for window in allowed if self._search_seconds(window, soc) <= most]
        return fitting[:1] + fitting[1:][1 - _SEARCHES :]

    def _search_seconds(self, window: int, soc: int) -> float:
        return soc * self._breadth * (_PER_STEP + _PER_ADVICE * window**2)

    def _search(
        self, costs: StepCosts, window: int, steps: int, soc_to_beat: int, number: int
    ) -> tuple[IntGrid | None, float]:
        """The plan if it finds one, and the work done."""
        context = self._context
        random = context.random(f"guided search {number} {window}")
        search = new_lacam_search(costs, context.memory(SEARCH_SHARE / _SEARCHES), random, context)
        local = new_local_guidance(search.pibt.costs, window, random, context) if window else None
        away, trace, seconds = np.asarray(search.nodes)["away"], None, 0.0
        for _ in range(min(steps, len(away) - 2) // _STRIDE):
            has_time = seconds < _SEARCH_SHARE * context.settings.time_limit
            trace = run_lacam(search, _STRIDE, local if has_time else None)
            moves, states = away[: search.node_count].sum(), local.search.expanded if local else 0
            seconds = self._breadth * (_PER_STEP * int(moves) + _PER_STATE * states)
            if trace is not None or moves > soc_to_beat:
                return trace, seconds
        return finish_by_knots(search, random, context), seconds
