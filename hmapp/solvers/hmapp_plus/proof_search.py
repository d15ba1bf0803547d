"""The optimal search that hmapp_plus runs once refinement stalls."""

import contextlib
from dataclasses import dataclass

from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan
from hmapp.runtime.context import Context
from hmapp.search.cbs.flat.prover import Prover
from hmapp.search.cbs.options import TreeOptions
from hmapp.search.distances.goal_tables import path_distances
from hmapp.search.paths.schedule import trace_agents
from hmapp.search.paths.workspace import open_flat_schedule

MOST_AGENTS = 200  # beyond this, a proof is rarely in reach

_SHARE = 0.25  # of the memory


@dataclass
class TurnsAtProof:
    instance: Instance
    context: Context
    _prover: Prover | None = None
    _granted: int = 0  # work, in all calls so far

    def __call__(self, work: int) -> Plan | None:
        """Search for that much more work. Return a best plan once there is one."""
        context = self.context
        layout, _ = path_distances(self.instance, context)
        self._granted += work
        with contextlib.suppress(NoPlan):  # time is up, and refinement has its own plan
            if self._prover is None:
                schedule = open_flat_schedule(self.instance, layout, context, _SHARE)
                self._prover = Prover(schedule, TreeOptions(), context.memory(_SHARE / 2), context)
                context.stats["proof_search_outcome"] = "no plan"
            if self._prover.catch_up(self._granted):
                context.stats["proof_search_outcome"] = "solved"
                return layout.plan(trace_agents(self._prover.search.schedule))
        return None
