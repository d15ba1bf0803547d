"""The all-round solver: a complete search for a plan, and the hierarchy for a good one.

1. LaCAM gets a short run. It nearly always gives a plan at once, which is kept in case time runs
   out, and whose cost tells how crowded the instance is.
2. Unless it is crowded, HMAPP runs, for as long as its work keeps pace with its progress.
3. With no plan yet, LaCAM, its end game and collision repair take turns until one succeeds or there
   is proof that none can.
4. Unless the plan is good by now, LaCAM runs again with guidance, which starts from HMAPP's routes.

An instance too large for tables per agent goes to the hierarchy alone, on the abstract graph.
No choice depends on the clock, so one seed gives one plan. Refinement, if asked for, comes after;
on a small instance it takes turns with an optimal search, and ends with a proof.
"""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from hmapp.errors import InputError
from hmapp.hierarchy.allowance import Allowance
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.hierarchy.regions.recovery import LocalRecovery
from hmapp.hierarchy.routes.abstract.planner import AbstractPlanner
from hmapp.hierarchy.routes.congestion import CongestionPlanner
from hmapp.options import check_choice, check_number, check_switch
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING
from hmapp.search.distances.goal_tables import flat_distances, require_goal_tables
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.lacam.lacam import (
    LacamSearch,
    new_lacam_search,
    restart_search,
)
from hmapp.search.paths.workspace import SEARCH_SHARE, require_border_tables
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.hmapp_plus.end_game import finish_by_knots, is_nearly_done
from hmapp.solvers.hmapp_plus.guided_rounds import GuidedRounds
from hmapp.solvers.hmapp_plus.proof_search import MOST_AGENTS, TurnsAtProof
from hmapp.solvers.lacam import GUIDANCE, continue_lacam
from hmapp.solvers.lns import Lns, continue_repair

# LaCAM's cost over the lower bound beyond which global guidance does better than the hierarchy, and
# that beyond which the hierarchy rarely gets through at all.
_CROWDED, _HOPELESS = 1.7, 2.1
_GOOD = 1.08  # a cost over the lower bound that is left to refinement
_SECONDS_PER_STATE = 1.5e-7  # in the hierarchy; an estimate, like those of guidance
# Shares of time_limit for the hierarchy: with global guidance to fall back on, and without.
_HIERARCHY_SHARE, _LARGER_SHARE = 0.15, 0.7
_SHARE_WITHOUT_PLAN = 0.3
_FIRST_RESTART = 30_000  # configurations; a jam that lasts so long rarely ends soon
_TURN = 2_000_000  # agent steps for LaCAM; repair gets a fortieth as many, slower, expansions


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
    guidance: str = "both"
    effort: float = 150  # states that the hierarchy may expand per agent and timestep

    def __post_init__(self) -> None:
        check_switch("solver.complete_search", self.complete_search)
        check_choice("solver.guidance", self.guidance, GUIDANCE)
        check_number("solver.effort", self.effort, 0)
        objective = getattr(self.hierarchy.regional, "objective", "soc")
        if self.complete_search and objective != "soc":
            raise InputError(f"solver=hmapp_plus cannot honour objective={objective}")

    def solve(self, instance: Instance, context: Context) -> Plan:
        stages = _Stages(context)
        hierarchy = self._hierarchy_for(instance, context)
        if not (self.complete_search and _fits(require_goal_tables, instance, context)):
            if self.complete_search:
                context.stats["complete_search_outcome"] = "skipped: its tables do not fit"
            with stages.running("hierarchy"):
                return stages.offer("hierarchy", hierarchy.solve(instance, context))
        with stages.running("complete_search"):
            layout, to_goal = flat_distances(instance, context)
            memory, random = context.memory(SEARCH_SHARE), context.random("configurations")
            lacam = new_lacam_search(plain_costs(to_goal), memory, random, context)
            steps = 4 * int(to_goal.shortest.max()) + _TURN // instance.agents // 10
            if (trace := continue_lacam(lacam, steps, context)) is not None:
                stages.offer("complete_search", layout.plan(trace))
        bound, rounds = int(to_goal.shortest.sum()), GuidedRounds(instance, self.guidance, context)
        most = (_CROWDED if rounds.has_global else _HOPELESS) * bound
        if stages.best and not bound < stages.best.soc <= most:
            why = "too crowded" if stages.best.soc > bound else "the plan is optimal"
            context.stats["hierarchy_outcome"] = f"skipped: {why}"
        else:
            self._try_hierarchy(hierarchy, instance, bound, rounds, stages, context)
        plan = stages.best or _take_turns(instance, lacam, stages, context)
        del lacam  # with all its configurations
        # Local guidance alone does not beat the hierarchy.
        may_gain = rounds.has_global or context.stats["best_plan_stage"] != "hierarchy"
        if self.guidance != "none" and may_gain and plan.soc > _GOOD * bound:
            with stages.running("guided_search", may_fail=True):
                context.stats["guided_search_outcome"] = "no cheaper plan"
                for cheaper in rounds.plans(steps + plan.makespan, plan.soc):
                    plan = stages.offer("guided_search", cheaper)
        return plan

    def check_size(self, instance: Instance, context: Context) -> None:
        if not (self.complete_search and _fits(require_goal_tables, instance, context)):
            self._hierarchy_for(instance, context).check_size(instance, context)

    def _hierarchy_for(self, instance: Instance, context: Context) -> Hmapp:
        """On the abstract graph, unless each agent's own distances are sure to fit."""
        partitioner = self.hierarchy.partitioner
        pairs = (
            2 * partitioner.fewest_pairs(instance) if hasattr(partitioner, "fewest_pairs") else 0
        )
        if _fits(require_border_tables, instance.agents, pairs, context) and _fits(
            require_goal_tables, instance, context
        ):
            return self.hierarchy
        context.stats["hierarchy_routes"] = "abstract"
        return replace(self.hierarchy, high_level=AbstractPlanner())

    def proof_search(self, instance: Instance, context: Context) -> TurnsAtProof | None:
        """For refinement, which the runner starts."""
        is_small = self.complete_search and instance.agents <= MOST_AGENTS
        return TurnsAtProof(instance, context) if is_small else None

    def _try_hierarchy(
        self,
        hierarchy: Hmapp,
        instance: Instance,
        bound: int,
        rounds: GuidedRounds,
        stages: "_Stages",
        context: Context,
    ) -> None:
        seconds = _LARGER_SHARE * context.settings.time_limit
        if rounds.has_global:
            seconds = min(2 * rounds.global_seconds, _HIERARCHY_SHARE * context.settings.time_limit)
        if not stages.best:
            seconds = min(seconds, _SHARE_WITHOUT_PLAN * context.settings.time_limit)
            if rounds.routing_seconds > seconds:
                context.stats["hierarchy_outcome"] = "skipped: too slow while there is no plan"
                return
        effort = min(self.effort, seconds / _SECONDS_PER_STATE / max(bound, 1))
        allowance = Allowance(effort, instance.agents, bound)
        with stages.running("hierarchy", may_fail=True):
            stages.offer("hierarchy", hierarchy.solve(instance, context, allowance))


