"""A shift's tasks: releasing them, and keeping the record of who does which. Times are ticks."""

import heapq
import itertools
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import ENDLESS, NONE, Floats, Ints
from hmapp.lifelong.order_book import OrderBook
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.shifts.shift import EVENT, Shift
from hmapp.search.region_graph import Layout
from hmapp.search.routes.travel import SECOND, as_ticks

_OFFERED_PER_ROBOT, _LEAST_OFFERED = 2, 16  # the oldest orders; a longer backlog waits its turn
_MOST_IN_NO_TIME = 10  # endless tasks in a row; after these, the next comes a second later


class OrderDesk:
    """The book numbers tasks as they are released. A source's own numbers may differ."""

    def __init__(self, shift: Shift, layout: Layout) -> None:
        self._shift, self._instance, self._vertex_at = (
            shift,
            shift.instance,
            layout.vertex_at.ravel(),
        )
        instance, robots = shift.instance, shift.instance.agents
        self.book = OrderBook(robots)
        self.free_at = np.zeros(robots, np.int64)  # when each has ended its last stop
        self.quiet_since = 0  # the last stop, or when there was work again
        self._numbers: list[int] = []
        self._releases: list[int] = []
        self._events: list[tuple[int, int, int, int]] = []
        self._finishes: dict[int, int] = {}
        self._held, self._in_no_time = [NONE] * robots, 0
        self._ahead = instance.pool or robots  # of endless tasks
        times = (
            as_ticks(instance.orders.releases).tolist() if instance.orders else [0] * self._ahead
        )
        self._due = [(time, number) for number, time in enumerate(times)]

    @property
    def next_release(self) -> int:
        return self._due[0][0] if self._due else ENDLESS

    @property
    def is_done(self) -> bool:
        """But for the time that the last stops take."""
        return not (self._due or self.book.unfinished)

    def offered(self) -> dict[int, Stops]:
        count = max(_OFFERED_PER_ROBOT * self._instance.agents, _LEAST_OFFERED)
        return dict(
            itertools.islice(self.book.open_tasks.items(), count if self._instance.orders else None)
        )

    def release(self, now: int) -> bool:
        """Whether any was due."""
        instance, is_due = self._instance, self.next_release <= now
        if is_due and not self.book.unfinished:
            self.quiet_since = max(self.quiet_since, now)
        while self.next_release <= now:
            number = heapq.heappop(self._due)[1]
            stops = tuple(self._vertex_at[[*instance.tasks.stops(number)]].tolist())
            robot = None if instance.pool else number % instance.agents
            self._numbers.append(number)
            self._releases.append(now)
            self.book.add(stops, robot, as_ticks(self._dwells(number)).tolist())
            if robot is not None:
                self._note_task(robot, now)
        return is_due

    def _dwells(self, number: int) -> tuple[float, ...]:
        if orders := self._instance.orders:
            return orders.dwells[number]
        return (self._shift.dwell,) * len(self._instance.tasks.stops(number))

    def reassign(self, changes: Mapping[int, int], now: int) -> None:
        changes = {robot: task for robot, task in changes.items() if task != self._held[robot]}
        self.book.reassign(changes)
        for robot in changes:
            self._note_task(robot, now)

    def _note_task(self, robot: int, now: int) -> None:
        if (task := self.book.task_of(robot)) != self._held[robot]:
            self._events.append((max(now, int(self.free_at[robot])), robot, task, NONE))
            self._held[robot] = task

    def make_stops(
        self, vertices: Ints, is_standing: NDArray[np.bool_], now: int
    ) -> NDArray[np.bool_]:
        """Returns who does. One that is still at a stop there makes the next when that ends."""
        book = self.book
        is_there = is_standing & (vertices == book.goals[:, 0])
        for robot in np.flatnonzero(is_there).tolist():
            while book.goals[robot, 0] == vertices[robot]:
                task, left = self._held[robot], int(book.task_ends[robot])
                begins = max(now, int(self.free_at[robot]))
                stop = len(self._dwells(self._numbers[task])) - left
                self._events.append((begins, robot, task, stop))
                self.free_at[robot] = ends = begins + int(book.dwells[robot, 0])
                self.quiet_since = max(self.quiet_since, begins)
                book.make_stop(robot)
                if left == 1:
                    self._finish(task, ends)
                    self._held[robot] = NONE
                    self._note_task(robot, now)
        return is_there

    def _finish(self, task: int, time: int) -> None:
        if not self._instance.orders:
            earlier = len(self._finishes) if self._instance.pool else self._numbers[task]
            self._in_no_time = (self._in_no_time + 1) * (time == self._releases[task])
            due = time + SECOND * (self._in_no_time > _MOST_IN_NO_TIME)
            heapq.heappush(self._due, (due, earlier + self._ahead))
        self._finishes[task] = time

    def record(self, now: int) -> tuple[Orders, NDArray[np.void], Ints, Floats]:
        """A `ShiftRun`'s orders, events, takers and finishes."""
        numbers = self._numbers
        orders = self._instance.orders or Orders(
            [*map(self._instance.tasks.stops, numbers)],
            releases=[time / SECOND for time in self._releases],
            dwells=[*map(self._dwells, numbers)],
            ids=[*map(str, numbers)],
        )
        events = np.array([event for event in self._events if event[0] <= now], EVENT)
        events["time"] /= SECOND
        takers, finishes = np.full(len(orders), NONE, np.int32), np.full(len(orders), np.nan)
        stops = events[events["stop"] != NONE]
        takers[stops["task"]] = stops["robot"]
        for task, time in self._finishes.items():
            finishes[task] = time / SECOND if time <= now else np.nan
        return orders, events, takers, finishes
