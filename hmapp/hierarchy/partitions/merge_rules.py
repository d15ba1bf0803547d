"""The paper's two merge rules, applied until neither has anything left to do.

1. A corridor-shaped region, one without a 2 x 2 block of free cells, joins a random neighbour.
2. Two adjacent regions that share fewer than two boundary pairs become one.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.hierarchy.partitions.partition import border_edges, narrow_borders
from hmapp.jit.arrays import NONE, IntGrid, Ints, int_range
from hmapp.problem.maps.graph import Edges
from hmapp.runtime.context import Context
from hmapp.search.adjacency import both_ways, distinct_pairs

_SLIVER = 0.4  # of the usual region's size

Merges = list[tuple[int, int]]


def merge_regions(pieces: IntGrid, context: Context, sparingly: bool = False) -> IntGrid:
    """Each cell's region after merging. `pieces` are connected and numbered in reading order."""
    random = context.random("partition")
    # A region goes by its lowest piece, which keeps borders in the order that the final pairs use.
    region_of = int_range(pieces.max() + 1)
    edges, blocks = border_edges(pieces), _blocks(pieces)
    piece_sizes = np.bincount(pieces[pieces != NONE]) if sparingly else None
    while True:
        context.check()
        sides = region_of[pieces.ravel()[edges]]
        still_border = sides[:, 0] != sides[:, 1]
        edges, sides = edges[still_border], sides[still_border]
        corners = region_of[blocks]
        roomy = corners[(corners == corners[:, :1]).all(axis=1), 0]
        merges = corridor_merges(sides, roomy, random) or (
            _needed_merges if sparingly else _narrow_border
        )(edges, sides)
        if sparingly and not merges:
            merges = _sliver_merges(sides, np.bincount(region_of, piece_sizes))
        if not merges:
            return np.where(pieces == NONE, NONE, region_of[pieces]).astype(np.int32)
        region_of = join_regions(region_of, merges)


def _blocks(pieces: IntGrid) -> IntGrid:
    """The pieces at the corners of free 2 x 2 blocks; a piece's own blocks are listed once."""
    a, b, c, d = pieces[:-1, :-1], pieces[:-1, 1:], pieces[1:, :-1], pieces[1:, 1:]
    free = (a != NONE) & (b != NONE) & (c != NONE) & (d != NONE)
    inner = (a == b) & (a == c) & (a == d)
    own = np.flatnonzero(np.bincount(a[free & inner])).astype(np.int32)
    shared = np.column_stack([corner[free & ~inner] for corner in (a, b, c, d)])
    return np.concatenate([own.repeat(4).reshape(-1, 4), shared])


def corridor_merges(sides: IntGrid, roomy: Ints, random: np.random.Generator) -> Merges:
    borders = both_ways(sides)
    borders = distinct_pairs(*borders[~np.isin(borders[:, 0], roomy, kind="table")].T)
    merges: Merges = []
    changed: set[int] = set()  # these may be corridors no longer, so they wait for the next round
    for corridor, neighbour in random.permutation(borders).tolist():
        if corridor not in changed:
            merges.append((corridor, neighbour))
            changed.update((corridor, neighbour))
    return merges


def _narrow_border(edges: Edges, sides: IntGrid) -> Merges:
    """Only the first: a merge frees corner cells, which may give other borders a second pair."""
    return [(one, other) for one, other in sides[narrow_borders(edges, sides)[:1]].tolist()]


def _needed_merges(edges: Edges, sides: IntGrid) -> Merges:
    """Narrow borders that no third region leads round, as many at once as share no region.

    Two regions that touch at a corner would merge into an hourglass, which jams.
    """
    narrow = {(min(both), max(both)) for both in sides[narrow_borders(edges, sides)].tolist()}
    borders = distinct_pairs(sides.min(axis=1), sides.max(axis=1)).tolist()
    return merges_without_way_round(sorted(narrow), {*map(tuple, borders)} - narrow)


def merges_without_way_round(borders: Merges, wide_borders: Iterable[tuple[int, int]]) -> Merges:
    """Of these borders, those whose regions are not joined by one wide border, or by two."""
    wide = defaultdict[int, set[int]](set)  # each region, with those across its wide borders
    for one, other in wide_borders:
        wide[one].update((one, other))
        wide[other].update((one, other))
    return disjoint_merges([(a, b) for a, b in borders if wide[a].isdisjoint(wide[b])])


def _sliver_merges(sides: IntGrid, sizes: NDArray[Any]) -> Merges:
    """Each joins the region with which it has the longest border.

    A parked agent cannot leave its region, so in a sliver it has no room to let another pass.
    """
    borders = both_ways(sides)
    borders = borders[sizes[borders[:, 0]] < _SLIVER * np.median(sizes[sizes > 0])]
    borders, lengths = np.unique(borders, axis=0, return_counts=True)
    longest = dict(borders[lengths.argsort(kind="stable")].tolist())
    return disjoint_merges([*longest.items()])


def disjoint_merges(candidates: Merges) -> Merges:
    """A region merges once a round, since that changes its other borders."""
    merges: Merges = []
    changed: set[int] = set()
    for regions in candidates:
        if changed.isdisjoint(regions):
            merges.append(regions)
            changed.update(regions)
    return merges


def join_regions(region_of: Ints, merges: Merges) -> Ints:
    joined = int_range(len(region_of))
    for regions in merges:
        roots = []
        for region in regions:
            while joined[region] != region:
                region = int(joined[region])
            roots.append(region)
        joined[max(roots)] = min(roots)
    while (joined[joined] != joined).any():
        joined = joined[joined]
    return joined[region_of]
