"""Maps that are no four-neighbour grids: lattices, a warehouse with one-way aisles, roadmaps."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from hmapp.options import check_number, check_switch, check_whole
from hmapp.problem.limits import check_graph_size
from hmapp.problem.maps.generators import check_sizes, warehouse_grid
from hmapp.problem.maps.graph import Edges, Graph
from hmapp.problem.randomness import random_stream


def octile_graph(width: int, height: int, blocked: float, seed: int) -> Graph:
    """A grid with eight neighbours."""
    return _lattice("octile", {"width": width, "height": height}, blocked, True, seed)


def lattice_graph(
    width: int, height: int, depth: int, blocked: float, diagonals: bool, seed: int
) -> Graph:
    """A grid in three dimensions, with 6 neighbours or 26."""
    check_switch("map.diagonals", diagonals)
    sizes = {"width": width, "height": height, "depth": depth}
    return _lattice("lattice", sizes, blocked, diagonals, seed)


def _lattice(kind: str, sizes: dict[str, int], blocked: float, diagonals: bool, seed: int) -> Graph:
    check_sizes(**sizes)
    check_number("map.blocked", blocked, 0, 1)
    check_whole("map.seed", seed, 0)
    steps = itertools.product((-1, 0, 1), repeat=len(sizes))
    moves = [step for step in steps if any(step) and (diagonals or np.count_nonzero(step) == 1)]
    cells = math.prod(sizes.values())
    check_graph_size(cells, cells * len(moves))
    ranks = random_stream(seed, "map").permutation(cells).reshape([*sizes.values()][::-1])
    free = ranks >= round(blocked * cells)
    index = np.arange(cells, dtype=np.int32).reshape(free.shape)
    edges = []
    for move in moves:
        box = itertools.product(*({0, step} for step in move))  # no move cuts a corner
        clear = np.logical_and.reduce([_shifted(free, corner) for corner in box])
        edges.append(np.column_stack([index[clear], _shifted(index, move)[clear]]))
    name = "-".join(map(str, [kind, *sizes.values(), f"{blocked * 100:g}"]))
    return _graph_of_cells(free, np.concatenate(edges), name)


def _shifted(array: np.ndarray, step: tuple[int, ...]) -> np.ndarray:
    """For each cell, the value one step away; 0 beyond the rim."""
    parts = zip(step, array.shape, strict=True)
    return np.pad(array, 1)[tuple(slice(1 + by, 1 + by + size) for by, size in parts)]


def one_way_warehouse_graph(
    shelf_columns: int,
    shelf_rows: int,
    shelf_width: int,
    shelf_height: int,
    aisle: int,
    margin: int,
) -> Graph:
    """The warehouse, with the lanes between its shelves running in alternate directions."""
    grid = warehouse_grid(shelf_columns, shelf_rows, shelf_width, shelf_height, aisle, margin)
    check_graph_size(int(grid.free.sum()), 0)
    columns = np.arange(grid.width)
    among_shelves = (columns > margin) & (columns < grid.width - 1 - margin)
    row_lanes = _alternating(grid.free[:, among_shelves].all(axis=1))
    column_lanes = _alternating(grid.free[1:-1].all(axis=0) & among_shelves)
    edges = grid.edges
    (x, y), (to_x, to_y) = (grid.places(ends).T for ends in edges.T)
    against_row = (among_shelves[x] | among_shelves[to_x]) & ((to_x - x) * row_lanes[y] < 0)
    against_column = (to_y - y) * column_lanes[x] < 0
    return _graph_of_cells(grid.free, edges[~against_row & ~against_column], f"one-way-{grid.name}")


def _alternating(lanes: NDArray[np.bool_] | np.bool_) -> NDArray[np.int64]:
    return lanes * (lanes.cumsum() % 2 * 2 - 1)


def _graph_of_cells(free: NDArray[np.bool_], edges: Edges, name: str) -> Graph:
    """Names such as x3y4 need no quotes anywhere, and no spreadsheet takes them for dates."""
    points = np.argwhere(free)[:, ::-1]
    pattern = "x{}y{}z{}"[: 3 * free.ndim]
    labels = [pattern.format(*point) for point in points.tolist()]
    return Graph.of(labels, (free.cumsum() - 1)[edges], points.tolist(), name)


def roadmap_graph(vertices: int, neighbours: int, hub: int, seed: int) -> Graph:
    """Random points, each joined to its nearest. The most central is joined to `hub` of them."""
    from scipy.spatial import KDTree

    check_whole("map.vertices", vertices, 2)
    check_whole("map.neighbours", neighbours, 1, vertices - 1)
    check_whole("map.hub", hub, 0, vertices - 1)
    check_whole("map.seed", seed, 0)
    check_graph_size(vertices, 2 * (vertices * neighbours + hub))
    side = math.sqrt(vertices)
    points = random_stream(seed, "map").uniform(0, side, (vertices, 2))
    tree = KDTree(points)
    nearest = tree.query(points, neighbours + 1)[1]
    centre = tree.query([side / 2] * 2)[1]
    spokes = np.atleast_1d(tree.query(points[centre], hub + 1)[1])
    tails = np.concatenate([np.arange(vertices).repeat(neighbours + 1), np.full(hub + 1, centre)])
    edges = np.column_stack([tails, np.concatenate([nearest.ravel(), spokes])])
    name = f"roadmap-{vertices}-{neighbours}" + f"-hub-{hub}" * bool(hub)
    labels = [f"v{vertex}" for vertex in range(vertices)]
    return Graph.of(labels, np.concatenate([edges, edges[:, ::-1]]), points, name)
