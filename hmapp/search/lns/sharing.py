"""Passing moves between improvers, each of which works on its own copy of the plan."""

from hmapp.jit.arrays import NONE, Flags, Ints
from hmapp.jit.kernel import kernel
from hmapp.search.lns.improvement import END_OF_MOVE, Improver, undo_move
from hmapp.search.lns.neighbourhood import LARGEST, arrival, clear, include
from hmapp.search.paths.reservation_table import count_swaps
from hmapp.search.paths.safe_intervals import (
    SafeIntervals,
    crossings_after,
    is_busy,
    release,
    reserve,
)
from hmapp.search.paths.schedule import Schedule, store_path


@kernel
def add_path(intervals: SafeIntervals, agent: int, vertices: Ints) -> bool:
    """Reserve a copy of `vertices` for an agent without a path, unless it would collide."""
    schedule, finish = intervals.schedule, len(vertices) - 1
    bits = schedule.heading_bits
    for time in range(1, finish + 1):
        came_from, vertex = vertices[time - 1] >> bits, vertices[time] >> bits
        if is_busy(intervals, vertex, time):
            return False
        if is_busy(intervals, came_from, time) and count_swaps(
            schedule.reservations, came_from, vertex, time
        ):
            return False
    if crossings_after(intervals, vertices[finish] >> bits, finish)[0]:
        return False
    index = store_path(schedule, agent, vertices)
    if index != NONE:
        reserve(intervals, index)
    return index != NONE


@kernel
def _copy_path(intervals: SafeIntervals, source: Schedule, index: int) -> bool:
    path = source.paths[index]
    return add_path(intervals, path.visit, source.vertices[path.offset : path.offset + path.length])


@kernel
def mark_moved(improver: Improver, moved: Flags) -> None:
    for path in improver.log[: improver.log_size]:
        if path != END_OF_MOVE:
            moved[improver.neighbourhood.schedule.paths[path].visit] = True


@kernel
def adopt_moves(leader: Improver, helper: Improver) -> None:
    """Make those of the helper's logged moves that still fit the leader's plan and cost no more."""
    first = 0
    for end in range(helper.log_size):
        if helper.log[end] == END_OF_MOVE:
            _adopt_move(leader, helper.neighbourhood.schedule, helper.log[first:end])
            first = end + 1


@kernel
def _adopt_move(leader: Improver, source: Schedule, paths: Ints) -> None:
    neighbourhood, intervals, gain = leader.neighbourhood, leader.search.intervals, 0
    clear(neighbourhood, LARGEST)
    for path in paths:
        agent = source.paths[path].visit
        neighbourhood.old_paths[neighbourhood.count] = neighbourhood.schedule.visits[agent].path
        include(neighbourhood, agent)
        gain += arrival(neighbourhood, agent) - source.paths[path].finish
    if gain < 0:
        return
    for agent in neighbourhood.agents[: neighbourhood.count]:
        release(intervals, agent)
    for path in paths:
        if not _copy_path(intervals, source, path):
            undo_move(leader)
            return
    leader.delay -= gain


@kernel
def catch_up(helper: Improver, leader: Improver, moved: Flags) -> None:
    """Give the helper the leader's path for every agent that moved in either plan."""
    intervals, source = helper.search.intervals, leader.neighbourhood.schedule
    for agent in range(len(moved)):
        if moved[agent]:
            release(intervals, agent)
    for agent in range(len(moved)):
        if moved[agent]:
            _copy_path(intervals, source, source.visits[agent].path)
    helper.delay = leader.delay
