"""A high-level planner that spreads the traffic.

Agents are routed cell by cell, ignoring collisions, but paying for the traffic that the others'
routes lead them to expect at that time: in the region, on the cell (and so on each border), coming
the other way, and parked on goals. The regions on the way are the high-level plan, and tolls on the
other exits hold each agent to the boundary pairs that it was routed through.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.hierarchy.routes.request import RouteRequest, distances_left
from hmapp.jit.arrays import NONE
from hmapp.jit.kernel import kernel
from hmapp.options import check_number, check_whole
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.distances.region_tables import Distances, forget_goal_table
from hmapp.search.guidance.routes import RouteSearch, new_route_search, route_agents

_PERIODS = 16  # time is cut into this many, up to the longest journey
_SHORTEST_PERIOD = 12


@dataclass(frozen=True, kw_only=True)
class CongestionPlanner:
    """Each weight is in steps of detour."""

    passes: int = 2
    opposing: float = 3.0
    crowding: float = 0.2
    region_load: float = 1.0
    parked: float = 10.0
    toll: int = 8

    def __post_init__(self) -> None:
        check_whole("high_level.passes", self.passes, 1)
        check_whole("high_level.toll", self.toll, 0, 100)
        for weight in ("opposing", "crowding", "region_load", "parked"):
            check_number(f"high_level.{weight}", getattr(self, weight), 0, 100)

    def plan(self, request: RouteRequest, context: Context) -> list[list[int]]:
        left = distances_left(request.distances, request.starts, context)
        starts = request.starts >> request.distances.graph.heading_bits
        search = new_route_search(request.instance, request.layout, starts, left, _PERIODS, context)
        search.period = max(search.period, _SHORTEST_PERIOD)
        search.opposing, search.crowding = self.opposing, self.crowding
        search.region_load, search.parked = self.region_load, self.parked
        order = context.random("high level").permutation(len(request.starts)).astype(np.int32)
        for _ in range(self.passes):
            route_agents(search, order)
            context.check()
        _set_tolls(search, request.distances, self.toll)
        context.check()
        context.reusable.setdefault(RouteSearch, search)  # for guidance, if the hierarchy stalls
        context.stats["routed_states"] = search.expanded
        return [_regions_of(search, agent) for agent in range(len(order))]


def _regions_of(search: RouteSearch, agent: int) -> list[int]:
    regions = search.graph.region_of[search.routes[agent, : search.lengths[agent]]]
    return [int(regions[0]), *regions[1:][regions[1:] != regions[:-1]].tolist()]


@kernel
def _set_tolls(search: RouteSearch, distances: Distances, toll: int) -> None:
    """Charge for every pair off an agent's route, and more where another agent will be parked."""
    pairs = search.graph.pairs
    for agent in range(len(search.lengths)):
        if search.signal.stop != RUNNING:
            return
        length = search.lengths[agent]
        for index in range(len(pairs)):
            pair = pairs[index]
            passing = length - distances.beyond_exit[agent, index]
            blocked = (
                min(search.parked_from[pair.exit], search.parked_from[pair.entry])
                <= passing + search.period
            )
            distances.tolls[agent, index] = toll + int(search.parked) * blocked
        for time in range(1, length):
            index = search.graph.pair_from[search.routes[agent, time - 1]]
            if index != NONE and pairs[index].entry == search.routes[agent, time]:
                distances.tolls[agent, index] = 0
        forget_goal_table(distances, agent)
