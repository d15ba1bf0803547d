"""The waits of a valid shift, each with the place that caused it.

A robot waits while it has a task and stands still, but is not at a stop, turning or late. A queue
is followed to its head. So all who queue behind a robot that loads are charged to its station.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Floats, Ints, nones
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.metres import time_matrix
from hmapp.problem.shifts.accounts import Accounts, Standstills
from hmapp.problem.shifts.blockers import Inquiry, Visits, inquire, note_bodies
from hmapp.problem.shifts.holds import SAME_TIME
from hmapp.problem.shifts.shift import Shift, ShiftRun

# Where a robot still waits at the end, its way is searched for. That is done for the longest
# waits, as long as the searches times the places stay below this. The others get just their stops.
_MOST_SEARCHED = 500_000


@dataclass(frozen=True, eq=False)
class Waits:
    """A row for each wait, robot by robot and in the order of time."""

    robots: Ints
    since: Floats
    until: Floats
    places: Ints  # where it stood
    blockers: Ints  # the robot that it waited for directly, or NONE
    causes: Ints  # the place to which the wait is charged, which is never an added point

    @property
    def seconds(self) -> Floats:
        return self.until - self.since

    def by_cause(self, map: Map) -> Floats:
        """Return for each place the seconds of waiting that it caused."""
        return np.bincount(self.causes, self.seconds, map.free.size).astype(np.float64)

    def by_place(self, map: Map) -> Floats:
        """Return for each place the seconds that robots waited on it."""
        return np.bincount(self.places, self.seconds, map.free.size).astype(np.float64)


class _Ways(NamedTuple):
    places: Ints
    begins: Ints  # for each wait, where the way to its robot's next stop lies in `places`
    ends: Ints


def find_waits(shift: Shift, run: ShiftRun, accounts: Accounts) -> Waits:
    timeline, holds, waits = run.timeline, accounts.holds, accounts.waits
    robots = timeline.robots[waits.rows]
    ways = _ways_ahead(shift, run, accounts)
    visits = Visits(
        robots=np.array(timeline.robots, np.int32),
        places=np.array(timeline.indices, np.int32),
        arrivals=np.array(timeline.arrivals, np.float64),
        leaves=accounts.leaves,
        begins=holds.begins,
        ends=holds.ends,
        is_stop=accounts.is_stop.astype(np.uint8),
        by_place=holds.by_place.astype(np.int32),
        firsts=holds.firsts.astype(np.int32),
    )
    inquiry = Inquiry(
        rows=waits.rows.astype(np.int32),
        since=waits.since,
        until=waits.until,
        ways=ways.places,
        way_begins=ways.begins,
        way_ends=ways.ends,
        first_waits=robots.searchsorted(np.arange(shift.instance.agents + 1)).astype(np.int32),
        blocking=nones(len(robots)),
        freed=np.zeros(len(robots)),
    )
    _note_areas(run, accounts, inquiry)
    if occupations := accounts.occupations:
        by_end = occupations.ends.argsort(kind="stable")
        ended = occupations.ends[by_end].searchsorted(accounts.leaves[waits.rows] + SAME_TIME)
        note_bodies(visits, inquiry, occupations, by_end, ended)
    inquire(visits, inquiry)
    causes = inquiry.contested[_heads_of_queues(inquiry.ahead)]
    return Waits(
        robots=robots,
        since=waits.since,
        until=waits.until,
        places=timeline.indices[waits.rows],
        blockers=np.where(inquiry.blocking == NONE, NONE, timeline.robots[inquiry.blocking]),
        causes=own_places(shift.instance.map)[causes],
    )


def own_places(map: Map) -> Ints:
    """Return each place's index, but for an added point that of the user's nearest vertex."""
    places = np.arange(map.free.size, dtype=np.int32)
    if not isinstance(map, Graph) or not map.added:
        return places
    from scipy.sparse.csgraph import dijkstra  # slow to load

    *_, nearest = dijkstra(
        time_matrix(map, speed=1),
        directed=False,
        indices=places[: -map.added],
        min_only=True,
        return_predecessors=True,
    )
    return np.where(nearest < 0, places, nearest).astype(np.int32)


def _ways_ahead(shift: Shift, run: ShiftRun, accounts: Accounts) -> _Ways:
    """Return the ways that the robots took after their waits, or would have taken."""
    from scipy.sparse.csgraph import dijkstra  # slow to load

    waits, holds = accounts.waits, accounts.holds
    is_last = holds.is_last[waits.rows]
    leg_ends = np.flatnonzero(accounts.is_stop | holds.is_last)
    begins = waits.rows + 1
    ends = leg_ends[leg_ends.searchsorted(begins - is_last)] + 1
    places = run.timeline.indices
    more: list[int] = []
    searches = _MOST_SEARCHED // holds.places
    backwards = time_matrix(shift.instance.map, shift.robot.speed).T.tocsr()
    for waits_of_robot in _last_waits(waits, is_last):
        row = waits.rows[waits_of_robot[0]]
        goal = accounts.goals.get(int(run.timeline.robots[row]), NONE)
        begins[waits_of_robot] = len(places) + len(more)
        if goal != NONE and searches > 0:
            searches -= 1
            _, nearer = dijkstra(backwards, indices=goal, return_predecessors=True)
            place = places[row]
            while (place := nearer[place]) >= 0:
                more.append(place)
        elif goal != NONE:
            more.append(goal)
        ends[waits_of_robot] = len(places) + len(more)
    return _Ways(*(np.array(each, np.int32) for each in (np.append(places, more), begins, ends)))


def _last_waits(waits: Standstills, is_last: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    """Group the waits on the robots' last places by robot, with the earliest first."""
    lasts = np.flatnonzero(is_last)
    groups = np.split(lasts, np.flatnonzero(np.diff(waits.rows[lasts])) + 1) if len(lasts) else []
    return sorted(groups, key=lambda group: waits.since[group[0]])


def _note_areas(run: ShiftRun, accounts: Accounts, inquiry: Inquiry) -> None:
    """Note for each wait before a block, or the like, who left that block last."""
    for uses in accounts.areas:
        robots = run.timeline.robots[uses.rows]
        # The robots are in the block one after another, so the use before an entry is the last.
        for_entry = np.flatnonzero(np.diff(robots)) + 1
        before_entry = uses.rows[for_entry] - 1
        firsts = inquiry.rows.searchsorted(before_entry)
        lasts = inquiry.rows.searchsorted(before_entry, "right")
        for use, first, last in np.column_stack([for_entry - 1, firsts, lasts])[firsts < lasts]:
            for wait in range(first, last):
                if uses.ends[use] > max(inquiry.freed[wait], inquiry.since[wait] + SAME_TIME):
                    inquiry.blocking[wait] = uses.rows[use]
                    inquiry.freed[wait] = uses.ends[use]


def _heads_of_queues(ahead: Ints) -> Ints:
    """Follow each wait to the last one ahead of it. In a deadlock, that is one of the circle."""
    heads = np.where(ahead == NONE, np.arange(len(ahead)), ahead).astype(np.int32)
    for _ in range(len(heads).bit_length()):
        heads = heads[heads]
    return heads
