"""Safe-interval path planning with soft collisions (SIPPS, Li et al. 2022).

It finds the path with the fewest collisions, and the earliest of those. Allowed none, it is SIPP
(Phillips and Likhachev 2011), which gives what A* in space and time would, without stepping
through every wait.

For agents that turn, a state's vertex is a pose, and its interval is that of the pose's cell.
"""

from hmapp.jit.arrays import FAR, NONE, Flags, Ints, Record, Table, nones
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, zeroed
from hmapp.runtime.context import Context
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.random_numbers import Rng, new_rng, random_below
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING
from hmapp.search.adjacency import first_slot, width
from hmapp.search.distances.goal_tables import GoalTables, distance_next_to
from hmapp.search.paths.reservation_table import count_swaps, hits_any
from hmapp.search.paths.safe_intervals import (
    SafeIntervals,
    crossings_after,
    interval_end,
    is_busy,
    new_safe_intervals,
    set_horizon,
)
from hmapp.search.paths.schedule import cell_at, end_cell, new_path, vertex_at
from hmapp.search.paths.workspace import SCHEDULE_SHARE, SEARCH_SHARE, empty_flat_schedule
from hmapp.search.region_graph import VertexLayout

ANY_NUMBER = (1 << 10) - 1  # of collisions
EXACT = 1 << 12  # as thoroughness

_STATE_BITS, _RANK_BITS = 24, 29
_LAST_STATE = (1 << _STATE_BITS) - 1
_BYTES_PER_STATE = 36
_ENDS_HERE, _OUTDONE = -1, -2  # in place of an interval's end


class _State(Record):
    vertex: int
    arrival: int
    end: int  # of its interval, which this identifies
    collisions: int
    distance: int
    parent: int
    next: int  # on the same vertex


class Sipp(Struct):
    intervals: SafeIntervals
    to_goal: GoalTables
    rng: Rng
    states: Table[_State]
    heap: Heap
    first_state: Ints  # per vertex
    firm: Flags = zeroed(0)  # per agent, if any: it begins no collision with these
    # A path one step later is as good as one this many steps further from the goal. Lower values
    # spare the search from trying every other way before it accepts a delay.
    thoroughness: int = EXACT
    effort_per_step: int = FAR  # it gives up after this many states per step of a shortest path
    state_count: int = 0
    agent: int = NONE
    earliest: int = 0  # finish, were it alone
    latest: int = 0
    most_collisions: int = 0
    goal_clear: int = 0  # from this time on, nobody crosses the goal
    met_horizon: bool = False  # whether a search was cut short by the horizon
    expanded: int = 0


