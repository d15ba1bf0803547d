"""How much longer each late robot will be, judged by the delays that have been seen to end."""

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import Ints

_REMEMBERED = 256  # delays
_LEAST_SEEN = 3  # delays that lasted longer than one has so far; or else it counts as half over


class Lateness:
    def __init__(self, robots: int) -> None:
        self.ages = np.zeros(robots, np.int32)  # the ticks for which each has been late
        self._ended = np.empty(0, np.int32)

    def note(self, late: NDArray[np.bool_]) -> None:
        """After each tick."""
        self._remember(self.ages[~late])
        self.ages = np.where(late, self.ages + 1, 0)

    def note_end(self, robot: int) -> None:
        """Between two ticks."""
        if self.ages[robot]:
            self._remember(self.ages[[robot]])
            self.ages[robot] = 0

    def _remember(self, ages: Ints) -> None:
        self._ended = np.concatenate([self._ended, ages[ages > 0]])[-_REMEMBERED:]

    def remaining(self, quantile: float = 0.5) -> Ints:
        """In ticks; 0 for a robot that is not late."""
        if not (self._ended.size and self.ages.any()):
            return self.ages.copy()
        seen = np.sort(self._ended)
        longer = len(seen) - seen.searchsorted(self.ages)
        likely = seen.take(len(seen) - longer + (quantile * longer).astype(int), mode="clip")
        return np.where((longer >= _LEAST_SEEN) & (self.ages > 0), likely - self.ages, self.ages)
