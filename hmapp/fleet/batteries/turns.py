"""Taking turns to charge, so that the robots of a zone are never all low at once.

For example, let nine robots that last eight hours share one charger, which takes an hour. If each
went only once it had 20% left, the last would be flat long before its turn. So the emptiest goes as
soon as some robot would otherwise be low before its turn.

A charger stands empty while one robot leaves and the next comes. That is a *changeover*.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet.batteries.parameters import TUNED
from hmapp.jit.arrays import Floats
from hmapp.lifelong.floor import Mask
from hmapp.problem.battery import LinearBattery


class Turns:
    """The turns of so many robots at so many chargers. `changeover` is in seconds."""

    def __init__(
        self, battery: LinearBattery, robots: int, chargers: int, changeover: float
    ) -> None:
        self._battery = battery
        self._changeover = changeover
        cycle = TUNED.gain * (battery.charge_time + battery.runtime)
        needed = robots * (TUNED.gain * battery.charge_time + changeover) / cycle
        self._at_once = min(chargers, math.ceil(TUNED.safety * needed))
        # What a robot is to gain in its turn. Scarce chargers are best used with few changeovers.
        self.gain = 1.0 if needed > TUNED.scarce * chargers else TUNED.gain

    def due(self, levels: Floats, to_gain: Floats, is_available: Mask) -> NDArray[np.intp]:
        """Choose which of the robots on duty go to charge now, by their places in `levels`.

        `to_gain` has what each robot off duty still lacks. An available robot has begun no task.
        """
        battery = self._battery
        seconds_left = to_gain * battery.charge_time
        # The next in turn is called while the one before still charges, since it has a way to go.
        vacancies = self._at_once - int((seconds_left > 2 * self._changeover).sum())
        vacancies = min(vacancies, 2 * self._at_once - len(to_gain))
        queue = levels.argsort(kind="stable")
        turn = min(self.gain, TUNED.full - battery.low) * battery.charge_time + self._changeover
        waits = (seconds_left.sum() + turn * np.arange(len(queue))) / self._at_once
        until_low = (levels[queue] - battery.low) * battery.runtime
        if vacancies <= 0 or (TUNED.safety * waits <= until_low).all():
            return queue[:0]
        # The emptiest may be on a task. One that is nearly as empty then goes in its place.
        most = min(levels[queue[:vacancies]].max() + TUNED.lead_of_needy, TUNED.top_up_below)
        return queue[is_available[queue] & (levels[queue] < most)][:vacancies]


def cannot_wait(battery: LinearBattery, levels: Floats, chargers: int, changeover: float) -> bool:
    """Whether robots that wait with these rising levels must cut the charges of others short.

    They must if one would have under half of `low` left by its turn, even after short charges.
    """
    rounds = np.arange(len(levels)) // max(chargers, 1)
    shortest = max(battery.low, TUNED.lead_of_needy) * battery.charge_time
    waits = TUNED.safety * (rounds * (shortest + changeover) + changeover)
    return bool((levels - waits / battery.runtime < battery.low / 2).any())
