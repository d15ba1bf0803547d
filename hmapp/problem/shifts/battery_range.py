"""Refuses a task that even a full battery cannot do.

A robot must get from the nearest charger through the task's stops to the nearest charger, and have
`battery.low` left. It is taken to drive at full speed, and never to turn or wait.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.jit.arrays import Floats
from hmapp.problem.lifelong.tasks import ListedTasks, Stops
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.metres import time_matrix
from hmapp.problem.shifts.loads import open_edges
from hmapp.problem.shifts.shift import Shift

_DRAWN_TASKS = 1000  # that are looked at, of an endless stream


def check_range(shift: Shift) -> None:
    """Raise InputError for the first task that is beyond the range of the shift's battery."""
    battery = shift.battery
    assert battery
    orders = shift.instance.orders
    tasks = shift.instance.tasks
    listed = tasks.listed if isinstance(tasks, ListedTasks) else []
    listed = listed or [*map(tasks.stops, range(_DRAWN_TASKS))]
    dwells = [*map(sum, orders.dwells)] if orders else [shift.dwell * len(own) for own in listed]
    usable = battery.runtime * (1 - battery.low)
    seconds = _trip_seconds(shift, listed, np.array(dwells, float), usable)
    if not len(beyond := np.flatnonzero(seconds > usable)):
        return
    first = int(beyond[0])
    name = f"the order {orders.ids[first]}" if orders else f"task {first}"
    if np.isinf(seconds[first]):
        raise InputError(
            f"{name} cannot be done with these chargers: the load restrictions of "
            f"{shift.instance.map.name} leave an empty robot no way from one to it, or back"
        )
    others = f", and so {'is' if len(beyond) == 2 else 'are'} {len(beyond) - 1:,} more"
    raise InputError(
        f"{name} is too long for a full battery{others * (len(beyond) > 1)}: from the nearest "
        f"charger through its stops to the nearest charger takes {seconds[first]:,.0f} s, and "
        f"battery.runtime={battery.runtime:g} leaves {usable:,.0f} s above "
        f"battery.low={battery.low:g}"
    )


def _trip_seconds(shift: Shift, listed: Sequence[Stops], dwells: Floats, usable: float) -> Floats:
    """Return how long each task takes from charger to charger.

    Where a bound shows that to be within the `usable` seconds, the bound is returned. So a battery
    that lasts for many tasks costs four searches, however many there are.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to load

    zones = mutually_reachable(shift.instance.map).ravel()
    empty = _ways_within_zones(shift, loaded=False)
    loaded = _ways_within_zones(shift, loaded=True)
    counts = np.array([*map(len, listed)])
    stops = np.fromiter(itertools.chain.from_iterable(listed), np.int64)
    lasts = counts.cumsum() - 1
    firsts = lasts + 1 - counts
    way_out = dijkstra(empty, indices=shift.chargers, min_only=True)[stops[firsts]]
    way_back = dijkstra(empty.T, indices=shift.chargers, min_only=True)[stops[lasts]]

    # The way from one stop to the next is no longer than that by some stop of their zone.
    hubs = stops[np.unique(zones[stops], return_index=True)[1]]
    to_hub = dijkstra(loaded.T, indices=hubs, min_only=True)
    from_hub = dijkstra(loaded, indices=hubs, min_only=True)
    legs = to_hub[stops] + from_hub[np.roll(stops, -1)]  # each from that stop to the next
    legs[lasts] = 0
    others = way_out + dwells + way_back
    is_in_doubt = np.repeat(others + np.add.reduceat(legs, firsts) > usable, counts)
    is_in_doubt[lasts] = False

    legs_by_start = defaultdict(list)
    for leg in np.flatnonzero(is_in_doubt).tolist():
        legs_by_start[stops[leg]].append(leg)
    for start, own in legs_by_start.items():
        legs[own] = dijkstra(loaded, indices=start)[stops[np.add(own, 1)]]
    return others + np.add.reduceat(legs, firsts)


def _ways_within_zones(shift: Shift, *, loaded: bool) -> Any:
    """Return the seconds of the edges that such a robot may take, as a sparse matrix."""
    map = shift.instance.map
    tails, heads = mutually_reachable(map).ravel()[map.edges.T]
    return time_matrix(map, shift.robot.speed, open_edges(map, loaded=loaded) & (tails == heads))
