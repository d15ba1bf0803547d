"""The level that a robot needs to do a task, and then still get to a charger with `low` left."""

import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet.batteries.parameters import TUNED
from hmapp.jit.arrays import Floats, Ints
from hmapp.lifelong.floor import Floor
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.tasks import Task
from hmapp.search.routes.travel import EMPTY, LOADED, NO_WAY, SECOND, Travel

_CACHED_BYTES = 1 << 27
_CACHED_TASKS = 1 << 12

Seconds = NDArray[np.float32]


class Needs:
    """The needs on one floor, with what is closed on it. Without a speed, a move takes a second."""

    def __init__(
        self,
        battery: LinearBattery,
        chargers: Ints,
        floor: Floor,
        travel: Travel | None,
        on_open_floor: "Needs | None" = None,
    ) -> None:
        self.floor = floor
        self._battery = battery
        self._chargers = chargers
        self._on_open_floor = on_open_floor
        travel = travel.without(floor.shut) if travel and floor.has_closures else travel
        tables = max(_CACHED_BYTES // (4 * floor.graph.vertices), 2)
        self.seconds_to = functools.lru_cache(tables)(functools.partial(_seconds_to, floor, travel))
        self._to_charger = np.full(floor.graph.vertices, np.inf, np.float32)
        for charger in chargers.tolist():
            np.minimum(self._to_charger, self.seconds_to(charger, EMPTY), out=self._to_charger)
        self.work = functools.lru_cache(_CACHED_TASKS)(self._work)

    def _way(self, starts: Ints | int, goal: int, load: int) -> Seconds:
        """Return the seconds to the goal. A way that is closed off counts as if it were open."""
        seconds = self.seconds_to(goal, load)[starts]
        if self._on_open_floor and np.isinf(seconds).any():
            return np.where(
                np.isinf(seconds), self._on_open_floor._way(starts, goal, load), seconds
            )
        return seconds

    def _way_to_charger(self, vertex: int) -> float:
        """Return the seconds to the nearest. Without any, the battery is changed on the spot."""
        if np.isfinite(self._to_charger[vertex]):
            return float(self._to_charger[vertex])
        return self._on_open_floor._way_to_charger(vertex) if self._on_open_floor else 0.0

    def _work(self, task: Task) -> float:
        """Return the seconds from the task's first stop to the charger nearest to its last."""
        legs = zip(task.stops, task.stops[1:], strict=False)
        driven = sum(float(self._way(tail, head, LOADED)) for tail, head in legs)
        return driven + sum(task.dwells) / SECOND + self._way_to_charger(task.stops[-1])

    def to_begin(self, task: Task) -> float:
        """Return the level that a robot needs on the task's first stop."""
        return self._battery.low + self.work(task) / self._battery.runtime

    def from_a_charger(self, task: Task) -> float:
        """Return the level that a robot needs on the charger nearest to the task's first stop."""
        ways = self._way(self._chargers, task.stops[0], EMPTY)
        way = float(ways.min()) if np.isfinite(ways).any() else 0.0
        return self.to_begin(task) + way / self._battery.runtime

    def to_take(self, vertices: Ints, waits: Floats, tasks: Sequence[Task]) -> Floats:
        """Return as [robot, task] the level that robots need which set out after so many seconds.

        That has a margin for traffic. The margin alone never raises it above a full battery.
        """
        ways = [self._way(vertices, task.stops[0], EMPTY) + self.work(task) for task in tasks]
        used = (np.transpose(ways) + waits[:, None]) / self._battery.runtime
        least = self._battery.low + used
        with_margin = self._battery.low + TUNED.margin * used
        return np.maximum(least, np.minimum(with_margin, TUNED.full))


def _seconds_to(floor: Floor, travel: Travel | None, goal: int, load: int) -> Seconds:
    if not travel:
        by_heading = floor.measure(goal).reshape(floor.graph.vertices, -1)
        return by_heading.max(axis=1).astype(np.float32)
    times = travel.times_to(goal, load)
    return np.where(times < NO_WAY, times / SECOND, np.inf).astype(np.float32)
