"""The record of a shift's tasks: who had which and when, for the validator to judge."""

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid
from hmapp.lifelong.task_book import Stop
from hmapp.problem.lifelong.orders import Orders
from hmapp.problem.lifelong.tasks import Task
from hmapp.problem.shifts.shift import EVENT, ShiftRun, Timeline
from hmapp.search.routes.travel import SECOND
from hmapp.search.windows.state_graph import StateGraph


class ShiftLog:
    """Tasks have their numbers of the book, and times are microseconds."""

    def __init__(self, robots: int, orders: Orders | None, graph: StateGraph) -> None:
        self.tasks: list[Task] = []  # those that have been released
        self._orders = orders
        self._layout = graph.layout
        self._events: list[tuple[int, int, int, int]] = []  # as `EVENT` has them
        self._finishes: dict[int, int] = {}
        self._held = [NONE] * robots

    def note_task(self, robot: int, task: int, time: int) -> None:
        """Note the robot's task from that time on, if it is not the one that it had."""
        if task != self._held[robot]:
            self._events.append((time, robot, task, NONE))
            self._held[robot] = task

    def note_stop(self, robot: int, stop: Stop, begins: int) -> None:
        self._events.append((begins, robot, stop.task, stop.rank))
        if stop.is_last:
            self._finishes[stop.task] = begins + stop.dwell
            self._held[robot] = NONE

    def record(self, now: int, timeline: Timeline, delays: IntGrid | None) -> ShiftRun:
        """Return the run up to now. Stops that are only expected to begin or end are left out."""
        orders = self._orders or self._released_as_orders()
        events = np.array([event for event in self._events if event[0] <= now], EVENT)
        events["time"] /= SECOND
        stops = events[events["stop"] != NONE]
        takers = np.full(len(orders), NONE, np.int32)
        takers[stops["task"]] = stops["robot"]
        finishes = np.full(len(orders), np.nan)
        for task, time in self._finishes.items():
            finishes[task] = time / SECOND if time <= now else np.nan
        return ShiftRun(
            seconds=now / SECOND,
            timeline=timeline,
            orders=orders,
            events=events,
            takers=takers,
            finishes=finishes,
            delays=delays,
        )

    def _released_as_orders(self) -> Orders:
        indices = self._layout.map.index(self._layout.place_of).tolist()
        return Orders(
            [tuple(indices[vertex] for vertex in task.stops) for task in self.tasks],
            releases=[task.release / SECOND for task in self.tasks],
            dwells=[tuple(dwell / SECOND for dwell in task.dwells) for task in self.tasks],
            ids=[*map(str, range(len(self.tasks)))],
        )
