"""Distances between places, for one agent alone on the map."""

from collections.abc import Iterator

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.problem.maps.graph import Edges, Graph, Map, Places
from hmapp.problem.maps.grid import STEPS, Grid
from hmapp.problem.maps.turns import distances_with_turns, moves_with_turns

_BLOCKED = np.iinfo(np.int32).max
_PROBE = 64  # expansions
_BATCH = 8  # agents; between batches, Ctrl-C gets its turn
_ACROSS_LAST = tuple(sorted(STEPS, key=lambda step: abs(step[0])))
_DOWN_LAST = _ACROSS_LAST[::-1]


def distances_between(
    map: Map, starts: Places, goals: Places, turning: bool = False
) -> Iterator[int]:
    """Yield the fewest steps from each start to its goal, or NONE where there is no way."""
    tasks = np.hstack([starts, goals])
    if isinstance(map, Graph):
        return _on_graph(map, tasks)
    return distances_with_turns(map, tasks) if turning else _on_grid(map, tasks)


def distances_to_all(map: Map, starts: Places, goals: Places, turning: bool) -> Iterator[Ints]:
    """Yield for each start the fewest steps to each of the goals, or NONE."""
    headings = len(STEPS) if turning else 1
    edges = moves_with_turns(map) if turning and isinstance(map, Grid) else map.edges
    search = _new_search(map.free.size * headings, edges)
    ends = map.index(goals) * headings + np.arange(headings)[:, None]
    for start in (map.index(starts) * headings).tolist():
        _breadth_first(search, start, NONE)
        yield np.where(search.seen_by[ends[0]] == search.number, search.steps[ends].min(0), NONE)


class _BreadthFirst(Struct):
    first_edge: Ints  # of each vertex, and one past the last
    heads: Ints
    seen_by: Ints  # per vertex: the number of the last search that reached it
    steps: Ints = scratch("seen_by")  # per vertex: its distance in that search
    queue: Ints = scratch("seen_by")
    number: int = 0


def _new_search(vertices: int, edges: Edges) -> _BreadthFirst:
    """The edges must be in the order of their tails."""
    tails, heads = np.ascontiguousarray(edges.T)
    first_edge = tails.searchsorted(np.arange(vertices + 1)).astype(np.int32)
    return _BreadthFirst(first_edge=first_edge, heads=heads, seen_by=zeroed(vertices))


def _on_graph(graph: Graph, tasks: IntGrid) -> Iterator[int]:
    search = _new_search(len(graph.free), graph.edges)
    for start, goal in tasks.tolist():
        yield _breadth_first(search, start, goal)


def _on_grid(grid: Grid, tasks: IntGrid) -> Iterator[int]:
    free = np.pad(grid.free, 1)
    closed_by = np.ascontiguousarray(np.where(free, NONE, _BLOCKED), np.int32)
    stacks = np.empty((2, len(STEPS) * free.size), np.int32)
    for first in range(0, len(tasks), _BATCH):
        batch = np.ascontiguousarray(tasks[first : first + _BATCH] + 1, np.int32)
        distances = np.empty(len(batch), np.int32)
        _measure_batch(closed_by, stacks, first, batch, distances)
        yield from distances.tolist()


@kernel
def _measure_batch(
    closed_by: IntGrid, stacks: IntGrid, first: int, tasks: IntGrid, distances: Ints
) -> None:
    for index in range(len(tasks)):
        task, search = tasks[index], 2 * (first + index)
        x, y, goal_x, goal_y = task[0], task[1], task[2], task[3]
        # A* gets out of a pocket at once, but into one only after it has tried every straight way.
        straight = abs(x - goal_x) + abs(y - goal_y)
        if _astar(closed_by, stacks, search, goal_x, goal_y, x, y, _PROBE) != straight:
            x, y, goal_x, goal_y = goal_x, goal_y, x, y
        distances[index] = _astar(closed_by, stacks, search + 1, x, y, goal_x, goal_y, _BLOCKED)


@kernel
def _breadth_first(search: _BreadthFirst, start: int, goal: int) -> int:
    """Return the distance to the goal, or NONE. With NONE as the goal, it reaches all it can."""
    first_edge, heads, seen_by = search.first_edge, search.heads, search.seen_by
    steps, queue = search.steps, search.queue
    search.number = number = search.number + 1
    queue[0], seen_by[start], steps[start] = start, number, 0
    head, tail = 0, 1
    while head < tail:
        vertex = queue[head]
        head += 1
        if vertex == goal:
            return steps[vertex]
        for edge in range(first_edge[vertex], first_edge[vertex + 1]):
            reached = heads[edge]
            if seen_by[reached] != number:
                seen_by[reached], steps[reached], queue[tail] = number, steps[vertex] + 1, reached
                tail += 1
    return NONE


@kernel
def _astar(
    closed_by: IntGrid,
    stacks: IntGrid,
    search: int,
    x: int,
    y: int,
    goal_x: int,
    goal_y: int,
    most: int,
) -> int:
    """A* with the Manhattan distance. A step adds 0 or 2 to f, so two stacks are the open list.

    After `most` expansions it gives a lower bound.
    """
    width = closed_by.shape[1]
    length = abs(x - goal_x) + abs(y - goal_y)
    now, later = stacks[0], stacks[1]
    now[0], now_size, later_size = y * width + x, 1, 0
    while now_size or later_size:
        if not now_size:
            now, later, now_size, later_size = later, now, later_size, 0
            length += 2
        now_size -= 1
        y, x = divmod(now[now_size], width)
        if (x == goal_x and y == goal_y) or most == 0:
            return length
        if closed_by[y, x] == search:
            continue
        closed_by[y, x], most = search, most - 1
        # The longer axis goes on top. In line with the goal, any wall would be a dead end.
        wide = abs(x - goal_x) > abs(y - goal_y)
        for dx, dy in _ACROSS_LAST if wide else _DOWN_LAST:
            if closed_by[y + dy, x + dx] >= search:
                continue
            if dx * (goal_x - x) + dy * (goal_y - y) > 0:
                now[now_size] = (y + dy) * width + x + dx
                now_size += 1
            else:
                later[later_size] = (y + dy) * width + x + dx
                later_size += 1
    return NONE
