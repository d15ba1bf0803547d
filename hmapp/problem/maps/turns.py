"""Distances on a grid for an agent that moves only forwards, and takes a step to turn a quarter.

It begins facing east, and may end facing any way. A *pose* is four times a cell's index plus a
heading, which counts quarter turns clockwise from east.
"""

from collections.abc import Iterator

import numpy as np

from hmapp.jit.arrays import NONE, Flags, IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.problem.maps.graph import Edges
from hmapp.problem.maps.grid import Grid, headings_of

EAST, SOUTH, WEST, NORTH = range(4)

_LEVELS = 5  # one step raises the estimate of a way's whole length by at most four


def moves_with_turns(grid: Grid) -> Edges:
    """Return the steps from pose to pose, in the order of the first."""
    tails, heads = grid.edges.T
    headings = headings_of(grid.places(heads) - grid.places(tails))
    poses = np.flatnonzero(grid.free.repeat(4))
    turns = [np.column_stack([poses, poses & ~3 | poses + quarters & 3]) for quarters in (1, 3)]
    moves = np.vstack([np.column_stack([4 * tails + headings, 4 * heads + headings]), *turns])
    return moves[moves[:, 0].argsort(kind="stable")].astype(np.int32)


class _AStar(Struct):
    free: Flags  # per cell of the grid with a wall round it
    width: int
    seen_by: Ints  # per pose: the number of the last search that reached it
    steps: Ints = scratch("seen_by")  # per pose: the fewest that this search has found
    # The open poses, in a stack for each estimate of the whole length, modulo their number.
    stacks: IntGrid = scratch(_LEVELS, "seen_by")
    sizes: Ints = scratch(_LEVELS)
    goal: int = 0
    number: int = 0


def distances_with_turns(grid: Grid, tasks: IntGrid) -> Iterator[int]:
    """Yield the steps for each row of a start's x and y and a goal's, or NONE if it has no way."""
    free = np.pad(grid.free, 1).astype(np.uint8)
    width = free.shape[1]
    search = _AStar(free=free.ravel(), width=width, seen_by=zeroed(4 * free.size))
    for x, y, goal_x, goal_y in (tasks + 1).tolist():
        yield _search(search, y * width + x, goal_y * width + goal_x)


@kernel
def _search(search: _AStar, start: int, goal: int) -> int:
    search.number += 1
    search.goal = goal
    for level in range(_LEVELS):
        search.sizes[level] = 0
    _reach(search, 4 * start + EAST, 0)
    length = _steps_without_walls(search, 4 * start + EAST)
    empty_levels = 0
    while empty_levels < _LEVELS:
        level = length % _LEVELS
        if search.sizes[level] == 0:
            length += 1
            empty_levels += 1
            continue
        empty_levels = 0
        search.sizes[level] -= 1
        pose = search.stacks[level, search.sizes[level]]
        if pose >> 2 == goal:
            return search.steps[pose]
        steps, heading = search.steps[pose] + 1, pose & 3
        _reach(search, pose & ~3 | heading + 1 & 3, steps)
        _reach(search, pose & ~3 | heading + 3 & 3, steps)
        shift = (search.width if heading & 1 else 1) * (-1 if heading & 2 else 1)
        if search.free[(pose >> 2) + shift]:
            _reach(search, pose + 4 * shift, steps)
    return NONE


@kernel
def _reach(search: _AStar, pose: int, steps: int) -> None:
    if search.seen_by[pose] != search.number or steps < search.steps[pose]:
        search.seen_by[pose], search.steps[pose] = search.number, steps
        level = (steps + _steps_without_walls(search, pose)) % _LEVELS
        search.stacks[level, search.sizes[level]] = pose
        search.sizes[level] += 1


@kernel
def _steps_without_walls(search: _AStar, pose: int) -> int:
    y, x = divmod(pose >> 2, search.width)
    goal_y, goal_x = divmod(search.goal, search.width)
    across = _quarters_between(pose & 3, EAST if goal_x > x else WEST)
    down = _quarters_between(pose & 3, SOUTH if goal_y > y else NORTH)
    if goal_x != x and goal_y != y:
        turns = min(across, down) + 1
    else:
        turns = across * (goal_x != x) + down * (goal_y != y)
    return abs(goal_x - x) + abs(goal_y - y) + turns


@kernel
def _quarters_between(heading: int, other: int) -> int:
    return min(heading - other & 3, other - heading & 3)
