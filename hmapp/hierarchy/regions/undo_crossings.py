"""Undoing crossings, so that a region that cannot keep them all can be planned again."""

from hmapp.hierarchy.regions.handover import Handover, note_ready
from hmapp.jit.arrays import FAR, NONE
from hmapp.jit.kernel import kernel
from hmapp.search.paths.schedule import cancel_visit, end_time


@kernel
def take_back(handover: Handover, index: int) -> bool:
    """Undo a visit's entry, or its exit if it has no entry, and all that its agent did since.

    A visit that is being replanned keeps its crossings, or the same failure would only come again.
    """
    visits, agent = handover.schedule.visits, handover.schedule.visits[index].agent
    latest = handover.latest_visit[agent]
    entering = visits[latest].next_region != NONE and visits[latest + 1].outdated
    kept = index - 1 if index and visits[index - 1].agent == agent else index
    if entering or kept >= latest or (visits[index].outdated and kept != index):
        return False
    if visits[kept].exit_time < handover.settled:
        return False
    _reopen(handover, kept)
    return True


@kernel
def rewind(handover: Handover, region: int) -> int:
    """Undo all the region's crossings since its first delayed agent was to leave; their number.

    The paths held until then, so there is a plan again: all can stand still until that one is out.
    """
    schedule, visits = handover.schedule, handover.schedule.visits
    first, since, index = NONE, FAR, schedule.first_in_region[region]
    while index != NONE:
        visit = visits[index]
        is_delayed = visit.outdated and visit.exit_pair != NONE
        if is_delayed and end_time(schedule.paths[visit.path]) < since:
            first, since = index, end_time(schedule.paths[visit.path])
        index = visit.next_in_region
    handover.rewinds += first != NONE
    count, index = 0, schedule.first_in_region[region]
    while index != NONE and first != NONE:
        visit = visits[index]
        has_entered = visit.start_time > since and not visit.may_wait
        has_left = visit.exit_pair != NONE and visit.exit_time > since and index != first
        if has_entered or has_left:
            exit_time, outdated = visit.exit_time, visit.outdated
            _reopen(handover, index - has_entered)
            if not has_entered:  # or two could overtake each other in turns, for ever
                visit.exit_time, visit.outdated = exit_time + handover.rewinds % 2, outdated
            count, index = count + 1, schedule.first_in_region[region]  # the list has changed
        else:
            index = visit.next_in_region
    return count


@kernel
def _reopen(handover: Handover, index: int) -> None:
    """Make the visit its agent's latest again, with its exit free."""
    schedule, visit = handover.schedule, handover.schedule.visits[index]
    latest = handover.latest_visit[visit.agent]
    if schedule.visits[latest].next_region != NONE and schedule.visits[latest + 1].outdated:
        latest += 1  # it is being admitted
    for later in range(index + 1, latest + 1):
        cancel_visit(schedule, later)
    visit.exit_pair, visit.outdated, visit.earliest_finish = NONE, False, NONE
    visit.exit_time = 0
    note_ready(handover, index)
