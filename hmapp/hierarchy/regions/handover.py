"""Passing agents from region to region: who is ready, and the entry and exit constraints."""

from hmapp.jit.arrays import FAR, NONE, Flags, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, scratch, zeroed
from hmapp.search.paths.schedule import Schedule, begin_visit, end_time, end_vertex, parks

_MOST_LEAD = 3  # strides by which T may run ahead of the earliest agent


class Handover(Struct):
    """Threads may admit and fix for several regions at once, if no two of them are neighbours."""

    schedule: Schedule
    latest_visit: Ints  # per agent: the last of its visits whose entry is determined
    # Per agent: when it is ready to leave that visit; FAR if it ends on the goal.
    ready: Ints = filled(FAR, "latest_visit")
    # Per region: heads the list of the agents that were ready to enter at T.
    first_waiting: Ints = filled(NONE, "schedule.first_in_region")
    next_waiting: Ints = scratch("latest_visit")  # per agent
    # Per region: whether one of its agents was delayed to exit.
    delayed: Flags = zeroed("first_waiting")
    delays: Ints = zeroed("first_waiting")  # per region: how many of its entrants had to wait
    capacity: float  # the share of a region's cells that agents may fill before entrants must wait
    stride: int  # timesteps by which T advances at least; the paper's is 0
    rewrite_depth: int  # timesteps of the past that a replan may change; the paper's is FAR
    time: int = 0  # the paper's T
    settled: int = 0  # nothing before this time will change
    taken_back: int = 0
    rewinds: int = 0


@kernel
def advance_time(handover: Handover) -> bool:
    """Move to the earliest time at which an agent is ready to leave; False if none ever is.

    That time can lie before the last one, since a replan may rewrite the past.
    """
    ready, earliest = handover.ready, FAR
    for time in ready:
        earliest = min(earliest, time)
    if earliest == FAR:
        return False
    furthest = earliest + _MOST_LEAD * handover.stride
    handover.time = min(max(handover.time + handover.stride, earliest), furthest)
    handover.settled = max(handover.settled, earliest - handover.rewrite_depth)
    for agent in range(len(ready) - 1, -1, -1):
        if ready[agent] <= handover.time:
            region = handover.schedule.visits[handover.latest_visit[agent]].next_region
            handover.next_waiting[agent] = handover.first_waiting[region]
            handover.first_waiting[region] = agent
    return True


@kernel
def admit_entrants(handover: Handover, region: int) -> int:
    """Hand the region the agents that are still ready to enter it, and return their number."""
    schedule, agent, count = handover.schedule, handover.first_waiting[region], 0
    handover.first_waiting[region] = NONE
    while agent != NONE:
        index = handover.latest_visit[agent]
        visit = schedule.visits[index]
        if visit.next_region == region and handover.ready[agent] <= handover.time:
            pair = schedule.graph.pair_from[end_vertex(schedule, schedule.paths[visit.path])]
            time = _room_from(handover, region, handover.ready[agent] + 1, count)
            begin_visit(schedule, index + 1, schedule.graph.pairs[pair].entry, time, True)
            count += 1
        agent = handover.next_waiting[agent]
    return count


@kernel
def _room_from(handover: Handover, region: int, time: int, admitted: int) -> int:
    """From when on the region is under its capacity, or as empty as it gets."""
    schedule, first_vertex = handover.schedule, handover.schedule.graph.first_vertex
    cells = first_vertex[region + 1] - first_vertex[region] >> schedule.heading_bits
    room = handover.capacity * (cells - 1)
    while handover.capacity < 1:
        inside, next_exit, index = admitted, FAR, schedule.first_in_region[region]
        while index != NONE:
            visit = schedule.visits[index]
            if visit.path != NONE and visit.start_time <= time:
                end = FAR if parks(schedule, index) else end_time(schedule.paths[visit.path])
                if end >= time:
                    inside, next_exit = inside + 1, min(next_exit, end)
            index = visit.next_in_region
        if inside < room or next_exit == FAR:
            break
        time = next_exit + 1
    return time


@kernel
def fix_crossings(handover: Handover, region: int) -> None:
    """After the region's replan, fix each entrant's entry, and its exit from the region before."""
    schedule, index = handover.schedule, handover.schedule.first_in_region[region]
    handover.delayed[region] = False
    while index != NONE:
        visit = schedule.visits[index]
        if visit.may_wait:
            _fix_crossing(handover, index)
        if visit.exit_pair == NONE:
            note_ready(handover, index)
        index = visit.next_in_region


@kernel
def _fix_crossing(handover: Handover, index: int) -> None:
    schedule = handover.schedule
    entering, leaving = schedule.visits[index], schedule.visits[index - 1]
    entry_time = schedule.paths[entering.path].start_time
    entering.earliest_finish += entry_time - entering.start_time
    entering.start_time, entering.may_wait = entry_time, False
    way_out = schedule.paths[leaving.path]
    delay = entry_time - 1 - end_time(way_out)
    leaving.exit_pair = schedule.graph.pair_from[end_vertex(schedule, way_out)]
    leaving.exit_time = entry_time - 1
    leaving.earliest_finish = way_out.finish + delay
    if delay > 0:
        leaving.outdated = handover.delayed[leaving.region] = True
        handover.delays[entering.region] += 1


@kernel
def note_ready(handover: Handover, index: int) -> None:
    """For the visit that is now its agent's latest."""
    visit = handover.schedule.visits[index]
    time = FAR if visit.next_region == NONE else end_time(handover.schedule.paths[visit.path])
    handover.latest_visit[visit.agent], handover.ready[visit.agent] = index, time
