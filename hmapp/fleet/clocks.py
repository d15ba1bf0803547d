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

    def __init__(self, read: Callable[[], float], now: int = 0, reading: int | None = None) -> None:
        """It goes on from `now`, when the user's clock had that `reading`, if that is known."""
        self._read = read
        self.reading = self._microseconds() if reading is None else reading
        self._now = now

    def _microseconds(self) -> int:
        if not (isinstance(seconds := self._read(), Real) and math.isfinite(seconds)):
            raise InputError(f"the clock must give a number of seconds, not {seconds!r}")
        return round(float(seconds) * SECOND)

    def now(self) -> int:
        before, self.reading = self.reading, self._microseconds()
        self._now += min(max(self.reading - before, 0), _LONGEST_LEAP)
        return self._now

    def note_arrival(self, traffic: Traffic, robot: int, moves: int) -> int:
        return self.now()

    def note_call(self, traffic: Traffic) -> int:
        return self.now()


class CallClock:
    """A clock for a fleet that is only asked for plans at a steady rate.

    It learns from the reports how many calls a usual move takes, and lets a step pass in that many.
    So it does not matter how fast the robots are, nor how often the fleet is asked.
    """

    reading = None  # it has no clock of the user's

    def __init__(self, step: int, now: int = 0) -> None:
        self._step = step
        self._last_call = now
        self._period = math.ceil(step / _FIRST_GUESS)  # the time between two calls
        self._calls = 0
        # Per robot: the call after which its move could begin.
        self._set_out = np.zeros(0, np.int64)
        self._calls_per_step = deque[float](maxlen=_REMEMBERED)

    def now(self) -> int:
        """What happens between two calls has the time of the second."""
        return self._last_call + self._period

    def note_arrival(self, traffic: Traffic, robot: int, moves: int) -> int:
        """Learn from the moves that the robot has ended, and return the time."""
        self._fit_to(traffic)
        if not self._calls_per_step:  # whoever has seemed late so far may only be slow
            traffic.restart_moves(traffic.is_cleared, self.now())
        calls = self._calls + 1 - self._set_out[robot]
        takes = traffic.times.takes[traffic.graph.reached[robot] + 1 :][:moves].sum()
        self._calls_per_step.append(max(calls * self._step / takes, 1))
        self._set_out[robot] = self._calls + 1
        return self.now()

    def note_call(self, traffic: Traffic) -> int:
        """Return the time of a call for a plan. While no robot is busy, each call is a step."""
        self._fit_to(traffic)
        is_busy = (traffic.is_cleared & ~traffic.is_stuck) | traffic.is_loading
        self._last_call += self._period if is_busy.any() else self._step
        self._calls += 1
        self._set_out[~traffic.is_cleared] = self._calls
        if self._calls_per_step:
            self._period = math.ceil(self._step / statistics.median_high(self._calls_per_step))
        return self._last_call

    def _fit_to(self, traffic: Traffic) -> None:
        """If robots have been added or removed, all moves count from now."""
        if len(self._set_out) != len(traffic.set_out):
            self._set_out = np.full(len(traffic.set_out), self._calls)
