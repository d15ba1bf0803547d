"""A map cut into regions, with the one-way boundary pairs between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Flags, IntGrid, Ints, int_range
from hmapp.jit.kernel import kernel
from hmapp.problem.maps.areas import OverMap, connected_areas
from hmapp.problem.maps.graph import Edges, Graph, Map
from hmapp.search.adjacency import both_ways, pair_keys

UNUSED, FORWARD, BACKWARD = range(3)


@dataclass(frozen=True, eq=False)
class Partition:
    regions: OverMap  # NONE on blocked cells
    pairs: Edges  # from exit to entry

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.bincount(self.regions[self.regions != NONE])


def partition_from_colours(map: Map, colours: OverMap) -> Partition:
    """Make each connected area of one colour a region, and choose the boundary pairs."""
    regions = connected_areas(map, colours)
    if isinstance(map, Graph):
        return Partition(regions, _pairs_in_turns(crossing_edges(map, regions), regions))
    edges = border_edges(regions)
    directions = _direct_edges(edges, regions.ravel()[edges])
    pairs = np.where((directions == BACKWARD)[:, None], edges[:, ::-1], edges)
    return Partition(regions, pairs[directions != UNUSED])


def crossing_edges(map: Map, regions: OverMap) -> Edges:
    """Every move from one region to another."""
    if isinstance(map, Graph):
        return map.edges[regions[map.edges[:, 0]] != regions[map.edges[:, 1]]]
    return both_ways(border_edges(regions))


def _pairs_in_turns(edges: Edges, regions: Ints) -> Edges:
    """Each direction of each border takes an edge in turn, the shortest borders first.

    On a graph a vertex can touch many regions, and one border after another would leave the last
    with none.
    """
    keys = pair_keys(*regions[edges].T)
    _, border, lengths = np.unique(keys, return_inverse=True, return_counts=True)
    edges = edges[np.lexsort((edges.min(axis=1), border, lengths[border]))]
    ends = np.sort(lengths).cumsum(dtype=np.int32)
    chosen = np.zeros(len(edges), np.uint8)
    cursors = (ends - np.sort(lengths)).astype(np.int32)
    _take_turns(edges, cursors, ends, np.zeros(len(regions), np.uint8), chosen)
    return edges[chosen != 0]


@kernel
def _take_turns(edges: IntGrid, cursors: Ints, ends: Ints, taken: Flags, chosen: Flags) -> None:
    borders = len(ends)
    while borders:
        kept = 0
        for border in range(borders):
            edge, end = cursors[border], ends[border]
            while edge < end and (taken[edges[edge, 0]] or taken[edges[edge, 1]]):
                edge += 1
            if edge < end:
                chosen[edge] = taken[edges[edge, 0]] = taken[edges[edge, 1]] = True
                cursors[kept], ends[kept] = edge, end
                kept += 1
        borders = kept


def border_edges(regions: IntGrid) -> Edges:
    """A grid's edges between different regions, in reading order of their first cells."""
    index = int_range(regions.size).reshape(regions.shape)
    found = []
    for near, far in ((np.s_[:, :-1], np.s_[:, 1:]), (np.s_[:-1], np.s_[1:])):
        crossing = (
            (regions[near] != regions[far]) & (regions[near] != NONE) & (regions[far] != NONE)
        )
        found.append(np.column_stack([index[near][crossing], index[far][crossing]]))
    edges = np.concatenate(found)
    return edges[np.argsort(edges[:, 0], kind="stable")]


def _border_keys(sides: IntGrid) -> NDArray[np.int64]:
    """For the two regions of each edge, a number that all edges of that border share."""
    return pair_keys(sides.min(axis=1), sides.max(axis=1))


def _direct_edges(edges: Edges, sides: IntGrid) -> Ints:
    """Pair off the edges border by border, in alternating directions, no cell used twice."""
    order = np.argsort(_border_keys(sides), kind="stable").astype(np.int32)
    taken = np.zeros(edges.max(initial=0) + 1, np.int32)
    directions = np.full(len(edges), UNUSED, np.int32)
    _alternate(np.ascontiguousarray(edges), np.ascontiguousarray(sides), order, taken, directions)
    return directions


def narrow_borders(edges: Edges, sides: IntGrid) -> NDArray[np.intp]:
    """The first edge of each border that would get fewer than two boundary pairs."""
    _, first_edge, border = np.unique(_border_keys(sides), return_index=True, return_inverse=True)
    pairs = np.bincount(border, weights=_direct_edges(edges, sides) != UNUSED)
    return first_edge[pairs < 2]


@kernel
def _alternate(edges: IntGrid, sides: IntGrid, order: Ints, taken: Ints, directions: Ints) -> None:
    source = target = NONE
    for edge in order:
        if taken[edges[edge, 0]] or taken[edges[edge, 1]]:
            continue
        taken[edges[edge, 0]] = taken[edges[edge, 1]] = True
        near, far = sides[edge, 0], sides[edge, 1]
        repeats_last = near == source and far == target
        directions[edge] = BACKWARD if repeats_last else FORWARD
        source, target = (far, near) if repeats_last else (near, far)
