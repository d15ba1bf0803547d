"""The optimal search that hmapp_plus runs once refinement stalls."""

import contextlib

from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan
from hmapp.runtime.context import Context
from hmapp.search.cbs.flat.prover import Prover
from hmapp.search.cbs.options import TreeOptions
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.search.paths.schedule import trace_agents
from hmapp.search.paths.workspace import open_flat_schedule

MOST_AGENTS = 200  # beyond this, a proof is rarely in reach

_SHARE = 0.25  # of the memory


class TurnsAtProof:
    def __init__(self, instance: Instance, context: Context) -> None:
        self._instance, self._context = instance, context
        self._prover: Prover | None = None
        self._granted = 0

    def __call__(self, work: int) -> Plan | None:
        context, (layout, _) = self._context, flat_distances(self._instance, self._context)
        self._granted += work
        with contextlib.suppress(NoPlan):  # time is up, and refinement has its own plan
            if self._prover is None:
                schedule = open_flat_schedule(self._instance, layout, context, _SHARE)
                self._prover = Prover(schedule, TreeOptions(), context.memory(_SHARE / 2), context)
                context.stats["proof_search_outcome"] = "no plan"
            if self._prover.catch_up(self._granted):
                context.stats["proof_search_outcome"] = "solved"
                return layout.plan(trace_agents(self._prover.search.schedule))
        return None
