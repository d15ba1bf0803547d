"""A* in space and time, as deep as a window, around the windows of the other agents.

Beyond the window the cost to the goal stands in for the rest of the path. Waiting on the goal is
free, so an agent that has arrived stays, unless it must step aside. Collisions are forbidden in
WHCA* (Silver 2005), and have a price in local guidance (Arita and Okumura 2026).
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE, FlagGrid, IntGrid, LongGrid, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, zeroed
from hmapp.runtime.context import Context
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.random_numbers import Rng, new_rng, random_below
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING, Signal
from hmapp.search.adjacency import first_slot, width
from hmapp.search.distances.goal_tables import is_dead_end
from hmapp.search.guidance.costs import STEP, StepCosts, best_change, detour

LARGEST_WINDOW = 1000

_STATE_BITS, _DEPTH_BITS, _COUNT_BITS = 24, 10, 20
_LAST_STATE = (1 << _STATE_BITS) - 1
_MOST_COST = (1 << 63 - _STATE_BITS - _DEPTH_BITS) - 1
_BYTES_PER_STATE = 28


class _State(Record):
    vertex: int
    depth: int
    cost: int  # over that of a best path on an empty map
    parent: int
    heading: int  # on a grid, the slot of its last move


class WindowedAStar(Struct):
    """Its tables go round in time: their length is a power of two."""

    costs: StepCosts
    signal: Signal
    rng: Rng
    windows: IntGrid  # [agent, time]: where it plans to be
    arrivals: LongGrid  # [vertex, time]: a count, and above it the sum of their origins
    closed: FlagGrid  # [vertex, depth]
    states: Table[_State]
    heap: Heap
    window: int
    collision_cost: int = FAR
    patience: int = FAR  # the expansions after which a search follows its nose
    depth_bonus: int = 0  # a state one step deeper may cost this much more, and still go first
    # For a quarter turn before a move. It takes no time here: see `search/retiming.py`.
    turn_cost: int = 0
    heading: int = 0  # of the agent at hand
    time: int = 0
    state_count: int = 0
    expanded: int = 0


def new_windowed_astar(
    costs: StepCosts, window: int, memory: int, random: np.random.Generator, context: Context
) -> WindowedAStar:
    starts, vertices = costs.to_goal.starts, len(costs.to_goal.neighbours.first) - 1
    times = 1 << (window + 1).bit_length()
    context.require(times * (9 * vertices + 4 * len(starts)), "the window")
    capacity = min(memory // _BYTES_PER_STATE, _LAST_STATE)
    return WindowedAStar(
        costs=costs,
        signal=context.signal,
        rng=new_rng(random),
        windows=starts[:, None].repeat(times, axis=1),
        arrivals=zeroed(vertices, times),
        closed=zeroed(vertices, window + 1),
        states=reserved(capacity),
        heap=new_heap(capacity),
        window=window,
    )


@kernel
def planned_vertex(search: WindowedAStar, agent: int, time: int) -> int:
    return search.windows[agent, time & search.windows.shape[1] - 1]


@kernel
def count_steps(search: WindowedAStar, agent: int, since: int, until: int, change: int) -> None:
    """Enter the agent's steps that end at these times in the table, or with -1 take them out."""
    to_goal, came_from = search.costs.to_goal, planned_vertex(search, agent, since - 1)
    for time in range(since, until + 1):
        vertex = planned_vertex(search, agent, time)
        if not (to_goal.leaves and came_from == to_goal.goals[agent]):
            entry = came_from << _COUNT_BITS | 1
            search.arrivals[vertex, time & search.arrivals.shape[1] - 1] += change * entry
        came_from = vertex


@kernel
def collisions(search: WindowedAStar, came_from: int, vertex: int, time: int) -> int:
    """The windows that a step would meet or swap with. Of several swaps at once it sees none."""
    arrivals, time = search.arrivals, time & search.arrivals.shape[1] - 1
    swaps = came_from != vertex and arrivals[came_from, time] == vertex << _COUNT_BITS | 1
    return (arrivals[vertex, time] & (1 << _COUNT_BITS) - 1) + swaps


@kernel
def plan_window(search: WindowedAStar, agent: int) -> bool:
    """From the agent's vertex at `time`. Its window is out of the table, before and after."""
    states, to_goal, found = search.states, search.costs.to_goal, NONE
    search.state_count = search.heap.size = 0
    _push(search, NONE, planned_vertex(search, agent, search.time), search.heading, 0)
    hasty_from = search.expanded + search.patience
    while search.heap.size and found == NONE and search.signal.stop == RUNNING:
        index = _LAST_STATE - (heap_pop(search.heap) & _LAST_STATE)
        state, hasty = states[index], search.expanded >= hasty_from
        if state.depth == search.window or (
            to_goal.leaves and state.vertex == to_goal.goals[agent]
        ):
            found = index
        elif hasty or not search.closed[state.vertex, state.depth]:
            search.closed[state.vertex, state.depth] = True
            search.heap.size *= not hasty
            _expand(search, agent, index)
    for index in range(search.state_count):
        search.closed[states[index].vertex, states[index].depth] = False
    index, mask = found, search.windows.shape[1] - 1
    for depth in range(0 if found == NONE else search.window, 0, -1):
        if depth < states[index].depth:
            index = states[index].parent
        search.windows[agent, search.time + depth & mask] = states[index].vertex
    return found != NONE


@kernel
def _expand(search: WindowedAStar, agent: int, index: int) -> None:
    state, costs, neighbours = search.states[index], search.costs, search.costs.to_goal.neighbours
    vertex, time = state.vertex, search.time + state.depth + 1
    first, slots = first_slot(neighbours, vertex), width(neighbours, vertex)
    slot, best = random_below(search.rng, slots) - 1, best_change(costs, agent, vertex)
    search.expanded += 1
    for turn in range(slots + 1):
        reached, cost = vertex, 0 if vertex == costs.to_goal.goals[agent] else STEP
        heading = state.heading
        if turn < slots:
            slot = 0 if slot + 1 == slots else slot + 1
            reached = neighbours.heads[first + slot]
            if reached == vertex or is_dead_end(costs.to_goal, agent, reached):
                continue
            cost = detour(costs, agent, vertex, first + slot, best)
            cost += search.turn_cost * min(slot - heading & 3, heading - slot & 3)
            heading = slot
        cost += search.collision_cost * collisions(search, vertex, reached, time)
        if cost < FAR:
            _push(search, index, reached, heading, min(state.cost + cost, _MOST_COST >> 1))


@kernel
def _push(search: WindowedAStar, parent: int, vertex: int, heading: int, cost: int) -> None:
    index = search.state_count
    if index == len(search.states):
        search.signal.stop = OUT_OF_MEMORY
        return
    search.state_count += 1
    state = search.states[index]
    state.vertex, state.cost, state.parent, state.heading = vertex, cost, parent, heading
    state.depth = 0 if parent == NONE else search.states[parent].depth + 1
    left = search.window - state.depth
    key = cost + search.depth_bonus * left << _DEPTH_BITS | left
    heap_push(search.heap, key << _STATE_BITS | _LAST_STATE - index)
