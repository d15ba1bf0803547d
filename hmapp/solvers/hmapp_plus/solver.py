"""`solver=hmapp_plus`: a complete search for a plan, and the hierarchy or guidance for a good one.

No choice depends on the clock, so one seed gives one plan. Refinement, if asked for, comes after;
on a small instance it takes turns with an optimal search, and ends with a proof.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from hmapp.errors import InputError
from hmapp.hierarchy.allowance import Allowance
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.hierarchy.regions.recovery import LocalRecovery
from hmapp.hierarchy.routes.abstract import AbstractPlanner
from hmapp.hierarchy.routes.congestion import CongestionPlanner
from hmapp.options import check_number, check_switch
from hmapp.problem.one_shot.instance import Instance, UnsupportedError
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import goal_table_bytes
from hmapp.search.guidance.costs import table_bytes
from hmapp.search.guidance.option import USER_WEIGHTS, check_guidance, check_saving, guidance_kind
from hmapp.search.paths.workspace import border_table_bytes
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.hmapp_plus.budget import GOOD_RATIO, Budget
from hmapp.solvers.hmapp_plus.first_plan import FirstPlanSearch
from hmapp.solvers.hmapp_plus.guided_rounds import GuidedRounds
from hmapp.solvers.hmapp_plus.proof_search import MOST_AGENTS, TurnsAtProof
from hmapp.solvers.hmapp_plus.smoothing import smooth_turns
from hmapp.solvers.hmapp_plus.stages import Stages
from hmapp.solvers.variants import Ability, suits_flow

# Sums of costs over the lower bound. That of LaCAM's plan tells how crowded an instance is.
_BUSY_RATIO = 1.4  # beyond this, on a large instance, guidance is as quick as the hierarchy
_CROWDED_RATIO = 1.7  # beyond this, global guidance does better than the hierarchy
_JAMMED_RATIO = 2.1  # beyond this, the hierarchy rarely gets through at all


def _default_hierarchy() -> Hmapp:
    return Hmapp(
        partitioner=MergedPartitioner(),
        high_level=CongestionPlanner(),
        recovery=LocalRecovery(),
        patience=2,
    )


@dataclass(frozen=True, kw_only=True)
class HmappPlus:
    hierarchy: Hmapp = field(default_factory=_default_hierarchy)
    complete_search: bool = True  # False leaves the hierarchy alone, with no limit on its work
    guidance: Any = "both"  # a keyword, or the user's weights
    save_guidance: str | None = None  # a file for the weights that it learns
    effort: float = 150  # states that the hierarchy may expand per agent and timestep
    loosen: bool | None = None  # if set, it replaces the hierarchy's

    def __post_init__(self) -> None:
        check_switch("solver.complete_search", self.complete_search)
        check_guidance(self.guidance)
        check_saving(self.save_guidance, self.guidance)
        if not self.complete_search and self._follows_or_saves_weights:
            raise InputError("with solver.complete_search=false, no weights are used or learned")
        check_number("solver.effort", self.effort, 0)
        if self.loosen is not None:
            object.__setattr__(self, "hierarchy", replace(self.hierarchy, loosen=self.loosen))

    @property
    def takes(self) -> tuple[Ability, ...]:
        return (
            Ability.TURNING,
            Ability.CHOICE_OF_GOALS if self._is_for_makespan else Ability.ASSIGNED_GOALS,
        )

    @property
    def _follows_or_saves_weights(self) -> bool:
        return guidance_kind(self.guidance) == USER_WEIGHTS or bool(self.save_guidance)

    @property
    def _is_for_makespan(self) -> bool:
        """Whether the complete search is asked for that. The hierarchy alone has its own way."""
        objective = getattr(self.hierarchy.regional, "objective", "soc")
        return self.complete_search and objective == "makespan"

    @staticmethod
    def idle_options(values: Mapping[str, Any]) -> list[str]:
        if guidance_kind(values["guidance"]) == USER_WEIGHTS:
            return ["effort"]
        return [] if values["complete_search"] else ["guidance", "effort"]

    def solve(self, instance: Instance, context: Context) -> Plan:
        if self._is_for_makespan:
            return self._solve_by_flow(instance, context)
        if guidance_kind(self.guidance) == USER_WEIGHTS:
            from hmapp.solvers.hmapp_plus.user_weights import solve_by_weights  # few runs need it

            return solve_by_weights(self.guidance, instance, context)
        plan = self._solve_in_stages(instance, context)
        if self.save_guidance:
            from hmapp.solvers.hmapp_plus.saving import save_guidance  # others start sooner without

            save_guidance(self.save_guidance, instance, context)
        return plan

    def check_objective(self, *, has_flow: bool) -> None:
        """Refuse the makespan, unless the instance is one that a flow solves."""
        if self._is_for_makespan and not has_flow:
            raise UnsupportedError(
                "solver=hmapp_plus cannot honour objective=makespan, except for anonymous agents "
                "that all need a goal, and neither turn nor leave: choose cbs"
            )

    def _solve_by_flow(self, instance: Instance, context: Context) -> Plan:
        from hmapp.solvers.goals.by_flow import solve_by_flow  # others start sooner without

        self.check_objective(has_flow=suits_flow(instance))
        if self._follows_or_saves_weights:
            raise UnsupportedError("with objective=makespan, no weights are used or learned")
        return solve_by_flow(instance, context)

    def _solve_in_stages(self, instance: Instance, context: Context) -> Plan:
        """An instance too large for tables per agent goes to the hierarchy alone. Otherwise:

        1. LaCAM gets a short run. It nearly always gives a plan at once.
        2. Unless the instance is crowded, HMAPP runs while its work keeps pace with its progress.
           On a large and busy one, a quick round of guidance takes its place.
        3. With no plan yet, LaCAM, its end game and collision repair take turns until there is one.
        4. Unless the plan is good by now, LaCAM runs again, with guidance.
        5. If agents turn and no refinement follows, a little of that smooths their ways.
        """
        stages = Stages(context)
        if not self._has_complete_search(instance, context):
            return self._run_hierarchy_alone(instance, stages)
        search = FirstPlanSearch(instance, stages)
        search.run_briefly()
        budget = Budget(instance, self.guidance, context)
        ratio = search.free_soc / max(budget.lower_bound, 1)
        if is_busy := budget.is_large and _BUSY_RATIO < ratio <= _CROWDED_RATIO:
            stages.skip("hierarchy", "guidance is as quick")
        else:
            self._run_hierarchy_unless_crowded(instance, ratio, budget, stages)
        plan = stages.best or search.take_turns()
        del search  # with all its configurations
        plan = self._guide_unless_good(instance, plan, budget, stages, is_busy)
        return smooth_turns(instance, plan, budget, stages)

    def check_size(self, instance: Instance, context: Context) -> None:
        if self._is_for_makespan:  # the flow needs no tables for each agent
            return
        if self._follows_or_saves_weights:
            context.require(table_bytes(instance), "the tables of solver.guidance")
        elif not self._has_complete_search(instance, context):
            self._hierarchy_for(instance, context).check_size(instance, context)

    def proof_search(self, instance: Instance, context: Context) -> TurnsAtProof | None:
        """For refinement, which the runner starts."""
        is_small = self.complete_search and instance.agents <= MOST_AGENTS
        return TurnsAtProof(instance, context) if is_small else None

    def _has_complete_search(self, instance: Instance, context: Context) -> bool:
        return self.complete_search and context.has_room_for(goal_table_bytes(instance))

    def _hierarchy_for(self, instance: Instance, context: Context) -> Hmapp:
        """On the abstract graph, unless each agent's own distances are sure to fit."""
        fewest_pairs = getattr(self.hierarchy.partitioner, "fewest_pairs", lambda _: 0)(instance)
        sizes = border_table_bytes(instance.agents, 2 * fewest_pairs), goal_table_bytes(instance)
        if context.has_room_for(max(sizes)):
            return self.hierarchy
        context.stats["hierarchy_routes"] = "abstract"
        return replace(self.hierarchy, high_level=AbstractPlanner())

    def _run_hierarchy_alone(self, instance: Instance, stages: Stages) -> Plan:
        if self.complete_search:
            stages.skip("complete_search", "its tables do not fit")
        hierarchy = self._hierarchy_for(instance, stages.context)
        with stages.running("hierarchy"):
            return stages.offer(hierarchy.solve(instance, stages.context))

    def _run_hierarchy_unless_crowded(
        self, instance: Instance, ratio: float, budget: Budget, stages: Stages
    ) -> None:
        best, bound, context = stages.best, budget.lower_bound, stages.context
        if best and best.soc == bound:
            return stages.skip("hierarchy", "the plan is optimal")
        if ratio > (_CROWDED_RATIO if budget.has_global else _JAMMED_RATIO):
            return stages.skip("hierarchy", "too crowded")
        if not (states := budget.hierarchy_states(has_plan=bool(best))):
            return stages.skip("hierarchy", "too slow while there is no plan")
        allowance = Allowance(min(self.effort, states / max(bound, 1)), instance.agents, bound)
        with stages.running("hierarchy", may_fail=True):
            stages.offer(self._hierarchy_for(instance, context).solve(instance, context, allowance))

    def _guide_unless_good(
        self, instance: Instance, plan: Plan, budget: Budget, stages: Stages, quick_first: bool
    ) -> Plan:
        # Local guidance alone does not beat the hierarchy.
        may_gain = budget.has_global or (budget.has_local and stages.best_stage != "hierarchy")
        good = GOOD_RATIO * budget.lower_bound
        if may_gain and plan.soc > good:
            with stages.running("guided_search", may_fail=True, if_none="no cheaper plan"):
                rounds = GuidedRounds(instance, budget, stages.context)
                for cheaper in rounds.quick_plans(plan) if quick_first else []:
                    plan = stages.offer(cheaper)
                for cheaper in rounds.plans(plan) if plan.soc > good else []:
                    plan = stages.offer(cheaper)
        return plan
