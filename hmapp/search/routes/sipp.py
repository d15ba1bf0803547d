"""The quickest route through a robot's next stops, and on to a vertex where it can rest.

It is safe-interval path planning (Phillips and Likhachev 2011), with a way on from the last stop as
in Liu et al. (2019). Unlike in `paths/sipp.py`, moves differ in length, and a robot on an edge
holds both its ends. A safe interval is a *gap*, and is known by the hold before it.
"""

import numpy as np

from hmapp.jit.arrays import (
    ENDLESS,
    NONE,
    Flags,
    Ints,
    Long,
    LongGrid,
    Longs,
    Record,
    Table,
    new_table,
    reserve,
)
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.search.adjacency import first_slot, width
from hmapp.search.routes.holds import (
    MOST_HOLDS,
    Holds,
    add_hold,
    enter,
    hold_after,
    hold_before,
    withdraw,
)
from hmapp.search.routes.travel import NO_WAY, SECOND, TIME_BITS, Roads, turn_ticks

PLANNED_STOPS = 2
_NODE_BITS = 63 - TIME_BITS
_LAST_NODE = (1 << _NODE_BITS) - 1
_MOST_ENTRANCES = 8  # of a vertex, that are told apart where turns take time
_LEAST_GAIN = SECOND // 1000


class _Node(Record):
    vertex: int
    behind: int
    gap: int
    stop: int  # the one that the robot heads for
    parent: int
    label: int  # the same for nodes of which only the earliest matters
    begins: Long
    arrives: Long
    free: Long


class RouteSearch(Struct):
    holds: Holds
    roads: Roads
    # What is asked:
    stops: Ints
    dwells: Longs
    tables: LongGrid  # [stop, vertex]: the ticks to that stop
    wanted: int = 0  # how many of the stops
    closed: Flags  # per vertex
    may_rest: Flags  # per vertex
    movable: Flags  # per robot: it may be asked to leave where it rests
    asking_cost: int  # ticks
    # What is found:
    way: Ints  # the vertices after the first, from the last back
    way_length: int = 0
    blockers: Ints  # the robots that rest on it, likewise
    # The search's own:
    nodes: Table[_Node]
    count: int = 0
    labelled: Ints  # per label: its earliest node, if that is of this search
    entrances: int
    bound: int = 0
    to_stops: Heap
    to_rest: Heap  # past the last stop only time counts, so these go first
    trace: Ints
    expanded: int = 0


def new_route_search(holds: Holds, roads: Roads, asking_cost: int) -> RouteSearch:
    vertices = len(holds.earliest)
    entrances = min(int(roads.entrances.max()) + 1, _MOST_ENTRANCES) if roads.quarter_turn else 1
    labels = (PLANNED_STOPS + 1) * entrances
    nodes = min(4 * labels * vertices + (1 << 18), _LAST_NODE)
    return RouteSearch(
        holds=holds,
        roads=roads,
        stops=np.zeros(PLANNED_STOPS, np.int32),
        dwells=np.zeros(PLANNED_STOPS, np.int64),
        tables=np.zeros((PLANNED_STOPS, vertices), np.int64),
        closed=np.zeros(vertices, np.uint8),
        may_rest=np.ones(vertices, np.uint8),
        movable=np.zeros(len(holds.lasts), np.uint8),
        asking_cost=asking_cost,
        way=reserve(nodes, np.int32),
        blockers=reserve(nodes, np.int32),
        nodes=new_table(_Node, nodes),
        labelled=reserve((vertices + MOST_HOLDS) * labels, np.int32),
        entrances=entrances,
        to_stops=new_heap(nodes + 1),
        to_rest=new_heap(nodes + 1),
        trace=reserve(nodes, np.int32),
    )


@kernel
def reroute(search: RouteSearch, root: int) -> int:
    """Replace the route after this hold, unless it makes the stops as soon. Returns 0 if that is
    done; or how many `blockers` would have to leave first; or NONE if there is no such route."""
    holds, index = search.holds, root
    search.bound = NO_WAY
    while index != NONE:
        hold = holds.rows[index]
        if hold.stops >= search.wanted > holds.rows[root].stops:
            search.bound = min(search.bound, hold.free - _LEAST_GAIN)
        withdraw(holds, index)
        index = hold.next
    blockers, hold = _trace(search, _search(search, root)), holds.rows[root]
    if blockers == 0:
        hold.next, hold.ends, holds.lasts[hold.robot] = NONE, ENDLESS, root
    index = root
    while index != NONE:
        enter(holds, index)
        index = holds.rows[index].next
    for rank in range(search.way_length - 1 if blockers == 0 else NONE, NONE, -1):
        node = search.nodes[search.trace[rank]]
        added = holds.rows[add_hold(holds, hold.robot, node.vertex, node.begins, node.arrives)]
        added.free, added.stops = node.free, max(added.stops, node.stop)
    return blockers


