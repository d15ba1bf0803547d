"""For whom a robot waited, and at which place the two were in each other's way.

The record has no plans. So the blocker is the robot that freed a place of the waiting one's way
just as the wait ended, or else the one that held such a place for most of the wait.
"""

from hmapp.jit.arrays import NONE, Flags, Floats, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled
from hmapp.problem.shifts.holds import SAME_TIME
from hmapp.problem.shifts.occupations import Occupations, last_in_the_way
from hmapp.problem.shifts.rectangles import PHASES

# What lasted for less than this share of a wait is not taken for its cause.
_LEAST_SHARE = 0.25


class Visits(Struct):
    """A timeline, with an entry for each of its rows."""

    robots: Ints
    places: Ints
    arrivals: Floats
    leaves: Floats  # when the robot begins to turn or sets out, or else the run's end
    begins: Floats  # of its hold on the place
    ends: Floats
    is_stop: Flags
    by_place: Ints  # as `Holds` has these two
    firsts: Ints


class Inquiry(Struct):
    """The waits, robot by robot and in the order of time, and what is found out about each."""

    rows: Ints
    since: Floats
    until: Floats
    ways: Ints  # places
    way_begins: Ints  # where the way to the robot's next stop lies in `ways`
    way_ends: Ints
    first_waits: Ints  # for each robot, and one more
    # The blocker's row, or NONE, and when it was out of the way. At first these two have the last
    # robot that was in the way of the next move without holding its place.
    blocking: Ints
    freed: Floats
    contested: Ints = filled(NONE, "rows")  # the place that the two robots both needed
    ahead: Ints = filled(NONE, "rows")  # the wait of the blocker's own that explains this one


@kernel
def note_bodies(
    visits: Visits, waits: Inquiry, occupations: Occupations, by_end: Longs, ended: Longs
) -> None:
    """Note whose body was last in the way. `ended` counts `by_end` up to each robot's leaving."""
    for wait in range(len(waits.rows)):
        row = waits.rows[wait]
        robot, since, leaves = visits.robots[row], waits.since[wait], visits.leaves[row]
        entry = last_in_the_way(occupations, by_end, ended[wait], robot, row, since, leaves)
        if entry != NONE and occupations.ends[entry] > waits.freed[wait]:
            waits.blocking[wait] = occupations.numbers[entry] // PHASES
            waits.freed[wait] = occupations.ends[entry]


@kernel
def inquire(visits: Visits, waits: Inquiry) -> None:
    for wait in range(len(waits.rows)):
        step = _find_blocker(visits, waits, wait)
        if waits.blocking[wait] == NONE:
            waits.contested[wait] = visits.places[waits.rows[wait]]
        else:
            at_stop = _find_contested_place(visits, waits, wait, step)
            _find_wait_ahead(visits, waits, wait, at_stop)


@kernel
def _find_blocker(visits: Visits, waits: Inquiry, wait: int) -> int:
    """Note the blocker. Return where the place that it held is in `ways`, or NONE if it is not."""
    row, since, until = waits.rows[wait], waits.since[wait], waits.until[wait]
    leaves = visits.leaves[row]
    found = NONE
    longest = _LEAST_SHARE * (until - since)
    if waits.blocking[wait] != NONE and waits.freed[wait] - since >= longest:
        longest = min(waits.freed[wait], until) - since
    else:
        waits.blocking[wait] = NONE
    is_explained = waits.blocking[wait] != NONE and waits.freed[wait] > leaves - SAME_TIME
    for step in range(waits.way_begins[wait], waits.way_ends[wait]):
        is_next = step == waits.way_begins[wait]
        place = waits.ways[step]
        entry = _holds_before(visits, place, leaves if is_next else until)
        while entry > visits.firsts[place] and visits.ends[visits.by_place[entry - 1]] > since:
            entry -= 1
            other = visits.by_place[entry]
            if visits.robots[other] == visits.robots[row]:
                continue
            # Whoever gets the next place first is awaited even before it has set out for it.
            begins = since if is_next else max(visits.begins[other], since)
            seconds = min(visits.ends[other], until) - begins
            ends_the_wait = abs(visits.ends[other] - leaves) < SAME_TIME
            if ends_the_wait or (seconds > longest and not is_explained):
                waits.blocking[wait] = other
                waits.freed[wait] = visits.ends[other]
                longest = seconds
                found = step
            if ends_the_wait:
                return found
        if is_explained:
            break
    return found


@kernel
def _holds_before(visits: Visits, place: int, time: float) -> int:
    """Return where the place's holds that begin before that time end in `by_place`."""
    low, high = int(visits.firsts[place]), int(visits.firsts[place + 1])
    while low < high:
        middle = (low + high) // 2
        if visits.begins[visits.by_place[middle]] < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _find_contested_place(visits: Visits, waits: Inquiry, wait: int, step: int) -> float:
    """Note the place, and return for how much of the wait the blocker stood at a stop there.

    An oncoming blocker has driven a stretch of the waiting robot's way. If it comes from a stop
    there, that is the place. Otherwise it is the stretch's middle, which is one for both ways.
    """
    near = far = int(waits.blocking[wait])
    since, until = waits.since[wait], waits.until[wait]
    if _leads_to_its_stop(visits, waits, wait, step):
        waits.contested[wait] = visits.places[near + 1]
        return 0.0
    while far and visits.robots[far - 1] == visits.robots[near]:
        if visits.is_stop[far] and visits.leaves[far] > since:
            break
        if step == NONE:  # in a block, or beside the way
            if visits.leaves[far - 1] <= since:
                break
        else:
            further = step + near - far + 1
            if further >= waits.way_ends[wait] or waits.ways[further] != visits.places[far - 1]:
                break
        far -= 1
    if visits.is_stop[far]:
        waits.contested[wait] = visits.places[far]
        return min(visits.leaves[far], until) - max(visits.arrivals[far], since)
    if step == NONE:
        far = near
    middle = (near + far) // 2
    waits.contested[wait] = min(visits.places[middle], visits.places[near + far - middle])
    return 0.0


@kernel
def _leads_to_its_stop(visits: Visits, waits: Inquiry, wait: int, step: int) -> bool:
    """Whether the blocker only passed the place, to make a stop on the next of the same way."""
    row = waits.blocking[wait]
    if step == NONE or step + 1 >= waits.way_ends[wait] or row + 1 >= len(visits.robots):
        return False
    if visits.is_stop[row] or visits.robots[row + 1] != visits.robots[row]:
        return False
    return visits.is_stop[row + 1] > 0 and visits.places[row + 1] == waits.ways[step + 1]


@kernel
def _find_wait_ahead(visits: Visits, waits: Inquiry, wait: int, at_stop: float) -> None:
    """Note the blocker's longest wait during this one, if waiting is what kept it in the way."""
    blocker = visits.robots[waits.blocking[wait]]
    since, until = waits.since[wait], min(waits.until[wait], waits.freed[wait])
    low, high = int(waits.first_waits[blocker]), int(waits.first_waits[blocker + 1])
    while low < high:
        middle = (low + high) // 2
        if waits.until[middle] <= since:
            low = middle + 1
        else:
            high = middle
    total = longest = 0.0
    for other in range(low, waits.first_waits[blocker + 1]):
        if waits.since[other] >= until:
            break
        seconds = min(waits.until[other], until) - max(waits.since[other], since)
        total += seconds
        if seconds > longest:
            longest = seconds
            waits.ahead[wait] = other
    if total <= max(at_stop, _LEAST_SHARE * (until - since)):
        waits.ahead[wait] = NONE
