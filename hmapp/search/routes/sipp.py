"""The quickest route to a robot's next stop, and on to a vertex where it can rest.

It is safe-interval path planning (Phillips and Likhachev 2011), with a way on from the stop as
in Liu et al. (2019). Unlike in `paths/sipp.py`, moves differ in length, and a robot on an edge
holds both its ends. A safe interval is a *gap*, and is known by the claim before it.

The route makes its stop as early as any that can come to rest afterwards. From that stop, it rests
as early as it can. A robot makes a stop by arriving, so one that stands on its stop has to return.

A robot cannot wait on a passthrough point. So all its moves from one place where it can wait to the
next count as one: it sets out only when it has all their resources.

If the caller allows it, a route may lead past a robot that rests in its way. `rerouting.py` says
what becomes of such a route.
"""

from hmapp.jit.arrays import ENDLESS, NONE, Flags, Ints, Long, Longs, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved, zeroed
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.search.adjacency import slots_of
from hmapp.search.routes.holds import Holds, claim_after, claim_before
from hmapp.search.routes.resources import move_resource, turn_resource
from hmapp.search.routes.resting import Getaways, may_rest_on, new_getaways
from hmapp.search.routes.travel import EMPTY, NO_WAY, TIME_BITS, Roads, planned_time

MAY_ASK, MAY_QUEUE = 1, 2  # bits: a robot that rests in the way may be a blocker, or lead a queue
_NODE_BITS = 63 - TIME_BITS
_LAST_NODE = (1 << _NODE_BITS) - 1
_MOST_ENTRANCES = 8  # of a vertex, that are told apart where turns matter
_PHASES = 3  # of a route: before its stop, on it, and after it


class Node(Record):
    """The robot on a vertex, within one gap. Its times are those of a `Hold`.

    On a passthrough point, the times are only the earliest that could be. They are settled when the
    search gets to the next place where the robot can wait.
    """

    vertex: int
    entry: int  # the slot of the move that leads here
    gap: int  # the claim before it, or NONE
    meets: int  # whether a robot rests in the way of that move
    leader: int  # such a robot that it may queue behind, or NONE
    is_past: int  # whether the stop is made, here or before
    parent: int
    origin: int  # the last node on which the robot can wait, which is usually this one
    label: int  # the same for nodes of which only the earliest matters
    begins: Long
    arrives: Long
    free: Long


class RouteSearch(Struct):
    holds: Holds
    roads: Roads
    getaways: Getaways
    # What is asked:
    stop: int = NONE  # a vertex; without one, the robot only has to rest
    dwell: int = 0
    load: int = EMPTY  # up to the stop
    load_after: int = EMPTY
    bound: int = NO_WAY  # the stop must be made before this time
    rest_before: int = NO_WAY  # and the robot must rest before this
    # Any route that rests before this is good enough. So of the nodes that could lead to one, the
    # nearest to its rest goes first.
    accept_before: int = 0
    to_stop: Longs = zeroed("roads.resources.vertices")  # per vertex, in microseconds
    to_rest: Longs = zeroed("to_stop")  # without a stop: no more than the time to where it may rest
    shut: Flags = zeroed("roads.times")  # per slot: the move is closed for now
    may_rest: Flags = filled(True, "to_stop")  # per vertex
    movable: Flags = zeroed("holds.lasts")  # per robot: MAY_ASK, MAY_QUEUE, both or neither
    queueable: Flags  # per slot: whether a queue at its tail leaves its head a way out
    meeting_cost: int  # the microseconds that a route is charged for each robot in its way
    greed: int = (
        1  # what `to_stop` is multiplied by; above 1, a route is found sooner but is slower
    )
    gives_up_at: int = ENDLESS  # that much `expanded`
    # The search's own:
    nodes: Table[Node]
    count: int = 0
    labelled: Ints  # per label: its earliest node, if that is of this search
    entrances: int  # how many ways into a vertex are told apart
    open: Heap
    past_stop: Heap  # those nodes go first, to finish the route of the earliest stop
    passing: Heap  # the nodes on passthrough points; they go before all, to finish their move
    expanded: int = 0


