"""Planning regions at the same time.

A region's replan touches only its own visits and the ends of its neighbours'. So regions that are
to be planned in some order fall into *waves*, within which no two are neighbours, and the threads
get the very result of that order.
"""

import numpy as np

from hmapp.jit.arrays import Ints
from hmapp.jit.kernel import kernel
from hmapp.search.adjacency import Adjacency, adjacency_of_edges, both_ways
from hmapp.search.region_graph import RegionGraph, region_borders


def region_neighbours(graph: RegionGraph) -> Adjacency:
    return adjacency_of_edges(len(graph.first_pair) - 1, both_ways(region_borders(graph)))


def in_waves(neighbours: Adjacency, regions: Ints, any_order: bool = False) -> list[Ints]:
    """Each region comes after its neighbours before it in `regions`, unless `any_order` will do."""
    if len(regions) < 2:
        return [regions] * len(regions)
    wave_of, ordered = np.zeros(len(neighbours.first), np.int32), np.empty_like(regions)
    ends = np.zeros(len(regions) + 2, np.int32)
    count = _sort_by_wave(neighbours, regions, any_order, wave_of, ends, ordered)
    bounds = ends[: count + 1].tolist()
    return [ordered[bounds[wave] : bounds[wave + 1]] for wave in range(count)]


@kernel
def _sort_by_wave(
    neighbours: Adjacency, regions: Ints, any_order: bool, wave_of: Ints, ends: Ints, ordered: Ints
) -> int:
    count = 0
    for region in regions:
        wave, is_taken = 1, True
        while is_taken:
            is_taken = False
            for other in neighbours.heads[neighbours.first[region] : neighbours.first[region + 1]]:
                if wave_of[other] == wave or (wave_of[other] > wave and not any_order):
                    wave, is_taken = wave_of[other] + 1, True
        wave_of[region], count = wave, max(count, wave)
        ends[wave + 1] += 1
    for wave in range(1, count + 1):
        ends[wave] += ends[wave - 1]
    for region in regions:
        ordered[ends[wave_of[region]]] = region
        ends[wave_of[region]] += 1
    return count
