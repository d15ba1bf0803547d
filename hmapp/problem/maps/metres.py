"""A map in metres: where its places are, and how long its edges."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.problem.maps.areas import sparse_matrix
from hmapp.problem.maps.graph import Graph, Map, Measure, seconds_at


def with_lengths(map: Map, cell_size: float | None = None) -> Map:
    """With a length for every edge, and a caveat where one had to be assumed."""
    if not isinstance(map, Graph):
        if size := cell_size or map.cell_size:
            return replace(map, cell_size=size)
        caveat = f"{map.name} does not give its cells a size, so each is 1 m: see cell_size"
        return replace(map, cell_size=1.0, caveats=(*map.caveats, caveat))
    if cell_size:
        raise InputError(f"cell_size is for a grid, and {map.name} is a graph")
    plain = np.tile(Measure(), (len(map.edges), 1))
    measures, caveats = plain if map.measures is None else map.measures.copy(), map.caveats
    if (lacking := np.isnan(measures[:, 0])).any():
        first = " to ".join(map.names[end] for end in map.edges[lacking.argmax()])
        which = "no edge has a" if lacking.all() else f"some edges, such as {first}, have no"
        if map.coordinates is None:
            measures[lacking, 0], taken = 1, "each is taken to be 1 m long"
        else:
            tails, heads = map.coordinates[map.edges[lacking].T]
            measures[lacking, 0] = np.linalg.norm(heads - tails, axis=1)
            taken = "the coordinates are taken for metres"
        caveats += (f"on {map.name} {which} length, so {taken}",)
    return replace(map, measures=measures, caveats=caveats, remark=None)


def edge_seconds(map: Map, speed: float) -> NDArray[np.float64]:
    """Beside `edges`, for a map with its lengths."""
    if not isinstance(map, Graph):
        assert map.cell_size
        return np.full(len(map.edges), map.cell_size / speed)
    assert map.measures is not None
    return seconds_at(speed, map.measures)


def usual_move_seconds(map: Map, speed: float) -> float:
    return float(np.median(seconds)) if len(seconds := edge_seconds(map, speed)) else 1.0


def points_of(map: Map, indices: NDArray[np.integer]) -> NDArray[np.float64]:
    """An (x, y) for each place; all alike on a graph without coordinates."""
    if not isinstance(map, Graph):
        return map.places(indices).astype(np.float64) * (map.cell_size or 1.0)
    if map.coordinates is None:
        return np.zeros((*indices.shape, 2))
    return map.coordinates[indices, :2]


def longest_way_seconds(map: Map, speed: float, hub: int) -> float:
    """No way in the area of that place takes longer."""
    from scipy.sparse.csgraph import dijkstra  # slow to load

    matrix = time_matrix(map, speed)
    there, back = (dijkstra(each, indices=hub) for each in (matrix, matrix.T))
    inside = np.isfinite(there + back)
    return float(there[inside].max() + back[inside].max())


def time_matrix(map: Map, speed: float) -> Any:
    """The edges' seconds, for SciPy, to which an edge of 0 may be none."""
    return sparse_matrix(map.free.size, map.edges, edge_seconds(map, speed).clip(1e-9))
