"""Every robot's route, and the times for which the routes keep other robots off each resource.

A route is a list of *holds*, one for each place. The last never ends, since the robot rests there.
Each hold lays *claims*: on its own place, and on all that its place, its move and its turn exclude.
A resource's claims are listed by their beginnings, and may overlap. Times are microseconds from
now.
"""

from hmapp.jit.arrays import ENDLESS, NONE, Ints, Long, Record, Table, nones
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved
from hmapp.search.routes.resources import Resources, move_resource, turn_resource

MOST_HOLDS = 1 << 21
_CLAIMS_PER_HOLD = 8  # that there is room for, on a floor whose table has entries


class Hold(Record):
    robot: int
    vertex: int
    entry: int  # the slot of the move that leads here, or NONE
    next: int  # the robot's next hold
    is_past: int  # whether the robot has made its next stop, here or before
    first_claim: int  # its claims lie side by side, and those of its place come first
    place_claims: int  # how many
    claims: int
    begins: Long  # when the robot sets out for the vertex
    arrives: Long
    free: Long  # when the robot has arrived and made any stop here


class Claim(Record):
    resource: int
    hold: int
    later: int  # the resource's next claim
    begins: Long
    ends: Long  # ENDLESS, if it is that of a robot that rests


class Holds(Struct):
    resources: Resources
    rows: Table[Hold] = reserved(MOST_HOLDS)
    count: int = 0
    claims: Table[Claim]
    claim_count: int = 0
    earliest: Ints  # per resource: its first claim, or NONE
    firsts: Ints  # per robot: its hold of the vertex that it is on
    # Per robot: its last hold that no new route may replace.
    promised: Ints = filled(NONE, "firsts")
    lasts: Ints = filled(NONE, "firsts")  # per robot: its hold of the vertex that it rests on


def new_holds(resources: Resources, robots: int) -> Holds:
    return Holds(
        resources=resources,
        claims=reserved(MOST_HOLDS * (_CLAIMS_PER_HOLD if resources.widest else 1)),
        earliest=nones(len(resources.first) - 1),
        firsts=nones(robots),
    )


@kernel
def clear_holds(holds: Holds) -> None:
    for index in range(holds.claim_count):
        holds.earliest[holds.claims[index].resource] = NONE
    holds.lasts[:] = NONE
    holds.count = holds.claim_count = 0


@kernel
def has_room(holds: Holds, more: int) -> bool:
    """Whether that many more holds are sure to fit, each with its three rows of claims."""
    claims = more * (3 * holds.resources.widest + 1)
    return holds.count + more <= MOST_HOLDS and holds.claim_count + claims <= len(holds.claims)


@kernel
def add_hold(holds: Holds, robot: int, vertex: int, entry: int, begins: int, arrives: int) -> int:
    """Begin or extend the robot's route, with no stop on the vertex. Return the new hold."""
    resources = holds.resources
    index, last = holds.count, holds.lasts[robot]
    holds.count = index + 1
    holds.lasts[robot] = index
    hold = holds.rows[index]
    hold.robot, hold.vertex, hold.entry = robot, vertex, entry
    hold.begins = begins
    hold.arrives = hold.free = arrives
    hold.next = NONE
    hold.is_past = 0
    hold.first_claim = holds.claim_count
    _claim(holds, index, vertex, ENDLESS)
    if resources.widest:
        _claim_excluded(holds, index, vertex, ENDLESS)
    hold.place_claims = holds.claim_count - hold.first_claim
    if last != NONE:
        before = holds.rows[last]
        before.next = index
        hold.is_past = before.is_past
        _end_hold(holds, last, arrives)
        if resources.widest:
            _claim_excluded(holds, index, move_resource(resources, entry), arrives)
            _claim_excluded(holds, index, turn_resource(resources, before.entry, entry), arrives)
    hold.claims = holds.claim_count - hold.first_claim
    return index


@kernel
def _claim_excluded(holds: Holds, hold: int, resource: int, ends: int) -> None:
    if resource != NONE:
        resources = holds.resources
        for at in range(resources.first[resource], resources.first[resource + 1]):
            _claim(holds, hold, resources.excluded[at], ends)


