"""Connected areas of a map."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.problem.maps.graph import Edges, Graph, Map
from hmapp.problem.maps.grid import STEPS
from hmapp.problem.maps.once import once_per_map

OverMap = NDArray[np.int32]  # a number per place, in the shape of the map's `free`


def connected_areas(map: Map, colours: OverMap | None = None) -> OverMap:
    """Number the areas (of one colour each) by their first places; blocked cells get NONE.

    One-way edges connect both ways here.
    """
    if isinstance(map, Graph):
        sides = np.zeros_like(map.edges) if colours is None else colours[map.edges]
        return components(len(map.free), map.edges[sides[:, 0] == sides[:, 1]])
    painted = np.where(map.free, 0 if colours is None else colours, NONE)
    areas = np.full(map.free.shape, NONE, np.int32)
    _flood_areas(np.ascontiguousarray(painted, np.int32), areas, np.empty(areas.size, np.int32))
    return areas


@once_per_map
def mutually_reachable(map: Map) -> OverMap:
    """Number the areas in which every place leads to every other."""
    if map.one_way:
        return components(map.free.size, map.edges, strong=True)
    return connected_areas(map)


def unmarked(map: Map, indices: NDArray[np.int64], mark: int) -> NDArray[np.int64]:
    """Return those of the places that lack the mark, which is NO_START or NO_GOAL."""
    if isinstance(map, Graph) or map.marks is None:
        return indices
    return indices[map.marks.ravel()[indices] & mark == 0]


def components(vertices: int, edges: Edges, *, strong: bool = False) -> Ints:
    from scipy.sparse.csgraph import connected_components

    matrix = sparse_matrix(vertices, edges)
    return connected_components(matrix, connection="strong" if strong else "weak")[1]


def sparse_matrix(vertices: int, edges: Edges, weights: NDArray[Any] | None = None) -> Any:
    from scipy.sparse import csr_array  # slow to load, and grids do without

    weights = np.ones(len(edges)) if weights is None else weights
    return csr_array((weights, tuple(edges.T)), (vertices, vertices))


@kernel
def _flood_areas(colours: IntGrid, areas: IntGrid, stack: Ints) -> None:
    height, width = areas.shape
    count = 0
    for first in range(areas.size):
        y, x = divmod(first, width)
        colour = colours[y, x]
        if colour == NONE or areas[y, x] != NONE:
            continue
        areas[y, x] = count
        stack[0], size = first, 1
        while size:
            size -= 1
            from_y, from_x = divmod(stack[size], width)
            for dx, dy in STEPS:
                x, y = from_x + dx, from_y + dy
                inside = 0 <= x < width and 0 <= y < height
                if inside and colours[y, x] == colour and areas[y, x] == NONE:
                    areas[y, x] = count
                    stack[size] = y * width + x
                    size += 1
        count += 1
