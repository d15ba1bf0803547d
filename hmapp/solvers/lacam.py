"""LaCAM with PIBT and the swap rule (Okumura 2023). Complete, and with guidance far cheaper."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hmapp.jit.arrays import ENDLESS, NONE, IntGrid
from hmapp.options import check_switch, check_whole
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import NeedsGoalTables, flat_distances
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.guidance.option import USER_WEIGHTS, check_guidance, guidance_kind
from hmapp.search.guidance.traffic import Traffic
from hmapp.search.lacam.lacam import LacamSearch, new_lacam_search, search_configurations, trace_to
from hmapp.search.lacam.local_guidance import LocalGuidance, new_local_guidance, search_with_advice
from hmapp.search.paths.windowed_astar import LARGEST_WINDOW
from hmapp.search.paths.workspace import SEARCH_SHARE
from hmapp.search.retiming import plan_of_cells
from hmapp.solvers.variants import Ability

_PASSES = 3


@dataclass(frozen=True, kw_only=True)
class Lacam(NeedsGoalTables):
    takes = (Ability.TURNING, Ability.ASSIGNED_GOALS)

    shake: bool = True
    guidance: Any = "none"  # a keyword, or the user's weights
    guidance_window: int = 12

    def __post_init__(self) -> None:
        check_switch("solver.shake", self.shake)
        check_guidance(self.guidance)
        check_whole("solver.guidance_window", self.guidance_window, 1, LARGEST_WINDOW)

    @staticmethod
    def idle_options(values: Mapping[str, Any]) -> list[str]:
        return ["guidance_window"] * (guidance_kind(values["guidance"]) not in ("local", "both"))

    def solve(self, instance: Instance, context: Context) -> Plan:
        layout, to_goal = flat_distances(instance, context)
        costs, random = plain_costs(to_goal), context.random("configurations")
        guidance = guidance_kind(self.guidance)
        if guidance == USER_WEIGHTS:
            from hmapp.search.guidance.weights import own_step_costs  # others start sooner without

            costs = own_step_costs(self.guidance, instance, context)
        if guidance in ("global", "both"):
            traffic = Traffic(instance, context)
            traffic.settle(_PASSES)
            costs = traffic.costs
        search = new_lacam_search(costs, context.memory(SEARCH_SHARE), random, context)
        search.may_shake, local = self.shake, None
        if guidance in ("local", "both"):
            local = new_local_guidance(
                search.pibt.costs, self.guidance_window, instance.turning, random, context
            )
        while (trace := continue_lacam(search, ENDLESS, context, local)) is None:
            pass
        return plan_of_cells(instance, layout, trace)


def run_lacam(search: LacamSearch, steps: int, local: LocalGuidance | None) -> IntGrid | None:
    """The plan, or None if `steps` more expansions do not find it."""
    most = search.expanded + steps
    goal = search_with_advice(search, local, most) if local else search_configurations(search, most)
    return None if goal == NONE else trace_to(search, goal)


def continue_lacam(
    search: LacamSearch, steps: int, context: Context, local: LocalGuidance | None = None
) -> IntGrid | None:
    """The same, with its progress shown. Raises NoPlan if it is stopped, or there is no plan."""
    context.progress = lambda: (
        f"{search.node_count:,} configurations, at best {search.fewest_away} agents not home"
    )
    trace = run_lacam(search, steps, local)
    context.stats.update(successors_tried=search.expanded, configurations=search.node_count)
    if trace is not None:
        return trace
    context.check()
    if search.stack_size == 0:
        reached = f"{search.node_count:,} configurations that the agents can reach"
        raise NoPlan(Status.UNSOLVABLE, f"none of the {reached} has them all on their goals")
    return None