def new_route_search(
    holds: Holds, roads: Roads, queueable: Flags, meeting_cost: int, *, is_exact: bool = False
) -> RouteSearch:
    """With `is_exact`, all the ways into a vertex are told apart, however many there are."""
    resources = roads.resources
    entrances = 1
    if roads.quarter_turn or roads.halting or resources.widest:
        entrances = int(roads.entrances.max()) + 1
    if not is_exact:
        entrances = min(entrances, _MOST_ENTRANCES)
    nodes = min(8 * entrances * resources.vertices + (1 << 18), _LAST_NODE)
    return RouteSearch(
        holds=holds,
        roads=roads,
        getaways=new_getaways(holds),
        queueable=queueable,
        meeting_cost=meeting_cost,
        nodes=reserved(nodes),
        labelled=reserved((resources.vertices + len(holds.claims)) * _PHASES * entrances),
        entrances=entrances,
        open=new_heap(nodes + 1),
        past_stop=new_heap(nodes + 1),
        passing=new_heap(nodes + 1),
    )


@kernel
def find_route(search: RouteSearch, root: int) -> int:
    """Search from the hold `root`. Return the node on which the robot rests, or NONE.

    The robot's own claims must have been withdrawn from there on.
    """
    hold, node = search.holds.rows[root], search.nodes[0]
    node.vertex, node.entry = hold.vertex, hold.entry
    node.parent = node.leader = NONE
    node.origin = node.meets = 0
    node.gap = claim_before(search.holds, hold.vertex, hold.begins)
    node.is_past = hold.is_past or search.stop == NONE
    node.free = hold.free
    search.count = search.open.size = search.past_stop.size = search.passing.size = 0
    _offer(search, 0)
    while search.open.size or search.past_stop.size or search.passing.size:
        if search.passing.size:
            key = heap_pop(search.passing)
        elif search.past_stop.size:
            key = heap_pop(search.past_stop)
        else:
            key = heap_pop(search.open)
        index = _LAST_NODE - (key & _LAST_NODE)
        node = search.nodes[index]
        if search.labelled[node.label] == index:
            if node.is_past and search.may_rest[node.vertex] and can_rest(search, index, True):
                return index
            if search.expanded >= search.gives_up_at:
                break
            _expand(search, index)
    return NONE


@kernel
def can_rest(search: RouteSearch, index: int, may_leave_later: bool) -> bool:
    """Whether the robot could stay on this node for ever. The flag is that of `may_rest_on`."""
    node = search.nodes[index]
    if claim_after(search.holds, node.vertex, node.gap) != NONE:
        return False
    if may_rest_on(search.getaways, node.vertex, node.entry, may_leave_later):
        return True
    # Robots that rest in the way will have moved before a route past them is taken.
    while index > 0 and not search.nodes[index].meets:
        index = search.nodes[index].parent
    return index > 0 and not search.holds.resources.passthrough[node.vertex]


@kernel
def _expand(search: RouteSearch, index: int) -> None:
    """Offer a node for each gap of each neighbour that the robot can get to in time."""
    holds, roads, node = search.holds, search.roads, search.nodes[index]
    resources = roads.resources
    origin = search.nodes[node.origin]
    after = claim_after(holds, origin.vertex, origin.gap)
    leave_by = ENDLESS if after == NONE else holds.claims[after].begins
    load = search.load_after if node.is_past else search.load
    search.expanded += 1
    for slot in range(*slots_of(resources.moves, node.vertex)):
        head = resources.moves.heads[slot]
        if head == node.vertex or search.shut[slot] or roads.barred[slot] & load:
            continue
        if search.count + 1 >= len(search.nodes):
            return
        takes = node.free - origin.free + planned_time(roads, node.entry, slot)
        child = search.nodes[search.count]
        child.vertex, child.entry, child.parent = head, slot, index
        child.gap = child.leader = NONE
        child.meets = 0
        child.is_past = node.is_past or head == search.stop
        child.begins = origin.free
        if resources.passthrough[head]:
            child.origin = node.origin
            child.arrives = child.free = origin.free + takes
            _offer(search, roads.entrances[slot] % search.entrances)
        else:
            _offer_gaps(search, takes, leave_by)


@kernel
def _offer_gaps(search: RouteSearch, takes: int, leave_by: int) -> None:
    """Offer the node in the next free row once for each gap, with the earliest times that fit."""
    holds = search.holds
    child = search.nodes[search.count]
    parent = search.nodes[child.parent]
    dwell = (child.is_past - parent.is_past) * search.dwell
    entrance = search.roads.entrances[child.entry] % search.entrances
    # The robot holds its origin only until it has made the first of its moves from there.
    first = child
    while first.parent != parent.origin:
        first = search.nodes[first.parent]
    latest = leave_by - (takes if child.parent == parent.origin else first.arrives - first.begins)
    needs_more = holds.resources.widest > 0 or parent.origin != child.parent
    while search.count + 1 < len(search.nodes):
        if needs_more:
            _wait_for_move(search, takes)
        if child.begins > latest:
            return
        after = claim_after(holds, child.vertex, child.gap)
        child.arrives = child.begins + takes
        child.free = child.arrives + dwell
        child.origin = search.count
        if after == NONE:
            _offer(search, entrance)
            return
        if child.free < holds.claims[after].begins and _offer(search, entrance):
            child = _copied(search, child)
        child.gap = after
        _wait_for_claim(search, after)


