"""The level that a robot needs to do a task, and then still get to a charger with `low` left.

The exact level takes a search for each stop. But no way is longer than that by way of the zone's
*hub*, which is known at once. Most robots have enough even for that, and so need no search.
"""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from hmapp.fleet.batteries.parameters import TUNED
from hmapp.fleet.batteries.ways import Seconds, Ways
from hmapp.jit.arrays import Floats, Ints
from hmapp.lifelong.floor import Floor, Mask
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.tasks import Task
from hmapp.search.routes.travel import EMPTY, LOADED, SECOND, Travel

_Measure = Callable[[Ints | int, int, int], Seconds]  # from some vertices to one, with a load


class Needs:
    """The needs on one floor. A way that is closed off counts as it does `on_open_floor`."""

    def __init__(
        self,
        battery: LinearBattery,
        chargers: Ints,
        floor: Floor,
        travel: Travel | None,
        on_open_floor: "Needs | None" = None,
    ) -> None:
        self.floor = floor
        self.ways = ways = Ways(floor, travel)
        self._battery = battery
        self._chargers = chargers
        self._on_open_floor = on_open_floor
        hubs = floor.graph.one_in_each_zone(np.flatnonzero(~floor.closed))
        self._to_hub = {load: ways.to_nearest(hubs, load) for load in (EMPTY, LOADED)}
        self._from_hub = {load: ways.from_nearest(hubs, load) for load in (EMPTY, LOADED)}
        to_charger = ways.to_nearest(chargers, EMPTY)
        has_way = np.isfinite(to_charger)
        self.mean_way_to_charger = float(to_charger[has_way].mean()) if has_way.any() else 0.0
        # Where there is no charger at all, the battery is changed on the spot.
        otherwise = on_open_floor._to_charger if on_open_floor else 0
        self._to_charger: Seconds = np.where(has_way, to_charger, otherwise)

    def _exactly(self, starts: Ints | int, goal: int, load: int) -> Seconds:
        seconds = self.ways.to(goal, load)[starts]
        if self._on_open_floor and np.isinf(seconds).any():
            if_open = self._on_open_floor._exactly(starts, goal, load)
            return np.where(np.isinf(seconds), if_open, seconds)
        return seconds

    def _at_most(self, starts: Ints | int, goal: int, load: int) -> Seconds:
        return np.asarray(self._to_hub[load][starts] + self._from_hub[load][goal])

    def _work(self, task: Task, measure: _Measure) -> float:
        """Return the seconds from the task's first stop to the charger nearest to its last."""
        driven = sum(float(measure(*leg, LOADED)) for leg in itertools.pairwise(task.stops))
        return driven + sum(task.dwells) / SECOND + float(self._to_charger[task.stops[-1]])

    def _level_for(self, seconds: float) -> float:
        return self._battery.low + seconds / self._battery.runtime

    def surely_begins(self, level: float, task: Task) -> bool:
        """Whether it is clear without a search that the level is at least `to_begin`."""
        return level >= self._level_for(self._work(task, self._at_most))

    def to_begin(self, task: Task) -> float:
        """Return the level that a robot needs on the task's first stop."""
        return self._level_for(self._work(task, self._exactly))

    def from_a_charger(self, task: Task) -> float:
        """Return the level that a robot needs on the charger nearest to the task's first stop."""
        ways = self._exactly(self._chargers, task.stops[0], EMPTY)
        way = float(ways.min()) if np.isfinite(ways).any() else 0.0
        return self._level_for(way + self._work(task, self._exactly))

    def to_take(self, vertices: Ints, task: Task) -> Floats:
        """Return the level that robots on these vertices need to set out on the task."""
        return self._to_take(vertices, np.zeros(len(vertices)), task, self._exactly)

    def _to_take(self, vertices: Ints, waits: Floats, task: Task, measure: _Measure) -> Floats:
        """That has a margin for traffic, which alone never raises it above a full battery."""
        seconds = waits + measure(vertices, task.stops[0], EMPTY) + self._work(task, measure)
        used = seconds / self._battery.runtime
        least = self._battery.low + used
        with_margin = self._battery.low + TUNED.margin * used
        return np.maximum(least, np.minimum(with_margin, TUNED.full))

    def can_take(
        self,
        levels: Floats,
        vertices: Ints,
        waits: Floats,
        tasks: Sequence[Task],
        in_time: Callable[[], bool],
    ) -> Mask:
        """Mark as [robot, task] who has `to_take`, if each sets out only after so many seconds.

        Once the time is up, and one task has had its searches, all that is in doubt is unmarked.
        """
        can_take = np.empty((len(levels), len(tasks)), bool)
        may_search = True
        for column, task in enumerate(tasks):
            has_enough = levels >= self._to_take(vertices, waits, task, self._at_most)
            if may_search and not has_enough.all():
                has_enough = levels >= self._to_take(vertices, waits, task, self._exactly)
                may_search = in_time()
            can_take[:, column] = has_enough
        return can_take
