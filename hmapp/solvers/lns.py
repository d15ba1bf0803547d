"""MAPF-LNS2 (Li et al. 2022). This finds the first plan; `refine` is its second phase.

Picking by failure takes the goals on an agent's current path, where the paper searches for the path
with the fewest.
"""

from dataclasses import dataclass

from hmapp.jit.arrays import FAR, IntGrid
from hmapp.options import check_whole
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import GoalTables, NeedsGoalTables, path_distances
from hmapp.search.lns.neighbourhood import LARGEST
from hmapp.search.lns.repair import Repair, new_repair, repair_collisions
from hmapp.search.paths.schedule import trace_agents
from hmapp.search.paths.sipp import extend_horizon, new_sipp
from hmapp.search.region_graph import VertexLayout
from hmapp.solvers.variants import Ability

_CONFLICTS_SHARE = 0.05


@dataclass(frozen=True, kw_only=True)
class Lns(NeedsGoalTables):
    takes = (Ability.TURNING, Ability.ASSIGNED_GOALS)

    neighbourhood: int = 8

    def __post_init__(self) -> None:
        check_whole("solver.neighbourhood", self.neighbourhood, 2, LARGEST)

    def solve(self, instance: Instance, context: Context) -> Plan:
        layout, to_goal = path_distances(instance, context)
        repair = self.begin(layout, to_goal, context)
        while (trace := continue_repair(repair, FAR, context)) is None:
            pass
        return layout.plan(trace)

    def begin(self, layout: VertexLayout, to_goal: GoalTables, context: Context) -> Repair:
        search = new_sipp(layout, to_goal, int(to_goal.shortest.max()), context)
        return new_repair(search, self.neighbourhood, context.memory(_CONFLICTS_SHARE))


def continue_repair(repair: Repair, work: int, context: Context) -> IntGrid | None:
    """The plan, or None if it takes more than about `work` expansions."""
    context.progress = lambda: (
        f"{repair.planned:,} agents planned, {repair.conflicts.count:,} pairs collide"
    )
    repaired = repair_collisions(repair, work)
    context.stats.update(
        repair_iterations=repair.iterations,
        colliding_pairs=repair.conflicts.count,
        repair_states=repair.search.expanded,
    )
    if repaired:
        return trace_agents(repair.neighbourhood.schedule)
    context.check()
    if repair.search.met_horizon:
        extend_horizon(repair.search, context)
    return None
