"""The paper's high-level planner."""

from dataclasses import dataclass

import numpy as np

from hmapp.hierarchy.routes.request import RouteRequest
from hmapp.jit.arrays import NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.runtime.context import Context
from hmapp.runtime.random_numbers import Rng, new_rng, random_below
from hmapp.search.adjacency import slots_of
from hmapp.search.distances.region_tables import ANY_REGION, Distances, table_to_goal


@dataclass(frozen=True)
class RandomShortestPlanner:
    """The regions along a random shortest path that crosses borders only by their pairs."""

    def plan(self, request: RouteRequest, context: Context) -> list[list[int]]:
        distances, starts = request.distances, request.starts
        rng = new_rng(context.random("high level"))
        route = np.empty(len(distances.graph.pairs) + 1, np.int32)
        routes = []
        for agent, start in enumerate(starts.tolist()):
            context.check()
            routes.append(route[: _walk_downhill(distances, agent, start, rng, route)].tolist())
        return routes


@kernel
def _walk_downhill(distances: Distances, agent: int, vertex: int, rng: Rng, route: Ints) -> int:
    """Take random steps that bring the goal nearer; list the regions and return their number."""
    graph = distances.graph
    length = slot = first = 0
    while True:
        region = graph.region_of[vertex]
        if length == 0 or route[length - 1] != region:
            route[length] = region
            length += 1
            slot = table_to_goal(distances, agent, region, ANY_REGION)
            first = graph.first_vertex[region]
        left = distances.tables[slot, vertex - first]
        if left == 0:
            return length
        pair = graph.pair_from[vertex]
        chosen, choices = NONE, 0
        if pair != NONE and distances.beyond_exit[agent, pair] == left:
            chosen, choices = graph.pairs[pair].entry, 1
        for edge in range(*slots_of(graph.neighbours, vertex)):
            neighbour = graph.neighbours.heads[edge]
            if distances.tables[slot, neighbour - first] < left:
                choices += 1
                if random_below(rng, choices) == 0:
                    chosen = neighbour
        vertex = chosen
