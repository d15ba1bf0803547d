"""How far agents are from the first stops of tasks, in steps or in seconds."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from hmapp.jit.arrays import Floats, Ints
from hmapp.lifelong.assignment.request import Request
from hmapp.lifelong.floor import Floor, Mask
from hmapp.problem.lifelong.tasks import Stops
from hmapp.search.routes.travel import LOADED, NO_WAY, SECOND, Travel
from hmapp.search.windows.dijkstra import UNREACHED, MoveCosts, fill_costs, new_dijkstra


class StepDistances:
    """Distances by some costs of the moves. Each search ends once it has found enough vertices."""

    def __init__(self, floor: Floor, costs: MoveCosts) -> None:
        self.costs = costs
        self._graph = floor.graph
        self._search = new_dijkstra(self._graph, costs, backwards=False)
        self._table = np.empty(self._graph.size, np.uint16)
        self._by_vertex = self._table.reshape(self._graph.vertices, -1)

    def nearest(self, states: Sequence[int], vertices: Sequence[int], enough: int) -> Floats:
        """Return the distances as [state, vertex]. Beyond a state's `enough` nearest, infinity."""
        wanted = np.array(vertices)
        costs = np.empty((len(states), len(vertices)))
        np.add.at(self._search.wanted, wanted, 1)
        for row, state in zip(costs, states, strict=True):
            fill_costs(self._search, state, 1, self._table, min(enough, len(wanted)))
            row[:] = np.minimum.reduce(self._by_vertex[wanted].T.copy())
        self._search.wanted[wanted] = 0
        return np.where(costs == UNREACHED, np.inf, costs / self.costs.unit)

    def length(self, stops: Stops) -> float:
        """Return the length of a task, from its first stop to its last."""
        legs = itertools.pairwise(stops)
        return sum(self.nearest([a << self._graph.heading_bits], [b], 1).item() for a, b in legs)


class TravelTimes(StepDistances):
    """Distances in seconds, where edges differ in length. They are known to all vertices."""

    def __init__(self, floor: Floor, travel: Travel) -> None:
        super().__init__(floor, floor.costs)
        self._travel = travel
        self._has_closures = floor.has_closures  # which the tables of times know nothing of
        if self._has_closures:
            hub = int(floor.closed.argmin())
            fill_costs(self._search, hub, 1, self._table, 0)
            self._is_beyond_hub = self._table != UNREACHED
            self._is_with_hub = self._is_beyond_hub & np.isfinite(floor.measure(hub))

    def _has_way(self, states: Ints, vertices: Sequence[int]) -> Mask:
        """Mark as [state, vertex] whether a way is open. Most reach just what the hub does."""
        has_way = np.tile(self._is_beyond_hub[[*vertices]], (len(states), 1))
        if (is_apart := ~self._is_with_hub[states]).any():
            apart = states[is_apart].tolist()
            has_way[is_apart] = np.isfinite(super().nearest(apart, vertices, len(vertices)))
        return has_way

    def nearest(self, states: Sequence[int], vertices: Sequence[int], enough: int) -> Floats:
        rows = np.array(states)
        times = np.array([self._travel.times_to(vertex)[rows] for vertex in vertices]).T
        is_open = times < NO_WAY
        if self._has_closures:
            is_open &= self._has_way(rows, vertices)
        return np.where(is_open, times / SECOND, np.inf)

    def length(self, stops: Stops) -> float:
        total = 0
        for tail, head in itertools.pairwise(stops):
            total += self._travel.times_to(head, LOADED)[tail]
            if self._has_closures and not self._has_way(np.array([tail]), [head]).item():
                return math.inf
        return total / SECOND if total < NO_WAY else math.inf


def true_distances(request: Request) -> StepDistances:
    """Return the distances on an empty floor, without any planner's guidance."""
    floor, travel = request.situation.floor, request.terms.travel
    return TravelTimes(floor, travel) if travel else StepDistances(floor, floor.costs)
