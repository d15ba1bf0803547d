"""CBS, ECBS and EECBS on the whole map as one region."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from hmapp.jit.arrays import FAR
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.runtime.random_numbers import new_rng
from hmapp.search.cbs.ecbs import open_tree
from hmapp.search.cbs.flat.optimal import OptimalSearch
from hmapp.search.cbs.flat.prover import Prover
from hmapp.search.cbs.flat.restarts import restart_tree
from hmapp.search.cbs.flat.tree import FlatTree
from hmapp.search.cbs.options import EecbsOptions, TreeOptions
from hmapp.search.paths.focal_queue import raise_floor
from hmapp.search.paths.schedule import Schedule, trace_agents
from hmapp.search.paths.workspace import SEARCH_SHARE, open_flat_schedule, twin_schedule
from hmapp.search.region_graph import flat_graph, with_poses
from hmapp.solvers.variants import Ability, suits_flow

_PROVER_SHARE = 0.08  # of the memory
# The prover's work, over that of the bounded search.
_FIRST_TURNS_SHARE = 2
_LATER_TURNS_SHARE = 0.25
# Tree nodes in a row that bring no fewer conflicts.
_STALL = 200  # then the stronger reasoning and the prover are worth their cost
_STALL_TO_RESTART = 60  # sooner for EECBS, whose restarts keep their paths


@dataclass(frozen=True, kw_only=True)
class Ecbs(TreeOptions):
    """A plan that costs at most w times the best. With w = 1 this is CBS."""

    @property
    def takes(self) -> tuple[Ability, ...]:
        return (Ability.TURNING, Ability.CHOICE_OF_GOALS) if self.w == 1 else (Ability.TURNING,)

    def solve(self, instance: Instance, context: Context) -> Plan:
        if instance.chooses_goals:
            return self._solve_over_all_assignments(instance, context)
        layout = with_poses(flat_graph(instance.map), instance.turning)
        schedule = open_flat_schedule(instance, layout, context)
        solve = self._solve_optimally if self.w == 1 else self._solve_within_w
        return layout.plan(trace_agents(solve(schedule, context)))

    def _solve_over_all_assignments(self, instance: Instance, context: Context) -> Plan:
        # Other runs start sooner without these.
        from hmapp.solvers.goals.by_flow import solve_by_flow
        from hmapp.solvers.goals.by_forest import Forest

        if self.objective == "makespan" and suits_flow(instance):
            return solve_by_flow(instance, context)
        return Forest(instance, self, context).best_plan()

    def _solve_optimally(self, schedule: Schedule, context: Context) -> Schedule:
        search = OptimalSearch(schedule, self, context.memory(SEARCH_SHARE), context)
        bounds = context.bounds
        context.progress = lambda: _progress(
            bounds.get(self.objective, 0), search.groups.open_nodes
        )
        try:
            for _ in search.turns():
                pass
        finally:
            context.stats.update(search.stats())
        return search.schedule

    def _solve_within_w(self, schedule: Schedule, context: Context) -> Schedule:
        tree = FlatTree(schedule, self, context.memory(SEARCH_SHARE - _PROVER_SHARE))
        search, prover = tree.search, None
        context.progress = lambda: _progress(tree.bound, search.queue.size)
        self._prepare(tree)
        open_tree(search, 0)
        try:
            has_stalled = False
            while not tree.grow(FAR, partial(context.prove, self.objective), context):
                if not has_stalled:  # most instances never get here, and are spared the compile
                    tree.add_reasoning(heuristic=bool(search.pop.function))
                    prover, has_stalled = self._prover(schedule, context), True
                # Its first two turns give most of the bound that it will ever find.
                share = (
                    _FIRST_TURNS_SHARE if prover and prover.turns_taken < 2 else _LATER_TURNS_SHARE
                )
                if prover and prover.catch_up(int(share * tree.work)):
                    context.stats["plan_from"] = "optimal search"
                    return prover.search.schedule
                self._go_on(tree, context.bounds[self.objective], context)
        finally:
            context.stats.update(tree.stats())
            if prover:
                counts = prover.search.groups.stats()
                context.stats["optimal_search_nodes"] = counts["expanded_nodes"]
        return schedule

    def _prover(self, schedule: Schedule, context: Context) -> Prover | None:
        if not (self.dependency_heuristic or self.independence_detection or self.joint_search):
            return None
        memory = context.memory(_PROVER_SHARE)
        return Prover(twin_schedule(schedule, memory // 4), self, memory * 3 // 4, context)

    def _prepare(self, tree: FlatTree) -> None:
        tree.search.stall_limit = _STALL

    def _go_on(self, tree: FlatTree, bound: int, context: Context) -> None:
        raise_floor(tree.search.queue, bound)


@dataclass(frozen=True, kw_only=True)
class Eecbs(Ecbs, EecbsOptions):
    """ECBS in the order of explicit estimation search, with flex distribution and restarts."""

    @staticmethod
    def idle_options(values: Mapping[str, Any]) -> list[str]:
        if values["w"] == 1:  # the optimal search runs
            return ["explicit_estimation", "flex", "restarts"]
        return ["flex"] * (values["objective"] != "soc")

    def _prepare(self, tree: FlatTree) -> None:
        tree.search.stall_limit = _STALL_TO_RESTART
        tree.search.flex = self.flex and self.objective == "soc"
        if self.explicit_estimation:
            tree.add_estimation()

    def _go_on(self, tree: FlatTree, bound: int, context: Context) -> None:
        if not self.restarts:
            return super()._go_on(tree, bound, context)
        restart_tree(tree.search, bound, new_rng(context.random("restarts")))
        # Ever later, so that some tree is finished.
        tree.search.stall_limit += 1 + tree.search.stall_limit // 20
        context.stats["restarts"] = context.stats.get("restarts", 0) + 1


def _progress(bound: int, open_nodes: int) -> str:
    return f"lower bound {bound:,}, {open_nodes:,} open nodes"
