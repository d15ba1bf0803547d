"""The low level of ECBS: a focal search in space and time for one visit's path.

It returns a path within a factor w of the best that keeps the query's constraints, and among those
prefers few collisions with the schedule's other paths. With w = 1 it is A*, as CBS needs.
"""

from hmapp.jit.arrays import ENDLESS, FAR, NONE, Ints, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, zeroed
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING
from hmapp.search.paths.closures import Closures, has_closures, measure_closures, new_closures
from hmapp.search.paths.focal_queue import (
    BYTES_PER_ITEM,
    MOST_ITEMS,
    RANK_BITS,
    FocalQueue,
    focal_pop,
    focal_push,
    focal_remove,
    focal_reset,
    new_focal_queue,
)
from hmapp.search.paths.query import (
    Query,
    actions,
    earliest_finish,
    finish_here,
    is_banned,
    is_goal,
    steps_left,
    successor,
)
from hmapp.search.paths.reservation_table import (
    CHAINS,
    END,
    chain_of,
    count_collisions,
    next_crossing,
)
from hmapp.search.paths.schedule import Schedule, new_path

_BYTES_PER_STATE = 24 + BYTES_PER_ITEM
_LEEWAY = 4  # steps past its earliest finish, for an agent that lingers
# States for each vertex of the region. A search that has expanded so many can afford the sweeps
# of `Closures`. Most searches end long before.
_STATES_BEFORE_SWEEPS = 2
_FIELD_BITS = 14
_FIELD_MAX = (1 << _FIELD_BITS) - 1
_MOST_COLLISIONS = (1 << RANK_BITS - 2 * _FIELD_BITS) - 1


class _State(Record):
    vertex: int
    time: int
    collisions: int
    parent: int
    finish: int  # FAR unless the path ends here
    next: int  # in its chain


class FocalAStar(Struct):
    query: Query
    queue: FocalQueue
    states: Table[_State]
    chains: Ints  # find a state by vertex and time, as in `ReservationTable`
    closures: Closures
    knows_closures: bool = False  # whether those are measured for the query at hand
    state_count: int = 1
    origin: int = 0  # the time from which the path's cost counts
    aim: int = 0  # finishing before this time is no better than finishing at it
    horizon: int = 0  # from this time on nothing changes, so later copies of a vertex are useless
    expanded: int = 0
    work_limit: int = ENDLESS  # once so many states are expanded, it finds no more paths


