"""`partition=auto`: regions sized for the agents, with their borders in open space.

Each cut moves to where it has the fewest doors, goals and walls close behind it. A border that is
still just a door moves into the open space beyond, so that its two regions need not merge.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hmapp.hierarchy.partitions.partition import border_edges, narrow_borders
from hmapp.jit.arrays import NONE, IntGrid
from hmapp.problem.maps.areas import connected_areas
from hmapp.problem.maps.grid import STEPS
from hmapp.problem.one_shot.instance import Instance

MANY_PIECES = 200  # among so many, some are sure to be of an awkward shape

_AGENTS_PER_REGION = 15
_SHORTEST_SIDE = 12  # cells; smaller regions have too little room to pass
_LONGEST_SIDE = 64  # cells; larger ones make each distance table slow
# Penalties for each cell at which agents cross a cut. Only their ratios matter.
_DOOR_PENALTY = 1.0  # a gap of one cell carries traffic one way only
_WALL_PENALTY = 1.0  # with a wall right behind it
_GOAL_PENALTY = 2.0  # an agent will park in the way
_SHIFT_PENALTY = 0.1  # for moving the cut as far as it may; it breaks ties towards equal bands
_ROOMY = 4  # cells from a border to the wall behind it
_DEEPEST_EXTENSION = 8  # steps by which a region may reach through a door


def region_side(places: int, agents: int) -> float:
    """The square root of a region's size."""
    return min(max(math.sqrt(places * _AGENTS_PER_REGION / agents), _SHORTEST_SIDE), _LONGEST_SIDE)


def automatic_colours(instance: Instance) -> IntGrid:
    free = instance.grid.free
    goals = np.zeros_like(free)
    goals.flat[instance.grid.index(instance.goals)] = True
    side = region_side(free.size, instance.agents)
    row, column = _bands(free, goals, side), _bands(free.T, goals.T, side)
    rectangles = np.asarray(row[:, None] * (column.max() + 1) + column, np.int32)
    if rectangles.max() >= MANY_PIECES:
        rectangles = _give_away_strips(np.where(free, rectangles, NONE))
    return _reach_through_doors(connected_areas(instance.grid, rectangles))


def _give_away_strips(colours: IntGrid) -> IntGrid:
    """A strip of single cells between a cut and a wall joins the room beyond the cut.

    As a corridor of its own region, a few agents parked in it could shut it for good.
    """
    padded = np.pad(colours, 1, constant_values=NONE)
    corners = np.s_[:-1, :-1], np.s_[:-1, 1:], np.s_[1:, :-1], np.s_[1:, 1:]
    is_block = np.all([padded[corner] == padded[corners[0]] for corner in corners], axis=0)
    is_roomy = np.any([is_block[corner] for corner in corners], axis=0) & (colours != NONE)
    rooms = np.pad(np.where(is_roomy, colours, NONE), 1, constant_values=NONE)
    beside = np.stack([np.roll(rooms, step, (0, 1))[1:-1, 1:-1] for step in STEPS])
    is_given = ~is_roomy & (colours != NONE) & (beside != colours).all(axis=0)
    is_given &= (beside != NONE).any(axis=0)
    return np.where(is_given, beside.max(axis=0), colours.clip(0)).astype(np.int32)


def _bands(free: NDArray[np.bool_], goals: NDArray[np.bool_], side: float) -> NDArray[np.int64]:
    """Each row's band. A cut may move by a third of a band, to where it is easiest to cross."""
    height = len(free)
    count = max(round(height / side), 1)
    padded = np.pad(free, 1)
    open_cut = padded[1:-2] & padded[2:-1]  # row y: can one step from row y to row y + 1?
    crossing = open_cut[:, 1:-1]
    door = ~open_cut[:, :-2] & ~open_cut[:, 2:]
    # A wall close behind a border leaves a sliver of a region, with little room to pass or wait.
    along_wall = _closeness_of_walls(free)[:-1] + _closeness_of_walls(free[::-1])[::-1][1:]
    faults = (
        _DOOR_PENALTY * door + _WALL_PENALTY * along_wall + _GOAL_PENALTY * (goals[:-1] | goals[1:])
    )
    badness = ((faults * crossing).sum(axis=1) + _DOOR_PENALTY) / (crossing.sum(axis=1) + 1)
    cuts, reach = [], height / count / 3
    for band in range(1, count):
        offsets = np.abs(np.arange(1, height) - band * height / count) / reach
        cuts.append(1 + np.where(offsets <= 1, badness + _SHIFT_PENALTY * offsets, np.inf).argmin())
    return np.searchsorted(cuts, np.arange(height), side="right")


def _closeness_of_walls(free: NDArray[np.bool_]) -> NDArray[np.float64]:
    """1 on a cell with a wall right above it, and less for each free cell between."""
    rows = np.arange(len(free))[:, None]
    clearance = rows - np.maximum.accumulate(np.where(free, -1, rows), axis=0)
    return np.maximum(_ROOMY - clearance, 0) / (_ROOMY - 1)


def _reach_through_doors(regions: IntGrid) -> IntGrid:
    """Where a border is just a door, extend one region to the other side.

    The border then runs round that part, with pairs in both directions, so the two need not merge.
    """
    edges = border_edges(regions)
    padded = np.pad(regions, 1, constant_values=NONE)
    for edge in edges[narrow_borders(edges, regions.ravel()[edges])].tolist():
        near, far = (
            (index // regions.shape[1] + 1, index % regions.shape[1] + 1) for index in edge
        )
        for inside, outside in ((near, far), (far, near)):
            if extension := _extension(padded, outside):
                padded[tuple(np.transpose(extension))] = padded[inside]
                break
    return np.ascontiguousarray(padded[1:-1, 1:-1])


def _extension(regions: IntGrid, door: tuple[int, int]) -> list[tuple[int, int]]:
    """The cells of the door's region nearest to it, up to a rim that is wide enough; or none."""
    extension, rim = [door], [door]
    for _ in range(_DEEPEST_EXTENSION):
        around = dict.fromkeys((y + dy, x + dx) for y, x in rim for dx, dy in STEPS)
        beyond = [
            cell for cell in around if regions[cell] == regions[door] and cell not in extension
        ]
        if len(rim) >= 3 and len(beyond) >= 3:
            return extension
        extension, rim = extension + beyond, beyond
    return []
