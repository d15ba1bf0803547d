"""Each agent's distance to its goal, were it alone on the map."""

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.problem.grid import STEPS
from hmapp.problem.instance import Instance
from hmapp.problem.limits import check_plan_size

_BLOCKED = np.iinfo(np.int32).max


def shortest_distances(instance: Instance) -> Ints:
    """NONE for an agent that cannot reach its goal. LimitError if any plan would be too large."""
    free = np.pad(instance.grid.free, 1)
    closed_by = np.ascontiguousarray(np.where(free, NONE, _BLOCKED), np.int32)
    stacks = np.empty((2, len(STEPS) * free.size), np.int32)
    tasks = (np.hstack([instance.starts, instance.goals]) + 1).tolist()
    found, longest = np.empty(len(tasks), np.int32), 0
    for agent, task in enumerate(tasks):
        found[agent] = distance = _distance(closed_by, stacks, agent, *task)
        if distance > longest:
            longest = distance
            check_plan_size(longest, len(tasks), f"{instance.describe_task(agent)} is too far: ")
    return found


@kernel
def _distance(
    closed_by: IntGrid, stacks: IntGrid, agent: int, x: int, y: int, goal_x: int, goal_y: int
) -> int:
    """A* with the Manhattan distance. A step adds 0 or 2 to f, so two stacks are the open list."""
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
        if x == goal_x and y == goal_y:
            return length
        if closed_by[y, x] == agent:
            continue
        closed_by[y, x] = agent
        for dx, dy in STEPS:
            if closed_by[y + dy, x + dx] >= agent:
                continue
            if dx * (goal_x - x) + dy * (goal_y - y) > 0:
                now[now_size] = (y + dy) * width + x + dx
                now_size += 1
            else:
                later[later_size] = (y + dy) * width + x + dx
                later_size += 1
    return NONE
