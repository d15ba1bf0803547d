"""The way in which traffic runs through a lane that is open at both ends."""

import statistics
from collections.abc import Sequence

from hmapp.jit.arrays import Ints
from hmapp.lifelong.planners.hmapp_plus.timetable import Passage

_STUCK_STEPS = 4  # a convoy that has stood for so long finds no room beyond the lane


class Tide:
    """It turns once nobody inside wants to go on, or they cannot. Until then it carries all along,
    since each who turned back for a stop would make the whole convoy behind it back out."""

    def __init__(self) -> None:
        self.way = 0  # the end by which agents leave
        self._steps = 0  # since it turned

    def follow(self, inside: Sequence[Passage], stalled: Ints) -> None:
        """Once a step, with those in the lane who have a task."""
        onward = [int(stalled[passage.agent]) for passage in inside if passage.entry != self.way]
        self._steps += 1
        is_stuck = onward and min(statistics.median_high(onward), self._steps) >= _STUCK_STEPS
        if is_stuck or (inside and not onward):
            self.way, self._steps = 1 - self.way, 0
