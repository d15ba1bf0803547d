"""Where the places of a map lie in a plane, in units of an agent's width. A cell is one unit."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hmapp.problem.maps.areas import sparse_matrix
from hmapp.problem.maps.graph import Edges, Graph, Map, Places, straight_lengths
from hmapp.problem.maps.once import once_per_map

Points = NDArray[np.float64]

_SPACING = 1.7  # between a typical vertex and the nearest other
_MOST_STOREYS = 16
_MOST_LIFTS = 60  # with more edges between storeys, none is drawn
_MOST_FOR_SPRINGS = 200  # vertices
_PIVOTS = 40
_NUDGES = 300
_GOLDEN_ANGLE = 2.39996
_LARGEST_SIDE = 100_000


@dataclass(frozen=True, eq=False)
class Drawing:
    width: int
    height: int
    vertices: Points  # of a graph; a grid has none
    reach: float = math.inf  # longer edges are not drawn, and agents jump along them
    metre: float | None = None  # in units, if the drawing is to scale

    def points(self, places: Places) -> Points:
        """As for a cell, the middle of each is half a unit further right and down."""
        return self.vertices[places[..., 0]] if len(self.vertices) else places.astype(float)

    def shows(self, moves: Places) -> NDArray[np.bool_]:
        """Return for each pair of places whether the move between them is short enough to draw."""
        ends = self.points(moves)
        return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) <= self.reach

    def along(self, tail: int, curve: Points) -> Points:
        """Return the points of a curve that begins on that vertex, in a drawing to scale."""
        assert self.metre
        return self.vertices[tail] + (curve - curve[0]) * (self.metre, -self.metre)


def is_in_metres(graph: Graph) -> bool:
    """Whether it has coordinates that count as metres, as they do where edges have lengths."""
    if graph.coordinates is None or graph.measures is None:
        return False
    return bool(np.isfinite(graph.measures[:, 0]).any())


@once_per_map
def drawing_of(map: Map) -> Drawing:
    if not isinstance(map, Graph):
        return Drawing(map.width, map.height, np.empty((0, 2)))
    edges = map.edges
    if map.coordinates is not None and np.ptp(map.coordinates, axis=0).any():
        points, storey = _flattened(map.coordinates)
        points = points * (1, -1) if map.y_up or is_in_metres(map) else points
        level = edges[storey[edges[:, 0]] == storey[edges[:, 1]]]
        edges = level if len(edges) - len(level) > _MOST_LIFTS else edges
        points = _pushed_apart(_spaced(points, edges), 0.001)
    else:
        points = _pushed_apart(_spaced(_laid_out(map), edges), 1.1)
    points += 0.5 - points.min(axis=0)
    width, height = np.ceil(points.max(axis=0) + 1.5).astype(int).tolist()
    reach = math.inf if edges is map.edges else straight_lengths(points, edges).max(initial=0) + 0.1
    return Drawing(width, height, points, reach)


@once_per_map
def drawing_to_scale(map: Map) -> Drawing:
    """Return a drawing that moves no place aside and has room for all curves, with y upwards.

    A graph that is not in metres gets its usual drawing.
    """
    if not isinstance(map, Graph):
        return replace(drawing_of(map), metre=1 / map.cell_size if map.cell_size else None)
    if map.coordinates is None or not is_in_metres(map):
        return drawing_of(map)
    points = _flattened(map.coordinates)[0] * (1, -1)
    own = points[: len(points) - map.added]
    extent = np.ptp(own, axis=0).max()
    metre = float(np.ptp(_spaced(own, map.edges[:0]), axis=0).max() / extent) if extent else 1.0
    unplaced = Drawing(0, 0, points * metre, metre=metre)
    curves = [unplaced.along(tail, curve) for (tail, _), curve in map.curves.items()]
    everything = np.vstack([unplaced.vertices, *curves])
    corner = everything.min(axis=0) - 0.5
    width, height = np.ceil(everything.max(axis=0) - corner + 1.5).astype(int).tolist()
    return Drawing(width, height, unplaced.vertices - corner, metre=metre)


def drawn_edges(graph: Graph) -> tuple[Edges, Edges]:
    """The two-way edges, each once, and the one-way edges."""
    edges, shown = graph.edges, drawing_of(graph).shows(graph.places(graph.edges))
    return edges[shown & graph.two_way & (edges[:, 0] < edges[:, 1])], edges[shown & ~graph.two_way]


def _flattened(coordinates: Points) -> tuple[Points, NDArray[np.int64]]:
    """Return points in a plane, and each vertex's storey.

    A few heights are storeys, which go side by side. Many heights are seen from an angle.
    """
    flat, ground = coordinates[:, :2], np.zeros(len(coordinates), np.int64)
    if coordinates.shape[1] == 2:
        return flat, ground
    heights, storey = np.unique(coordinates[:, 2], return_inverse=True)
    if len(heights) > _MOST_STOREYS:
        return flat + coordinates[:, 2:] * (0.37, -0.23), ground
    across, size = int(np.ceil(np.sqrt(len(heights)))), np.ptp(flat, axis=0)
    pitch = size + (0.15 * size.max() or 1)
    return flat + np.column_stack([storey % across, storey // across]) * pitch, storey


def _laid_out(graph: Graph) -> Points:
    """Pivot MDS (Brandes and Pich 2006), and for a small graph Kamada and Kawai's springs."""
    from scipy.sparse.csgraph import shortest_path

    count = len(graph.free)
    matrix = sparse_matrix(count, graph.edges)
    columns, nearest = [], np.full(count, np.inf)
    for _ in range(count if count <= _MOST_FOR_SPRINGS else _PIVOTS):
        pivot = int(nearest.argmax())
        columns.append((pivot, shortest_path(matrix, "D", False, indices=pivot)))
        nearest = np.minimum(nearest, columns[-1][1])
    distances = np.array([column for _, column in sorted(columns, key=lambda pair: pair[0])]).T
    distances[np.isinf(distances)] = 0.6 * distances[np.isfinite(distances)].max() + 2
    squares = distances**2 - (distances**2).mean(axis=0)
    axes, weights, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), False)
    points = np.random.default_rng(0).normal(0, 1e-3, (count, 2))
    points[:, : len(weights[:2])] += axes[:, :2] * np.sqrt(weights[:2])
    if not 2 < count <= _MOST_FOR_SPRINGS:
        return points
    import networkx

    wanted = {vertex: dict(enumerate(row)) for vertex, row in enumerate(distances.tolist())}
    start = dict(enumerate(points))
    placed = networkx.kamada_kawai_layout(networkx.empty_graph(count), wanted, start)
    return np.array([placed[vertex] for vertex in range(count)])


