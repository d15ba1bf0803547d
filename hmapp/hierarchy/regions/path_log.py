"""Moving what can no longer change out of the schedule, so that replans do not grow with time.

It goes to a *log* of pieces, each an agent, a time, a length and that many vertices. Where an agent
has no piece, it waits.
"""

import numpy as np

from hmapp.hierarchy.regions.handover import Handover
from hmapp.jit.arrays import FAR, NO_INTS, NONE, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.search.paths.schedule import (
    Path,
    Schedule,
    end_time,
    lay_path,
    lift_path,
    parks,
    unlink_visit,
)

_HEADER = 3


class Log(Struct):
    handover: Handover
    schedule: Schedule  # the view of the thread that writes
    words: Ints = NO_INTS
    size: int = 0


def make_room(log: Log, views: list[Schedule]) -> None:
    """In an empty log, for all the paths that there are now."""
    paths = sum(view.path_count - view.first_path for view in views)
    words = sum(view.vertex_count - view.first_vertex for view in views) + _HEADER * paths
    if len(log.words) < words:
        log.words = np.empty(2 * words, np.int32)


def empty_log(log: Log) -> Ints:
    words, log.size = np.array(log.words[: log.size], np.int32), 0
    return words


@kernel
def settle_region(log: Log, region: int) -> int:
    """Visits that have ended leave the region, and the others start from where they are by then."""
    schedule, now = log.schedule, log.handover.settled
    index = schedule.first_in_region[region]
    while index != NONE:
        visit = schedule.visits[index]
        following = visit.next_in_region
        if visit.start_time < now:
            held, path = visit.path, schedule.paths[visit.path]
            passed = min(now - path.start_time, path.length - 1)
            if path.length > 1 or not visit.logged:
                _write(log, visit.agent, path, passed + 1)
            visit.logged = passed == path.length - 1
            lift_path(schedule, index)
            if end_time(path) < now and not parks(schedule, index):
                unlink_visit(schedule, index)
            else:
                path.offset, path.length = path.offset + passed, path.length - passed
                visit.start = schedule.vertices[path.offset]
                visit.start_time = path.start_time = now
                visit.earliest_finish = path.finish = max(path.finish, now)
                lay_path(schedule, held)
        index = following
    return 0


@kernel
def log_the_rest(log: Log) -> int:
    """Write all current paths. Returns the time until which every agent's position is known."""
    visits, known = log.schedule.visits, FAR
    for index in range(len(visits)):
        visit = visits[index]
        if visit.path != NONE:
            path = log.schedule.paths[visit.path]
            _write(log, visit.agent, path, path.length)
            is_open = visit.exit_pair == NONE or visit.exit_time != end_time(path)
            if visit.next_region != NONE and is_open:
                known = min(known, end_time(path))
        elif not visit.logged and (index == 0 or visits[index - 1].next_region == NONE):
            known = 0
    return known


@kernel
def _write(log: Log, agent: int, path: Path, length: int) -> None:
    piece = log.words[log.size :]
    piece[0], piece[1], piece[2] = agent, path.start_time, length
    for step in range(length):
        piece[_HEADER + step] = log.schedule.vertices[path.offset + step]
    log.size += _HEADER + length


@kernel
def find_ends(words: Ints, since: int, until: int, times: Ints, vertices: Ints) -> None:
    """Move each agent's time and vertex on to its last step by `until`. The log's 0 is `since`."""
    place = 0
    while place < len(words):
        agent, time, length = words[place], since + words[place + 1], words[place + 2]
        last = min(length - 1, until - time)
        if last >= 0 and time + last >= times[agent]:
            times[agent], vertices[agent] = time + last, words[place + _HEADER + last]
        place += _HEADER + length


@kernel
def fill_paths(words: Ints, since: int, until: int, firsts: Longs, paths: Ints) -> None:
    """Each agent's path begins at its place in `firsts`."""
    place = 0
    while place < len(words):
        agent, time, length = words[place], since + words[place + 1], words[place + 2]
        for step in range(min(length, until + 1 - time)):
            paths[firsts[agent] + time + step] = words[place + _HEADER + step]
        place += _HEADER + length


@kernel
def close_paths(paths: Ints, ends: Ints, left_at: Ints, heading_bits: int) -> int:
    """Fill gaps with waits, end each path at its last move or on `left_at`, and close ranks."""
    read = written = 0
    for agent in range(len(ends)):
        arrival, vertex = 0, paths[read]
        for time in range(ends[agent] + 1):
            step = paths[read + time]
            cell = vertex >> heading_bits
            if step != NONE and cell != left_at[agent] >> heading_bits:
                arrival = arrival if step >> heading_bits == cell else time
                vertex = step
            paths[written + time] = vertex
        read, written = read + ends[agent] + 1, written + arrival + 1
        ends[agent] = arrival
    return written
