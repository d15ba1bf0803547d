"""Time in steps, for a fleet that is told no time: only that robots arrive, and when to plan.

A step is as many calls for a plan as a robot usually takes to reach its next place. So it does not
matter how fast the robots are, nor how often the fleet is asked. A move's *stretch* is how many
times as long as a usual one it should take, and at least 1.
"""

import statistics
from collections import deque

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import Floats

_REMEMBERED = 63  # moves
_FIRST_GUESS = 5  # calls for a move, until a robot has made one


class ReportClock:
    def __init__(self, robots: int) -> None:
        self.steps = 0
        self._calls = self._step_began = 0
        self._set_out = np.zeros(robots, np.int64)  # the call after which its move could begin
        self._durations = deque[int](maxlen=_REMEMBERED)

    @property
    def is_guessing(self) -> bool:
        return not self._durations

    def note_arrival(self, robot: int, stretch: float) -> None:
        self._durations.append(max(round((self._calls + 1 - self._set_out[robot]) / stretch), 1))
        self._set_out[robot] = self._calls + 1

    def note_call(
        self, is_cleared: NDArray[np.bool_], is_stuck: NDArray[np.bool_], stretches: Floats
    ) -> NDArray[np.bool_] | None:
        """Who was late in the step, if one has ended."""
        self._calls += 1
        self._set_out[~is_cleared] = self._calls
        usual = statistics.median_high(self._durations or [_FIRST_GUESS])
        if self._calls - self._step_began < usual and (is_cleared & ~is_stuck).any():
            return None
        self.steps, self._step_began = self.steps + 1, self._calls
        return self._calls - self._set_out >= usual * stretches
