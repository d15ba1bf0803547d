"""The areas that robots occupy over time, and which of them meet.

Two robots never hold one place. So only sites that come near each other without sharing a vertex
matter here. They are called *tight*, and a roomy plant has few.
"""

from hmapp.jit.arrays import NONE, Floats, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.problem.shifts.holds import SAME_TIME, TOLERANCE
from hmapp.problem.shifts.rectangles import DRIVES, PHASES, TURNS, Bodies, do_touch, site_of

# A robot may need several moves cleared before it sets out, to brake or to pass a doorway.
_MOVES_AHEAD = 8


class Occupations(Struct):
    """Those on tight sites, robot by robot and in the order of time."""

    bodies: Bodies
    numbers: Longs
    robots: Ints
    begins: Floats
    ends: Floats


@kernel
def first_overlap(entries: Occupations, by_begin: Longs, present: Longs) -> tuple[int, int]:
    """Return the first entry whose area overlaps that of one under way, and that one, or NONE.

    `present` has room for an entry for each robot.
    """
    sites, across = entries.bodies.sites, 2 * entries.bodies.radius
    count = 0
    for entry in by_begin:
        site = site_of(entries.bodies, entries.numbers[entry])
        left, right = sites.left[site] - across, sites.right[site] + across
        kept = 0
        for rank in range(count):
            other = present[rank]
            is_over = entries.ends[other] - TOLERANCE <= entries.begins[entry]
            if is_over or entries.robots[other] == entries.robots[entry]:
                continue
            present[kept] = other
            kept += 1
            far = site_of(entries.bodies, entries.numbers[other])
            if sites.right[far] <= left or sites.left[far] >= right:
                continue
            is_under_way = entries.begins[other] < entries.ends[entry] - TOLERANCE
            if is_under_way and do_touch(
                entries.bodies, entries.numbers[entry], entries.numbers[other]
            ):
                return entry, other
        present[kept] = entry
        count = kept + 1
    return NONE, NONE


@kernel
def last_in_the_way(
    entries: Occupations,
    by_end: Longs,
    count: int,
    robot: int,
    row: int,
    since: float,
    leaves: float,
) -> int:
    """Return the last entry to end during a wait that was in the way of the robot, or NONE.

    The first `count` of `by_end` have ended when the robot leaves the row on which it waits.
    """
    bodies = entries.bodies
    for rank in range(count - 1, -1, -1):
        entry = by_end[rank]
        if entries.ends[entry] <= since:
            break
        if entries.robots[entry] == robot:
            continue
        moves = _MOVES_AHEAD if entries.ends[entry] > leaves - SAME_TIME else 1
        for ahead in range(row, row + moves):
            if bodies.edges[ahead] == NONE:
                break
            for phase in (DRIVES, TURNS):
                if do_touch(bodies, PHASES * ahead + phase, entries.numbers[entry]):
                    return entry
    return NONE
