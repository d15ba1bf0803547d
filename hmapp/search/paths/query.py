"""What one visit's path must do: its start, its ways to end, and the constraints on it.

The path search and the examination of its best paths both walk the state space defined here.
A state is a vertex at a time. All finishes are times: see `Path.finish`.
Goals and bans are cells, so an agent that turns keeps them with any heading.
"""

from hmapp.jit.arrays import FAR, NONE, Ints, Record, Table
from hmapp.jit.hooks import call_hook
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved
from hmapp.runtime.stop_signal import OUT_OF_MEMORY
from hmapp.search.adjacency import first_slot, width
from hmapp.search.distances.region_tables import exit_cost, table_to_exit, table_to_goal
from hmapp.search.paths.schedule import Schedule
from hmapp.search.region_graph import pairs_of

BYTES_PER_BAN = 20

_MOST_BANS = 1 << 16
_OFF_AND_BACK = 2
_LONG_WAIT = 8  # steps


class _Ban(Record):
    vertex: int
    came_from: int  # NONE bans the vertex, anything else only that move onto it
    since: int
    until: int
    next: int


class Query(Struct):
    schedule: Schedule
    bans: Table[_Ban] = reserved(_MOST_BANS)
    first_ban: Ints = filled(NONE, "schedule.graph.region_of")  # of each cell
    heading_bits: int = 0  # the schedule's
    ban_count: int = 0
    visit: int = NONE
    agent: int = NONE
    first_vertex: int = 0  # of the region
    waiting_vertex: int = NONE
    entry: int = NONE
    start: int = NONE  # the waiting vertex, if the visit may wait
    start_time: int = 0
    goal: int = NONE  # a cell, if the visit ends there
    next_region: int = NONE
    fixed_exit: int = NONE
    lingers: bool = False  # that time is far off, so it had best stay where it is
    exit_from: int = 0  # the earliest time for an exit that is not fixed
    slot: int = 0  # of the distance table
    beyond_table: int = 0  # steps left where that table says 0
    earliest: int = 0  # finish allowed
    latest: int = FAR
    last_change: int = 0  # after this time the bans stay as they are


@kernel
def open_query(query: Query, index: int) -> None:
    """Turn to a visit, with no constraints yet."""
    for row in range(query.ban_count):
        query.first_ban[query.bans[row].vertex] = NONE
    visit, graph = query.schedule.visits[index], query.schedule.graph
    distances = query.schedule.distances
    query.visit, query.agent, query.next_region = index, visit.agent, visit.next_region
    query.first_vertex = graph.first_vertex[visit.region]
    query.waiting_vertex = graph.first_vertex[visit.region + 1] - 1
    query.entry = visit.start
    query.start = query.waiting_vertex if visit.may_wait else visit.start
    query.start_time = visit.start_time - visit.may_wait
    query.heading_bits = graph.heading_bits
    goal = distances.goals[visit.agent] >> graph.heading_bits
    query.goal = goal if visit.next_region == NONE else NONE
    query.last_change = query.exit_from = visit.exit_time
    query.ban_count = query.beyond_table = query.earliest = 0
    query.fixed_exit, query.latest = NONE, FAR - 1
    query.lingers = visit.exit_pair == NONE and visit.exit_time > visit.start_time + _LONG_WAIT
    if distances.look_ahead.function:
        call_hook(distances.look_ahead, index)
    if visit.exit_pair == NONE:
        query.slot = table_to_goal(distances, visit.agent, visit.region, visit.next_region)
        if query.lingers:
            query.earliest = visit.exit_time + _least_exit_cost(query, visit.region)
    else:
        query.slot = table_to_exit(distances, visit.exit_pair)
        query.fixed_exit = graph.pairs[visit.exit_pair].exit
        query.beyond_table = exit_cost(distances, visit.agent, visit.exit_pair)
        query.earliest = query.latest = visit.exit_time + query.beyond_table
    distances.tables[query.slot, query.waiting_vertex - query.first_vertex] = (
        distances.tables[query.slot, query.entry - query.first_vertex] + 1
    )