def new_sipp(
    layout: VertexLayout, to_goal: GoalTables, makespan: int, context: Context, share: float = 1.0
) -> Sipp:
    """A search with an empty schedule of its own, for plans of about that makespan."""
    schedule = empty_flat_schedule(layout, to_goal, context.memory(share * SCHEDULE_SHARE), context)
    capacity = min(context.memory(share * SEARCH_SHARE) // _BYTES_PER_STATE, _LAST_STATE)
    return Sipp(
        intervals=new_safe_intervals(schedule, makespan + makespan // 8 + 16, context),
        to_goal=to_goal,
        rng=new_rng(context.random("paths")),
        states=reserved(capacity),
        heap=new_heap(capacity),
        first_state=nones(len(layout.place_of)),
    )


def extend_horizon(search: Sipp, context: Context) -> None:
    set_horizon(search.intervals, search.intervals.horizon * 3 // 2, context)
    search.met_horizon = False


@kernel
def find_sipp_path(search: Sipp, agent: int, most_collisions: int) -> int:
    """A new path for an agent without a current one; NONE if there is none."""
    return continue_path(search, agent, NONE, search.to_goal.shortest[agent], FAR, most_collisions)


@kernel
def continue_path(
    search: Sipp, agent: int, old: int, distance: int, latest: int, most_collisions: int
) -> int:
    """A new path that ends by `latest`, or NONE.

    It keeps to `old` until the schedule's `past`, when the agent is `distance` from home.
    """
    intervals, to_goal, states = search.intervals, search.to_goal, search.states
    schedule, start = intervals.schedule, to_goal.starts[agent]
    signal, now = schedule.signal, schedule.past
    search.agent, search.latest, search.most_collisions = agent, latest, most_collisions
    bits = to_goal.heading_bits
    crossings, search.goal_clear = crossings_after(intervals, to_goal.goals[agent] >> bits, now)
    if old != NONE:
        if distance == 0 and crossings == 0 and schedule.paths[old].finish <= now:
            return old
        start = vertex_at(schedule, schedule.paths[old], now)
    search.state_count = search.heap.size = 0
    search.earliest = now + distance
    _reach(
        search, NONE, start, now, interval_end(intervals, start >> bits, now, False), 0, distance
    )
    found, most_states = NONE, search.effort_per_step * (distance + 32)
    while search.heap.size and search.state_count < most_states and signal.stop == RUNNING:
        index = _LAST_STATE - (heap_pop(search.heap) & _LAST_STATE)
        if states[index].end == _ENDS_HERE:
            found = _store_path(search, index, old)
            break
        if states[index].end != _OUTDONE:
            _expand(search, index)
    for index in range(search.state_count):
        search.first_state[states[index].vertex] = NONE
    return found


@kernel
def _expand(search: Sipp, index: int) -> None:
    intervals, state = search.intervals, search.states[index]
    vertex, end, so_far = state.vertex, state.end, state.collisions
    search.expanded += 1
    neighbours, bits = search.to_goal.neighbours, search.to_goal.heading_bits
    cell = vertex >> bits
    first, slots = first_slot(neighbours, vertex), width(neighbours, vertex)
    slot = random_below(search.rng, slots) - 1  # so that equally good paths differ between searches
    for _ in range(slots):
        slot = 0 if slot + 1 == slots else slot + 1
        neighbour = neighbours.heads[first + slot]
        if neighbour == vertex:
            continue
        distance = distance_next_to(search.to_goal, search.agent, state.distance, neighbour)
        time, entered = state.arrival + 1, neighbour >> bits
        if entered == cell:  # a turn, which stays within the interval
            if time < end and _in_time(search, time, distance):
                _reach(search, index, neighbour, time, end, so_far, distance)
            continue
        while time <= end and _in_time(search, time, distance):
            busy = is_busy(intervals, entered, time)
            until = interval_end(intervals, entered, time, busy)
            collisions = min(so_far + busy, ANY_NUMBER)
            if collisions <= search.most_collisions:
                if is_busy(intervals, cell, time) and is_busy(intervals, entered, time - 1):
                    collisions += count_swaps(intervals.schedule.reservations, cell, entered, time)
                if collisions == so_far or _may_hit(search, cell, entered, time):
                    _reach(search, index, neighbour, time, until, collisions, distance)
            time = until
    if search.most_collisions and _in_time(search, end, state.distance):
        busy = is_busy(intervals, cell, end)
        until = interval_end(intervals, cell, end, busy)
        if not busy or _may_hit(search, cell, cell, end):
            _reach(search, index, vertex, end, until, so_far + busy, state.distance)


@kernel
def _may_hit(search: Sipp, came_from: int, vertex: int, time: int) -> bool:
    table = search.intervals.schedule.reservations
    return len(search.firm) == 0 or not hits_any(table, search.firm, came_from, vertex, time)


@kernel
def _in_time(search: Sipp, time: int, distance: int) -> bool:
    if time == FAR or time + distance > search.latest:
        return False
    if time + distance >= search.intervals.horizon:
        search.met_horizon = True
        return False
    return True


@kernel
def _reach(
    search: Sipp,
    parent: int,
    vertex: int,
    time: int,
    end: int,
    collisions: int,
    distance: int,
) -> None:
    collisions = min(collisions, ANY_NUMBER)
    finish = time + distance
    if collisions == 0:
        finish = max(finish, search.goal_clear)
    if collisions > search.most_collisions or (
        search.most_collisions == 0 and finish > search.latest
    ):
        return
    index = search.first_state[vertex]
    while index != NONE:
        known = search.states[index]
        if known.end == end:
            if known.arrival <= time and known.collisions <= collisions:
                return
            if known.arrival >= time and known.collisions >= collisions:
                known.end = _OUTDONE
        index = known.next
    if distance or not search.to_goal.leaves:
        _push(search, parent, vertex, time, end, collisions, distance, finish)
    bits = search.to_goal.heading_bits
    if distance == 0 and (parent == NONE or search.states[parent].vertex >> bits != vertex >> bits):
        crossings = crossings_after(search.intervals, vertex >> bits, time)[0]
        collisions = min(collisions + crossings, ANY_NUMBER)
        if collisions <= search.most_collisions:
            _push(search, parent, vertex, time, _ENDS_HERE, collisions, 0, time)


@kernel
def _push(
    search: Sipp,
    parent: int,
    vertex: int,
    time: int,
    end: int,
    collisions: int,
    distance: int,
    finish: int,
) -> None:
    index = search.state_count
    if index == len(search.states):
        search.intervals.schedule.signal.stop = OUT_OF_MEMORY
        return
    search.state_count += 1
    state = search.states[index]
    state.vertex, state.arrival, state.end, state.parent = vertex, time, end, parent
    state.collisions, state.distance = collisions, distance
    state.next, search.first_state[vertex] = search.first_state[vertex], index
    delay = finish - search.earliest
    rank = min(delay * search.thoroughness + min(distance, EXACT - 1), (1 << _RANK_BITS) - 1)
    key = collisions << _RANK_BITS | rank
    heap_push(search.heap, key << _STATE_BITS | _LAST_STATE - index)


@kernel
def _store_path(search: Sipp, index: int, old: int) -> int:
    schedule, states = search.intervals.schedule, search.states
    finish = states[index].arrival
    stored = new_path(schedule, search.agent, 0, finish + 1)
    if stored != NONE:
        path = schedule.paths[stored]
        path.finish = finish
        for time in range(finish, schedule.past - 1, -1):
            if time < states[index].arrival:
                index = states[index].parent
            schedule.vertices[path.offset + time] = states[index].vertex
        for time in range(schedule.past):
            schedule.vertices[path.offset + time] = vertex_at(schedule, schedule.paths[old], time)
        goal = end_cell(schedule, path)
        while path.finish and cell_at(schedule, path, path.finish - 1) == goal:
            path.finish, path.length = path.finish - 1, path.finish  # it was home before the cut
    return stored
