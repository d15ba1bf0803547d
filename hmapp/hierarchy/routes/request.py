"""What a high-level planner is asked, and checks on its answer before kernels rely on it."""

import itertools
from collections import Counter
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import ENDLESS, FAR, Ints
from hmapp.jit.kernel import kernel
from hmapp.problem.maps.drawing import drawing_of
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING, Signal
from hmapp.search.adjacency import pair_keys
from hmapp.search.distances.region_tables import ANY_REGION, Distances, table_to_goal
from hmapp.search.region_graph import VertexLayout, region_borders


@dataclass(frozen=True)
class RouteRequest:
    instance: Instance
    layout: VertexLayout  # of the cells
    distances: Distances  # over their poses, if agents turn
    starts: Ints  # vertices of `distances`; after a restart, where the agents have got to

    # The rest is public: `hmapp.RouteRequest` says what each means.

    @cached_property
    def start_regions(self) -> list[int]:
        return self.distances.graph.region_of[self.starts].tolist()

    @cached_property
    def goal_regions(self) -> list[int]:
        return self.distances.graph.region_of[self.distances.goals].tolist()

    @cached_property
    def exits(self) -> list[dict[int, int]]:
        graph = self.layout.graph
        targets = np.split(np.asarray(graph.pairs)["target"], graph.first_pair[1:-1])
        return [dict(Counter(sorted(regions.tolist()))) for regions in targets]

    @cached_property
    def cells(self) -> list[NDArray[Any]]:
        map, places = self.layout.map, self.layout.place_of
        points = places.copy() if isinstance(map, Grid) else drawing_of(map).points(places)
        parts = np.split(points, self.layout.graph.first_vertex[1:-1])
        return [part[:-1] for part in parts]  # each ends with its waiting vertex


def distances_left(distances: Distances, positions: Ints, context: Context) -> Ints:
    """Each agent's distance to its goal with one-way borders; FAR if they cut it off."""
    left = np.full(len(positions), FAR, np.int32)
    _measure(distances, positions, left, context.signal)
    context.check()
    return left


@kernel
def _measure(distances: Distances, positions: Ints, left: Ints, signal: Signal) -> None:
    graph = distances.graph
    for agent in range(len(positions)):
        if signal.stop != RUNNING:
            return
        region = graph.region_of[positions[agent]]
        slot = table_to_goal(distances, agent, region, ANY_REGION)
        left[agent] = distances.tables[slot, positions[agent] - graph.first_vertex[region]]


def check_routes(
    distances: Distances, starts: Ints, routes: Sequence[Sequence[int]]
) -> tuple[Ints, Ints]:
    """All the routes' regions in one array, and each route's length."""
    graph = distances.graph
    if not isinstance(routes, Sized) or not all(isinstance(route, Sized) for route in routes):
        raise TypeError("the high-level planner must return a list of regions for each agent")
    lengths = np.fromiter(map(len, routes), np.int32)
    if len(routes) != len(starts) or not lengths.all():
        raise ValueError("the high-level planner must give every agent at least one region")
    regions = np.fromiter(itertools.chain.from_iterable(routes), np.int32)
    last = lengths.cumsum() - 1
    borders = np.append(pair_keys(*region_borders(graph).T), ENDLESS)  # in order
    crossings = pair_keys(regions, np.roll(regions, -1))
    sound = borders[borders.searchsorted(crossings).clip(max=len(borders) - 1)] == crossings
    sound[last] = regions[last] == graph.region_of[distances.goals]
    sound[last - lengths + 1] &= regions[last - lengths + 1] == graph.region_of[starts]
    if not sound.all():
        agent = int(np.searchsorted(last, sound.argmin()))
        raise ValueError(
            f"the high-level plan {list(routes[agent])} of agent {agent} does not lead "
            "from its start to its goal by boundary pairs"
        )
    return regions, lengths
