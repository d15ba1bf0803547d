"""A shift is a lifelong problem in seconds. Robots take as long as the edges do."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.errors import LimitError
from hmapp.jit.arrays import Floats, IntGrid, Ints
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.limits import LONGEST_DWELL
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.crawls import find_crawls
from hmapp.problem.maps.metres import edge_seconds, longest_way_seconds, usual_move_seconds
from hmapp.problem.robot import Robot

# A row says that a robot has a task from then on, or none; or that it begins one of its stops.
EVENT = np.dtype([("time", "f8"), ("robot", "i4"), ("task", "i4"), ("stop", "i4")])
# A row says that a robot stands on a charger for that time, without a task, and is plugged in.
CHARGE = np.dtype([("robot", "i4"), ("begins", "f8"), ("ends", "f8")])

_LEAST_PATIENCE = 300  # seconds, or usual moves
_PATIENCE_FACTOR = 3  # times the slowest way to a stop
_TURNS_ON_A_WAY = 20  # quarter turns that are allowed for on that way


@dataclass(frozen=True, eq=False, kw_only=True)
class Shift:
    instance: LifelongInstance  # its map has lengths
    robot: Robot
    duration: float | None = None  # orders may do without
    dwell: float = 0.0  # at each stop of a task that is no order
    battery: LinearBattery | None = None  # each robot's, which is full at the start
    chargers: tuple[int, ...] = ()  # the indices of their places
    is_one_shot: bool = False  # it stands for such a problem: each order is one robot's goal

    @cached_property
    def longest_way(self) -> float:
        """A bound on the seconds between any two places of a zone that has robots."""
        map = self.instance.map
        hubs = map.index(self.instance.starts)[np.unique(self.zones, return_index=True)[1]]
        return max(longest_way_seconds(map, self.robot.speed, hub) for hub in hubs.tolist())

    @cached_property
    def zones(self) -> Ints:
        """Each robot's zone, as `mutually_reachable` numbers them. No robot leaves its own."""
        map = self.instance.map
        return mutually_reachable(map).ravel()[map.index(self.instance.starts)]

    @cached_property
    def usual_move(self) -> float:
        return usual_move_seconds(self.instance.map, self.robot.speed)

    def check_size(self) -> None:
        if self.longest_way > LONGEST_DWELL:
            way = f"a way across {self.instance.map.name} takes up to {self.longest_way:,.0f} s"
            fault = f"at speed={self.robot.speed:g}, {way}"
            crawls = find_crawls(self.instance.map, self.robot.speed)
            cause = crawls[0].description if crawls else "are its lengths in metres?"
            raise LimitError(f"{fault}, past the limit of a day: {cause}")

    @cached_property
    def longest_dwell(self) -> float:
        return max(map(max, orders.dwells)) if (orders := self.instance.orders) else self.dwell

    @cached_property
    def patience(self) -> float:
        """The seconds without a stop after which a fleet that has work counts as stalled."""
        # All robots may have gone to charge, and the first is back only once it is full.
        charge = self.battery.charge_time + self.longest_way if self.battery else 0
        return self.patience_on_duty + charge

    @cached_property
    def patience_on_duty(self) -> float:
        """The same, for a time in which no robot charges."""
        delay = self.instance.delays.most if self.instance.delays else 0
        turns = _TURNS_ON_A_WAY * self.robot.turn_time
        # A robot that makes way may have to take an edge that no quickest way has.
        detour = edge_seconds(self.instance.map, self.robot.speed).max(initial=0)
        slowest = self.longest_way + min(detour, LONGEST_DWELL) + self.longest_dwell + delay + turns
        return max(_LEAST_PATIENCE * max(self.usual_move, 1), _PATIENCE_FACTOR * slowest)


@dataclass(frozen=True, eq=False)
class Timeline:
    """A row for each visit to a place, robot by robot."""

    robots: Ints
    indices: Ints
    arrivals: Floats
    departures: Floats  # a robot's last is NaN, unless it is on its way at the end

    def by_robot(self, robots: int) -> Iterator[slice]:
        """Yield the rows of each robot's visits."""
        firsts = self.robots.searchsorted(np.arange(robots + 1)).tolist()
        return map(slice, firsts, firsts[1:])

    def rows_at(self, own: slice, times: ArrayLike) -> NDArray[np.intp]:
        """Return for each time the last of one robot's rows at which it has arrived by then."""
        return own.start + self.arrivals[own].searchsorted(np.asarray(times), "right") - 1

    def last_rows(self, robots: int) -> Ints:
        """Return the row of each robot's last visit."""
        return (self.robots.searchsorted(np.arange(robots), "right") - 1).astype(np.int32)


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftRun:
    """The record of a shift, as the simulator made it or as its files have it."""

    seconds: float
    timeline: Timeline
    orders: Orders  # of endless tasks, those that were revealed
    events: NDArray[np.void]  # each robot's in their order
    takers: Ints  # per order, as the run's maker has it: who has begun it, or NONE
    finishes: Floats  # likewise; NaN if it is unfinished
    delays: IntGrid | None = None  # as a `Run` has them, in seconds
    charges: NDArray[np.void] = field(default_factory=lambda: np.empty(0, CHARGE))
