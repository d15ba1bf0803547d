"""The conflicts among the current paths, kept up to date as paths are exchanged.

One conflict of each pair of visits is listed: the earliest, until a better one is put in its place.
"""

from hmapp.jit.arrays import NONE, Flags, Longs, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, zeroed
from hmapp.runtime.stop_signal import OUT_OF_MEMORY
from hmapp.search.paths.reservation_table import END, chain_of, next_crossing
from hmapp.search.paths.schedule import Schedule, end_cell, end_time, lay_path, lift_path, parks

BYTES_PER_CONFLICT = 20


class Conflict(Record):
    first: int
    second: int
    vertex: int  # the cell where `first` is at `time`
    came_from: int  # where `first` was before, if the two swap; NONE if they meet
    time: int


class Conflicts(Struct):
    schedule: Schedule
    rows: Table[Conflict]
    # Per visit, its conflict with the path being added; checked before use.
    row_with: Longs = zeroed("schedule.visits")
    # The visits of other groups: to be avoided, but no conflict.
    outsiders: Flags = zeroed("schedule.visits")
    count: int = 0


def new_conflicts(schedule: Schedule, memory: int) -> Conflicts:
    return Conflicts(schedule=schedule, rows=reserved(memory // BYTES_PER_CONFLICT))


@kernel
def withdraw_path(conflicts: Conflicts, visit: int) -> None:
    lift_path(conflicts.schedule, visit)
    rows = conflicts.rows
    for index in range(conflicts.count - 1, -1, -1):
        row = rows[index]
        if row.first == visit or row.second == visit:
            conflicts.count -= 1
            last = rows[conflicts.count]
            row.first, row.second, row.time = last.first, last.second, last.time
            row.vertex, row.came_from = last.vertex, last.came_from


@kernel
def adopt_path(conflicts: Conflicts, index: int) -> None:
    """Make a path the current one of its visit, which must have none."""
    schedule, table = conflicts.schedule, conflicts.schedule.reservations
    path = schedule.paths[index]
    visit, came_from = path.visit, NONE
    for time in range(path.start_time, end_time(path) + 1):
        vertex = schedule.vertices[path.offset + time - path.start_time] >> schedule.heading_bits
        if table.parked_since[vertex] <= time:
            _note(conflicts, visit, table.parked_visit[vertex], NONE, vertex, time)
        row = table.chains[chain_of(vertex, time)]
        while row != END:
            if table.steps[row].time == time:
                _note(conflicts, visit, table.steps[row].visit, NONE, vertex, time)
            row = table.steps[row].next
        if came_from != NONE and came_from != vertex:
            row = table.chains[chain_of(came_from, time)]
            while row != END:
                if table.steps[row].time == time and table.steps[row].came_from == vertex:
                    _note(conflicts, visit, table.steps[row].visit, came_from, vertex, time)
                row = table.steps[row].next
        came_from = vertex
    if parks(schedule, visit):
        goal = end_cell(schedule, path)
        row = next_crossing(table, goal, end_time(path), END)
        while row != END:
            _note(conflicts, visit, table.steps[row].visit, NONE, goal, table.steps[row].time)
            row = next_crossing(table, goal, end_time(path), row)
    lay_path(schedule, index)


@kernel
def _note(
    conflicts: Conflicts, first: int, second: int, came_from: int, vertex: int, time: int
) -> None:
    # After a restart, agents that have left still stand on their goals at time 0.
    if time == 0 or conflicts.outsiders[second]:
        return
    index = conflicts.row_with[second]
    row = conflicts.rows[index]
    if index < conflicts.count and row.first == first and row.second == second:
        if row.time <= time:
            return
    elif conflicts.count == len(conflicts.rows):
        conflicts.schedule.signal.stop = OUT_OF_MEMORY
        return
    else:
        conflicts.row_with[second] = conflicts.count
        row = conflicts.rows[conflicts.count]
        conflicts.count += 1
    row.first, row.second = first, second
    row.came_from, row.vertex, row.time = came_from, vertex, time


@kernel
def parked_party(schedule: Schedule, conflict: Conflict) -> int:
    """The visit that has reached its goal for good where the conflict is, or NONE."""
    table = schedule.reservations
    if conflict.came_from == NONE and table.parked_since[conflict.vertex] <= conflict.time + 1:
        visit = table.parked_visit[conflict.vertex]
        if visit == conflict.first or visit == conflict.second:
            return visit
    return NONE
