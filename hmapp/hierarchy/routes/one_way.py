"""Holding agents to the exits from which they can follow their routes along one-way edges.

Inside a region, not every entry leads to every exit then, and some lead there only far round.
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.search.distances.region_tables import BARRED, Distances, forget_goal_table, table_to_goal
from hmapp.search.region_graph import pairs_of


def lift_tolls(distances: Distances) -> None:
    distances.tolls[:] = 0
    for agent in range(len(distances.goals)):
        forget_goal_table(distances, agent)


def toll_detours(distances: Distances, starts: Ints, regions: Ints, lengths: Ints) -> None:
    """Add to each toll on the routes what the rest of the route is longer from that pair."""
    for agent, route in enumerate(np.split(regions, lengths.cumsum()[:-1])):
        asked = distances.tolls[agent].astype(np.int32)
        distances.tolls[agent] = BARRED
        if not _toll_route(distances, agent, int(starts[agent]), route, asked):
            raise ValueError(
                f"the high-level plan {route.tolist()} of agent {agent} cannot be followed "
                "along the one-way edges inside its regions"
            )


@kernel
def _toll_route(distances: Distances, agent: int, start: int, route: Ints, asked: Ints) -> bool:
    """From the goal backwards. On a border that is crossed twice, a pair gets its lower toll."""
    graph, next_region, slot, first = distances.graph, NONE, 0, 0
    for index in range(len(route) - 1, -1, -1):
        region = route[index]
        for pair in range(*pairs_of(graph, region)):
            if graph.pairs[pair].target == next_region:
                left = distances.tables[slot, graph.pairs[pair].entry - first]
                if left < FAR:
                    toll = asked[pair] + max(left + 1 - distances.beyond_exit[agent, pair], 0)
                    distances.tolls[agent, pair] = min(
                        toll, BARRED - 1, distances.tolls[agent, pair]
                    )
        forget_goal_table(distances, agent)
        slot = table_to_goal(distances, agent, region, next_region)
        next_region, first = region, graph.first_vertex[region]
    return distances.tables[slot, start - first] < FAR
