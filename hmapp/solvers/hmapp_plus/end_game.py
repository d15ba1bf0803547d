"""Finishing the plan of a stalled LaCAM, by pushing one agent home after another.

In a narrow maze LaCAM brings all agents near their goals, and then each shake that undoes one knot
ties another. Here the map is closed vertex by vertex, the farthest from some junction first, so the
rest stays connected. A vertex closes empty, or with its own agent on it, and that is never undone.
"""

import itertools
from typing import Any

import numpy as np

from hmapp.jit.arrays import NONE, Flags, IntGrid, Ints, Longs, nones
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, zeroed
from hmapp.problem.limits import check_plan_size
from hmapp.problem.maps.areas import sparse_matrix
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.adjacency import edges_of
from hmapp.search.distances.goal_tables import GoalTables
from hmapp.search.lacam.lacam import LacamSearch, agents_away, trace_to
from hmapp.search.pushing.search import PushSearch

_WORK = 4000  # to find moves for one agent, it may look at each vertex so many times


class _Floor(Struct):
    now: Ints  # per agent, its vertex
    moved: Ints = zeroed("now")  # per agent, the time of its last move
    standing: Ints  # per vertex, its agent or NONE
    owners: Ints  # per vertex, the agent whose goal it is, or NONE
    vacated: Ints = zeroed("standing")  # per vertex, when it was last left
    closed: Flags


def finish_by_pushing(
    search: LacamSearch, random: np.random.Generator, context: Context
) -> IntGrid | None:
    """From the search's configuration with the fewest agents away."""
    to_goal, best = search.pibt.to_goal, int(agents_away(search).argmin())
    return None if to_goal.leaves else push_home(to_goal, trace_to(search, best), random, context)


def push_home(
    to_goal: GoalTables, so_far: IntGrid, random: np.random.Generator, context: Context
) -> IntGrid | None:
    """The whole plan; None if some agent cannot be brought home, or its steps would double."""
    vertices = len(to_goal.neighbours.first) - 1
    pusher, edges = PushSearch(to_goal.neighbours, may_rotate=False), edges_of(to_goal.neighbours)
    floor = _new_floor(so_far[-1], to_goal.goals, pusher.closed)
    matrix, degrees = sparse_matrix(vertices, edges), np.bincount(edges[:, 0], minlength=vertices)
    steps = [np.empty((0, 3), np.int32)]
    while len(stray := np.flatnonzero(floor.now != to_goal.goals)):
        order, parents = _farthest_first(matrix, degrees, floor.now[stray[0]], random)
        while len(order := order[_close_settled(floor, order) :]):
            moves = _settle(floor, pusher, order[0], parents[order[0]], context)
            if moves is None:
                return None
            steps.append(np.empty_like(moves))
            _schedule(floor, moves, steps[-1])
            if floor.moved.max() > len(so_far):
                return None
    return _extend(so_far, np.concatenate(steps))


def _settle(
    floor: _Floor, pusher: PushSearch, vertex: int, parent: int, context: Context
) -> IntGrid | None:
    """Moves that bring the vertex's own agent there, or that empty it if it has none."""
    agent, target, work = floor.owners[vertex], vertex, _WORK * len(floor.closed)
    if agent == NONE:
        agent, target, floor.closed[vertex] = floor.standing[vertex], parent, True
    moves = pusher.find(floor.now, agent, int(target), work, lambda: context.signal.stop == RUNNING)
    context.check()
    return moves


def _new_floor(now: Ints, goals: Ints, closed: Flags) -> _Floor:
    standing, owners = nones((2, len(closed)))
    standing[now] = owners[goals] = np.arange(len(now))
    return _Floor(now=now.copy(), standing=standing, owners=owners, closed=closed)


def _farthest_first(
    matrix: Any, degrees: Longs, start: int, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """The vertices connected to `start`; and for every vertex, the next on its way to the last."""
    from scipy.sparse.csgraph import breadth_first_order

    area = breadth_first_order(matrix, start, False, False)
    root = random.choice(area[degrees[area] >= min(degrees[area].max(), 3)])
    order, parents = breadth_first_order(matrix, root, False)
    return np.array(order[::-1], np.int32), parents


@kernel
def _close_settled(floor: _Floor, order: Ints) -> int:
    """Up to the first vertex that has the wrong agent, or lacks its own. Returns how many."""
    count = 0
    while count < len(order) and floor.standing[order[count]] == floor.owners[order[count]]:
        floor.closed[order[count]] = True
        count += 1
    return count


@kernel
def _schedule(floor: _Floor, moves: IntGrid, steps: IntGrid) -> None:
    """Make each move as early as the order on its vertex allows: as a time, agent and vertex."""
    for index in range(len(moves)):
        tail, head = moves[index, 0], moves[index, 1]
        agent = floor.standing[tail]
        time = max(floor.moved[agent] + 1, floor.vacated[head])
        floor.moved[agent] = floor.vacated[tail] = time
        floor.standing[tail], floor.standing[head], floor.now[agent] = NONE, agent, head
        steps[index, 0], steps[index, 1], steps[index, 2] = time, agent, head


def _extend(trace: IntGrid, steps: IntGrid) -> IntGrid:
    times, agents, vertices = steps.T
    check_plan_size(len(trace) + int(times.max(initial=0)), trace.shape[1])
    rest = nones((times.max(initial=0) + 1, trace.shape[1]))
    rest[0], rest[times, agents] = trace[-1], vertices
    for before, row in itertools.pairwise(rest):
        np.copyto(row, before, where=row == NONE)
    return np.concatenate([trace, rest[1:]])
