"""Where tasks lead, judged by the stops that have been seen."""

import numpy as np

from hmapp.jit.arrays import NONE, Flags, Floats, Ints
from hmapp.lifelong.situation import Floor, Situation
from hmapp.problem.maps.grid import SHELF, STATION, Grid

_DISTRICTS = 8  # parts of the floor, each with its own share of the stops
_LEAST_SAMPLE = 128  # stops, or two for each agent
# How much better a new estimate must foretell unseen stops, as a mean log ratio. Below that it may
# be chance, and lanes of traffic that are turned round for nothing cost throughput.
_LEAST_GAIN = 0.25
_DOUBT = 0.05  # the share of the stops that either estimate expects just anywhere


class Demand:
    """`shares` has each vertex's share of the stops."""

    def __init__(self, situation: Situation, room: Flags, random: np.random.Generator) -> None:
        layout, goals = situation.floor.graph.layout, situation.goals
        self._room, marks = room, np.zeros(len(room), np.int32)
        if isinstance(layout.map, Grid) and layout.map.marks is not None:
            marks[layout.vertex_at[layout.map.free]] = layout.map.marks[layout.map.free]
        pooled = [stop for stops in situation.open_tasks.values() for stop in stops]
        stops = np.array(pooled or goals[goals != NONE], np.int32)
        self.shares = self._estimate(stops, marks) if len(stops) else _by_marks(marks, room)
        self._kinds = marks * _DISTRICTS + _districts(situation.floor, room, random)
        self._goals, self._sample = goals[:, 0], list[int]()

    def has_moved(self, situation: Situation) -> bool:
        """Note the stops just made. If those of late are not as expected, estimate anew."""
        goals, before = situation.goals[:, 0], self._goals
        is_made = situation.arrived(before) & (goals != before) & (before != NONE)
        self._sample += before[is_made].tolist()
        self._goals = goals
        if len(self._sample) < max(_LEAST_SAMPLE, 2 * len(goals)):
            return False
        stops, self._sample = np.array(self._sample, np.int32), []
        anywhere = _DOUBT / self._room.sum()
        new, old = self._estimate(stops[::2], self._kinds), self.shares
        if np.log((new + anywhere) / (old + anywhere))[stops[1::2]].mean() < _LEAST_GAIN:
            return False
        self.shares = self._estimate(stops, self._kinds)
        return True

    def _estimate(self, stops: Ints, kinds: Ints) -> Floats:
        """Among vertices of one kind, a new stop is a new vertex as often as the seen ones stand
        alone (Good 1953). That share is spread over them all."""
        seen = np.bincount(stops, minlength=len(kinds)).astype(float) * self._room
        shares = np.zeros(len(kinds)) if seen.any() else self._room.astype(float)
        for number in np.unique(kinds[seen > 0]):
            kind = self._room & (kinds == number)
            alone, total = (seen[kind] == 1).sum(), seen[kind].sum()
            shares[kind] = seen[kind] * (1 - alone / total) + alone / kind.sum()
        return shares / shares.sum()


def _by_marks(marks: Ints, room: Flags) -> Floats:
    """With no stop seen yet: shelves and stations in turn, or else anywhere."""
    kinds = [kind for mark in (SHELF, STATION) if (kind := room & (marks == mark)).any()] or [room]
    return np.mean([kind / kind.sum() for kind in kinds], axis=0)


def _districts(floor: Floor, room: Flags, random: np.random.Generator) -> Ints:
    """Around centres that are far apart."""
    centre, reaches = int(random.choice(np.flatnonzero(room))), []
    for _ in range(_DISTRICTS):
        reaches.append(floor.reach(centre))
        centre = int(np.where(room, np.min(reaches, axis=0), 0).argmax())
    return np.argmin(reaches, axis=0).astype(np.int32)
