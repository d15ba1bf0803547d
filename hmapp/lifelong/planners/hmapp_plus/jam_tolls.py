"""Tolls where agents have crawled, so that those who need not pass there go round.

Guidance foresees flows, but not where they will jam; and a jam that is fed only grows.
"""

import numpy as np

from hmapp.jit.arrays import Ints

_PERIOD = 200  # steps between two changes, each of which outdates all tables
_LEAST_SHARE = 0.01  # of the fleet must have crawled, as a mean over them
_RISE = 1.5  # steps, for a vertex on which one crawled all the time
_KEPT = 0.9  # of the tolls before; in calm times they all stay, or the jam would be back
_HIGHEST = 0.6  # steps; with more, an agent that is in the jam would rather stand than pay


class JamTolls:
    def __init__(self, vertices: int, agents: int) -> None:
        self.of_vertex, self._crawled = np.zeros((2, vertices))
        self._agents, self._since = agents, 0

    def note(self, time: int, crawling_on: Ints) -> bool:
        """Takes the vertices of those who crawl. Returns whether the tolls have changed."""
        self._crawled[crawling_on] += 1
        if time - self._since < _PERIOD:
            return False
        shares = self._crawled / (time - self._since)
        self._crawled[:], self._since = 0, time
        if shares.sum() < _LEAST_SHARE * self._agents:
            return False
        self.of_vertex = np.minimum(_KEPT * self.of_vertex + _RISE * shares, _HIGHEST)
        return True
