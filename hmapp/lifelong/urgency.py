"""Which tasks go first: by their priorities, and then by their deadlines.

The open tasks fall into *classes*. A robot gets a task of a later class only if the earlier ones
have nothing for it. Within a class the assignment is free to choose, and so saves empty driving.

1. First come the tasks that have been *promoted*. Each time that more urgent tasks have gone before
   older ones twenty times, the oldest is promoted. So no task waits for ever.
2. Then come the priorities, from the highest down. Each has these classes in turn: the tasks whose
   deadlines have passed; each task whose deadline *presses*, from the earliest; and all the others.

A deadline presses if it might be missed unless the tasks are done in the order of their deadlines,
from now on. Times are microseconds.
"""

import itertools
import math
from collections import deque
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from hmapp.lifelong.floor import Floor
from hmapp.problem.lifelong.tasks import Task
from hmapp.search.routes.travel import NO_WAY, SECOND, Travel

_MOST_OVERTAKINGS = 20
_TRAFFIC = 1.5  # how many times as long a way is taken to be, with turns and waits


@dataclass
class Urgency:
    matters: bool = False  # some task has had a priority or a deadline
    overtakings: int = 0  # of open tasks, since the last promotion
    promoted: set[int] = field(default_factory=set)
    overtaken: dict[int, int] = field(default_factory=dict)  # how often, for pinned tasks

    def note_task(self, task: Task) -> None:
        self.matters |= bool(task.priority) or task.deadline is not None

    def note_begun(self, begun: int, open_tasks: Iterable[int], tasks: Mapping[int, Task]) -> None:
        """Count it if the task has gone before an older and less urgent one."""
        if not self.matters:
            return
        oldest = next((task for task in open_tasks if task not in self.promoted), begun)
        if oldest < begun and _rank(tasks[begun]) < _rank(tasks[oldest]):
            self.overtakings += 1
        if self.overtakings == _MOST_OVERTAKINGS:
            self.overtakings = 0
            self.promoted.add(oldest)

    def forget(self, task: int) -> None:
        self.promoted.discard(task)
        self.overtaken.pop(task, None)

    def insert(self, new: int, queue: deque[int], tasks: Mapping[int, Task], begun: int) -> None:
        """Put a pinned task in its robot's queue: after the `begun`, before lower priorities."""
        place = len(queue)
        while place > begun and tasks[before := queue[place - 1]].priority < tasks[new].priority:
            if self.overtaken.get(before, 0) == _MOST_OVERTAKINGS:
                break
            self.overtaken[before] = self.overtaken.get(before, 0) + 1
            place -= 1
        queue.insert(place, new)

    def classes(
        self,
        open_tasks: Collection[int],
        tasks: Mapping[int, Task],
        assigned: Collection[int],
        now: int,
        robots: int,
        leg: int,
    ) -> list[list[int]]:
        """Sort the open tasks into classes. `leg` is the usual time from one stop to the next.

        A task that is `assigned` counts as due a leg sooner, or robots would keep changing tasks.
        """

        def rank(task: int) -> tuple[float, float]:
            priority, deadline = _rank(tasks[task])
            return priority, deadline - leg * (task in assigned)

        found = [[task] for task in sorted(self.promoted) if task in open_tasks]
        ranked = sorted((task for task in open_tasks if task not in self.promoted), key=rank)
        work = 0  # of all tasks so far, for one robot
        for _, group in itertools.groupby(ranked, lambda task: tasks[task].priority):
            alike = [*group]
            pressing = 0  # how many of the first are late or press
            for count, task in enumerate(map(tasks.__getitem__, alike), 1):
                takes = leg * len(task.stops) + sum(task.dwells)
                work += takes
                # Before its turn, its robot may have to do one more task like it.
                if _rank(task)[1] < now + work // robots + 2 * takes:
                    pressing = count
            is_late = {task: _rank(tasks[task])[1] < now for task in alike[:pressing]}
            found.append([task for task in is_late if is_late[task]])
            found += [[task] for task in is_late if not is_late[task]]
            found.append(alike[pressing:])
        return [each for each in found if each]


def _rank(task: Task) -> tuple[float, float]:
    """Return a key that is lower for a more urgent task."""
    return -task.priority, math.inf if task.deadline is None else task.deadline


def usual_leg(floor: Floor, travel: Travel | None) -> int:
    """Estimate the time from one stop to the next, by the mean of all ways to one vertex."""
    hub = floor.hubs[0]
    times = travel.times_to(hub) if travel else floor.measure(hub) * SECOND
    return int(_TRAFFIC * np.mean(times[times < NO_WAY]))
