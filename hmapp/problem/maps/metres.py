"""A map in metres: where its places are, and how long its edges."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.problem.maps.areas import sparse_matrix
from hmapp.problem.maps.curves import Curve
from hmapp.problem.maps.graph import Graph, Map, Measure, seconds_at, straight_lengths

SAME_SPOT = 1e-6  # metres
_OUT_OF_SCALE = 2  # the usual ratio of a length to the straight line, that no bends explain
_SAME_LENGTH = 1e-4  # lengths that differ by less than this share come from rounded coordinates


def with_lengths(map: Map, cell_size: float | None = None) -> Map:
    """Return the map with a length for every edge, and a caveat where one had to be assumed."""
    if not isinstance(map, Graph):
        if size := cell_size or map.cell_size:
            return replace(map, cell_size=size)
        caveat = f"{map.name} does not give its cells a size, so each is 1 m: see cell_size"
        return replace(map, cell_size=1.0, caveats=(*map.caveats, caveat))
    if cell_size:
        raise InputError(f"cell_size is for a grid, and {map.name} is a graph")
    plain = np.tile(Measure(), (len(map.edges), 1))
    measures, caveats = plain if map.measures is None else map.measures.copy(), map.caveats
    caveats += _out_of_scale(map, measures[:, 0])
    if (lacking := np.isnan(measures[:, 0])).any():
        first = " to ".join(map.names[end] for end in map.edges[lacking.argmax()])
        which = "no edge has a" if lacking.all() else f"some edges, such as {first}, have no"
        if map.coordinates is None:
            measures[lacking, 0], taken = 1, "each is taken to be 1 m long"
        else:
            measures[lacking, 0] = straight_lengths(map.coordinates, map.edges[lacking])
            for edge, rows in map.curves.items():
                if lacking[row := map.rows_of(np.array([edge], np.int32))[0]]:
                    measures[row, 0] = max(measures[row, 0], Curve(rows).length)
            taken = "the coordinates are taken for metres"
        caveats += (f"on {map.name} {which} length, so {taken}",)
    return replace(map, measures=measures, caveats=caveats)


def _out_of_scale(map: Graph, lengths: NDArray[np.float64]) -> tuple[str, ...]:
    """Return a caveat if the given lengths show that the coordinates are not metres."""
    if map.coordinates is None:
        return ()
    straight = straight_lengths(map.coordinates, map.edges)
    is_known = (straight > SAME_SPOT) & (lengths > 0)
    ratio = float(np.median(lengths[is_known] / straight[is_known])) if is_known.any() else 1.0
    if 1 / _OUT_OF_SCALE < ratio < _OUT_OF_SCALE:
        return ()
    fault = f"the edges of {map.name} are {ratio:.3g} times as long as its coordinates say"
    effect = "Times go by the lengths, but where bodies touch goes by the coordinates"
    return (f"{fault}. {effect}: give those in metres, or leave them out",)


def uneven_lengths(map: Map) -> str | None:
    """Say how the lengths that its source gives differ, if they do. An edge without one has 1."""
    if not isinstance(map, Graph) or map.measures is None:
        return None
    lengths = np.nan_to_num(map.measures[:, 0], nan=1)
    if not len(lengths) or np.allclose(lengths, lengths[0], rtol=_SAME_LENGTH, atol=0):
        return None
    return f"the edges of {map.name} differ in length, from {lengths.min():g} to {lengths.max():g}"


def check_unit_edges(map: Map, switch: str, otherwise: str) -> None:
    """Refuse to plan in steps where that would pass over lengths.

    `switch` is the option with which the user accepts that, and `otherwise` the way to use them.
    """
    if uneven := uneven_lengths(map):
        advice = f"To accept that, add {switch}. To use the lengths, {otherwise}"
        raise InputError(f"{uneven}, but in a run in steps each takes one step. {advice}")


def edge_seconds(map: Map, speed: float) -> NDArray[np.float64]:
    """Return how long each of the map's `edges` takes. The map must come from `with_lengths`."""
    if not isinstance(map, Graph):
        assert map.cell_size
        return np.full(len(map.edges), map.cell_size / speed)
    assert map.measures is not None
    return seconds_at(speed, map.measures)


def edge_lengths(map: Map) -> NDArray[np.float64]:
    """Return the metres of each of the map's `edges`. The map must come from `with_lengths`."""
    if not isinstance(map, Graph):
        return edge_seconds(map, speed=1)
    assert map.measures is not None
    return map.measures[:, 0]


def usual_move_seconds(map: Map, speed: float) -> float:
    return float(np.median(seconds)) if len(seconds := edge_seconds(map, speed)) else 1.0


def points_of(map: Map, indices: NDArray[np.integer]) -> NDArray[np.float64]:
    """An (x, y) for each place; all alike on a graph without coordinates."""
    if not isinstance(map, Graph):
        return map.places(indices).astype(np.float64) * (map.cell_size or 1.0)
    if map.coordinates is None:
        return np.zeros((*indices.shape, 2))
    return map.coordinates[indices, :2]


def end_headings(map: Map) -> NDArray[np.complex128]:
    """Return for each of the map's `edges` the ways that a robot points as it leaves and arrives.

    Each is a complex number of length 1. It is 0 where an edge's ends are on one spot.
    """
    ends = points_of(map, map.edges) @ np.array([1, 1j])
    ways = np.diff(ends).repeat(2, axis=1)
    if isinstance(map, Graph) and map.curves:
        for row, (tail, head) in enumerate(map.edges.tolist()):
            if (curve := map.curves.get((tail, head))) is not None:
                ways[row] = np.diff(curve @ np.array([1, 1j]))[[0, -1]]
    return np.divide(ways, abs(ways), out=np.zeros_like(ways), where=abs(ways) > SAME_SPOT)


def longest_way_seconds(map: Map, speed: float, hub: int) -> float:
    """Return a bound on the seconds between any two places that lead to the hub and back."""
    from scipy.sparse.csgraph import dijkstra  # slow to load

    matrix = time_matrix(map, speed)
    there, back = (dijkstra(each, indices=hub) for each in (matrix, matrix.T))
    inside = np.isfinite(there + back)
    return float(there[inside].max() + back[inside].max())


def time_matrix(map: Map, speed: float, is_open: NDArray[np.bool_] | None = None) -> Any:
    """Return the seconds of the edges, or of the open ones, as a sparse matrix.

    None is 0, which SciPy may take for no edge.
    """
    rows = slice(None) if is_open is None else is_open
    return sparse_matrix(map.free.size, map.edges[rows], edge_seconds(map, speed)[rows].clip(1e-9))
