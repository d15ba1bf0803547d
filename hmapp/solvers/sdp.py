"""After the Spatially Distributed Planner (Wilt and Botea 2014): a planner for each kind of region.

Bottlenecks are planned by the regional solver. Elsewhere agents plan one after another, as in
cooperative A*. HMAPP's handover stands in for the paper's messages between regions.

Only the paper's abstract, the start of its introduction and the account in Zhang et al. (2021) were
read. The paper has a specialised controller for bottlenecks, and allows no starts or goals in them.
Here they may be anywhere. Where planning one after another leaves a collision, ECBS takes over, and
`cooperative_failures` counts that.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.hierarchy.partitions.contention import ContentionPartitioner, find_bottlenecks
from hmapp.hierarchy.regions.ecbs import RegionalEcbs
from hmapp.hierarchy.regions.recovery import LocalRecovery, Recovery
from hmapp.jit.arrays import FAR
from hmapp.options import check_switch
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import NeedsGoalTables
from hmapp.search.paths.schedule import Schedule
from hmapp.solvers.hmapp import Hmapp

_DETOUR = 16  # steps that an agent goes out of its way rather than collide


@dataclass(frozen=True, kw_only=True)
class Sdp(NeedsGoalTables):
    regional: RegionalEcbs = field(default_factory=RegionalEcbs)
    recovery: Recovery = field(default_factory=LocalRecovery)
    loosen: bool = True  # see `Hmapp`

    def __post_init__(self) -> None:
        check_switch("solver.loosen", self.loosen)

    def solve(self, instance: Instance, context: Context) -> Plan:
        bottlenecks = find_bottlenecks(instance, context)
        planners = _Planners(self.regional, bottlenecks, context)
        partitioner = ContentionPartitioner(bottlenecks)
        hierarchy = Hmapp(
            partitioner=partitioner, regional=planners, recovery=self.recovery, loosen=self.loosen
        )
        return hierarchy.solve(instance, context)


@dataclass
class _Planners:
    """A regional solver, and the search that it attaches."""

    options: RegionalEcbs
    bottlenecks: NDArray[np.bool_]
    context: Context

    def attach(self, schedule: Schedule, memory: int) -> Any:
        regions = self.context.details["partition"].regions
        self._contended = set(regions[self.bottlenecks].tolist())
        self._search = search = self.options.attach(schedule, memory)
        self._counts = {"cooperative_plans": 0, "cooperative_failures": 0}
        self.culprits, self.deepen, self.loosen = search.culprits, search.deepen, search.loosen
        return self

    def solve(self, region: int, slack: int = 0, stall_limit: int = FAR) -> str | None:
        if region not in self._contended and not slack:
            # A root with no branching: each new path goes round those before it.
            is_planned = self._search.solve(region, _DETOUR, 0) is None
            self._counts["cooperative_plans" if is_planned else "cooperative_failures"] += 1
            if is_planned:
                return None
        return self._search.solve(region, slack, stall_limit)

    def stats(self) -> dict[str, float]:
        return {**self._search.stats(), **self._counts, "contended_regions": len(self._contended)}
