"""Every robot's route, as the times for which it holds each vertex.

A robot holds a vertex from when it sets out for it, until it has arrived on the next. It *rests* on
its last, and so holds that for ever. No two holds of a vertex overlap. Times are ticks from now.
"""

import numpy as np

from hmapp.jit.arrays import ENDLESS, NONE, IntGrid, Ints, Long, Record, Table, new_table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.search.routes.travel import Roads, edge_ticks, turn_ticks

MOST_HOLDS = 1 << 21


class Hold(Record):
    robot: int
    vertex: int
    behind: int  # the vertex that the robot comes from, or NONE
    next: int  # the robot's next hold
    later: int  # the vertex's next hold
    is_past: int  # the robot's next stop, which may be here
    begins: Long
    free: Long  # when the robot has arrived and made any stop here
    ends: Long


class Holds(Struct):
    rows: Table[Hold]
    count: int = 0
    earliest: Ints  # per vertex: its first hold, or NONE
    firsts: Ints  # per robot: where it is
    promised: Ints  # per robot: its last hold that must stay
    lasts: Ints  # per robot: where it rests


def new_holds(vertices: int, robots: int) -> Holds:
    firsts, promised, lasts = np.full((3, robots), NONE, np.int32)
    rows, earliest = new_table(Hold, MOST_HOLDS), np.full(vertices, NONE, np.int32)
    return Holds(rows=rows, earliest=earliest, firsts=firsts, promised=promised, lasts=lasts)


@kernel
def add_hold(holds: Holds, robot: int, vertex: int, begins: int, arrives: int) -> int:
    """At the end of the robot's route, and as yet without a stop."""
    index, last = holds.count, holds.lasts[robot]
    hold = holds.rows[index]
    hold.robot, hold.vertex, hold.behind, hold.next, hold.is_past = robot, vertex, NONE, NONE, 0
    hold.begins, hold.free, hold.ends = begins, arrives, ENDLESS
    if last != NONE:
        before = holds.rows[last]
        before.next, before.ends = index, arrives
        hold.behind, hold.is_past = before.vertex, before.is_past
    holds.count, holds.lasts[robot] = index + 1, index
    enter(holds, index)
    return index


@kernel
def hold_before(holds: Holds, vertex: int, time: int) -> int:
    """The vertex's last hold that begins by then, or NONE."""
    before, after = NONE, holds.earliest[vertex]
    while after != NONE and holds.rows[after].begins <= time:
        before, after = after, holds.rows[after].later
    return before


@kernel
def hold_after(holds: Holds, vertex: int, before: int) -> int:
    return holds.earliest[vertex] if before == NONE else holds.rows[before].later


@kernel
def _follow_with(holds: Holds, vertex: int, before: int, after: int) -> None:
    if before == NONE:
        holds.earliest[vertex] = after
    else:
        holds.rows[before].later = after


@kernel
def enter(holds: Holds, index: int) -> None:
    """Into its vertex's list."""
    hold = holds.rows[index]
    before = hold_before(holds, hold.vertex, hold.begins)
    hold.later = hold_after(holds, hold.vertex, before)
    _follow_with(holds, hold.vertex, before, index)


@kernel
def withdraw(holds: Holds, index: int) -> None:
    """From its vertex's list. Its route still has it."""
    hold = holds.rows[index]
    before, after = NONE, holds.earliest[hold.vertex]
    while after != index:
        before, after = after, holds.rows[after].later
    _follow_with(holds, hold.vertex, before, hold.later)


@kernel
def append_moves(holds: Holds, roads: Roads, moves: IntGrid) -> None:
    """Rows of a tail, on which a robot then rests, and a head. Each comes after all that is planned
    there, so it delays nobody."""
    for rank in range(len(moves)):
        tail, head = moves[rank, 0], moves[rank, 1]
        rest, before = (
            holds.rows[hold_before(holds, tail, ENDLESS)],
            hold_before(holds, head, ENDLESS),
        )
        begins = rest.free if before == NONE else max(rest.free, holds.rows[before].ends)
        takes = turn_ticks(roads, rest.behind, tail, head) + edge_ticks(roads, tail, head)
        add_hold(holds, rest.robot, head, begins, begins + takes)
