"""A bit per cell and timestep that says whether any current path is there.

Runs of equal bits are the intervals of safe-interval search. Here each agent is one visit.
"""

from hmapp.jit.arrays import FAR, NONE, LongGrid
from hmapp.jit.intrinsics import trailing_zeros
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.runtime.context import Context
from hmapp.search.paths.reservation_table import END, count_collisions, next_crossing
from hmapp.search.paths.schedule import Schedule, cell_at, end_cell, end_time, lay_path, lift_path

_WORD = 64


class SafeIntervals(Struct):
    schedule: Schedule
    # [vertex, time // 64]; the last bit stands for all later times too.
    busy: LongGrid = scratch(0, 0)
    horizon: int = 0  # every path must end before this time


def new_safe_intervals(schedule: Schedule, horizon: int, context: Context) -> SafeIntervals:
    intervals = SafeIntervals(schedule=schedule)
    set_horizon(intervals, horizon, context)
    return intervals


def set_horizon(intervals: SafeIntervals, horizon: int, context: Context) -> None:
    vertices, words = len(intervals.schedule.reservations.parked_since), horizon // _WORD + 1
    context.require(vertices * words * 8, "the reservation table")
    intervals.busy = zeroed(vertices, words)
    intervals.horizon = words * _WORD - 1
    _mark_all(intervals)


@kernel
def _mark_all(intervals: SafeIntervals) -> None:
    visits = intervals.schedule.visits
    for agent in range(len(visits)):
        if visits[agent].path != NONE:
            mark_path(intervals, visits[agent].path, True)


@kernel
def mark_path(intervals: SafeIntervals, index: int, busy: bool) -> None:
    """Set or clear the bits of a path, any stay on the goal included."""
    schedule, words = intervals.schedule, intervals.busy
    path, value = schedule.paths[index], -1 if busy else 0
    for time in range(schedule.past, path.length):
        vertex = schedule.vertices[path.offset + time] >> schedule.heading_bits
        bit = 1 << (time & _WORD - 1)
        words[vertex, time >> 6] = words[vertex, time >> 6] & ~bit | value & bit
    if schedule.leaves:
        return
    since = max(end_time(path), schedule.past)
    goal, bits = end_cell(schedule, path), -1 << (since & _WORD - 1)
    for word in range(since >> 6, words.shape[1]):
        words[goal, word] = words[goal, word] & ~bits | value & bits
        bits = -1


@kernel
def restore_shared_bits(intervals: SafeIntervals, index: int) -> None:
    """After clearing a path that may have collided, set again the bits that others still need."""
    schedule, table = intervals.schedule, intervals.schedule.reservations
    path = schedule.paths[index]
    for time in range(path.length):
        vertex = cell_at(schedule, path, time)
        if count_collisions(table, vertex, vertex, time):
            intervals.busy[vertex, time >> 6] |= 1 << (time & _WORD - 1)
    goal = end_cell(schedule, path)
    row = next_crossing(table, goal, end_time(path), END)
    while row != END:
        time = table.steps[row].time
        intervals.busy[goal, time >> 6] |= 1 << (time & _WORD - 1)
        row = next_crossing(table, goal, end_time(path), row)


@kernel
def reserve(intervals: SafeIntervals, path: int) -> None:
    lay_path(intervals.schedule, path)
    mark_path(intervals, path, True)


@kernel
def release(intervals: SafeIntervals, agent: int) -> None:
    """Take away the agent's path, if it has one. It must collide with no other."""
    path = intervals.schedule.visits[agent].path
    if path != NONE:
        mark_path(intervals, path, False)
        lift_path(intervals.schedule, agent)


@kernel
def is_busy(intervals: SafeIntervals, vertex: int, time: int) -> bool:
    return intervals.busy[vertex, time >> 6] >> (time & _WORD - 1) & 1 != 0


@kernel
def interval_end(intervals: SafeIntervals, vertex: int, time: int, busy: bool) -> int:
    """The first time after `time` at which the vertex is no longer as `busy` says, or FAR."""
    flip, word = -1 if busy else 0, time >> 6
    changes = (intervals.busy[vertex, word] ^ flip) & -1 << (time & _WORD - 1)
    while changes == 0:
        word += 1
        if word == intervals.busy.shape[1]:
            return FAR
        changes = intervals.busy[vertex, word] ^ flip
    return word * _WORD + trailing_zeros(changes)


@kernel
def crossings_after(intervals: SafeIntervals, vertex: int, time: int) -> tuple[int, int]:
    """How many busy intervals would hit an agent that arrives for good, and when the last ends."""
    if intervals.schedule.leaves:
        return 0, time
    count, busy = 0, is_busy(intervals, vertex, time)
    while True:
        end = interval_end(intervals, vertex, time, busy)
        if end == FAR:
            return count, time
        time, busy = end, not busy
        count += busy
