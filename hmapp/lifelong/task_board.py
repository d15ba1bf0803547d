"""The simulator's books: which tasks are revealed, who holds them, and how far each has got."""

import bisect
import itertools
from array import array
from collections.abc import Mapping

import numpy as np

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import NONE, Ints
from hmapp.lifelong.situation import as_goals
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.tasks import Stops
from hmapp.search.region_graph import Layout
from hmapp.search.windows.astar import MOST_STOPS


class TaskBoard:
    """Its stops are vertices."""

    def __init__(self, instance: LifelongInstance, layout: Layout) -> None:
        self._instance, self._vertex_at = instance, layout.vertex_at.ravel()
        agents = range(instance.agents)
        self.goals = np.full((instance.agents, MOST_STOPS), NONE, np.int32)
        self.task_ends = np.zeros(instance.agents, np.int32)
        self.open_tasks: dict[int, Stops] = {}
        self.is_dwelling = np.zeros(instance.agents, bool)  # it has to stay for the next step
        self._revealed = 0
        self.uncommitted = dict.fromkeys(agents, NONE) if instance.pool else {}  # with their tasks
        self.schedule = array("i")
        self.finished = 0
        self._held = [NONE] * instance.agents
        for agent in () if instance.pool else agents:
            self._show(agent, agent, 0)
        self.reveal(0)

    def reveal(self, time: int) -> None:
        """The orders that are released by then; or else tasks to fill the pool."""
        pool, orders = self._instance.pool, self._instance.orders
        count = bisect.bisect(orders.releases, time) if orders else pool and pool + self.finished
        self.open_tasks |= {task: self._stops(task) for task in range(self._revealed, count)}
        self._revealed = count

    @property
    def is_done(self) -> bool:
        return self._instance.orders is not None and self.finished == len(self._instance.orders)

    def _stops(self, task: int) -> Stops:
        return tuple(self._vertex_at[[*self._instance.tasks.stops(task)]].tolist())

    def _show(self, agent: int, task: int, stops_done: int) -> None:
        instance, stops = self._instance, [] if task == NONE else [*self._stops(task)[stops_done:]]
        self._held[agent], self.task_ends[agent] = task, len(stops)
        for later in range(1, 1 if instance.pool else min(instance.reveal, MOST_STOPS)):
            stops += self._stops(task + later * instance.agents)
        self.goals[agent] = as_goals(stops)

    def reassign(self, changes: Mapping[int, int], step: int) -> None:
        changes = {int(a): int(t) for a, t in changes.items() if self.uncommitted.get(a) != t}
        for agent, task in changes.items():
            if agent not in self.uncommitted or (task != NONE and task not in self.open_tasks):
                raise InvalidPlanError(f"agent {agent} cannot take task {task} at t={step}", step)
        held = [task for task in (self.uncommitted | changes).values() if task != NONE]
        if len(set(held)) < len(held):
            raise InvalidPlanError(f"two agents are given one task at t={step}", step)
        self.uncommitted |= changes
        self.schedule.extend(itertools.chain(*((step, *change) for change in changes.items())))
        for agent, task in changes.items():
            self._show(agent, task, 0)

    def note_arrivals(self, vertices: Ints) -> None:
        instance, self.is_dwelling[:] = self._instance, False
        for agent in np.flatnonzero(vertices == self.goals[:, 0]).tolist():
            task, left = self._held[agent], int(self.task_ends[agent]) - 1
            self.open_tasks.pop(task, None)
            self.uncommitted.pop(agent, None)
            if left:
                self._show(agent, task, -left)
                is_same = self.goals[agent, 0] == vertices[agent]
                self.is_dwelling[agent] = is_same and instance.orders is not None
                continue
            if instance.pool:
                self.uncommitted[agent] = NONE
            self.finished += 1
            self._show(agent, NONE if instance.pool else task + instance.agents, 0)
