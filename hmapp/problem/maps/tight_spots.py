"""Where real robots could touch, although they hold different places."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hmapp.problem.maps.graph import Edges, Graph, Map

_MOST_NAMED = 3
_DUST = 1e-9


def tight_spots(map: Map, robot_width: float | None) -> list[str]:
    """As warnings."""
    lack = "robots have no size here, and could touch there"
    if not isinstance(map, Graph):
        is_tight = robot_width and map.cell_size and map.cell_size < robot_width
        fault = f"the cells of {map.name} are {map.cell_size:g} m, less than robot_width"
        return [f"{fault}: {lack}"] if is_tight else []
    if map.coordinates is None:
        return [f"robot_width has no effect: {map.name} has no coordinates"] * bool(robot_width)
    names, found = map.titles, []
    if len(crossings := crossing_edges(map)):
        shown = [
            f"{names[a]} - {names[b]} with {names[c]} - {names[d]}" for a, b, c, d in crossings
        ]
        found.append(_told(shown, "edges that cross without a vertex"))
    if robot_width and len(pairs := near_vertices(map.coordinates, robot_width)):
        shown = [f"{names[one]} and {names[other]}" for one, other in pairs]
        found.append(_told(shown, f"vertices that are less than {robot_width:g} m apart"))
    return [f"{map.name} has {each}; {lack}" for each in found]


def _told(pairs: Sequence[str], what: str) -> str:
    named = ", ".join([*pairs[:_MOST_NAMED], *["..."] * (len(pairs) > _MOST_NAMED)])
    return f"{len(pairs):,} pair{'s' * (len(pairs) > 1)} of {what} ({named})"


def near_vertices(points: NDArray[np.float64], width: float) -> Edges:
    """Pairs, the nearest first."""
    from scipy.spatial import KDTree

    pairs = KDTree(points).query_pairs(width * (1 - _DUST), output_type="ndarray")
    return pairs[np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1).argsort()]


def crossing_edges(graph: Graph) -> NDArray[np.int32]:
    """Rows of two edges' four ends. Edges count as straight, and cross only at one height."""
    from scipy.spatial import KDTree

    assert graph.coordinates is not None
    edges = np.unique(np.sort(graph.edges, axis=1), axis=0)
    if len(edges) < 2:
        return np.empty((0, 4), np.int32)
    ends = graph.coordinates[edges]
    middles, lengths = ends.mean(axis=1), np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    # Of two that cross, the middle of the shorter is no further than this from the longer's.
    near = KDTree(middles).query_ball_point(middles, lengths)
    found = np.column_stack([np.arange(len(near)).repeat([*map(len, near)]), np.concatenate(near)])
    pairs = np.unique(np.sort(found, axis=1), axis=0)
    ones, others = ends[pairs[:, 0]], ends[pairs[:, 1]]
    level = (ones[..., 2:] == others[..., 2:]).all(axis=(1, 2))
    return edges[pairs[level & _straddles(ones, others) & _straddles(others, ones)]].reshape(-1, 4)


def _straddles(lines: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether each of the others has an end on either side of its line."""
    along, offsets = lines[:, 1:] - lines[:, :1], others - lines[:, :1]
    sides = along[..., 0] * offsets[..., 1] - along[..., 1] * offsets[..., 0]
    dust = _DUST * (along**2).sum(axis=(1, 2))
    return (sides.min(axis=1) < -dust) & (sides.max(axis=1) > dust)
