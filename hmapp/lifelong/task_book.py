"""The one book of tasks: which are open, who has which, and how far each has got.

A task is *open* until a robot makes its first stop. Until then it may be assigned to one robot
after another. From then on it is that robot's for good, as a *pinned* task is from the start.
Nothing is kept of a finished task, so the book does not grow with time.
"""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.lifelong.situation import as_goals
from hmapp.problem.lifelong.tasks import Stops, Task
from hmapp.search.windows.astar import MOST_STOPS


class Stop(NamedTuple):
    task: int
    rank: int  # among the stops of its task, from 0
    vertex: int
    dwell: int  # microseconds
    is_last: bool


class FinishedTasks(Set[int]):
    """The numbers of the tasks that were finished at one moment: all but the few that were not."""

    def __init__(self, count: int, unfinished: Iterable[int]) -> None:
        self._numbers = range(count)
        self._unfinished = frozenset(unfinished)

    def __contains__(self, task: object) -> bool:
        is_number = isinstance(task, int | np.integer) and int(task) in self._numbers
        return is_number and task not in self._unfinished

    def __iter__(self) -> Iterator[int]:
        return (task for task in self._numbers if task not in self._unfinished)

    def __len__(self) -> int:
        return len(self._numbers) - len(self._unfinished)

    def __repr__(self) -> str:
        return repr(set(self))

    @classmethod
    def _from_iterable(cls, tasks: Iterable[int]) -> set[int]:  # type: ignore[override]
        return set(tasks)


class TaskBook:
    """Tasks are numbered from 0 as they are added. Their stops are vertices."""

    def __init__(self, robots: int) -> None:
        self.goals = np.full((robots, MOST_STOPS), NONE, np.int32)  # as in a `Situation`
        self.dwells = np.zeros(self.goals.shape, np.int64)  # beside `goals`, and padded likewise
        self.stops_left = np.zeros(robots, np.int32)  # of each robot's present task
        # Whether each robot has made a task's first stop, and not yet its last.
        self.is_loaded = np.zeros(robots, bool)
        self.made_stop = np.zeros(robots, bool)  # since whoever plans last cleared this
        self.open_tasks: dict[int, Stops] = {}
        self.releases: dict[int, int] = {}  # of the unfinished tasks, in microseconds
        # The robots that have no task for good, each with the open one that it is assigned or NONE.
        self.uncommitted = dict.fromkeys(range(robots), NONE)
        self.finished_count = 0
        self.unfinished: dict[int, list[Stop]] = {}  # by task: the stops that are still to be made
        self._queues = [deque[int]() for _ in range(robots)]  # the tasks that are theirs for good

    @property
    def finished(self) -> FinishedTasks:
        return FinishedTasks(self.finished_count + len(self.unfinished), self.unfinished)

    def task_of(self, robot: int) -> int:
        """Return the task to whose next stop the robot is heading, or NONE."""
        return self._queues[robot][0] if self._queues[robot] else self.uncommitted[robot]

    def add(self, task: Task, robot: int | None = None) -> int:
        """Return its number. If it is pinned to a robot, that gives up any open task."""
        number = self.finished_count + len(self.unfinished)
        last = len(task.stops) - 1
        self.unfinished[number] = [
            Stop(number, rank, vertex, dwell, rank == last)
            for rank, (vertex, dwell) in enumerate(zip(task.stops, task.dwells, strict=True))
        ]
        self.releases[number] = task.release
        if robot is None:
            self.open_tasks[number] = task.stops
        else:
            self.uncommitted.pop(robot, None)
            self._queues[robot].append(number)
            self._update_goals(robot)
        return number

    def reassign(self, wanted: Mapping[int, int]) -> dict[int, int]:
        """Give uncommitted robots these open tasks, or NONE. Return what has changed by that."""
        changes = {robot: task for robot, task in wanted.items() if task != self.uncommitted[robot]}
        self.uncommitted |= changes
        for robot in changes:
            self._update_goals(robot)
        return changes

    def make_stop(self, robot: int) -> Stop:
        """Strike off the robot's next stop. After a task's last, `finish` must still be called."""
        queue = self._queues[robot]
        if not queue:
            queue.append(self.uncommitted.pop(robot))
            del self.open_tasks[queue[0]]
        stop = self.unfinished[queue[0]].pop(0)
        if stop.is_last:
            queue.popleft()
        if not queue:
            self.uncommitted[robot] = NONE
        self.made_stop[robot] = True
        self.is_loaded[robot] = not stop.is_last
        self._update_goals(robot)
        return stop

    def finish(self, task: int) -> None:
        """Close a task, once the dwell at its last stop is over."""
        del self.unfinished[task], self.releases[task]
        self.finished_count += 1

    def _update_goals(self, robot: int) -> None:
        stops = self.unfinished.get(self.task_of(robot), [])
        self.stops_left[robot] = len(stops)
        for later in itertools.islice(self._queues[robot], 1, MOST_STOPS):
            stops = stops + self.unfinished[later]
        shown = stops[:MOST_STOPS]
        self.goals[robot] = as_goals([stop.vertex for stop in shown])
        self.dwells[robot] = as_goals([stop.dwell for stop in shown])
