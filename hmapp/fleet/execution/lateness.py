"""How much longer each late robot will be, judged by the delays that have been seen to end."""

import numpy as np

from hmapp.jit.arrays import Ints
from hmapp.lifelong.floor import Mask

_REMEMBERED = 256  # delays
_LEAST_SEEN = 3  # delays that lasted longer than one has so far; or else it counts as half over


class Lateness:
    """Its owner keeps `ages` up to date, in a unit of its choice."""

    def __init__(self, robots: int) -> None:
        self.ages = np.zeros(robots, np.int32)  # for how long each robot has been late
        self._ended = np.empty(0, np.int32)

    def end(self, robots: Mask | Ints) -> None:
        """Note that these robots are not late now, and remember how long any of them were."""
        if (ages := self.ages[robots]).any():
            self._ended = np.concatenate([self._ended, ages[ages > 0]])[-_REMEMBERED:]
            self.ages[robots] = 0

    def remaining(self, quantile: float = 0.5) -> Ints:
        """Return how long each robot will yet be late, by that quantile of the longer delays."""
        if not (self._ended.size and self.ages.any()):
            return self.ages.copy()
        seen = np.sort(self._ended)
        longer = len(seen) - seen.searchsorted(self.ages)
        likely = seen.take(len(seen) - longer + (quantile * longer).astype(int), mode="clip")
        return np.where((longer >= _LEAST_SEEN) & (self.ages > 0), likely - self.ages, self.ages)