def _spaced(points: Points, edges: Edges) -> Points:
    """Scale the points so that a typical vertex has room for an agent."""
    from scipy.spatial import KDTree

    distinct = np.unique(points, axis=0)
    if len(distinct) == 1:
        return np.zeros_like(points)
    gap = np.median(KDTree(distinct).query(distinct, 2)[0][:, 1])
    gap = max(gap, 0.7 * np.median(straight_lengths(points, edges)) if len(edges) else 0)
    extent = np.ptp(points, axis=0).max()
    # However tightly most vertices cluster, they must stay visible beside the far ones.
    side = min(_SPACING * extent / gap, _SPACING * len(points), _LARGEST_SIDE)
    return (points - points.min(axis=0)) * (side / extent)


def _pushed_apart(points: Points, least: float) -> Points:
    """Move points apart until none is nearer than `least` to another, and so hides it."""
    from scipy.spatial import KDTree

    random = np.random.default_rng(0)
    _, pile = np.unique((points / least).round(), return_inverse=True, axis=0)
    order = np.argsort(pile.ravel(), kind="stable")
    ranks = np.arange(len(order)) - pile.ravel()[order].searchsorted(pile.ravel()[order])
    seeds = np.sqrt(ranks) * np.exp(1j * _GOLDEN_ANGLE * ranks)  # a pile becomes a sunflower
    points[order] += np.column_stack([seeds.real, seeds.imag])
    for _ in range(_NUDGES):
        gaps, others = (found[:, 1] for found in KDTree(points).query(points, 2))
        if not (close := gaps < least).any():
            break
        away = points[close] - points[others[close]] + random.normal(0, 0.05, (close.sum(), 2))
        points[close] += 0.4 * away / np.linalg.norm(away, axis=1, keepdims=True)
    return points
