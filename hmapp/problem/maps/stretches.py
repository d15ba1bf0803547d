"""Stretches of edges that lead on from one another, each named by its ends."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Ints, nones
from hmapp.problem.maps.areas import components
from hmapp.problem.maps.graph import Edges, Graph, Map


class Stretches(NamedTuple):
    """Each has a number. Both directions of a two-way edge are in one stretch."""

    total: int
    of_edges: Ints  # for each of the edges that were given
    of_places: Ints  # for each place inside one, and otherwise NONE
    ends: Edges  # the two places of each, or NONE for a ring


def find_stretches(edges: Edges, is_inner: NDArray[np.bool_]) -> Stretches:
    """Join the edges at the inner places, which must have at most two neighbours among them."""
    of_places = nones(len(is_inner))
    if not len(edges):
        return Stretches(0, nones(0), of_places, edges)
    pairs, pair_of_edge = undirected(edges)
    rows, sides = np.nonzero(is_inner[pairs])
    # In this graph, each pair is a vertex too, and is linked with its inner places.
    links = np.column_stack([rows, len(pairs) + pairs[rows, sides]]).astype(np.int32)
    parts = components(len(pairs) + len(is_inner), links)[: len(pairs)]
    of_pairs = np.unique(parts, return_inverse=True)[1].astype(np.int32)
    of_places[pairs[rows, sides]] = of_pairs[rows]
    total = int(of_pairs.max()) + 1
    rows, sides = np.nonzero(~is_inner[pairs])
    order = np.lexsort((pairs[rows, sides], of_pairs[rows]))
    ends = nones((total, 2))
    ends[of_pairs[rows[order[::2]]]] = pairs[rows, sides][order].reshape(-1, 2)
    return Stretches(total, of_pairs[pair_of_edge], of_places, ends)


def undirected(edges: Edges) -> tuple[Edges, NDArray[np.intp]]:
    """Return each pair of neighbours once, and for each edge the row of its pair."""
    low, high = np.sort(edges.astype(np.int64)).T
    keys, rows = np.unique(low << 32 | high, return_inverse=True)
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32), rows


def place_titler(map: Map) -> Callable[[int], str]:
    """Return a function that gives what people call a place from its index."""
    return map.titles.__getitem__ if isinstance(map, Graph) else map.show_index


def stretch_names(map: Map, stretches: Stretches, numbers: list[int]) -> list[str]:
    """Name these stretches. Where two have the same ends, a place on each tells them apart."""
    title = place_titler(map)
    uses = Counter((one, other) for one, other in stretches.ends.tolist())
    names = []
    for number in numbers:
        one, other = stretches.ends[number].tolist()
        if one == NONE:
            first = title(int((stretches.of_places == number).argmax()))
            names.append(f"{first} round to {first}")
            continue
        name = f"{title(one)} to {title(other)}"
        if one == other or uses[one, other] > 1:
            inner = np.flatnonzero(stretches.of_places == number)
            name += f" through {title(int(inner[0]))}" if len(inner) else ""
        names.append(name)
    return names
