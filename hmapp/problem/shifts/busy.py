"""How busy each station and single lane was in a valid shift.

A *single lane* is a stretch of two-way edges between junctions, or a block. It is busy while any
robot is on it. A *station* is any place where stops are made. It is busy while a robot holds it, or
is on the spur that leads only there, since no other can use it then. A robot that stands idle keeps
nothing busy.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Floats, Ints, nones
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.stretches import (
    Stretches,
    find_stretches,
    place_titler,
    stretch_names,
    undirected,
)
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.spans import seconds_within

STATION, LANE = "station", "single lane"
_MOST_LISTED = 1000  # of each kind


class Busy(NamedTuple):
    kind: str
    name: str
    share: float  # of the run's time
    at_stops: float  # the part of that for which robots dwelt there


class _Lanes(NamedTuple):
    stretches: Stretches
    of_edges: Ints  # for each of the map's `edges` and one more, its stretch or NONE
    of_places: Ints  # likewise; a dead end belongs to its stretch
    is_lane: NDArray[np.bool_]  # for each stretch; the others are spurs, or open floor


def find_busy(shift: Shift, run: ShiftRun, accounts: Accounts) -> list[Busy]:
    """Return the stations and the single lanes that were used, with the busiest first."""
    map, timeline, holds = shift.instance.map, run.timeline, accounts.holds
    total = run.seconds or np.inf
    stays = np.nan_to_num(timeline.departures, nan=run.seconds) - timeline.arrivals
    at_work = _stays_at_work(run, accounts, stays)
    idle = np.bincount(timeline.indices, stays - at_work, holds.places)
    dwelt = np.bincount(timeline.indices, accounts.dwells, holds.places)
    is_station = np.bincount(timeline.indices[accounts.is_stop], minlength=holds.places) > 0
    lanes = _lanes(map, is_station)
    on_stretches = _seconds_on_stretches(run, accounts, lanes, at_work)

    held = holds.ends.clip(max=run.seconds) - holds.begins.clip(min=0)
    seconds = np.bincount(timeline.indices, held, holds.places).astype(np.float64) - idle
    spur_ends = np.flatnonzero(np.append(~lanes.is_lane, False)[lanes.of_places])
    seconds[spur_ends] = on_stretches[lanes.of_places[spur_ends]]
    title = place_titler(map)
    found = [
        Busy(STATION, title(place), seconds[place] / total, dwelt[place] / total)
        for place in _busiest(seconds, is_station)
    ]
    numbers = _busiest(on_stretches, lanes.is_lane & (on_stretches > 0))
    dwelt_on = np.bincount(lanes.of_places + 1, dwelt, lanes.stretches.total + 1)[1:]
    for number, name in zip(numbers, stretch_names(map, lanes.stretches, numbers), strict=True):
        found.append(Busy(LANE, name, on_stretches[number] / total, dwelt_on[number] / total))
    for name, block in map.rules.blocks.items() if isinstance(map, Graph) else ():
        uses, places = holds.uses_of(block), [*block.vertices]
        spans = uses.begins.clip(min=0), uses.ends.clip(max=run.seconds)
        used = _covered(np.zeros(len(uses.rows), np.int32), *spans, 1)[0] - idle[places].sum()
        if used > 0:
            found.append(Busy(LANE, f"block {name}", used / total, dwelt[places].sum() / total))
    return sorted(found, key=lambda busy: -busy.share)


def _busiest(seconds: Floats, is_listed: NDArray[np.bool_]) -> list[int]:
    listed = np.flatnonzero(is_listed)
    return listed[np.argsort(-seconds[listed], kind="stable")[:_MOST_LISTED]].tolist()


def _stays_at_work(run: ShiftRun, accounts: Accounts, stays: Floats) -> Floats:
    """Return for each row the seconds of the stay in which the robot has a task."""
    at_work = np.empty(len(stays))
    for robot, own in enumerate(run.timeline.by_robot(len(accounts.working))):
        since = run.timeline.arrivals[own]
        at_work[own] = seconds_within(np.array(accounts.working[robot]), since, since + stays[own])
    return at_work


def _lanes(map: Map, is_station: NDArray[np.bool_]) -> _Lanes:
    edges, places = map.edges, len(is_station)
    is_two_way = map.two_way if isinstance(map, Graph) else np.ones(len(edges), bool)
    neighbours = np.bincount(undirected(edges)[0].ravel(), minlength=places)
    is_inner = (neighbours == 2) & (np.bincount(edges[is_two_way, 0], minlength=places) == 2)
    is_dead_end = np.append(neighbours == 1, False)
    if not isinstance(map, Graph):
        is_inner &= ~_open_cells(map.free).ravel()
        is_two_way = (is_inner | is_dead_end[:-1])[edges].any(axis=1)
    stretches = find_stretches(edges[is_two_way], is_inner)
    of_edges = nones(len(edges) + 1)
    of_edges[:-1][is_two_way] = stretches.of_edges
    of_places = stretches.of_places.copy()
    numbers, sides = np.nonzero(is_dead_end[stretches.ends])
    of_places[stretches.ends[numbers, sides]] = numbers
    is_lane = np.bincount(numbers, minlength=stretches.total) != 1
    # A dead end with stations along it is no spur of the last of them.
    is_lane[stretches.of_places[is_station & (stretches.of_places != NONE)]] = True
    return _Lanes(stretches, of_edges, of_places, is_lane)


def _open_cells(free: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark the cells of a grid that are in a free square of four, where robots can pass."""
    squares = np.pad(free[:-1, :-1] & free[:-1, 1:] & free[1:, :-1] & free[1:, 1:], 1)
    return squares[:-1, :-1] | squares[:-1, 1:] | squares[1:, :-1] | squares[1:, 1:]


def _seconds_on_stretches(
    run: ShiftRun, accounts: Accounts, lanes: _Lanes, at_work: Floats
) -> Floats:
    timeline = run.timeline
    driven_on, stood_on = lanes.of_edges[accounts.edges], lanes.of_places[timeline.indices]
    drives = np.flatnonzero(driven_on != NONE)
    stays = np.flatnonzero((stood_on != NONE) & (at_work > 0))
    return _covered(
        np.append(driven_on[drives], stood_on[stays]),
        np.append(timeline.departures[drives], timeline.arrivals[stays]),
        np.append(timeline.arrivals[drives + 1], timeline.arrivals[stays] + at_work[stays]),
        lanes.stretches.total,
    )


def _covered(groups: Ints, begins: Floats, ends: Floats, total: int) -> Floats:
    """Return for each group the seconds that at least one of its spans covers."""
    # The groups are laid one after another on a single line of time.
    offsets = groups * (ends.max(initial=0) + 1)
    order = np.argsort(begins + offsets)
    begins, ends = (begins + offsets)[order], (ends + offsets)[order]
    reached = np.maximum.accumulate(np.append(0, ends))[:-1]
    new = (ends - np.maximum(begins, reached)).clip(0)
    return np.bincount(groups[order], new, total).astype(np.float64)
