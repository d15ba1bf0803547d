"""All that a controller knows, as plain data. `state_conversion.py` leads there and back.

A fleet is saved in this form. It also takes this way to a new controller when a robot is added or
removed, since planners are made for one number of robots. What planners have learnt is left behind.

Users store these classes, field by field. So a change to them needs a new version of the saved
form, and a migration. Places are given by their `PlaceNumbers`, and times are microseconds.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from hmapp.jit.arrays import Ints
from hmapp.problem.maps.graph import Graph, Map
from hmapp.search.windows.state_graph import StateGraph

Count = Annotated[int, Meta(ge=0, lt=1 << 60)]
Time = Annotated[int, Meta(gt=-(1 << 60), lt=1 << 60)]
Level = Annotated[float, Meta(ge=0, le=1)]


@dataclass(kw_only=True)
class StopState:
    task: Count
    rank: Count
    place: Count
    dwell: Count
    is_last: bool


@dataclass(kw_only=True)
class RobotState:
    route: Annotated[list[Count], Meta(min_length=1)]  # poses, from the one that it last reported
    times: list[Annotated[int, Meta(gt=-(1 << 30), lt=1 << 60)]]  # which order the routes' moves
    cleared: Count = 0  # how many of its moves
    came_from: Count | None = None  # the pose before its route
    set_out: Time = 0
    loaded_at: Time = 0
    is_paused: bool = False
    assigned: Count | None = None  # an open task
    queue: list[Count] = field(default_factory=list)
    under_way: list[StopState] = field(default_factory=list)
    level: Level | None = None
    target: Level | None = None  # if it is off duty
    charger: Count | None = None


@dataclass(kw_only=True)
class TaskState:
    number: Count
    stops: Annotated[list[Count], Meta(min_length=1)]
    dwells: list[Count]
    release: Time
    priority: float
    deadline: Time | None
    stops_made: Count  # of a stranded task, a stop counts only if its dwell was over too
    is_stranded: bool
    is_promoted: bool
    overtaken: Count


@dataclass(kw_only=True)
class FleetState:
    now: Count = 0
    robots: list[RobotState]
    tasks: list[TaskState] = field(default_factory=list)  # those that have not ended
    task_count: Count = 0
    finished_late: Count = 0
    cancelled: list[Count] = field(default_factory=list)
    overtakings: Count = 0
    closed_places: list[Count] = field(default_factory=list)
    closed_edges: list[list[Count]] = field(default_factory=list)

    def remove_robot(self, robot: int) -> None:
        """Strand the tasks that it has begun. Its others are in no queue then, and so are open."""
        gone = self.robots.pop(robot)
        not_done = Counter(stop.task for stop in gone.under_way)
        for task in self.tasks:
            if task.stops_made and (task.number in gone.queue or task.number in not_done):
                task.is_stranded = True
                task.stops_made -= not_done[task.number]


def places_in_order(map: Map) -> NDArray[np.intp]:
    """Return the indices of a graph's places by their names, or of a grid's free cells by rows."""
    if isinstance(map, Graph):
        return np.array(sorted(range(len(map.names)), key=map.names.__getitem__))
    return np.flatnonzero(map.free)


class PlaceNumbers:
    """Numbers for places that do not depend on the order in which a graph has listed them.

    A *pose* is such a number, or with turning four times that plus a heading.
    """

    def __init__(self, graph: StateGraph) -> None:
        layout = graph.layout
        self.vertices = layout.vertex_at.ravel()[places_in_order(layout.map)]  # by number
        self.numbers = self.vertices.argsort()  # by vertex
        self._bits = graph.heading_bits

    def poses(self, states: Ints) -> list[int]:
        return self._translated(states, self.numbers).tolist()

    def states(self, poses: Iterable[int]) -> Ints:
        return self._translated(np.fromiter(poses, np.int64), self.vertices).astype(np.int32)

    def _translated(self, given: NDArray[Any], table: NDArray[Any]) -> NDArray[Any]:
        return table[given >> self._bits] << self._bits | given & (1 << self._bits) - 1
