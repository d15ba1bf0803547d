"""Which robots are jammed, and which tasks they must therefore hand over to others.

Where robots cannot pass each other, the nearest may be the very one that can never get to a task.
So a robot that gets no nearer to a task that it has not begun must let the others try.
"""

from collections import Counter
from collections.abc import Mapping, Set

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.situation import Situation

_STEPS_BETWEEN_LOOKS = 50


class Handovers:
    def __init__(self, robots: int) -> None:
        self.jammed_for = np.zeros(robots, np.int32)  # looks in a row that found it no nearer
        self.is_jammed = np.zeros(robots, bool)  # it has got no nearer since, with any task
        self._goals = np.full(robots, NONE)
        self._nearest = np.full(robots, np.inf)  # the fewest steps to that goal at any look
        self._next_look = np.zeros(robots, np.int64)
        # Each is first looked at in a step of its own, since a distance is slow to find.
        self._first_looks = _STEPS_BETWEEN_LOOKS - np.arange(robots) % _STEPS_BETWEEN_LOOKS
        self._refused: set[tuple[int, int]] = set()
        self._handed_over = Counter[int]()  # by task

    def watch(self, situation: Situation, gets_on: Mask) -> None:
        """Look at the robots whose turn it is. Those marked are known not to be jammed."""
        goals, time = situation.goals[:, 0], situation.time
        anew = gets_on | (goals != self._goals)
        self._goals = goals
        self.jammed_for[anew] = 0
        self.is_jammed &= ~gets_on & (goals != NONE)
        self._nearest[anew] = np.inf
        self._next_look[anew] = time + self._first_looks[anew]
        for robot in ((self._next_look <= time) & (goals != NONE)).nonzero()[0].tolist():
            way = situation.floor.measure(int(goals[robot]))[situation.states[robot]]
            self.jammed_for[robot] = 0 if way < self._nearest[robot] else self.jammed_for[robot] + 1
            if np.isfinite(self._nearest[robot]):  # or else this is the first look for that goal
                self.is_jammed[robot] = self.jammed_for[robot] > 0
            self._nearest[robot] = min(way, self._nearest[robot])
            self._next_look[robot] = time + _STEPS_BETWEEN_LOOKS

    def refused(self, held: Mapping[int, int], open_tasks: Set[int]) -> set[tuple[int, int]]:
        """Return robots, each with a task that it was jammed on and is not to get again.

        That ends if the robot is idle and no other has taken the task, since it is then the only
        hope. Each robot that tries a task gets longer than the one before, since
        jams take time to break.
        """
        taken = {*held.values()} - {NONE}
        self._refused = {
            (robot, task)
            for robot, task in self._refused
            if task in taken or (task in open_tasks and held.get(robot) != NONE)
        }
        for task in [task for task in self._handed_over if task not in open_tasks]:
            del self._handed_over[task]
        for robot in np.flatnonzero(self.jammed_for).tolist():
            task = held.get(robot, NONE)
            if task != NONE and self.jammed_for[robot] > self._handed_over[task]:
                self._refused.add((robot, task))
                self._handed_over[task] += 1
        return self._refused
