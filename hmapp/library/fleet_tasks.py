"""Checks of a task that a user gives to a `Fleet`."""

import itertools
from collections.abc import Iterable, Mapping, Set
from typing import Any

from hmapp.errors import InputError
from hmapp.fleet.motion import Motion
from hmapp.lifelong.floor import Floor
from hmapp.options import check_number
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.limits import LONGEST_DWELL
from hmapp.search.routes.travel import EMPTY, LOADED, NO_WAY, as_microseconds


def check_stops(floor: Floor, motion: Motion, stops: Stops) -> None:
    """Refuse a task that the floor's rules do not allow."""
    for stop in stops:
        if motion.resources.passthrough[stop]:
            raise InputError(f"a stop cannot be on {floor.place(stop)!r}, where nobody may wait")
    if motion.travel and motion.minds_loads:
        if (motion.travel.times_to(stops[0], EMPTY)[motion.travel.is_central] == NO_WAY).all():
            first = floor.place(stops[0])
            raise InputError(f"no way that is open to an empty robot leads to {first!r}")
        if not motion.travel.leads_back[stops[-1]]:
            last = floor.place(stops[-1])
            raise InputError(f"no way that is open to an empty robot leads back from {last!r}")
        for tail, head in itertools.pairwise(stops):
            if motion.travel.times_to(head, LOADED)[tail] == NO_WAY:
                way = f"from {floor.place(tail)!r} to {floor.place(head)!r}"
                raise InputError(f"no way that is open to a loaded robot leads {way}")


def dwells_of(given: Any, stops: int) -> tuple[int, ...]:
    """Return the microseconds at each of that many stops."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping | Set)
    seconds = [*itertools.islice(given, stops + 1)] if is_list else [given] * stops
    if len(seconds) != stops:
        raise InputError(f"dwell must be one number, or one for each of the {stops} stops")
    for each in seconds:
        check_number("dwell", each, 0, LONGEST_DWELL)
    return tuple(as_microseconds(seconds).tolist())
