"""Which robots get no nearer to their next stops, whoever plans for them."""

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.lifelong.situation import Situation

_PATIENCE = 50  # steps


class Headway:
    def __init__(self, robots: int) -> None:
        self.is_jammed = np.zeros(robots, bool)
        self._goals, self._nearest = np.full(robots, NONE), np.full(robots, np.inf)
        self._due = np.zeros(robots, np.int64)  # when each is next looked at

    def note(self, situation: Situation) -> None:
        goals, time = situation.goals[:, 0], situation.time
        anew = goals != self._goals
        if situation.made_stop is not None:
            anew |= situation.made_stop
        self.is_jammed[anew], self._nearest[anew], self._goals = False, np.inf, goals
        # Each at its own time, since a distance is slow to find.
        self._due[anew] = time + _PATIENCE - np.flatnonzero(anew) % _PATIENCE
        for robot in np.flatnonzero((self._due <= time) & (goals != NONE)).tolist():
            way = situation.floor.measure(int(goals[robot]))[situation.states[robot]]
            self.is_jammed[robot] = way >= self._nearest[robot]
            self._nearest[robot], self._due[robot] = (
                min(way, self._nearest[robot]),
                time + _PATIENCE,
            )
