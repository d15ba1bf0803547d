"""Having parked agents make way, where several must leave a lane for one that comes late.

Each would rather collide with that one than with all the others, so no single replan gains. But a
root that is planned afresh is prioritised planning: those who go first do not see the rest.
"""

from hmapp.jit.arrays import NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.search.adjacency import is_among
from hmapp.search.paths.schedule import Schedule, link_visit, parks, unlink_visit

_HEAD_START = 6  # steps that an entrant leaves the others to get out


@kernel
def make_way(schedule: Schedule, region: int, culprits: Ints) -> bool:
    """Order the next root: the entrants, the other culprits, and then the rest.

    False, with nothing changed, unless a culprit is to park.
    """
    visits, any_parks = schedule.visits, False
    for index in culprits:
        any_parks |= parks(schedule, index)
    if not any_parks:
        return False
    index = schedule.first_in_region[region]
    while index != NONE:  # this reverses their order, so one that was trapped goes earlier
        following = visits[index].next_in_region
        visits[index].outdated |= parks(schedule, index)
        if is_among(index, culprits):
            _put_first(schedule, index)
        index = following
    index = schedule.first_in_region[region]
    while index != NONE:
        visit = visits[index]
        following = visit.next_in_region
        if visit.may_wait:
            visit.start_time += _HEAD_START * is_among(index, culprits)
            _put_first(schedule, index)
        index = following
    return True


@kernel
def _put_first(schedule: Schedule, index: int) -> None:
    unlink_visit(schedule, index)
    link_visit(schedule, index)
