"""Taking a task from a robot that gets no nearer to it.

Where robots cannot pass each other, the nearest may be the one that can never get there.
"""

import math
from collections.abc import Mapping

from hmapp.jit.arrays import NONE
from hmapp.lifelong.situation import Situation

_PATIENCE = 50  # steps


class Handovers:
    def __init__(self) -> None:
        self.refused: set[tuple[int, int]] = set()  # robots, each with a task that it is not to get
        self._looked: dict[int, tuple[int, int, float]] = {}  # by robot: task, when, and how near

    def note(self, situation: Situation, held: Mapping[int, int]) -> None:
        """Once nobody else takes a task, all may try again."""
        holders = {task: robot for robot, task in held.items() if task != NONE}
        self.refused = {pair for pair in self.refused if pair[1] in holders}
        before, self._looked = self._looked, {}
        for task, robot in holders.items():
            then, time, nearest = before.get(robot, (NONE, 0, 0.0))
            if then != task:  # each at its own time, since a distance is slow to find
                time, nearest = situation.time - robot % _PATIENCE, math.inf
            elif situation.time - time >= _PATIENCE:
                way = situation.floor.distances(situation.open_tasks[task][0])
                if way[situation.states[robot]] >= nearest:
                    self.refused.add((robot, task))
                time, nearest = situation.time, min(nearest, way[situation.states[robot]])
            self._looked[robot] = task, time, nearest
