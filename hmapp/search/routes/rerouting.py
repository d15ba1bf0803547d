"""Changing one robot's route: to the one that the search finds, or by single moves at its end.

The search may find a route past a robot that rests in the way. If that one will move on, the route
ends in the queue behind it. Otherwise that robot is a *blocker*: the route is not taken, and the
caller may send the blockers aside and search again.
"""

from hmapp.jit.arrays import ENDLESS, NONE, Flags, IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch, zeroed
from hmapp.search.routes.holds import (
    add_hold,
    end_route,
    enter,
    free_for_move,
    has_room,
    withdraw,
)
from hmapp.search.routes.resources import move_resource, slot_between, turn_resource
from hmapp.search.routes.resting import may_rest_on
from hmapp.search.routes.sipp import Node, RouteSearch, can_rest, find_route
from hmapp.search.routes.travel import NO_WAY, SECOND, planned_time

_LEAST_GAIN = SECOND // 1000  # by which a new route must beat the old one


class Found(Struct):
    """What the last search has found."""

    search: RouteSearch
    way: Ints = reserved("search.nodes")  # its nodes after the first, from the last back
    way_length: int = 0
    leader: int = NONE  # the robot behind which the route ends, if it ends in a queue
    blockers: Ints = scratch("search.movable")  # each once, the nearest first
    blocker_count: int = 0
    in_the_way: Flags = zeroed("search.may_rest")  # with blockers: the vertices they must leave


@kernel
def reroute(found: Found, root: int) -> bool:
    """Search for a better route on from the hold `root`. Return whether it has replaced the old.

    The old one stays if there is no other, if it makes the stop as soon, or if there are blockers.
    """
    search = found.search
    holds = search.holds
    search.bound = NO_WAY
    index = root
    while index != NONE and search.stop != NONE:
        if holds.rows[index].is_past:
            search.bound = min(search.bound, holds.rows[index].free - _LEAST_GAIN)
        index = holds.rows[index].next
    withdraw(holds, root)
    last = _cut_at_queue(found, find_route(search, root), search.bound < NO_WAY)
    is_blocked = _trace(found, last)
    is_taken = last != NONE and not is_blocked and has_room(holds, found.way_length)
    if is_taken:
        end_route(holds, root)
    enter(holds, root)
    if is_taken:
        _take(found, holds.rows[root].robot)
    return is_taken


@kernel
def _cut_at_queue(found: Found, index: int, must_stop: bool) -> int:
    """Return where the route to this node must end, if it meets a robot that it may queue behind.

    That is the last node before the first such robot on which it can rest, or else NONE. With
    `must_stop`, it may not end before its stop. A route that meets no such robot ends at `index`.
    """
    end = index
    found.leader = NONE
    while index != NONE:
        node = found.search.nodes[index]
        if node.leader != NONE:
            end = NONE
            found.leader = node.leader
        elif end == NONE and (node.is_past or not must_stop):
            end = index if can_rest(found.search, index, False) else NONE
        index = node.parent
    return end


@kernel
def _trace(found: Found, index: int) -> bool:
    """Fill in the way back from a node. Return whether it has blockers, and list them if so."""
    search = found.search
    found.way_length = found.blocker_count = 0
    is_blocked = False
    while index > 0:
        found.way[found.way_length] = index
        found.way_length += 1
        is_blocked |= search.nodes[index].meets > 0
        index = search.nodes[index].parent
    if is_blocked:
        resources = search.holds.resources
        found.in_the_way[:] = 0
        for rank in range(found.way_length - 1, -1, -1):
            node = search.nodes[found.way[rank]]
            found.in_the_way[node.vertex] = 1
            _note_obstacles(found, node.vertex, rank)
            _note_obstacles(found, move_resource(resources, node.entry), rank)
            turn = turn_resource(resources, search.nodes[node.parent].entry, node.entry)
            if turn != NONE:
                _note_obstacles(found, turn, rank)
    return is_blocked


@kernel
def _timed_node(found: Found, rank: int) -> Node:
    """Return the way's next node that is on no passthrough point, and so has its true times."""
    search = found.search
    while search.holds.resources.passthrough[search.nodes[found.way[rank]].vertex]:
        rank -= 1
    return search.nodes[found.way[rank]]


@kernel
def _note_obstacles(found: Found, resource: int, rank: int) -> None:
    """Note the places that exclude a resource of the way, and who rests on one of them by then."""
    search = found.search
    holds, resources = search.holds, search.holds.resources
    for at in range(resources.first[resource], resources.first[resource + 1]):
        if resources.excluded[at] < resources.vertices:
            found.in_the_way[resources.excluded[at]] = 1
    node = _timed_node(found, rank)
    index = holds.earliest[resource] if node.meets else NONE
    while index != NONE:
        claim = holds.claims[index]
        if claim.ends == ENDLESS and claim.begins < node.arrives:
            robot = holds.rows[claim.hold].robot
            is_new = True
            for blocker in found.blockers[: found.blocker_count]:
                is_new &= blocker != robot
            if is_new:
                found.blockers[found.blocker_count] = robot
                found.blocker_count += 1
        index = claim.later


@kernel
def _take(found: Found, robot: int) -> None:
    """Add the way to the robot's route."""
    search = found.search
    holds = search.holds
    for rank in range(found.way_length - 1, -1, -1):
        node = search.nodes[found.way[rank]]
        delay = _timed_node(found, rank).begins - node.begins
        begins, arrives = node.begins + delay, node.arrives + delay
        added = holds.rows[add_hold(holds, robot, node.vertex, node.entry, begins, arrives)]
        added.free = node.free + delay
        added.is_past |= node.is_past and search.stop != NONE


@kernel
def append_moves(search: RouteSearch, moves: IntGrid) -> bool:
    """Add moves to the ends of the routes, in order. Each row begins with a tail and a head.

    The robot that rests on the tail by then makes the move. It waits until all that is planned on
    its way is over, so it delays nobody. Return False at the first move that is blocked for good,
    has a load restriction, or ends where no robot may rest. The moves before it stay added.
    """
    holds, roads, resources = search.holds, search.roads, search.holds.resources
    if not has_room(holds, len(moves)):
        return False
    for rank in range(len(moves)):
        tail, head = moves[rank, 0], moves[rank, 1]
        last = holds.earliest[tail]
        while holds.claims[last].ends != ENDLESS:
            last = holds.claims[last].later
        last = holds.claims[last].hold
        rest = holds.rows[last]
        slot = slot_between(resources, tail, head)
        withdraw(holds, last)
        begins = max(rest.free, free_for_move(holds, rest.entry, slot))
        may_rest = begins != ENDLESS and may_rest_on(search.getaways, head, slot, True)
        enter(holds, last)
        if not may_rest or roads.barred[slot]:
            return False
        arrives = begins + planned_time(roads, rest.entry, slot)
        add_hold(holds, rest.robot, head, slot, begins, arrives)
    return True
