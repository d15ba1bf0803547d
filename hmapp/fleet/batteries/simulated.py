"""The batteries of simulated robots, which keep exactly to their model. Times are microseconds."""

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet.batteries.parameters import TUNED
from hmapp.jit.arrays import ENDLESS
from hmapp.lifelong.floor import Mask
from hmapp.problem.battery import LinearBattery
from hmapp.problem.shifts.shift import CHARGE
from hmapp.search.routes.travel import SECOND


class SimulatedBatteries:
    """Works out the levels, which begin full, and keeps the record of the charges."""

    def __init__(self, battery: LinearBattery, robots: int) -> None:
        self._battery = battery
        self._is_plugged_in = np.zeros(robots, bool)
        # Per robot: when it was last plugged in or out, and its level then.
        self._since = np.zeros(robots, np.int64)
        self._levels = np.ones(robots)
        self._charges: list[tuple[int, float, float]] = []  # those that are over, in seconds
        shortest = min(battery.runtime, battery.charge_time)
        self.report_period = int(TUNED.notable_change * shortest * SECOND) + 1

    def levels(self, now: int) -> NDArray[np.float64]:
        battery = self._battery
        rates = np.where(self._is_plugged_in, 1 / battery.charge_time, -1 / battery.runtime)
        return (self._levels + rates * (now - self._since) / SECOND).clip(0, 1)

    @property
    def first_flat(self) -> int:
        """When the first robot will be flat, unless it is plugged in by then."""
        lasts = np.ceil(self._levels * self._battery.runtime * SECOND).astype(np.int64)
        return int((self._since + lasts)[~self._is_plugged_in].min(initial=ENDLESS))

    def plug_in(self, robots: Mask, now: int) -> None:
        """Have just these robots plugged in from now on."""
        changes = robots != self._is_plugged_in
        self._charges += self._charges_until(now, changes & self._is_plugged_in)
        self._levels[changes] = self.levels(now)[changes]
        self._since[changes] = now
        self._is_plugged_in = robots

    def record(self, now: int) -> NDArray[np.void]:
        charges = self._charges + self._charges_until(now, self._is_plugged_in)
        return np.array(sorted(charges), CHARGE)

    def _charges_until(self, now: int, robots: Mask) -> list[tuple[int, float, float]]:
        listed = np.flatnonzero(robots & (self._since < now)).tolist()
        return [(robot, self._since[robot] / SECOND, now / SECOND) for robot in listed]
