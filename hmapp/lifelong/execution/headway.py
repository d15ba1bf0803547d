"""Which robots get no nearer to their next stops, whoever plans for them."""

from collections.abc import Mapping

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.lifelong.situation import Situation

_PATIENCE = 50  # steps between two looks at a robot


class Headway:
    def __init__(self, robots: int) -> None:
        self.jammed_for = np.zeros(robots, np.int32)  # looks at which it was no nearer than before
        self._goals, self._nearest = np.full(robots, NONE), np.full(robots, np.inf)
        self._due = np.zeros(robots, np.int64)  # when each is next looked at

    def note(self, situation: Situation) -> None:
        goals, time = situation.goals[:, 0], situation.time
        anew = goals != self._goals
        if situation.made_stop is not None:
            anew |= situation.made_stop
        self.jammed_for[anew], self._nearest[anew], self._goals = 0, np.inf, goals
        # Each at its own time, since a distance is slow to find.
        self._due[anew] = time + _PATIENCE - np.flatnonzero(anew) % _PATIENCE
        for robot in np.flatnonzero((self._due <= time) & (goals != NONE)).tolist():
            way = situation.floor.measure(int(goals[robot]))[situation.states[robot]]
            self.jammed_for[robot] = (self.jammed_for[robot] + 1) * (way >= self._nearest[robot])
            self._nearest[robot], self._due[robot] = (
                min(way, self._nearest[robot]),
                time + _PATIENCE,
            )


class Handovers:
    """Where robots cannot pass each other, the nearest may be the one that can never get to a task.

    So one that is jammed has to let the others try. Each gets longer than the one before, since a
    jam may take long to break.
    """

    def __init__(self) -> None:
        self._refused: set[tuple[int, int]] = set()
        self._count: dict[int, int] = {}  # by task

    def refused(
        self, situation: Situation, held: Mapping[int, int], headway: Headway
    ) -> set[tuple[int, int]]:
        """Robots, each with a task that it is not to get. That ends once both are left over."""
        taken = {*held.values()} - {NONE}
        self._refused = {
            (robot, task)
            for robot, task in self._refused
            if task in taken or (task in situation.open_tasks and held.get(robot) != NONE)
        }
        self._count = {task: n for task, n in self._count.items() if task in situation.open_tasks}
        for robot in np.flatnonzero(headway.jammed_for).tolist():
            count = self._count.get(task := held.get(robot, NONE), 0)
            if task != NONE and headway.jammed_for[robot] > count:
                self._refused.add((robot, task))
                self._count[task] = count + 1
        return self._refused
