"""The two ways in which a fleet of real robots tells the microseconds since its start."""

import math
import statistics
from collections import deque
from collections.abc import Callable
from numbers import Real

import numpy as np

from hmapp.errors import InputError
from hmapp.fleet.traffic import Traffic
from hmapp.search.routes.travel import SECOND

_LONGEST_LEAP = 24 * 3600 * SECOND  # no more counts between two readings, so that no time overflows
_REMEMBERED = 63  # moves
_FIRST_GUESS = 5  # calls for a step, until a robot has made a move


class GivenClock:
    """The user's own clock, in seconds. If that is set back, time goes on from where it was."""

    def __init__(self, read: Callable[[], float]) -> None:
        self._read = read
        self._reading = self._microseconds()
        self._now = 0

    def _microseconds(self) -> int:
        if not (isinstance(seconds := self._read(), Real) and math.isfinite(seconds)):
            raise InputError(f"the clock must give a number of seconds, not {seconds!r}")
        return round(float(seconds) * SECOND)

    def now(self) -> int:
        before, self._reading = self._reading, self._microseconds()
        self._now += min(max(self._reading - before, 0), _LONGEST_LEAP)
        return self._now

    def note_arrival(self, traffic: Traffic, robot: int) -> int:
        return self.now()

    def note_call(self, traffic: Traffic) -> int:
        return self.now()


class CallClock:
    """A clock for a fleet that is only asked for plans at a steady rate.

    It learns from the reports how many calls a usual move takes, and lets a step pass in that many.
    So it does not matter how fast the robots are, nor how often the fleet is asked.
    """

    def __init__(self, robots: int, step: int) -> None:
        self._step = step
        self._last_call = 0
        self._period = math.ceil(step / _FIRST_GUESS)  # the time between two calls
        self._calls = 0
        self._set_out = np.zeros(robots, np.int64)  # the call after which its move could begin
        self._calls_per_step = deque[float](maxlen=_REMEMBERED)

    def now(self) -> int:
        """What happens between two calls has the time of the second."""
        return self._last_call + self._period

    def note_arrival(self, traffic: Traffic, robot: int) -> int:
        """Learn from the move that the robot has ended, and return the time."""
        if not self._calls_per_step:  # whoever has seemed late so far may only be slow
            traffic.restart_moves(traffic.is_cleared, self.now())
        calls = self._calls + 1 - self._set_out[robot]
        takes = traffic.times.takes[traffic.graph.reached[robot] + 1]
        self._calls_per_step.append(max(calls * self._step / takes, 1))
        self._set_out[robot] = self._calls + 1
        return self.now()

    def note_call(self, traffic: Traffic) -> int:
        """Return the time of a call for a plan. While no robot is busy, each call is a step."""
        is_busy = (traffic.is_cleared & ~traffic.is_stuck) | traffic.is_loading
        self._last_call += self._period if is_busy.any() else self._step
        self._calls += 1
        self._set_out[~traffic.is_cleared] = self._calls
        if self._calls_per_step:
            self._period = math.ceil(self._step / statistics.median_high(self._calls_per_step))
        return self._last_call