def new_focal_astar(schedule: Schedule, w: float, memory: int) -> FocalAStar:
    capacity = min(memory // _BYTES_PER_STATE, MOST_ITEMS)
    return FocalAStar(
        query=Query(schedule=schedule),
        queue=new_focal_queue(capacity, w),
        states=reserved(capacity),
        chains=zeroed(schedule.graph.largest_region * CHAINS),
        closures=new_closures(schedule.graph.largest_region),
    )


@kernel
def find_path(search: FocalAStar, origin: int, floor: int) -> int:
    """A new path for the open query, whose visit must have no current one; NONE if there is none.

    Its cost is its finish less `origin`. A cost up to w times `floor` is accepted in any case.
    """
    query = search.query
    if query.earliest > query.latest:
        return NONE
    work_limit = search.work_limit
    if has_closures(query):
        vertices = query.waiting_vertex - query.first_vertex
        work_limit = min(work_limit, search.expanded + _STATES_BEFORE_SWEEPS * vertices)
    search.knows_closures = False
    while True:
        found = _search(search, origin, floor, work_limit)
        if found != NONE or search.expanded < work_limit or work_limit == search.work_limit:
            return found
        measure_closures(search.closures, query)
        search.knows_closures = True
        work_limit = search.work_limit


@kernel
def _search(search: FocalAStar, origin: int, floor: int, work_limit: int) -> int:
    """Search from the start, until there is a path, none is left, or `work_limit` is reached."""
    query, queue = search.query, search.queue
    signal = query.schedule.signal
    _begin(search, origin, floor)
    if not is_banned(query, NONE, query.start, query.start_time):
        _reach(search, NONE, query.start, query.start_time, 0, END)
    found = NONE
    while signal.stop == RUNNING and search.expanded < work_limit:
        index = focal_pop(queue)
        if index == NONE:
            break
        if search.states[index].finish != FAR:
            found = _store_path(search, index)
            break
        most_new = 2 * actions(query, search.states[index].vertex)
        if search.state_count + most_new > len(search.states):
            signal.stop = OUT_OF_MEMORY
            break
        _expand(search, index)
    for index in range(1, search.state_count):
        search.chains[_chain(search, search.states[index].vertex, search.states[index].time)] = END
    return found


@kernel
def _begin(search: FocalAStar, origin: int, floor: int) -> None:
    query, table = search.query, search.query.schedule.reservations
    search.state_count, search.origin = 1, origin
    search.horizon = max(table.latest, query.last_change, query.earliest, query.start_time) + 1
    search.aim = earliest_finish(query)
    focal_reset(search.queue, search.aim - origin, floor)
    search.aim += _LEEWAY * query.lingers
    if query.goal != NONE and not query.schedule.leaves:
        # Aiming past those who cross the goal saves trying every way to arrive before them.
        row = next_crossing(table, query.goal, search.aim, END)
        while row != END:
            if table.steps[row].time < origin + search.queue.bound:
                search.aim = max(search.aim, table.steps[row].time + 1)
            row = next_crossing(table, query.goal, search.aim, row)


@kernel
def _chain(search: FocalAStar, vertex: int, time: int) -> int:
    return chain_of(vertex - search.query.first_vertex, min(time, search.horizon))


@kernel
def _expand(search: FocalAStar, index: int) -> None:
    query, state = search.query, search.states[index]
    vertex, time, so_far = state.vertex, state.time + 1, state.collisions
    search.expanded += 1
    for action in range(actions(query, vertex)):
        reached = successor(query, vertex, action, time)
        if reached == NONE:
            continue
        rival = _rival(search, reached, time)
        # Most successors are known already, and need no look at the other agents.
        if rival == END or search.states[rival].collisions > so_far or is_goal(query, reached):
            table, bits = query.schedule.reservations, query.heading_bits
            collisions = count_collisions(table, vertex >> bits, reached >> bits, time)
            _reach(search, index, reached, time, so_far + collisions, rival)


@kernel
def _reach(
    search: FocalAStar, parent: int, vertex: int, time: int, collisions: int, rival: int
) -> None:
    query = search.query
    came_from = NONE if parent == NONE else search.states[parent].vertex
    left = steps_left(query, vertex)
    if search.knows_closures:
        if time >= search.closures.too_late[vertex - query.first_vertex]:
            return
        left = max(left, search.closures.steps_left[vertex - query.first_vertex])
    if time + left <= query.latest and (rival == END or _displace(search, rival, time, collisions)):
        index = _push(search, parent, vertex, time, collisions, time + left, left)
        chain = _chain(search, vertex, time)
        search.states[index].next, search.chains[chain] = search.chains[chain], index
    finish = finish_here(query, came_from, vertex, time)
    if finish != FAR:
        if is_goal(query, vertex) and not query.schedule.leaves:
            collisions += _avoidable_crossings(search, time)
        search.states[_push(search, parent, vertex, time, collisions, finish, 0)].finish = finish


@kernel
def _rival(search: FocalAStar, vertex: int, time: int) -> int:
    """The known state that is the same, or an earlier copy beyond the horizon; END if none is."""
    index = search.chains[_chain(search, vertex, time)]
    while index != END:
        known = search.states[index]
        if known.time == time or search.horizon <= known.time < time:
            break
        index = known.next
    return index


@kernel
def _displace(search: FocalAStar, rival: int, time: int, collisions: int) -> bool:
    """Withdraw the rival if it is still open and has more collisions at the same time."""
    known = search.states[rival]
    return (
        known.time == time and collisions < known.collisions and focal_remove(search.queue, rival)
    )


@kernel
def _push(
    search: FocalAStar, parent: int, vertex: int, time: int, collisions: int, finish: int, left: int
) -> int:
    index = search.state_count
    search.state_count += 1
    state = search.states[index]
    state.vertex, state.time, state.collisions = vertex, time, collisions
    state.parent, state.finish = parent, FAR
    rank = min(collisions, _MOST_COLLISIONS)
    rank = rank << _FIELD_BITS | min(max(finish - search.aim, 0), _FIELD_MAX)
    if search.query.lingers and left:  # the latest state first, and of those the one that stays
        moves = parent != NONE and search.states[parent].vertex != vertex
        left = 2 * max(search.aim - time, 1) + moves
    rank = rank << _FIELD_BITS | min(left, _FIELD_MAX)
    cost = max(finish, search.query.earliest) - search.origin
    focal_push(search.queue, index, cost, cost, rank)
    return index


@kernel
def _avoidable_crossings(search: FocalAStar, time: int) -> int:
    """Those who cross the goal after `time`, but soon enough that the agent could wait for them.

    The rest hit every acceptable path alike: counting them would only make the search try them all.
    """
    table, goal = search.query.schedule.reservations, search.query.goal
    count, row = 0, next_crossing(table, goal, time, END)
    while row != END:
        count += table.steps[row].time < search.origin + search.queue.bound
        row = next_crossing(table, goal, time, row)
    return count


@kernel
def _store_path(search: FocalAStar, last: int) -> int:
    schedule, states = search.query.schedule, search.states
    length, index = 0, last
    while index != NONE and states[index].vertex != search.query.waiting_vertex:
        length, index = length + 1, states[index].parent
    stored = new_path(schedule, search.query.visit, states[last].time - length + 1, length)
    if stored != NONE:
        path, index = schedule.paths[stored], last
        path.finish, path.lower = states[last].finish, search.origin + search.queue.lowest
        for step in range(length - 1, -1, -1):
            schedule.vertices[path.offset + step] = states[index].vertex
            index = states[index].parent
    return stored