@kernel
def _least_exit_cost(query: Query, region: int) -> int:
    graph, least = query.schedule.graph, FAR
    for pair in range(*pairs_of(graph, region)):
        if graph.pairs[pair].target == query.next_region:
            least = min(least, exit_cost(query.schedule.distances, query.agent, pair))
    return least


@kernel
def ban(query: Query, came_from: int, vertex: int, since: int, until: int) -> None:
    """Forbid a cell, or only the move onto it from the cell `came_from`, for a span of time."""
    if query.ban_count == len(query.bans):
        query.schedule.signal.stop = OUT_OF_MEMORY
        return
    row = query.bans[query.ban_count]
    row.vertex, row.came_from, row.since, row.until = vertex, came_from, since, until
    row.next = query.first_ban[vertex]
    query.first_ban[vertex] = query.ban_count
    query.ban_count += 1
    query.last_change = max(query.last_change, since if until == FAR else until)
    if vertex == query.goal and came_from == NONE and not query.schedule.leaves:
        query.earliest = max(query.earliest, until + 1)


@kernel
def is_banned(query: Query, came_from: int, vertex: int, time: int) -> bool:
    """Whether the step between these vertices, ending at `time`, is forbidden."""
    index, left = query.first_ban[vertex >> query.heading_bits], came_from >> query.heading_bits
    while index != NONE:
        row = query.bans[index]
        if row.since <= time <= row.until and (row.came_from == NONE or row.came_from == left):
            return True
        index = row.next
    return False


@kernel
def actions(query: Query, vertex: int) -> int:
    """One for each slot of the vertex's neighbours, and then the wait."""
    return width(query.schedule.graph.neighbours, vertex) + 1


@kernel
def successor(query: Query, vertex: int, action: int, time: int) -> int:
    """Where `action` leads, arriving at `time`; NONE if there is no such move or it is banned."""
    reached, neighbours = vertex, query.schedule.graph.neighbours
    if action < width(neighbours, vertex):
        reached = neighbours.heads[first_slot(neighbours, vertex) + action]
        if vertex == query.waiting_vertex and action == 0:
            reached = query.entry
        if reached == vertex:
            return NONE
    return NONE if is_banned(query, vertex, reached, time) else reached


@kernel
def is_goal(query: Query, vertex: int) -> bool:
    return vertex >> query.heading_bits == query.goal


@kernel
def steps_left(query: Query, vertex: int) -> int:
    """A lower bound on the steps to the goal, for a path that does not end here."""
    if is_goal(query, vertex):
        return FAR if query.schedule.leaves else _OFF_AND_BACK
    tables = query.schedule.distances.tables
    return tables[query.slot, vertex - query.first_vertex] + query.beyond_table


@kernel
def finish_here(query: Query, came_from: int, vertex: int, time: int) -> int:
    """The finish of a path that ends with this step, or FAR if it may not end so."""
    finish = FAR
    if query.goal != NONE:
        if is_goal(query, vertex) and not is_goal(query, came_from):
            finish = time
    elif query.fixed_exit != NONE:
        if vertex == query.fixed_exit:
            finish = time + query.beyond_table
    else:
        graph = query.schedule.graph
        pair = graph.pair_from[vertex]
        if (
            pair != NONE
            and graph.pairs[pair].target == query.next_region
            and time >= query.exit_from
        ):
            finish = time + exit_cost(query.schedule.distances, query.agent, pair)
    return finish if query.earliest <= finish <= query.latest else FAR


@kernel
def earliest_finish(query: Query) -> int:
    """A lower bound on the finish of any path; exact if there are no bans."""
    if finish_here(query, NONE, query.start, query.start_time) == query.start_time:
        return query.start_time
    return max(query.start_time + steps_left(query, query.start), query.earliest)