@kernel
def _copied(search: RouteSearch, node: Node) -> Node:
    """Copy into the next free row what stays the same from one gap to the next."""
    copy = search.nodes[search.count]
    copy.vertex, copy.entry, copy.parent = node.vertex, node.entry, node.parent
    copy.meets, copy.leader = node.meets, node.leader
    copy.is_past = node.is_past
    copy.begins = node.begins
    return copy


@kernel
def _wait_for_claim(search: RouteSearch, index: int) -> None:
    """Have the node in the next free row set out after this claim, or never if it cannot."""
    claim, child = search.holds.claims[index], search.nodes[search.count]
    if claim.ends != ENDLESS:
        child.begins = max(child.begins, claim.ends)
        return
    hold = search.holds.rows[claim.hold]
    meets = search.movable[hold.robot] & (MAY_ASK | MAY_QUEUE * search.queueable[child.entry])
    if not meets:
        child.begins = ENDLESS
        return
    if meets & MAY_QUEUE:
        child.leader = hold.robot
    child.begins = max(child.begins, hold.free) + (0 if child.meets else search.meeting_cost)
    child.meets = 1


@kernel
def _wait_for_move(search: RouteSearch, takes: int) -> None:
    """Have the node in the next free row set out when all is free that it needs besides its place.

    That is its move and its turn, and those of any passthrough points before it, with their places.
    """
    resources, child = search.holds.resources, search.nodes[search.count]
    origin = search.nodes[child.parent].origin
    settled = NONE
    while child.begins != settled and child.begins < ENDLESS:
        settled = child.begins
        index = search.count
        arrives = takes  # on the node at hand, from when the robot sets out
        while index != origin:
            node = search.nodes[index]
            parent = search.nodes[node.parent]
            _wait_for(search, move_resource(resources, node.entry), arrives)
            _wait_for(search, turn_resource(resources, parent.entry, node.entry), arrives)
            if node.parent != origin:
                _wait_for(search, parent.vertex, arrives)
            index = node.parent
            arrives = parent.arrives - parent.begins


@kernel
def _wait_for(search: RouteSearch, resource: int, takes: int) -> None:
    child = search.nodes[search.count]
    index = NONE if resource == NONE else search.holds.earliest[resource]
    while index != NONE and search.holds.claims[index].begins < child.begins + takes:
        _wait_for_claim(search, index)
        index = search.holds.claims[index].later


@kernel
def _offer(search: RouteSearch, entrance: int) -> bool:
    """Keep the node in the next free row, unless it is too late or one as early is known."""
    node = search.nodes[search.count]
    gap = node.vertex if node.gap == NONE else len(search.may_rest) + node.gap
    is_leaving = search.nodes[max(node.parent, 0)].is_past
    is_passing = node.origin != search.count
    # A return to the stop has a label of its own. Otherwise a route that makes its stop early,
    # steps aside and comes back would lose to one that only arrives late.
    node.label = (_PHASES * gap + node.is_past + is_leaving) * search.entrances + entrance
    known = search.labelled[node.label]
    # The first node does not count, since the robot may gain by coming back with another heading.
    if 0 < known < search.count and search.nodes[known].label == node.label:
        rival = search.nodes[known]
        if rival.free <= node.free and (not is_passing or rival.origin == node.origin):
            return False
    done = (
        node.free
        if node.is_past
        else node.free + search.greed * search.to_stop[node.vertex] + search.dwell
    )
    done += search.to_rest[node.vertex]
    if done >= (search.rest_before if is_leaving else search.bound):
        return False
    if done < search.accept_before:
        done = search.to_rest[node.vertex]
    key = done << _NODE_BITS | _LAST_NODE - search.count  # among equals, the newest first
    if is_passing:
        heap_push(search.passing, key)
    elif is_leaving:
        heap_push(search.past_stop, key)
    else:
        heap_push(search.open, key)
    search.labelled[node.label] = search.count
    search.count += 1
    return True
