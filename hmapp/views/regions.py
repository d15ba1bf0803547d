"""How a partition is shown: a tint for each region, and a place for its number."""

import itertools

import numpy as np

from hmapp.hierarchy.partitions.partition import Partition, crossing_edges
from hmapp.jit.arrays import Ints
from hmapp.problem.maps.drawing import drawing_of
from hmapp.problem.maps.graph import Map, Places


def choose_tints(map: Map, partition: Partition, count: int) -> Ints:
    """Give each region one of `count` tints, greedily, so that neighbours differ where they can."""
    sides = partition.regions.ravel()[crossing_edges(map, partition.regions)]
    earlier: dict[int, set[int]] = {}
    for low, high in np.sort(sides, axis=1).tolist():
        earlier.setdefault(high, set()).add(low)
    tints: list[int] = []
    for region in range(len(partition.sizes)):
        taken = {tints[neighbour] for neighbour in earlier.get(region, ())}
        tints.append(next(tint for tint in itertools.count() if tint not in taken))
    return np.array(tints, np.int32) % count


def central_places(map: Map, partition: Partition) -> Places:
    """Each region's place that is nearest to its centre."""
    places = map.places(np.flatnonzero(map.free))
    regions, sizes = partition.regions[map.free], partition.sizes
    axes = drawing_of(map).points(places).T
    apart = sum(np.abs(a - (np.bincount(regions, a) / sizes)[regions]) for a in axes)
    least = np.full(len(sizes), np.inf)
    np.minimum.at(least, regions, apart)
    nearest = np.flatnonzero(apart == least[regions])
    chosen = nearest[np.unique(regions[nearest], return_index=True)[1]]
    return places[chosen]
