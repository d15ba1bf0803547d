"""The demand: each vertex's share of the stops, estimated from the stops that have been seen.

Few stops are seen for each vertex, so vertices of one *kind* pool their evidence. Two vertices are
of a kind if the map marks them alike, such as shelves, and they lie in the same district.
"""

import numpy as np

from hmapp.jit.arrays import NONE, Floats, Ints
from hmapp.lifelong.floor import Floor, Mask
from hmapp.lifelong.planner import Workload
from hmapp.lifelong.situation import Situation
from hmapp.problem.maps.grid import SHELF, STATION, Grid

_DISTRICTS = 8  # parts of the floor, each with its own share of the stops
_LEAST_SAMPLE = 128  # stops are seen before the estimate is tested, and at least two per agent
# How much better a new estimate must foretell unseen stops, as a mean log ratio. Below that it may
# be chance, and streams of traffic that are turned round for nothing cost throughput.
_LEAST_GAIN = 0.25
_DOUBT = 0.05  # the share of the stops that either estimate expects just anywhere


class Demand:
    def __init__(
        self, situation: Situation, workload: Workload, random: np.random.Generator
    ) -> None:
        layout = situation.floor.graph.layout
        goals = situation.goals
        self._area = area = situation.floor.area
        marks = np.zeros(len(area), int)
        if isinstance(layout.map, Grid) and layout.map.marks is not None:
            marks[layout.vertex_at[layout.map.free]] = layout.map.marks[layout.map.free]
        pooled = [stop for stops in workload.open_tasks.values() for stop in stops]
        stops = np.array(pooled or goals[goals != NONE], np.int32)
        self.shares = self._estimate(stops, marks) if len(stops) else _by_marks(marks, area)
        self._kinds = marks * _DISTRICTS + _districts(situation.floor, area, random)
        self._goals = goals[:, 0]
        self._sample: list[int] = []  # the stops made since the last test

    def has_moved(self, situation: Situation, workload: Workload) -> bool:
        """Note the stops just made, and return whether they have led to a new estimate.

        An estimate from one half of a sample must foretell the other half better than the old one.
        """
        before = self._goals
        self._goals = goals = situation.goals[:, 0]
        if len(before) != len(goals):  # a robot has been added or removed
            return False
        is_made = workload.arrivals(situation, before) & (goals != before) & (before != NONE)
        self._sample += before[is_made].tolist()
        if len(self._sample) < max(_LEAST_SAMPLE, 2 * len(goals)):
            return False
        stops = np.array(self._sample)
        self._sample = []
        anywhere = _DOUBT / self._area.sum()
        new = self._estimate(stops[::2], self._kinds)
        if np.log((new + anywhere) / (self.shares + anywhere))[stops[1::2]].mean() < _LEAST_GAIN:
            return False
        self.shares = self._estimate(stops, self._kinds)
        return True

    def _estimate(self, stops: Ints, kinds: Ints) -> Floats:
        """Return each vertex's share of the stops, by the Good-Turing estimate (Good 1953).

        Within a kind, the chance that the next stop is on a vertex not seen yet is the share of
        the stops whose vertex was seen only once. That share is spread over the whole kind.
        """
        seen = np.bincount(stops, minlength=len(kinds)) * self._area
        shares = np.zeros(len(kinds)) if seen.any() else self._area.astype(float)
        for number in np.unique(kinds[seen > 0]):
            kind = self._area & (kinds == number)
            counts = seen[kind]
            seen_once = (counts == 1).sum()
            shares[kind] = counts * (1 - seen_once / counts.sum()) + seen_once / len(counts)
        return shares / shares.sum()


def _by_marks(marks: Ints, area: Mask) -> Floats:
    """Guess the shares before any stop is seen: shelves and stations in turn, or else anywhere."""
    kinds = [kind for mark in (SHELF, STATION) if (kind := area & (marks == mark)).any()] or [area]
    return np.mean([kind / kind.sum() for kind in kinds], axis=0)


def _districts(floor: Floor, area: Mask, random: np.random.Generator) -> Ints:
    """Return each vertex's district: the nearest of some centres that are far apart."""
    centre = random.choice(np.flatnonzero(area))
    distances = []
    for _ in range(_DISTRICTS):
        distances.append(floor.reach(centre))
        centre = np.where(area, np.min(distances, axis=0), 0).argmax()
    return np.argmin(distances, axis=0)
