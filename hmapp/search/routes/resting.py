"""Where a robot may rest, so that no robots shut each other in.

Two robots may each be clear of the other, and still leave neither a way on: for example, just
before two one-way lanes merge. So a robot rests only where it can *get away*, which means reach
much of the floor. It may count on others getting away first, if they can do so while it is there.
Then all robots can always leave, one after another, unless loads or closed places forbid it.

Robots on places that exclude nothing are like points, and need no such care.
"""

import numpy as np

from hmapp.jit.arrays import ENDLESS, NONE, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.problem.maps.areas import components
from hmapp.search.adjacency import edges_of, slots_of
from hmapp.search.routes.holds import Holds
from hmapp.search.routes.resources import Resources, move_resource, turn_resource

_FAR_ENOUGH = 60  # places that a robot must be able to reach; or half of its zone, if that is less


class Getaways(Struct):
    """The work arrays for one question after another. A mark has the number of what has set it."""

    holds: Holds
    enough: Ints  # per vertex: the places that a robot must be able to reach from there
    is_needless: bool  # no place excludes anything
    question: int = 0
    blocked: Longs = zeroed("holds.earliest")  # per resource: the robot in question excludes it
    # The other robots that the question turns on:
    others: Ints = scratch("holds.lasts")
    other_count: int = 0
    listed: Longs = zeroed("holds.lasts")  # per robot: it is among `others`
    gone: Longs = zeroed("holds.lasts")  # per robot: it can get away
    # For breadth-first searches:
    search: int = 0
    seen: Longs = zeroed("enough")
    queue: Ints = scratch("enough")
    entries: Ints = scratch("enough")  # per vertex: the slot by which the search came


def new_getaways(holds: Holds) -> Getaways:
    resources = holds.resources
    is_needless = not resources.first[resources.vertices]
    enough = np.zeros(resources.vertices, np.int32)
    if not is_needless:
        zones = components(resources.vertices, edges_of(resources.moves))
        enough[:] = np.minimum(np.bincount(zones)[zones] // 2, _FAR_ENOUGH)
    return Getaways(holds=holds, enough=enough, is_needless=is_needless)


@kernel
def may_rest_on(getaways: Getaways, vertex: int, entry: int, may_leave_later: bool) -> bool:
    """Whether a robot that comes by that slot may rest there. It must have no claims itself.

    Without `may_leave_later`, a robot that blocks another lane must be able to get away at once.
    """
    holds, resources = getaways.holds, getaways.holds.resources
    if resources.passthrough[vertex]:
        return False
    if getaways.is_needless:
        return True
    getaways.question += 1
    getaways.other_count = 0
    getaways.blocked[vertex] = getaways.question
    for at in range(resources.first[vertex], resources.first[vertex + 1]):
        getaways.blocked[resources.excluded[at]] = getaways.question
    while not _gets_away(getaways, NONE, vertex, entry):
        if not (may_leave_later or resources.is_clear[vertex]):
            return False
        are_like_points = _is_like_a_point(resources, vertex)
        has_any_gone = False
        rank = 0
        while rank < getaways.other_count:  # which grows by those who block these
            robot = getaways.others[rank]
            rest = holds.rows[holds.lasts[robot]]
            rank += 1
            if getaways.gone[robot] == getaways.question:
                continue
            if _gets_away(getaways, robot, rest.vertex, rest.entry):
                getaways.gone[robot] = getaways.question
                has_any_gone = True
            are_like_points &= _is_like_a_point(resources, rest.vertex)
        if not has_any_gone:
            return are_like_points  # and the jam breaker can part those
    return True


@kernel
def _is_like_a_point(resources: Resources, vertex: int) -> bool:
    return resources.first[vertex] == resources.first[vertex + 1]


@kernel
def _gets_away(getaways: Getaways, robot: int, vertex: int, entry: int) -> bool:
    """Whether a robot can get away now. NONE stands for the one in question."""
    resources = getaways.holds.resources
    getaways.search += 1
    getaways.seen[vertex] = getaways.search
    getaways.entries[vertex] = entry
    getaways.queue[0] = vertex
    rank, count = 0, 1
    while rank < count < getaways.enough[vertex]:
        tail = getaways.queue[rank]
        rank += 1
        for slot in range(*slots_of(resources.moves, tail)):
            head = resources.moves.heads[slot]
            if (
                getaways.seen[head] != getaways.search
                and _is_open(getaways, robot, head)
                and _is_open(getaways, robot, move_resource(resources, slot))
                and _is_open(
                    getaways, robot, turn_resource(resources, getaways.entries[tail], slot)
                )
            ):
                getaways.seen[head] = getaways.search
                getaways.entries[head] = slot
                getaways.queue[count] = head
                count += 1
    return count >= getaways.enough[vertex]


@kernel
def _is_open(getaways: Getaways, robot: int, resource: int) -> bool:
    """Whether no other robot rests in the way of a resource. List any that do among `others`."""
    if resource == NONE:
        return True
    holds = getaways.holds
    is_open = robot == NONE or getaways.blocked[resource] != getaways.question
    index = holds.earliest[resource]
    while index != NONE:
        claim = holds.claims[index]
        index = claim.later
        if claim.ends == ENDLESS:
            other = holds.rows[claim.hold].robot
            if other != robot and getaways.gone[other] != getaways.question:
                is_open = False
                if getaways.listed[other] != getaways.question:
                    getaways.listed[other] = getaways.question
                    getaways.others[getaways.other_count] = other
                    getaways.other_count += 1
    return is_open
