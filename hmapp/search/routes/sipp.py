"""The quickest route to a robot's next stop, and on to a vertex where it can rest.

It is safe-interval path planning (Phillips and Likhachev 2011), with a way on from the stop as
in Liu et al. (2019). Unlike in `paths/sipp.py`, moves differ in length, and a robot on an edge
holds both its ends. A safe interval is a *gap*, and is known by the hold before it.

A route may lead through a vertex on which another robot rests. If that one will move on, the route
ends in the queue behind it. Otherwise it has to be asked to leave first.
"""

import numpy as np

from hmapp.jit.arrays import (
    ENDLESS,
    NONE,
    Flags,
    Ints,
    Long,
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

MAY_ASK, MAY_QUEUE = 1, 2  # bits, of a robot that rests in the way
_NODE_BITS = 63 - TIME_BITS
_LAST_NODE = (1 << _NODE_BITS) - 1
_MOST_ENTRANCES = 8  # of a vertex, that are told apart where turns take time
_LEAST_GAIN = SECOND // 1000


class _Node(Record):
    vertex: int
    behind: int
    gap: int
    meets: int  # how it gets past a robot that rests there, or 0
    is_past: int  # the stop
    parent: int
    label: int  # the same for nodes of which only the earliest matters
    begins: Long
    arrives: Long
    free: Long


class RouteSearch(Struct):
    holds: Holds
    roads: Roads
    # What is asked:
    stop: int = NONE  # a vertex; without one, the robot only has to rest
    dwell: int = 0
    to_stop: Longs  # per vertex, in ticks
    closed: Flags  # per vertex
    may_rest: Flags  # per vertex
    movable: Flags  # per robot: those bits
    queueable: Flags  # per slot: a robot that waits at its tail leaves its head a way out
    meeting_cost: int  # ticks
    # What is found:
    way: Ints  # the vertices after the first, from the last back
    way_length: int = 0
    blockers: Ints  # the robots that rest on it, likewise
    leader: int = NONE  # the robot behind which it ends, if it falls short
    # The search's own:
    nodes: Table[_Node]
    count: int = 0
    labelled: Ints  # per label: its earliest node, if that is of this search
    entrances: int
    bound: int = 0
    open: Heap
    to_rest: Heap  # past the stop only time counts, so these go first
    trace: Ints
    expanded: int = 0


def new_route_search(
    holds: Holds, roads: Roads, queueable: Flags, meeting_cost: int
) -> RouteSearch:
    vertices = len(holds.earliest)
    entrances = min(int(roads.entrances.max()) + 1, _MOST_ENTRANCES) if roads.quarter_turn else 1
    labels = 2 * entrances
    nodes = min(4 * labels * vertices + (1 << 18), _LAST_NODE)
    return RouteSearch(
        holds=holds,
        roads=roads,
        to_stop=np.zeros(vertices, np.int64),
        closed=np.zeros(vertices, np.uint8),
        may_rest=np.ones(vertices, np.uint8),
        movable=np.zeros(len(holds.lasts), np.uint8),
        queueable=queueable,
        meeting_cost=meeting_cost,
        way=reserve(nodes, np.int32),
        blockers=reserve(nodes, np.int32),
        nodes=new_table(_Node, nodes),
        labelled=reserve((vertices + MOST_HOLDS) * labels, np.int32),
        entrances=entrances,
        open=new_heap(nodes + 1),
        to_rest=new_heap(nodes + 1),
        trace=reserve(nodes, np.int32),
    )


@kernel
def reroute(search: RouteSearch, root: int) -> int:
    """Replace the route after this hold, unless it makes the stop as soon. Returns 0 if that is
    done; or how many `blockers` would have to leave first; or NONE if there is no such route."""
    holds, index = search.holds, root
    search.bound = NO_WAY
    while index != NONE:
        hold = holds.rows[index]
        if hold.is_past and search.stop != NONE:
            search.bound = min(search.bound, hold.free - _LEAST_GAIN)
        withdraw(holds, index)
        index = hold.next
    last, hold = _search(search, root), holds.rows[root]
    blockers = _trace(search, _cut_at_queue(search, last, search.bound < NO_WAY))
    if blockers == 0:
        hold.next, hold.ends, holds.lasts[hold.robot] = NONE, ENDLESS, root
    index = root
    while index != NONE:
        enter(holds, index)
        index = holds.rows[index].next
    for rank in range(search.way_length - 1 if blockers == 0 else NONE, NONE, -1):
        node = search.nodes[search.trace[rank]]
        added = holds.rows[add_hold(holds, hold.robot, node.vertex, node.begins, node.arrives)]
        added.free = node.free
        added.is_past |= node.is_past and search.stop != NONE
    return blockers


@kernel
def _search(search: RouteSearch, root: int) -> int:
    """The last node, or NONE."""
    holds, hold, node = search.holds, search.holds.rows[root], search.nodes[0]
    node.vertex, node.behind, node.parent = hold.vertex, hold.behind, NONE
    node.gap = hold_before(holds, hold.vertex, hold.begins)
    node.is_past = hold.is_past or search.stop == NONE
    node.free, node.meets = hold.free, 0
    search.count = search.open.size = search.to_rest.size = 0
    _offer(search, 0)
    while search.open.size or search.to_rest.size:
        key = heap_pop(search.to_rest) if search.to_rest.size else heap_pop(search.open)
        index = _LAST_NODE - (key & _LAST_NODE)
        node = search.nodes[index]
        if search.labelled[node.label] == index:
            is_last = hold_after(holds, node.vertex, node.gap) == NONE
            if is_last and node.is_past and search.may_rest[node.vertex]:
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
        gap, begins, meets = NONE, node.free, 0
        while begins + takes <= leave_by and search.count < len(search.nodes):
            after = hold_after(holds, head, gap)
            if after == NONE or begins + takes < holds.rows[after].begins:
                child = search.nodes[search.count]
                child.vertex, child.behind, child.gap, child.parent = head, node.vertex, gap, index
                child.begins, child.arrives, child.meets = begins, begins + takes, meets
                child.is_past = node.is_past or head == search.stop
                child.free = child.arrives + (child.is_past - node.is_past) * search.dwell
                if after == NONE or child.free < holds.rows[after].begins:
                    _offer(search, roads.entrances[slot] % search.entrances)
            if after == NONE:
                break
            gap, hold = after, holds.rows[after]
            if hold.ends != ENDLESS:
                begins = max(begins, hold.ends)
                continue
            meets = search.movable[hold.robot] & (MAY_ASK | MAY_QUEUE * search.queueable[slot])
            if not meets:
                break
            begins = max(begins, hold.free) + search.meeting_cost


@kernel
def _offer(search: RouteSearch, entrance: int) -> None:
    """The node after the last, unless it is too late or one as early is known."""
    node = search.nodes[search.count]
    gap = node.vertex if node.gap == NONE else len(search.closed) + node.gap
    node.label = (2 * gap + node.is_past) * search.entrances + entrance
    known = search.labelled[node.label]
    is_known = known < search.count and search.nodes[known].label == node.label
    if is_known and search.nodes[known].free <= node.free:
        return
    done = node.free if node.is_past else node.free + search.to_stop[node.vertex] + search.dwell
    is_leaving = search.nodes[max(node.parent, 0)].is_past
    if done < (NO_WAY if is_leaving else search.bound):
        key = done << _NODE_BITS | _LAST_NODE - search.count  # among equals, the newest first
        if is_leaving:
            heap_push(search.to_rest, key)
        else:
            heap_push(search.open, key)
        search.labelled[node.label], search.count = search.count, search.count + 1


@kernel
def _cut_at_queue(search: RouteSearch, index: int, must_stop: bool) -> int:
    """The last node before the first queue, on which the robot can rest; or NONE."""
    end, search.leader = index, NONE
    while index != NONE:
        node = search.nodes[index]
        if node.meets & MAY_QUEUE:
            end, search.leader = NONE, search.holds.rows[node.gap].robot
        elif end == NONE and hold_after(search.holds, node.vertex, node.gap) == NONE:
            end = index if node.is_past or not must_stop else NONE
        index = node.parent
    return end


@kernel
def _trace(search: RouteSearch, index: int) -> int:
    """Fill `trace`, `way` and `blockers` from the last node. Returns as `reroute` does."""
    search.way_length = blockers = 0
    while index > 0:
        node = search.nodes[index]
        search.trace[search.way_length], search.way[search.way_length] = index, node.vertex
        search.way_length, index = search.way_length + 1, node.parent
        if node.meets:
            search.blockers[blockers], blockers = search.holds.rows[node.gap].robot, blockers + 1
    return blockers if index == 0 and search.holds.count + search.way_length <= MOST_HOLDS else NONE
