"""Whether a fleet keeps up: 95% of its orders must be finished within a target lead time.

The default target is called the grace. It is twice what an order takes a lone robot.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import Floats
from hmapp.problem.lifelong.orders import HOUR, Orders
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.graph import Map
from hmapp.problem.maps.metres import time_matrix
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.loads import open_edges
from hmapp.problem.shifts.shift import Shift

ON_TIME_PERCENT = 95
# Orders must come for this many graces, or a fleet that is too slow has no time to fall behind.
_LEAST_GRACES = 8

_GRACE = 2  # times what an order takes a lone robot
_TURNS_ON_A_LEG = 2  # quarter turns that are allowed for, from one stop to the next
_SAMPLED_WORK = 500_000  # orders times places, within these bounds:
_SAMPLED_ORDERS = (4, 100)


class Verdict(NamedTuple):
    on_time: float  # the share of the orders
    lead_time: float | None  # within which 95% were finished; None if too many never were
    keeps_up: bool


def judge_fleet(
    releases: Floats, finishes: Floats, seconds: float, grace: float, target: float | None
) -> Verdict | None:
    """Judge a run that took `seconds`. An unfinished order has NaN as its finish, and is late.

    If the run ended with orders open, those of its last `target` seconds are not judged, since they
    could still be on time. There is no verdict for a run that is too short to tell.
    """
    limit = target or grace
    are_all_finished = not np.isnan(finishes).any()
    is_judged = (releases + limit <= seconds) | are_all_finished
    if not is_judged.any():
        return None
    # A run that is cut off leaves the orders of its last grace out, and may be that much shorter.
    least_span = (_LEAST_GRACES if are_all_finished else _LEAST_GRACES - 1) * grace
    is_long_enough = np.ptp(releases[is_judged]) >= least_span
    # Where the user has set the target and all their orders are judged, any length of run will do.
    if not (is_long_enough or (target and is_judged.all())):
        return None
    leads = np.sort(np.nan_to_num((finishes - releases)[is_judged], nan=math.inf, posinf=math.inf))
    reached = float(leads[math.ceil(ON_TIME_PERCENT * len(leads) / 100) - 1])
    return Verdict(
        on_time=float((leads <= limit).mean()),
        lead_time=reached if math.isfinite(reached) else None,
        keeps_up=reached <= limit,
    )


def seconds_for_a_verdict(grace: float, target: float) -> float:
    """For how long orders must come, so that `judge_fleet` is sure to give a verdict."""
    return (_LEAST_GRACES - 1) * grace + max(grace, target)


def released_per_hour(orders: Orders, duration: float | None) -> float | None:
    """The rate at which orders come within the run. None if they all come at once."""
    span = min(orders.releases[-1], duration or math.inf) - orders.releases[0]
    released = orders.released_by(duration)
    gaps = released - (released == len(orders))
    return gaps * HOUR / span if span > 0 else None


def grace_seconds(shift: Shift, orders: Orders) -> float:
    """Return the default target: twice what an order takes a lone robot, in the slowest zone."""
    map = shift.instance.map
    zones = mutually_reachable(map).ravel()[[stops[0] for stops in orders.listed]]
    by_zone = (np.flatnonzero(zones == zone).tolist() for zone in np.unique(zones))
    return _GRACE * max(lone_seconds(map, shift.robot, orders, own) for own in by_zone)


def lone_seconds(map: Map, robot: Robot, orders: Orders, numbers: Sequence[int]) -> float:
    """Return the mean time for a sample of these orders, which one robot does one after another.

    They must lie in one zone.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to load

    count = min(int(np.clip(_SAMPLED_WORK // map.free.sum(), *_SAMPLED_ORDERS)), len(numbers))
    sample = [numbers[at] for at in np.linspace(0, len(numbers) - 1, count).astype(int)]
    empty = time_matrix(map, robot.speed, open_edges(map, loaded=False))
    loaded = time_matrix(map, robot.speed, open_edges(map, loaded=True))
    here = orders.listed[sample[-1]][-1]
    seconds = 0.0
    for task in sample:
        for rank, stop in enumerate(orders.listed[task]):
            driven = float(dijkstra(loaded if rank else empty, indices=here)[stop])
            # An only order need not have a way back from its last stop to its first.
            seconds += _with_ramps(robot, driven) if math.isfinite(driven) else 0
            seconds += _TURNS_ON_A_LEG * robot.turn_time
            here = stop
        seconds += sum(orders.dwells[task])
    return seconds / count


def _with_ramps(robot: Robot, seconds: float) -> float:
    """Return the time from rest to rest for a way that takes so many seconds at full speed."""
    ramp = robot.speed / robot.acceleration if robot.acceleration else 0.0
    return seconds + ramp if seconds >= ramp else 2 * math.sqrt(seconds * ramp)
