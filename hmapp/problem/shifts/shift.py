"""A shift is a lifelong problem in seconds. Robots take as long as the edges do."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import LimitError
from hmapp.jit.arrays import Floats, IntGrid, Ints
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.limits import LONGEST_DWELL
from hmapp.problem.maps.metres import longest_way_seconds, usual_move_seconds

# A row says that a robot has a task from then on, or none; or that it begins one of its stops.
EVENT = np.dtype([("time", "f8"), ("robot", "i4"), ("task", "i4"), ("stop", "i4")])

_LEAST_PATIENCE = 300  # seconds, or usual moves
_PATIENCE_FACTOR = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Shift:
    instance: LifelongInstance  # its map has lengths
    speed: float
    turn_time: float = 0.0  # of a quarter turn
    duration: float | None = None  # orders may do without
    dwell: float = 0.0  # at each stop of a task that is no order

    @cached_property
    def longest_way(self) -> float:
        map = self.instance.map
        return longest_way_seconds(map, self.speed, int(map.index(self.instance.starts[0])))

    @cached_property
    def usual_move(self) -> float:
        return usual_move_seconds(self.instance.map, self.speed)

    def check_size(self) -> None:
        map, seconds = self.instance.map, self.longest_way
        if seconds > LONGEST_DWELL:
            fault = f"at speed={self.speed:g}, a way across {map.name} takes up to {seconds:,.0f} s"
            raise LimitError(f"{fault}, past the limit of a day: are its lengths in metres?")

    @cached_property
    def longest_dwell(self) -> float:
        return max(map(max, orders.dwells)) if (orders := self.instance.orders) else self.dwell

    @cached_property
    def patience(self) -> float:
        """A fleet that has work, and makes no stop for this long, has stalled."""
        delay = self.instance.delays.most if self.instance.delays else 0
        slowest = self.longest_way + self.longest_dwell + delay + 20 * self.turn_time
        return max(_LEAST_PATIENCE * max(self.usual_move, 1), _PATIENCE_FACTOR * slowest)


@dataclass(frozen=True, eq=False)
class Timeline:
    """A row for each visit to a place, robot by robot."""

    robots: Ints
    indices: Ints
    arrivals: Floats
    departures: Floats  # a robot's last is NaN, unless it is on its way at the end

    def by_robot(self, robots: int) -> Iterator[slice]:
        firsts = self.robots.searchsorted(np.arange(robots + 1)).tolist()
        return map(slice, firsts, firsts[1:])


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftRun:
    seconds: float
    timeline: Timeline
    orders: Orders  # of endless tasks, those that were revealed
    events: NDArray[np.void]  # each robot's in their order
    takers: Ints  # per order, as the run's maker has it: who has begun it, or NONE
    finishes: Floats  # likewise; NaN if it is unfinished
    delays: IntGrid | None = None  # as a `Run` has them, in seconds