def _fits(require: Callable[..., None], *arguments: object) -> bool:
    try:
        require(*arguments)
    except NoPlan:
        return False
    return True


def _take_turns(
    instance: Instance, lacam: LacamSearch, stages: "_Stages", context: Context
) -> Plan:
    layout, to_goal = flat_distances(instance, context)
    repair, steps = Lns().begin(layout, to_goal, context), _TURN // instance.agents + 1
    turn, granted, patience = 0, 0, max(_FIRST_RESTART, 32 * int(to_goal.shortest.max()))
    while True:
        turn += 1
        with stages.running("complete_search"):
            is_full = lacam.node_count + steps > len(lacam.nodes) > steps + 1
            if is_full or (lacam.node_count > patience and not is_nearly_done(lacam)):
                restart_search(lacam)  # a fresh start needs no more memory, and has new luck
                patience = patience * 3 // 2
            if (trace := continue_lacam(lacam, steps, context)) is not None:
                return stages.offer("complete_search", layout.plan(trace))
        if turn.bit_count() == 1:  # ever more rarely, since a knot may have no solution
            with stages.running("end_game"):
                if (trace := finish_by_knots(lacam, context.random("knots"), context)) is not None:
                    return stages.offer("end_game", layout.plan(trace))
        if 4 * repair.conflicts.count > instance.agents and turn % 4:  # it is far from a plan
            continue
        granted += _TURN // 40  # one search can overrun a turn, and then it misses the next ones
        with stages.running("repair"):
            work = granted - repair.search.expanded
            if (trace := continue_repair(repair, work, context)) is not None:
                return stages.offer("repair", layout.plan(trace))


@dataclass
class _Stages:
    """Keeps the best plan, and the account of what each stage cost and gained."""

    context: Context
    best: Plan | None = None

    @contextlib.contextmanager
    def running(self, stage: str, may_fail: bool = False) -> Iterator[None]:
        context, stats = self.context, self.context.stats
        began = context.seconds()
        try:
            stats[f"{stage}_outcome"] = "no plan"
            yield
        except NoPlan as ending:
            stats[f"{stage}_outcome"] = f"{ending.status}: {ending}"
            if not (may_fail and ending.status == Status.FAILED):
                raise
            if context.signal.stop == OUT_OF_MEMORY:  # the stage's arrays have gone with it
                context.signal.stop = RUNNING
        finally:
            stats[f"{stage}_seconds"] = stats.get(f"{stage}_seconds", 0) + context.seconds() - began

    def offer(self, stage: str, plan: Plan) -> Plan:
        stats = self.context.stats
        stats.setdefault("first_plan_stage", stage)
        soc = min(plan.soc, stats.get(f"{stage}_soc", plan.soc))
        stats.update({f"{stage}_outcome": "solved", f"{stage}_soc": soc})
        if self.best:
            gain = max(self.best.soc - plan.soc, 0)
            stats[f"{stage}_gain"] = stats.get(f"{stage}_gain", 0) + gain
        if not self.best or plan.soc < self.best.soc:
            self.context.keep(plan)
            self.best, stats["best_plan_stage"] = plan, stage
        return self.best
