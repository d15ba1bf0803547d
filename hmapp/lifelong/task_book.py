"""The one book of tasks: which are open, who has which, and how far each has got.

A task is *open* until a robot makes its first stop. Until then it may be assigned to one robot
after another. From then on it is that robot's for good, as a *pinned* task is from the start. If
its robot is removed, a begun task is *stranded*, until its owner says where the load is.

A task ends once, by being finished or cancelled. Nothing is kept of a finished task, and only its
number of a cancelled one.
"""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import NONE, nones
from hmapp.lifelong.situation import as_goals
from hmapp.lifelong.urgency import Urgency
from hmapp.problem.lifelong.tasks import Stops, Task
from hmapp.search.routes.travel import SECOND
from hmapp.search.windows.astar import MOST_STOPS

_FEW_TASKS = 16  # stand for all, where each takes long to look at
_ERRAND_DWELL = SECOND  # any dwell will do, to end a clearance on that place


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


def stops_of(number: int, task: Task) -> list[Stop]:
    last = len(task.stops) - 1
    visits = enumerate(zip(task.stops, task.dwells, strict=True))
    return [Stop(number, rank, vertex, dwell, rank == last) for rank, (vertex, dwell) in visits]


class TaskBook:
    """Tasks are numbered from 0 as they are added. Their stops are vertices."""

    def __init__(self, robots: int) -> None:
        self.count = 0  # of all tasks so far
        self.finished_count = 0
        self.finished_late = 0  # how many of those have missed their deadlines
        self.cancelled: set[int] = set()
        self.urgency = Urgency()
        # By task:
        self.tasks: dict[int, Task] = {}  # those that have not ended
        self.to_make: dict[int, list[Stop]] = {}  # of those that have stops left for some robot
        self.open_tasks: dict[int, Stops] = {}  # by their rising numbers
        self.stranded: dict[int, int] = {}  # how many of its stops were done
        # The robots without a pinned or begun task, each with its open one or NONE.
        self.uncommitted = dict.fromkeys(range(robots), NONE)
        # Per robot:
        self.queues = [deque[int]() for _ in range(robots)]  # its begun and pinned tasks
        self.under_way = [deque[Stop]() for _ in range(robots)]  # stops that are made, but not done
        self.is_loaded = np.zeros(robots, bool)  # it has made a task's first stop, but not its last
        self.is_off_duty = np.zeros(robots, bool)  # it begins no task, not even one of its own
        self.errands = nones(robots)  # a vertex to go to while it has no task, or NONE
        self.made_stop = np.zeros(robots, bool)  # since whoever plans last cleared this
        # Per robot, and worked out from the above by `update_goals`:
        self.goals = np.full((robots, MOST_STOPS), NONE, np.int32)  # as in a `Situation`
        self.dwells = np.zeros(self.goals.shape, np.int64)  # beside `goals`, and padded likewise
        self.stops_left = np.zeros(robots, np.int32)  # of its present task

    @property
    def finished(self) -> FinishedTasks:
        return FinishedTasks(self.count, [*self.tasks, *self.cancelled])

    def task_of(self, robot: int) -> int:
        """Return the task to whose next stop the robot is heading, or NONE."""
        if self.is_off_duty[robot] and not self.is_loaded[robot]:
            return NONE
        return self.queues[robot][0] if self.queues[robot] else self.uncommitted[robot]

    def robot_with(self, task: int) -> int:
        """Return the robot that has the task, has yet to do it, or is at a stop of it; or NONE."""
        for robot, (queue, stops) in enumerate(zip(self.queues, self.under_way, strict=True)):
            is_at_stop = any(stop.task == task for stop in stops)
            if is_at_stop or task in queue or self.uncommitted.get(robot) == task:
                return robot
        return NONE

    def by_urgency(self, now: int, robots: int, leg: int) -> list[list[int]]:
        """Return the open tasks in the classes of `urgency.py`, for so many robots at work."""
        assigned = {*self.uncommitted.values()}
        return self.urgency.classes(self.open_tasks, self.tasks, assigned, now, robots, leg)

    def first_untaken(self) -> list[int]:
        """Return the oldest few of the open tasks that no robot is assigned."""
        taken = {*self.uncommitted.values()}
        untaken = (task for task in self.open_tasks if task not in taken)
        return [*itertools.islice(untaken, _FEW_TASKS)]

    def stops_made(self, task: int) -> int:
        """Count the stops that a robot has got to, of a task that is neither ended nor stranded."""
        return len(self.tasks[task].stops) - len(self.to_make.get(task, ()))

    def stops_done(self, task: int, robot: int) -> int:
        """Count those of the stops that are made whose dwell is over too."""
        return self.stops_made(task) - sum(stop.task == task for stop in self.under_way[robot])

    def missed_deadlines(self, now: int) -> int:
        """Count the tasks that were finished late, and those that are overdue now."""
        deadlines = (task.deadline for task in self.tasks.values() if task.deadline is not None)
        return self.finished_late + sum(deadline < now for deadline in deadlines)

    # Changes.

    def add(self, task: Task, robot: int | None = None) -> int:
        """Return its number. If it is pinned to a robot, that gives up any open task."""
        number = self.count
        self.count += 1
        self.tasks[number] = task
        self.to_make[number] = stops_of(number, task)
        self.urgency.note_task(task)
        if robot is None:
            self.open_tasks[number] = task.stops
        else:
            self.uncommitted.pop(robot, None)
            begun = int(self.is_loaded[robot])
            self.urgency.insert(number, self.queues[robot], self.tasks, begun)
            self.update_goals(robot)
        return number

    def reassign(self, wanted: Mapping[int, int]) -> dict[int, int]:
        """Give uncommitted robots these open tasks, or NONE. Return what has changed by that."""
        changes = {robot: task for robot, task in wanted.items() if task != self.uncommitted[robot]}
        self.uncommitted |= changes
        for robot in changes:
            self.update_goals(robot)
        return changes

    def make_stop(self, robot: int) -> Stop:
        """Strike off the robot's next stop. After a task's last, `finish` must still be called."""
        queue = self.queues[robot]
        if not queue:
            queue.append(self.uncommitted.pop(robot))
            del self.open_tasks[queue[0]]
            self.urgency.note_begun(queue[0], self.open_tasks, self.tasks)
        stop = self.to_make[queue[0]].pop(0)
        if stop.is_last:
            del self.to_make[queue.popleft()]
        if not queue:
            self.uncommitted[robot] = NONE
        self.made_stop[robot] = True
        self.is_loaded[robot] = not stop.is_last
        self.update_goals(robot)
        return stop

    def finish(self, task: int, now: int) -> None:
        """End a task, once the dwell at its last stop is over."""
        deadline = self.tasks.pop(task).deadline
        self.urgency.forget(task)
        self.finished_count += 1
        self.finished_late += deadline is not None and now > deadline

    def cancel(self, task: int) -> None:
        """End a task, however far it has got. A stop that is under way must still be done."""
        robot = self.robot_with(task)
        del self.tasks[task]
        for by_task in (self.to_make, self.open_tasks, self.stranded):
            by_task.pop(task, None)
        self.urgency.forget(task)
        self.cancelled.add(task)
        if robot == NONE:
            return
        queue = self.queues[robot]
        if task in queue:
            self.is_loaded[robot] &= queue[0] != task
            queue.remove(task)
        if not queue and self.uncommitted.get(robot, task) == task:
            self.uncommitted[robot] = NONE
        self.update_goals(robot)

    def handed_over(self, task: int, vertex: int) -> Task:
        """Return what is left of a stranded task, if its load is to be fetched from that vertex."""
        old = self.tasks[task]
        left = slice(min(max(self.stranded[task], 1), len(old.stops) - 1), None)
        stops = (vertex, *old.stops[left])
        return old._replace(stops=stops, dwells=(old.dwells[0], *old.dwells[left]))

    def reopen(self, number: int, task: Task) -> None:
        """Replace a stranded task by this one, for any robot. It keeps its number."""
        del self.stranded[number]
        self.tasks[number] = task
        self.to_make[number] = stops_of(number, task)
        self.open_tasks = dict(sorted([*self.open_tasks.items(), (number, task.stops)]))

    def update_goals(self, robot: int) -> None:
        stops = self.to_make.get(self.task_of(robot), [])
        self.stops_left[robot] = len(stops)
        if not self.is_off_duty[robot]:
            for later in itertools.islice(self.queues[robot], 1, MOST_STOPS):
                stops = stops + self.to_make[later]
        if not stops and self.errands[robot] != NONE:
            stops = [Stop(NONE, 0, int(self.errands[robot]), _ERRAND_DWELL, is_last=True)]
        shown = stops[:MOST_STOPS]
        self.goals[robot] = as_goals([stop.vertex for stop in shown])
        self.dwells[robot] = as_goals([stop.dwell for stop in shown])
