"""Cooperative A* (Silver 2005), with true distances.

Each agent in turn takes the earliest path around those before it, and stays on its goal for good.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import NONE, Ints, int_range
from hmapp.jit.kernel import kernel
from hmapp.options import check_whole
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import NeedsGoalTables, path_distances
from hmapp.search.paths.safe_intervals import release, reserve
from hmapp.search.paths.schedule import compact_paths, trace_agents
from hmapp.search.paths.sipp import Sipp, extend_horizon, find_sipp_path, new_sipp
from hmapp.solvers.variants import Ability


@dataclass(frozen=True, kw_only=True)
class CooperativeAStar(NeedsGoalTables):
    takes = (Ability.TURNING, Ability.ASSIGNED_GOALS)

    reorderings: int = 100  # how often an agent without a path may go to the front, to start over

    def __post_init__(self) -> None:
        check_whole("solver.reorderings", self.reorderings, 0)

    def solve(self, instance: Instance, context: Context) -> Plan:
        layout, to_goal = path_distances(instance, context)
        search = new_sipp(layout, to_goal, int(to_goal.shortest.max()), context)
        schedule, order = search.intervals.schedule, int_range(instance.agents)
        stats, planned = context.stats, 0
        stats["reorderings"] = 0
        context.progress = lambda: (
            f"{schedule.path_count:,} agents planned, {stats['reorderings']} reorderings"
        )
        while (planned := _plan_in_order(search, order, planned)) < len(order):
            stats["expanded_states"] = search.expanded
            context.check()
            if search.met_horizon:
                extend_horizon(search, context)
                continue
            if stats["reorderings"] == self.reorderings:
                task = instance.describe_task(int(order[planned]))
                tries = f"after {self.reorderings} reorderings"
                raise NoPlan(Status.FAILED, f"{tries}, earlier agents leave no way for {task}")
            for agent in order[:planned].tolist():
                release(search.intervals, agent)
            compact_paths(schedule, 0, 0)
            order[: planned + 1] = np.roll(order[: planned + 1], 1)
            stats["reorderings"], planned = stats["reorderings"] + 1, 0
        stats["expanded_states"] = search.expanded
        return layout.plan(trace_agents(schedule))


@kernel
def _plan_in_order(search: Sipp, order: Ints, planned: int) -> int:
    """Go on from the first `planned` agents until one finds no path; return how many have one."""
    while planned < len(order):
        search.met_horizon = False
        path = find_sipp_path(search, order[planned], 0)
        if path == NONE:
            break
        reserve(search.intervals, path)
        planned += 1
    return planned
