"""The table of resources: the places, moves and turns of a floor, and which exclude each other.

A robot occupies a *place* from setting out for it until it has arrived on the next. It occupies a
*move* from setting out until it arrives, and with it the *turn* on the place that it leaves, if it
has to turn sharply there. No place takes two robots at once.

That alone keeps points apart, and so it does bodies on a floor with room. The table lists only what
excludes each other besides, such as two edges that cross. Most of its rows are therefore empty.
"""

import math

from hmapp.jit.arrays import NONE, Flags, Floats, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.problem.robot import GENTLE_BEND
from hmapp.search.adjacency import Adjacency, first_slot

# A move between two places on one spot has no heading. It is taken to leave at this angle, and to
# arrive at its negative, so that any bend next to it is over a full turn. Such a bend is sharp,
# but takes no time.
NO_HEADING = 100.0
_SHARP = GENTLE_BEND - 1e-6  # so that no bend is gentle here and sharp to the validator


class Resources(Struct):
    """The places are numbered first, then a move for each slot of `moves`, and then the turns."""

    moves: Adjacency
    heading_bits: int
    vertices: int
    # Per slot:
    tails: Ints
    leaving: Floats  # the angle at which a robot points as it sets out
    arriving: Floats
    # Per vertex:
    passthrough: Flags  # no robot may wait there
    is_clear: Flags  # a robot that stands there blocks no lane but its own
    # Per resource:
    first: Ints  # where its row begins in `excluded`; and one past the last
    excluded: Ints
    widest: int  # the most in any row


@kernel
def slot_between(resources: Resources, before: int, after: int) -> int:
    """Return the slot of the move between these two states, which must exist."""
    slot = first_slot(resources.moves, before)
    while resources.moves.heads[slot] != after:
        slot += 1
    return slot


@kernel
def move_resource(resources: Resources, slot: int) -> int:
    return resources.vertices + slot


@kernel
def turn_resource(resources: Resources, entry: int, slot: int) -> int:
    """Return the turn that a robot occupies between the moves in these slots, or NONE."""
    if not is_sharp(resources, entry, slot):
        return NONE
    return resources.vertices + len(resources.tails) + resources.tails[slot]


@kernel
def bend(resources: Resources, entry: int, slot: int) -> float:
    """Return the angle between two moves. It is over a full turn if either has no heading."""
    angle = abs(resources.leaving[slot] - resources.arriving[entry])
    return 2 * math.pi - angle if math.pi < angle <= 2 * math.pi else angle


@kernel
def is_sharp(resources: Resources, entry: int, slot: int) -> bool:
    """Whether a robot has to turn on the spot. One that has not moved yet has NONE as its entry."""
    if entry == NONE:
        return False
    goes_back = resources.moves.heads[slot] == resources.tails[entry]
    return goes_back or bend(resources, entry, slot) > _SHARP