@kernel
def _search(search: RouteSearch, root: int) -> int:
    """The last node, or NONE."""
    holds, hold, node = search.holds, search.holds.rows[root], search.nodes[0]
    node.vertex, node.behind, node.parent = hold.vertex, hold.behind, NONE
    node.gap, node.stop = (
        hold_before(holds, hold.vertex, hold.begins),
        min(hold.stops, search.wanted),
    )
    node.free = hold.free
    search.count = search.to_stops.size = search.to_rest.size = 0
    _open(search, 0)
    while search.to_stops.size or search.to_rest.size:
        key = heap_pop(search.to_rest) if search.to_rest.size else heap_pop(search.to_stops)
        index = _LAST_NODE - (key & _LAST_NODE)
        node = search.nodes[index]
        if search.labelled[node.label] == index:
            is_last = hold_after(holds, node.vertex, node.gap) == NONE
            if is_last and node.stop == search.wanted and search.may_rest[node.vertex]:
                return index
            _expand(search, index)
    return NONE


@kernel
def _expand(search: RouteSearch, index: int) -> None:
    holds, roads, node = search.holds, search.roads, search.nodes[index]
    first, after = first_slot(roads.moves, node.vertex), hold_after(holds, node.vertex, node.gap)
    leave_by = ENDLESS if after == NONE else holds.rows[after].begins
    search.expanded += 1
    for slot in range(first, first + width(roads.moves, node.vertex)):
        head = roads.moves.heads[slot]
        if head == node.vertex or search.closed[head]:
            continue
        takes = roads.ticks[slot] + turn_ticks(roads, node.behind, node.vertex, head)
        gap, begins = NONE, node.free
        while begins + takes <= leave_by and search.count < len(search.nodes):
            after = hold_after(holds, head, gap)
            if after == NONE or begins + takes < holds.rows[after].begins:
                child = search.nodes[search.count]
                child.vertex, child.behind, child.gap, child.parent = head, node.vertex, gap, index
                child.begins, child.arrives = begins, begins + takes
                child.stop, child.free = node.stop, begins + takes
                while child.stop < search.wanted and search.stops[child.stop] == head:
                    child.stop, child.free = child.stop + 1, child.free + search.dwells[child.stop]
                if after == NONE or child.free < holds.rows[after].begins:
                    _open(search, roads.entrances[slot] % search.entrances)
            if after == NONE:
                break
            gap, hold = after, holds.rows[after]
            if hold.ends != ENDLESS:
                begins = max(begins, hold.ends)
            elif search.movable[hold.robot]:
                begins = max(begins, hold.free) + search.asking_cost
            else:
                break


@kernel
def _open(search: RouteSearch, entrance: int) -> None:
    """The node after the last, unless it is too late or one as early is known."""
    node = search.nodes[search.count]
    gap = node.vertex if node.gap == NONE else len(search.closed) + node.gap
    node.label = (gap * (PLANNED_STOPS + 1) + node.stop) * search.entrances + entrance
    known = search.labelled[node.label]
    is_known = known < search.count and search.nodes[known].label == node.label
    if is_known and search.nodes[known].free <= node.free:
        return
    done, vertex = node.free, node.vertex
    for stop in range(node.stop, search.wanted):
        done, vertex = done + search.tables[stop, vertex] + search.dwells[stop], search.stops[stop]
    is_past = node.parent == NONE or search.nodes[node.parent].stop == search.wanted
    if done < (NO_WAY if is_past and node.stop == search.wanted else search.bound):
        key = done << _NODE_BITS | _LAST_NODE - search.count  # among equals, the newest first
        if is_past and node.stop == search.wanted:
            heap_push(search.to_rest, key)
        else:
            heap_push(search.to_stops, key)
        search.labelled[node.label], search.count = search.count, search.count + 1


@kernel
def _trace(search: RouteSearch, index: int) -> int:
    """Fill `trace`, `way` and `blockers` from the last node. Returns as `reroute` does."""
    search.way_length = blockers = 0
    while index > 0:
        node = search.nodes[index]
        search.trace[search.way_length], search.way[search.way_length] = index, node.vertex
        search.way_length, index = search.way_length + 1, node.parent
        if node.gap != NONE and search.holds.rows[node.gap].ends == ENDLESS:
            search.blockers[blockers], blockers = search.holds.rows[node.gap].robot, blockers + 1
    return blockers if index == 0 and search.holds.count + search.way_length <= MOST_HOLDS else NONE
