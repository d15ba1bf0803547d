"""Tasks that come at any time, and are done once. Of a finished one nothing is kept."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.lifelong.situation import as_goals
from hmapp.problem.lifelong.tasks import Stops
from hmapp.search.windows.astar import MOST_STOPS


class Finished(Set[int]):
    """The numbers of the tasks that were finished at one moment: all but the few that were not."""

    def __init__(self, count: int, unfinished: Iterable[int]) -> None:
        self._numbers, self._unfinished = range(count), frozenset(unfinished)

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


class OrderBook:
    """It shows its tasks as `TaskBoard` does. Stops are vertices."""

    def __init__(self, robots: int) -> None:
        self.goals = np.full((robots, MOST_STOPS), NONE, np.int32)
        self.dwells = np.zeros(self.goals.shape, np.int64)  # beside `goals`, in ticks
        self.task_ends = np.zeros(robots, np.int32)
        self.open_tasks: dict[int, Stops] = {}  # for assignment, and not begun
        self.uncommitted = dict.fromkeys(range(robots), NONE)  # robots, with their open tasks
        self._stops_left: dict[int, list[tuple[int, int]]] = {}  # each with its dwell
        self._queues = [deque[int]() for _ in range(robots)]  # the tasks that are theirs for good
        self._count = 0

    @property
    def finished(self) -> Finished:
        return Finished(self._count, self._stops_left)

    @property
    def unfinished(self) -> int:
        return len(self._stops_left)

    def add(self, stops: Stops, robot: int | None, dwells: Sequence[int] = ()) -> int:
        """A pinned task goes before one that the robot was only assigned."""
        task, self._count = self._count, self._count + 1
        self._stops_left[task] = [*itertools.zip_longest(stops, dwells, fillvalue=0)]
        if robot is None:
            self.open_tasks[task] = stops
        else:
            self.uncommitted.pop(robot, None)
            self._queues[robot].append(task)
            self._show(robot)
        return task

    def reassign(self, changes: Mapping[int, int]) -> None:
        for robot, task in changes.items():
            if self.uncommitted[robot] != task:
                self.uncommitted[robot] = task
                self._show(robot)

    def note_arrival(self, robot: int, vertex: int) -> list[int]:
        """The task of each stop that it makes there."""
        tasks = []
        while self.goals[robot, 0] == vertex:
            tasks.append(self.task_of(robot))
            self.make_stop(robot)
        return tasks

    def make_stop(self, robot: int) -> None:
        if not (queue := self._queues[robot]):
            queue.append(self.uncommitted.pop(robot))
            del self.open_tasks[queue[0]]
        if left := self._stops_left.pop(queue[0])[1:]:
            self._stops_left[queue[0]] = left
        else:
            queue.popleft()
        if not queue:
            self.uncommitted[robot] = NONE
        self._show(robot)

    def task_of(self, robot: int) -> int:
        return self._queues[robot][0] if self._queues[robot] else self.uncommitted[robot]

    def _show(self, robot: int) -> None:
        first, later = self.task_of(robot), itertools.islice(self._queues[robot], 1, MOST_STOPS)
        stops = [*self._stops_left.get(first, ())]
        self.task_ends[robot] = len(stops)
        stops += [stop for task in later for stop in self._stops_left[task][:MOST_STOPS]]
        self.goals[robot] = as_goals([vertex for vertex, _ in stops])
        self.dwells[robot] = as_goals([dwell for _, dwell in stops])