@kernel
def _claim(holds: Holds, hold: int, resource: int, ends: int) -> None:
    index = holds.claim_count
    holds.claim_count = index + 1
    claim = holds.claims[index]
    claim.resource, claim.hold = resource, hold
    claim.begins, claim.ends = holds.rows[hold].begins, ends
    _enter(holds, index)


@kernel
def _end_hold(holds: Holds, index: int, time: int) -> None:
    hold = holds.rows[index]
    for claim in range(hold.first_claim, hold.first_claim + hold.place_claims):
        holds.claims[claim].ends = time


@kernel
def end_route(holds: Holds, index: int) -> None:
    """Have the robot rest on this hold. Its later ones must have been withdrawn."""
    hold = holds.rows[index]
    hold.next = NONE
    holds.lasts[hold.robot] = index
    _end_hold(holds, index, ENDLESS)


@kernel
def give_up_route(holds: Holds, robot: int, head_start: int) -> None:
    """Drop a robot's route after its clearance, and keep its last place only for that long.

    Others may then plan through that place, so the robot must get a new route.
    """
    index = holds.promised[robot]
    withdraw(holds, holds.rows[index].next)
    end_route(holds, index)
    _end_hold(holds, index, holds.rows[index].free + head_start)


@kernel
def cut_back(holds: Holds, lasts: Ints) -> None:
    """Take back all that has been added to the routes since these were their last holds."""
    for last in lasts:
        withdraw(holds, holds.rows[last].next)
        end_route(holds, last)


@kernel
def claim_before(holds: Holds, resource: int, time: int) -> int:
    """Return the resource's last claim that begins by then, or NONE."""
    before, after = NONE, holds.earliest[resource]
    while after != NONE and holds.claims[after].begins <= time:
        before, after = after, holds.claims[after].later
    return before


@kernel
def claim_after(holds: Holds, resource: int, before: int) -> int:
    """Return the claim that follows `before`, or the first if that is NONE. NONE ends them."""
    return holds.earliest[resource] if before == NONE else holds.claims[before].later


@kernel
def free_for_move(holds: Holds, entry: int, slot: int) -> int:
    """Return when all claims end on a move, on the turn before it and on the place after it.

    That is ENDLESS if a robot rests in the way.
    """
    resources = holds.resources
    place = _free_from(holds, resources.moves.heads[slot])
    move = _free_from(holds, move_resource(resources, slot))
    return max(place, move, _free_from(holds, turn_resource(resources, entry, slot)))


@kernel
def _free_from(holds: Holds, resource: int) -> int:
    time = 0
    index = NONE if resource == NONE else holds.earliest[resource]
    while index != NONE:
        time = max(time, holds.claims[index].ends)
        index = holds.claims[index].later
    return time


@kernel
def _link(holds: Holds, resource: int, before: int, after: int) -> None:
    if before == NONE:
        holds.earliest[resource] = after
    else:
        holds.claims[before].later = after


@kernel
def _enter(holds: Holds, index: int) -> None:
    claim = holds.claims[index]
    before = claim_before(holds, claim.resource, claim.begins)
    claim.later = claim_after(holds, claim.resource, before)
    _link(holds, claim.resource, before, index)


@kernel
def enter(holds: Holds, index: int) -> None:
    """Put the claims of a route back into their lists, from this hold on."""
    while index != NONE:
        hold = holds.rows[index]
        for claim in range(hold.first_claim, hold.first_claim + hold.claims):
            _enter(holds, claim)
        index = hold.next


@kernel
def withdraw(holds: Holds, index: int) -> None:
    """Take the claims of a route out of their lists, from this hold on. The route itself stays."""
    while index != NONE:
        hold = holds.rows[index]
        for claim in range(hold.first_claim, hold.first_claim + hold.claims):
            resource = holds.claims[claim].resource
            before, after = NONE, holds.earliest[resource]
            while after != claim:
                before, after = after, holds.claims[after].later
            _link(holds, resource, before, holds.claims[claim].later)
        index = hold.next
