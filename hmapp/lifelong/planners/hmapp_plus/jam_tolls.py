"""Tolls on the vertices of jams, so that agents who need not pass there go round.

Guidance foresees flows, but not where they will jam; and a jam that is fed only grows. A jam is
known by its agents, who *crawl*: few of their last steps have brought them nearer to their stops.
"""

import numpy as np

from hmapp.jit.arrays import Ints

_PERIOD = 200  # steps between two changes of the tolls, each of which outdates all cost tables
_LEAST_SHARE = 0.01  # of the fleet must crawl in the mean step of a period, or nothing changes
_RISE = 1.5  # steps of toll are added to a vertex on which some agent crawled all the time
_KEPT = 0.9  # of each toll stays at a change; in calm times all stays, or the jam would be back
_HIGHEST = 0.6  # steps; with more, an agent that is in the jam would rather stand than pay


class JamTolls:
    def __init__(self, vertices: int, agents: int) -> None:
        self.of_vertex = np.zeros(vertices)  # the tolls, in steps
        self._crawled = np.zeros(
            vertices
        )  # the steps of this period in which an agent crawled there
        self._agents = agents
        self._since = 0  # the time at which this period began

    def note(self, time: int, crawling_on: Ints) -> bool:
        """Count the vertices on which agents crawl now. Return whether the tolls have changed."""
        self._crawled[crawling_on] += 1
        if time - self._since < _PERIOD:
            return False
        shares = self._crawled / (time - self._since)
        self._crawled[:] = 0
        self._since = time
        if shares.sum() < _LEAST_SHARE * self._agents:
            return False
        self.of_vertex = np.minimum(_KEPT * self.of_vertex + _RISE * shares, _HIGHEST)
        return True
