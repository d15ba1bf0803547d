"""HMAPP (Zhang et al. 2021): partition, high-level plans, regional planning, and restarts.

Where the paper leaves room, it is read like this:

- A corridor-shaped region has no 2 x 2 block of free cells. Without one, agents can rarely pass.
- A cell is in at most one boundary pair, and directions alternate along a border. Pairs are chosen
  again after each merge, which frees corner cells.
- Distances respect the pairs' directions. Without the merge rules that can cut an agent off, which
  is reported before planning. The reported lower bound is on the plain map.
- The unit of planning is a *visit*, since a route can pass through a region twice. An entrant waits
  outside, in nobody's way.
- Regions take their turns in an order that is drawn anew at each restart. In a fixed one, a restart
  can repeat its failure for ever.
- A replan starts from the region's paths, which is much faster than starting cold. It may rewrite
  steps before T, so T can move back.
- A replan that uses up its nodes has failed too, since it cannot always prove that it has no
  solution.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hmapp.hierarchy.allowance import Allowance
from hmapp.hierarchy.partitions.partition import partition_from_colours
from hmapp.hierarchy.partitions.partitioners import Partitioner
from hmapp.hierarchy.regions.ecbs import RegionalEcbs, RegionalSolver
from hmapp.hierarchy.regions.recovery import NoRecovery, Recovery
from hmapp.hierarchy.restarts import Restarts
from hmapp.hierarchy.routes.abstract import BYTES_PER_AGENT, AbstractPlanner
from hmapp.hierarchy.routes.border_tables import TableRouting
from hmapp.hierarchy.routes.interface import HighLevelPlanner, Routing
from hmapp.hierarchy.routes.random_shortest import RandomShortestPlanner
from hmapp.options import check_number, check_switch, check_whole
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.paths.workspace import SEARCH_SHARE, require_border_tables
from hmapp.search.region_graph import region_graph, with_poses
from hmapp.solvers.variants import Ability

_REGIONS_PER_THREAD = 64  # with fewer, waves are too small to share


@dataclass(frozen=True, kw_only=True)
class Hmapp:
    takes = (Ability.TURNING, Ability.ASSIGNED_GOALS)

    partitioner: Partitioner
    high_level: HighLevelPlanner | AbstractPlanner = field(default_factory=RandomShortestPlanner)
    regional: RegionalSolver = field(default_factory=RegionalEcbs)
    recovery: Recovery = field(default_factory=NoRecovery)
    capacity: float = 1.0  # see `Handover`
    patience: int = 100  # restarts in a row that may leave the agents no nearer to their goals
    # Whether w may grow where restarts alone do not help. The command and the library turn it off
    # if the user gives a w.
    loosen: bool = True

    def __post_init__(self) -> None:
        check_number("capacity", self.capacity, 0, 1)
        check_whole("solver.patience", self.patience, 0)
        check_switch("solver.loosen", self.loosen)

    @staticmethod
    def idle_options(values: Mapping[str, Any]) -> list[str]:
        regional = values.get("regional", {})
        w = regional.get("w") if isinstance(regional, dict) else getattr(regional, "w", None)
        return ["loosen"] * (w == 1)  # it doubles the excess over 1

    def check_size(self, instance: Instance, context: Context) -> None:
        if isinstance(self.high_level, AbstractPlanner):
            context.require(
                BYTES_PER_AGENT * instance.agents, "the paths", "a higher search.memory_gb"
            )
        elif hasattr(self.partitioner, "fewest_pairs"):
            require_border_tables(instance.agents, self.partitioner.fewest_pairs(instance), context)

    def solve(
        self, instance: Instance, context: Context, allowance: Allowance | None = None
    ) -> Plan:
        partition = partition_from_colours(instance.map, self.partitioner.colour(instance, context))
        context.details["partition"] = partition
        sizes = partition.sizes
        context.stats.update(
            regions=len(sizes), largest_region=int(sizes.max()), boundary_pairs=len(partition.pairs)
        )
        cells = region_graph(instance.map, partition.regions, partition.pairs)
        layout = with_poses(cells, instance.turning)
        threads = min(context.settings.threads, len(sizes) // _REGIONS_PER_THREAD + 1)
        routing: Routing
        if isinstance(self.high_level, AbstractPlanner):
            from hmapp.hierarchy.routes.abstract.routing import AbstractRouting  # few runs need it

            routing = AbstractRouting(instance, cells, layout, threads, context)
        else:
            routing = TableRouting(self.high_level, instance, cells, layout, threads, context)
        return Restarts(
            instance=instance,
            layout=layout,
            routing=routing,
            regional=self.regional.attach(routing.views[0], context.memory(SEARCH_SHARE / threads)),
            recovery=self.recovery,
            allowance=allowance,
            capacity=self.capacity,
            patience=self.patience,
            loosen=self.loosen,
            context=context,
        ).plan()
