"""hmapp_plus in a crowd: rounds of guided LaCAM, each on traffic that has settled further.

With the user's own weights there is no traffic, and the rounds differ only by chance.

LaCAM is no regional solver instead: it cannot keep a fixed exit time, and bound only by the
boundary pairs its plans cost more than with either ECBS regions or none.
"""

from collections.abc import Iterator
from functools import partial

from hmapp.jit.arrays import ENDLESS, IntGrid
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.search.guidance.costs import StepCosts, plain_costs
from hmapp.search.guidance.traffic import Traffic
from hmapp.search.lacam.lacam import agents_away, new_lacam_search
from hmapp.search.lacam.local_guidance import new_local_guidance
from hmapp.search.paths.workspace import SEARCH_SHARE
from hmapp.search.retiming import plan_of_cells
from hmapp.solvers.hmapp_plus.budget import ROUTING_PASSES, Budget
from hmapp.solvers.hmapp_plus.end_game import finish_by_pushing
from hmapp.solvers.hmapp_plus.first_plan import short_run
from hmapp.solvers.lacam import run_lacam

_WINDOWS = (0, 5, 10, 20)  # steps of local guidance; the best differs by map, and by chance
_QUICK_WINDOWS = (10, 20)
_SEARCHES = 3  # in a round: the shortest window, which is soon done, and the longest that fit
_STRIDE = 16  # expansions between looks at the work done
_MOST_ROUNDS = 20
_MOST_ROUNDS_IN_VAIN = 6  # in a row, with no cheaper plan


class GuidedRounds:
    def __init__(
        self, instance: Instance, budget: Budget, context: Context, own: StepCosts | None = None
    ) -> None:
        """`own` has the costs by the user's weights, which then replace global guidance."""
        self._own = own
        self._instance, self._budget, self._context = instance, budget, context
        self._layout, self._to_goal = flat_distances(instance, context)
        self._ending: NoPlan | None = None
        self._rounds, self._spent = 0, 0.0

    def plan_by_own_weights(self) -> Plan | None:
        """Search once by the user's weights alone, unless that jams."""
        assert self._own
        trace, _ = self._search(self._own, short_run(self._to_goal), ENDLESS, 0)
        self._context.check()
        return None if trace is None else self._plan(trace)

    def quick_plans(self, to_beat: Plan) -> Iterator[Plan]:
        """From one round, with one pass of routing and two searches."""
        windows = self._fitting(_QUICK_WINDOWS, to_beat)
        return self._round(windows, 1, to_beat, to_beat.soc) if windows else iter(())

    def plans(self, to_beat: Plan) -> Iterator[Plan]:
        """Ever cheaper ones."""
        fitting, best, in_vain = self._fitting(_WINDOWS, to_beat), to_beat.soc, 0
        windows = fitting[:1] + fitting[1:][1 - _SEARCHES :]
        while windows and self._rounds < _MOST_ROUNDS and in_vain < _MOST_ROUNDS_IN_VAIN:
            in_vain += 1
            for plan in self._round(windows, ROUTING_PASSES, to_beat, best):
                best, in_vain = plan.soc, 0
                yield plan
            if self._spent / self._rounds * (self._rounds + 1) > self._budget.for_all_rounds:
                return

    def _round(self, windows: list[int], passes: int, first: Plan, best: int) -> Iterator[Plan]:
        context, budget, costs = self._context, self._budget, plain_costs(self._to_goal)
        self._rounds += 1
        context.stats.update(
            global_guidance=budget.has_global,
            longest_window=windows[-1],
            guided_rounds=self._rounds,
        )
        if self._own:
            costs = self._own
        elif budget.has_global:
            traffic = context.reusable.get(Traffic) or Traffic(self._instance, context)
            context.reusable[Traffic] = traffic
            routed, costs = traffic.expanded, traffic.costs
            traffic.settle(passes)
            self._spent += budget.traffic_seconds(traffic.expanded - routed)
        context.progress = lambda: f"guided search, round {self._rounds}"
        steps = short_run(self._to_goal) + first.makespan
        for trace, seconds in context.team.map(partial(self._search, costs, steps, best), windows):
            self._spent += seconds
            if trace is not None and (plan := self._plan(trace)).soc < best:
                best = plan.soc
                yield plan
        context.check()
        if self._ending:
            raise self._ending

    def _plan(self, trace: IntGrid) -> Plan:
        return plan_of_cells(self._instance, self._layout, trace)

    def _fitting(self, windows: tuple[int, ...], to_beat: Plan) -> list[int]:
        budget, expected_soc = self._budget, (self._budget.lower_bound + to_beat.soc) // 2
        return [
            window
            for window in windows
            if (budget.has_local if window else budget.has_global)
            and budget.expected_search_seconds(window, expected_soc) <= budget.for_one_search
        ]

    def _search(
        self, costs: StepCosts, steps: int, soc_to_beat: int, window: int
    ) -> tuple[IntGrid | None, float]:
        """The plan if so many expansions find one, and the work done."""
        context, budget, seconds = self._context, self._budget, 0.0
        random = context.random(f"guided search {self._rounds} {window}")
        search = new_lacam_search(costs, context.memory(SEARCH_SHARE / _SEARCHES), random, context)
        try:
            turning, local = self._instance.turning, None
            if window:
                local = new_local_guidance(search.pibt.costs, window, turning, random, context)
            for _ in range(min(steps, len(search.nodes) - 2) // _STRIDE):
                trace = run_lacam(
                    search, _STRIDE, local if seconds < budget.for_one_search else None
                )
                moves = int(agents_away(search).sum())
                seconds = budget.search_seconds(moves, local.search.expanded if local else 0)
                if trace is not None or moves > soc_to_beat:
                    return trace, seconds
            return finish_by_pushing(search, random, context), seconds
        except NoPlan as ending:  # the round's other searches may have found plans
            self._ending = ending
            return None, seconds
