"""The routes' loads on the boundary pairs and on the ways between them, and the tolls for those."""

import numpy as np

from hmapp.hierarchy.routes.abstract.astar import STEP
from hmapp.hierarchy.routes.abstract.graph import AbstractGraph
from hmapp.jit.arrays import NONE, Floats, Ints, Longs

# Tolls in steps, for flows in agents per timestep.
_TOLL_PER_FLOW = 8  # gentle: it spreads the agents over equally good pairs
_HIGHEST_TOLL = 4000
# Each is a flow from which on queues form, and the toll for the square of the excess.
STEEP_TOLL = (0.08, 800)  # at a pair: a queue in a narrow street can fail its region
METERED_TOLL = (0.25, 100)  # in its place, where agents can wait at their starts instead
_NARROWS_TOLL = (0.45, 100)


class Loads:
    def __init__(self, abstract: AbstractGraph) -> None:
        self._abstract, self._targets = abstract, np.asarray(abstract.graph.pairs)["target"]
        self._side = np.sqrt(np.median(np.diff(abstract.graph.first_vertex)))
        self._of_pairs = np.zeros(len(abstract.rows), np.int32)
        self._agents, self.least_span = 0, 0.0
        self._of_ways: Ints | None = None

    def count(self, waypoints: Ints, change: int) -> None:
        """Of routes that follow one another, each ending in NONE."""
        np.add.at(self._of_pairs, waypoints[waypoints != NONE], change)
        self._agents += change * int((waypoints == NONE).sum())
        if self._of_ways is not None:
            ways = self.ways_along(waypoints)
            np.add.at(self._of_ways, ways[ways != NONE], change)

    def count_ways_too(self, waypoints: Ints) -> None:
        """From now on, beginning with these routes, which are all that have been counted."""
        self.count(waypoints, -1)
        self._of_ways = np.zeros(len(self._abstract.ways), np.int32)
        self.count(waypoints, 1)

    def ways_along(self, waypoints: Ints) -> Longs:
        """Beside each waypoint, the way from it to the next; or NONE."""
        onwards, first_pair = np.roll(waypoints, -1), self._abstract.graph.first_pair
        ways = self._abstract.rows[waypoints] + onwards - first_pair[self._targets[waypoints]]
        return np.where((waypoints == NONE) | (onwards == NONE), NONE, ways)

    @property
    def _span(self) -> float:
        """The timesteps of a usual journey, over which the loads come."""
        crossings = max(self._of_pairs.sum() / max(self._agents, 1), 1)
        return float(max(self._side * crossings, self.least_span))

    @property
    def pair_flows(self) -> Floats:
        return self._of_pairs / self._span

    @property
    def way_flows(self) -> Floats:
        assert self._of_ways is not None
        return self._of_ways / self._span

    def pair_tolls(self, toll: tuple[float, float]) -> Ints:
        flows = self.pair_flows
        return _in_parts(_TOLL_PER_FLOW * flows + _for_excess(flows, *toll))


def narrows_tolls(peaks: Floats) -> Ints:
    return _in_parts(_for_excess(peaks, *_NARROWS_TOLL))


def _for_excess(flows: Floats, busy: float, toll: float) -> Floats:
    return toll * np.maximum(flows - busy, 0) ** 2


def _in_parts(steps: Floats) -> Ints:
    return np.asarray(STEP * np.minimum(steps, _HIGHEST_TOLL), np.int32)
