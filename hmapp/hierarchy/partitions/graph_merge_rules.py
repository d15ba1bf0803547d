"""The paper's merge rules in terms of graphs, applied until none has anything left to do.

1. A corridor-shaped region, one without a cycle, joins a random neighbour.
2. Two adjacent regions that share fewer than two boundary pairs become one, unless they meet only
   at a corner: both share two with some third region.
3. So do two with a one-way edge between them that is no pair, and that no other way replaces.
"""

from collections import Counter

import numpy as np

from hmapp.hierarchy.partitions.merge_rules import (
    Merges,
    corridor_merges,
    disjoint_merges,
    join_regions,
    merges_without_way_round,
)
from hmapp.hierarchy.partitions.partition import Partition, crossing_edges, partition_from_colours
from hmapp.jit.arrays import NONE, IntGrid, Ints, int_range
from hmapp.problem.maps.areas import OverMap, components
from hmapp.problem.maps.graph import Edges, Map
from hmapp.runtime.context import Context
from hmapp.search.adjacency import distinct_pairs


def merge_graph_regions(map: Map, colours: OverMap, context: Context) -> OverMap:
    """Each place's region after merging."""
    random, edges = context.random("partition"), map.edges
    links = edges[(edges[:, 0] < edges[:, 1]) | ~map.joins(*map.places(edges.T[::-1]))]
    while True:
        context.check()
        partition = partition_from_colours(map, colours)
        regions = partition.regions
        sides = regions.ravel()[crossing_edges(map, regions)]
        merges = (
            corridor_merges(sides, _with_cycles(partition, links), random)
            or _narrow_borders(partition, sides, map.one_way)
            or (map.one_way and _cutting_borders(partition, edges))
        )
        if not merges:
            return regions
        joined = join_regions(int_range(len(partition.sizes)), merges)
        colours = np.where(regions == NONE, NONE, joined[regions])


def _with_cycles(partition: Partition, links: Edges) -> Ints:
    """`links` has each pair of neighbours once. A connected region needs all but one for a tree."""
    near, far = partition.regions.ravel()[links].T
    sizes = partition.sizes
    inner_links = np.bincount(near[near == far], minlength=len(sizes))
    return np.flatnonzero(inner_links >= sizes).astype(np.int32)


def _narrow_borders(partition: Partition, sides: IntGrid, one_way: bool) -> Merges:
    pairs = Counter(
        (near, far) for near, far in partition.regions.ravel()[partition.pairs].tolist()
    )
    wide = [border for border in pairs if border[::-1] in pairs or (one_way and pairs[border] > 1)]
    return merges_without_way_round(_distinct(sides), wide)


def _cutting_borders(partition: Partition, edges: Edges) -> Merges:
    regions, sides = partition.regions, partition.regions[edges]
    usable = np.concatenate([edges[sides[:, 0] == sides[:, 1]], partition.pairs])
    component = components(len(regions), usable, strong=True)[edges]
    entry_from = np.full(len(regions), NONE)
    entry_from[partition.pairs[:, 0]] = partition.pairs[:, 1]
    dropped = (sides[:, 0] != sides[:, 1]) & (entry_from[edges[:, 0]] != edges[:, 1])
    return disjoint_merges(_distinct(sides[dropped & (component[:, 0] != component[:, 1])]))


def _distinct(sides: IntGrid) -> Merges:
    return [(one, other) for one, other in distinct_pairs(*sides.T).tolist()]
