"""A high-level planner from outside hmapp: short routes that avoid the busiest borders."""

import heapq
import itertools
import math
from collections import Counter
from dataclasses import dataclass

import hmapp


@dataclass
class LeastLoaded:
    toll: float = 0.5  # steps of detour for each agent that a boundary pair has to carry already

    def plan(self, request: hmapp.RouteRequest, context: hmapp.Context) -> list[list[int]]:
        """For each agent, the regions from its start's to its goal's."""
        centres = [cells.mean(axis=0).tolist() for cells in request.cells]
        crossings: Counter[tuple[int, int]] = Counter()
        routes: list[list[int]] = [[] for _ in request.start_regions]
        # After a restart the order is another, so that a failure need not repeat.
        for agent in context.random("order").permutation(len(routes)):
            context.check()
            queue, settled = [(0.0, [request.start_regions[agent]])], set()
            while (here := queue[0][1][-1]) != request.goal_regions[agent]:
                cost, route = heapq.heappop(queue)
                if here not in settled:
                    settled.add(here)
                    for there, pairs in request.exits[here].items():
                        step = math.dist(centres[here], centres[there])
                        step += self.toll * crossings[here, there] / pairs
                        heapq.heappush(queue, (cost + step, [*route, there]))
            routes[agent] = route = queue[0][1]
            crossings.update(itertools.pairwise(route))
        return routes
