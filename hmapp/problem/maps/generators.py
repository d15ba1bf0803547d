"""The paper's grids."""

import numpy as np

from hmapp.options import check_number, check_whole
from hmapp.problem.limits import check_map_size
from hmapp.problem.maps.grid import Grid
from hmapp.problem.randomness import random_stream


def empty_grid(width: int, height: int) -> Grid:
    check_sizes(width=width, height=height)
    check_map_size(width, height)
    return Grid(np.ones((height, width), bool), f"empty-{width}-{height}")


def random_grid(width: int, height: int, blocked: float, seed: int) -> Grid:
    """A grid with exactly the share `blocked` of its cells blocked."""
    check_sizes(width=width, height=height)
    check_map_size(width, height)
    check_number("map.blocked", blocked, 0, 1)
    check_whole("map.seed", seed, 0)
    ranks = random_stream(seed, "map").permutation(width * height).reshape(height, width)
    return Grid(ranks >= round(blocked * ranks.size), f"random-{width}-{height}-{blocked * 100:g}")


def warehouse_grid(
    shelf_columns: int,
    shelf_rows: int,
    shelf_width: int,
    shelf_height: int,
    aisle: int,
    margin: int,
) -> Grid:
    """Shelves between aisles, an open strip `margin` wide left and right, and a wall all round."""
    check_sizes(
        shelf_columns=shelf_columns,
        shelf_rows=shelf_rows,
        shelf_width=shelf_width,
        shelf_height=shelf_height,
        aisle=aisle,
        margin=margin,
    )
    check_map_size(
        shelf_columns * (shelf_width + aisle) - aisle + 2 * margin + 2,
        shelf_rows * (shelf_height + aisle) + aisle + 2,
    )
    across = np.tile(np.repeat([True, False], [shelf_width, aisle]), shelf_columns)[:-aisle]
    down = np.tile(np.repeat([True, False], [shelf_height, aisle]), shelf_rows)[:-aisle]
    shelves = np.outer(np.pad(down, aisle), np.pad(across, margin))
    name = f"warehouse-{shelf_columns}-{shelf_rows}-{shelf_width}-{shelf_height}-{aisle}"
    return Grid(np.pad(~shelves, 1), name)


def check_sizes(**sizes: int) -> None:
    for name, size in sizes.items():
        check_whole(f"map.{name}", size, 1)
