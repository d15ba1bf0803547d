"""Releasing an instance's tasks in a simulated run: orders at their times, others on demand."""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Callable

from hmapp.jit.arrays import ENDLESS
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.tasks import Task, ZonedTasks
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.search.routes.travel import as_microseconds
from hmapp.search.windows.astar import MOST_STOPS
from hmapp.search.windows.state_graph import StateGraph


class TaskSupply:
    """Times are microseconds. In a run in steps, a step is a second.

    Of endless tasks there is always the same number unfinished: a pool's size, or `reveal` for each
    agent. Each that is finished brings the next.
    """

    def __init__(self, instance: LifelongInstance, graph: StateGraph, dwell: float = 0.0) -> None:
        """`dwell` is the seconds at each stop of an endless task."""
        self._instance = instance
        self._vertex_at = graph.layout.vertex_at.ravel()
        self._dwell = int(as_microseconds(dwell))
        self._unfinished_at_once = instance.pool or instance.agents * min(
            instance.reveal, MOST_STOPS
        )
        releases = instance.orders.releases if instance.orders else [0] * self._unfinished_at_once
        # A heap of times, each with the instance's number for the task that is due then.
        self._due = [(time, n) for n, time in enumerate(as_microseconds(releases).tolist())]
        self._next_in_pool = instance.pool
        # The instance's numbers for endless tasks, by their numbers in the book.
        self._instance_numbers: dict[int, int] = {}
        self._dealt = _deal_in_turn(instance) if instance.orders and not instance.pool else None

    @property
    def next_release(self) -> int:
        return self._due[0][0] if self._due else ENDLESS

    def release(self, now: int, add: Callable[[Task, int | None], int]) -> None:
        """Pass each task that is due to `add`, with the robot that it is pinned to, if any."""
        instance = self._instance
        while self.next_release <= now:
            time, number = heapq.heappop(self._due)
            stops = tuple(self._vertex_at[[*instance.tasks.stops(number)]].tolist())
            if instance.orders and instance.orders.dwells:
                dwells = tuple(as_microseconds(instance.orders.dwells[number]).tolist())
            else:
                dwells = (self._dwell,) * len(stops)
            owner = self._dealt[number] if self._dealt else number % instance.agents
            task = Task(stops, dwells, time, *self._urgency(number))
            added = add(task, None if instance.pool else owner)
            if not instance.orders:
                self._instance_numbers[added] = number

    def _urgency(self, number: int) -> tuple[float, int | None]:
        """Return the priority and the deadline of the instance's task with that number."""
        orders = self._instance.orders
        priority = orders.priorities[number] if orders and orders.priorities else 0
        deadline = orders.deadlines[number] if orders and orders.deadlines else None
        return priority, None if deadline is None else int(as_microseconds(deadline))

    def replace(self, task: int, time: int) -> None:
        """Have another task follow this finished one at that time, if tasks are endless."""
        if self._instance.orders:
            return
        number = self._instance_numbers.pop(task) + self._unfinished_at_once
        # In zones, the next task must lie where this one did, or the pool would drain to one zone.
        if self._instance.pool and not isinstance(self._instance.tasks, ZonedTasks):
            number = self._next_in_pool
            self._next_in_pool += 1
        heapq.heappush(self._due, (time, number))


def _deal_in_turn(instance: LifelongInstance) -> list[int]:
    """Return each order's agent. The agents of a zone take its orders in turn."""
    assert instance.orders
    zones = mutually_reachable(instance.map).ravel()
    agents = defaultdict(list)
    for agent, zone in enumerate(zones[instance.map.index(instance.starts)].tolist()):
        agents[zone].append(agent)
    turns = {zone: itertools.cycle(own) for zone, own in agents.items()}
    return [next(turns[zones[stops[0]]]) for stops in instance.orders.listed]
