"""Priority-based search (Ma et al. 2019) within a window, as RHCR (Li et al. 2021) uses it.

Where two paths collide, it tries each of the two agents above the other, the cheaper order first.
An agent keeps clear of all who are above it. Early collisions go first, so a search that is cut
short has the steps settled that will be taken.

An agent that has to turn first may be unable to get out of the way in either order. Then the one
above it is held back, a step at a time.

The search can fail, and then ends at its root, whose paths collide most. So, as RHCR does, it keeps
the paths of the dead end whose first collision came latest.
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE, IntGrid, Ints, Longs, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.search.windows.astar import WindowSearch, find_path, vertex_at

SOLVED, UNFINISHED, EXHAUSTED = range(3)
_AGENT_BITS = 32
_ANY_DELAY = FAR
_CHANGES_PER_AGENT = 64
# Dead ends in a row that are no better than the best. Backtracking undoes the latest priorities
# first, wherever they lie, so it may take exponential time to get back to the one that is to blame.
_PATIENCE = 10_000


class _Priority(Record):
    high: int
    low: int
    next: int  # the priority before it with the same low agent
    changes: int  # how many paths had been changed before it
    reversible: int  # whether the other order is still to be tried


class Pbs(Struct):
    agents: int
    times: int  # of a path
    search: WindowSearch
    # [agent, time]: who is after it on the same vertex; the owner comes first.
    sharers: IntGrid = scratch("agents", "times")
    suspects: Heap  # by the time of their first collision
    suspected_at: Ints = scratch("agents")  # per agent: that time, or FAR
    priorities: Table[_Priority]  # the way down the tree
    last_priority: Ints = scratch("agents")  # per low agent
    held_until: Ints = scratch("agents")
    changed: Ints = scratch("priorities")  # agents, in the order in which their paths were changed
    old_paths: IntGrid = scratch("changed", "times")
    old_delays: Longs = scratch("changed")
    above: Ints  # the agents above the one last asked about
    best_paths: IntGrid = scratch("agents", "times")  # those of the best dead end
    best_time: int = 0  # of the first collision there; 0 while there has been none
    best_depth: int = 0
    vain_dead_ends: int = 0  # since the best one
    above_count: int = 0
    depth: int = 0
    changes: int = 0
    planned: int = 0  # how many agents have a path
    nodes: int = 0


def new_pbs(search: WindowSearch) -> Pbs:
    agents, times = search.windows.paths.shape
    room = _CHANGES_PER_AGENT * (agents + 16)
    search.displacement_cost = 1
    return Pbs(
        agents=agents,
        times=times,
        search=search,
        suspects=new_heap(room + 2 * agents),
        priorities=reserved(room),
        above=scratch(agents + 1),
    )


def restart_pbs(pbs: Pbs, states: Ints) -> None:
    windows = pbs.search.windows
    windows.owners[windows.paths >> windows.heading_bits, np.arange(windows.paths.shape[1])] = NONE
    windows.paths[:] = states[:, None]
    pbs.last_priority[:], pbs.suspected_at[:], pbs.held_until[:] = NONE, FAR, 0
    pbs.suspects.size = pbs.depth = pbs.changes = pbs.planned = pbs.search.held_until = 0
    pbs.best_time = pbs.best_depth = pbs.vain_dead_ends = 0


def best_paths(pbs: Pbs) -> IntGrid:
    """The paths at hand, or those of an earlier dead end unless their first collision is sooner."""
    if pbs.best_time >= pbs.suspected_at.min():
        return pbs.best_paths
    return pbs.search.windows.paths


def is_settled(pbs: Pbs, time: int) -> bool:
    """Whether all have paths, and none collide up to that time."""
    return pbs.planned == pbs.agents and bool(pbs.suspected_at.min() > time)


@kernel
def continue_pbs(pbs: Pbs, work: int) -> int:
    """For that many expansions."""
    search, agents = pbs.search, pbs.agents
    until = search.expanded + work
    while pbs.planned < agents and search.expanded < until:
        search.lock += search.windows.paths.shape[1]
        find_path(search, pbs.planned, _ANY_DELAY)
        _enter(pbs, pbs.planned)
        _suspect(pbs, pbs.planned)
        pbs.planned += 1
    while pbs.suspects.size and search.expanded < until:
        if pbs.changes + 2 > len(pbs.changed) or pbs.suspects.size > len(pbs.changed):
            return EXHAUSTED
        key = heap_pop(pbs.suspects)
        agent = key & (1 << _AGENT_BITS) - 1
        if pbs.suspected_at[agent] != key >> _AGENT_BITS:
            continue
        pbs.suspected_at[agent] = FAR
        other, time = _first_collision(pbs, agent)
        goes_on = other == NONE or _resolve(pbs, agent, other)
        if not goes_on:
            _note_dead_end(pbs, time)
            goes_on = pbs.vain_dead_ends < _PATIENCE and _backtrack(pbs)
        _suspect(pbs, agent)
        if not goes_on:
            return EXHAUSTED
    return UNFINISHED if pbs.suspects.size or pbs.planned < agents else SOLVED


@kernel
def _note_dead_end(pbs: Pbs, time: int) -> None:
    """Of two whose collisions come at one time, the deeper has resolved more of the others."""
    pbs.vain_dead_ends += 1
    if time > pbs.best_time or (time == pbs.best_time and pbs.depth > pbs.best_depth):
        pbs.best_time, pbs.best_depth = time, pbs.depth
        pbs.vain_dead_ends = 0
        paths = pbs.search.windows.paths
        for agent in range(paths.shape[0]):
            for step in range(paths.shape[1]):
                pbs.best_paths[agent, step] = paths[agent, step]


@kernel
def _resolve(pbs: Pbs, agent: int, other: int) -> bool:
    if _is_above(pbs, other, agent):
        return _replan(pbs, agent) < FAR or _hold_back(pbs, other)
    if _is_above(pbs, agent, other):
        return _replan(pbs, other) < FAR or _hold_back(pbs, agent)
    loss = _descend(pbs, agent, other)
    _ascend(pbs)
    other_loss = _descend(pbs, other, agent)
    if loss < other_loss:
        _ascend(pbs)
        _descend(pbs, agent, other)
    pbs.priorities[pbs.depth - 1].reversible = max(loss, other_loss) < FAR
    return min(loss, other_loss) < FAR or _hold_back(pbs, other)


@kernel
def _hold_back(pbs: Pbs, agent: int) -> bool:
    windows = pbs.search.windows
    if not windows.heading_bits or pbs.held_until[agent] + 1 == windows.paths.shape[1]:
        return False
    pbs.held_until[agent] += 1
    if _replan(pbs, agent) < FAR:
        return True
    pbs.held_until[agent] -= 1
    return False


@kernel
def _backtrack(pbs: Pbs) -> bool:
    while pbs.depth:
        priority = pbs.priorities[pbs.depth - 1]
        _ascend(pbs)
        if priority.reversible and _descend(pbs, priority.low, priority.high) < FAR:
            return True
    return False


@kernel
def _descend(pbs: Pbs, high: int, low: int) -> int:
    """Put `high` above `low`. Returns the delay that `low` gains by it, or FAR."""
    priority = pbs.priorities[pbs.depth]
    priority.high, priority.low, priority.next = high, low, pbs.last_priority[low]
    priority.changes, priority.reversible = pbs.changes, False
    pbs.last_priority[low] = pbs.depth
    pbs.depth, pbs.nodes = pbs.depth + 1, pbs.nodes + 1
    return _replan(pbs, low)


@kernel
def _ascend(pbs: Pbs) -> None:
    windows = pbs.search.windows
    pbs.depth -= 1
    priority = pbs.priorities[pbs.depth]
    pbs.last_priority[priority.low] = priority.next
    while pbs.changes > priority.changes:
        pbs.changes -= 1
        agent = pbs.changed[pbs.changes]
        _leave(pbs, agent)
        for time in range(windows.paths.shape[1]):
            windows.paths[agent, time] = pbs.old_paths[pbs.changes, time]
        windows.delays[agent] = pbs.old_delays[pbs.changes]
        _enter(pbs, agent)
        _suspect(pbs, agent)


@kernel
def _is_above(pbs: Pbs, high: int, low: int) -> bool:
    _lock_those_above(pbs, low)
    return pbs.search.locked[high] > pbs.search.lock


@kernel
def _lock_those_above(pbs: Pbs, agent: int) -> None:
    search, times = pbs.search, pbs.search.windows.paths.shape[1]
    search.lock += times
    pbs.above[0], pbs.above_count, done = agent, 1, 0
    while done < pbs.above_count:
        index, done = pbs.last_priority[pbs.above[done]], done + 1
        while index != NONE:
            high, index = pbs.priorities[index].high, pbs.priorities[index].next
            if search.locked[high] <= search.lock:
                search.locked[high], pbs.above[pbs.above_count] = search.lock + times - 1, high
                pbs.above_count += 1


@kernel
def _replan(pbs: Pbs, agent: int) -> int:
    """Returns the delay that the agent gains, or FAR."""
    windows, change = pbs.search.windows, pbs.changes
    pbs.changed[change], pbs.old_delays[change] = agent, windows.delays[agent]
    for time in range(windows.paths.shape[1]):
        pbs.old_paths[change, time] = windows.paths[agent, time]
    pbs.changes += 1
    _leave(pbs, agent)
    _lock_those_above(pbs, agent)
    for high in pbs.above[1 : pbs.above_count]:  # the search sees only the owner of a vertex
        _leave(pbs, high)
        _enter(pbs, high)
    pbs.search.expanded += pbs.above_count
    pbs.search.held_until = pbs.held_until[agent]
    found = find_path(pbs.search, agent, _ANY_DELAY)
    _enter(pbs, agent)
    _suspect(pbs, agent)
    return windows.delays[agent] - pbs.old_delays[change] if found else FAR


@kernel
def _suspect(pbs: Pbs, agent: int) -> None:
    time = _first_collision(pbs, agent)[1]
    if time < pbs.suspected_at[agent] and pbs.suspects.size + 1 < len(pbs.suspects.keys):
        pbs.suspected_at[agent] = time
        heap_push(pbs.suspects, time << _AGENT_BITS | agent)


@kernel
def _first_collision(pbs: Pbs, agent: int) -> tuple[int, int]:
    """With whom, and when; or NONE and FAR."""
    windows = pbs.search.windows
    for time in range(1, windows.paths.shape[1]):
        left, reached = vertex_at(windows, agent, time - 1), vertex_at(windows, agent, time)
        other = windows.owners[reached, time]
        other = pbs.sharers[agent, time] if other == agent else other
        if other != NONE:
            return other, time
        other = windows.owners[reached, time - 1]
        if left != reached and other != NONE and vertex_at(windows, other, time) == left:
            return other, time
    return NONE, FAR


@kernel
def _enter(pbs: Pbs, agent: int) -> None:
    windows = pbs.search.windows
    for time in range(windows.paths.shape[1]):
        vertex = vertex_at(windows, agent, time)
        pbs.sharers[agent, time], windows.owners[vertex, time] = windows.owners[vertex, time], agent


@kernel
def _leave(pbs: Pbs, agent: int) -> None:
    windows, sharers = pbs.search.windows, pbs.sharers
    for time in range(windows.paths.shape[1]):
        vertex = vertex_at(windows, agent, time)
        other = windows.owners[vertex, time]
        if other == agent:
            windows.owners[vertex, time] = sharers[agent, time]
            continue
        while sharers[other, time] != agent:
            other = sharers[other, time]
        sharers[other, time] = sharers[agent, time]
