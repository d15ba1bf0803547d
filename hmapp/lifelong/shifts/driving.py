"""Simulated robots. Each sets out as soon as the dependency graph lets it. Times are ticks."""

from array import array

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Ints, Longs
from hmapp.lifelong.execution.dependency_graph import DependencyGraph
from hmapp.lifelong.execution.route_times import RouteTimes
from hmapp.problem.shifts.shift import Timeline
from hmapp.search.region_graph import Layout
from hmapp.search.routes.travel import SECOND


class Drivers:
    def __init__(self, vertices: Ints, layout: Layout) -> None:
        self._layout, robots = layout, np.arange(len(vertices))
        self.progress = np.zeros(len(vertices), np.int64)  # of the move that each is making
        self.behind = np.full(len(vertices), NONE, np.int32)
        self._arrivals, self._departures = array("q"), array("q")
        _log(self._arrivals, robots, np.zeros_like(robots), vertices)

    def drive(
        self,
        graph: DependencyGraph,
        times: RouteTimes,
        ends: Longs,
        late: NDArray[np.bool_],
        now: int,
        span: int,
    ) -> None:
        """For that long. Those who are late stay where they are, also on an edge."""
        robots, leaves = graph.robots, ends - times.drives
        is_ahead = (np.arange(len(ends)) > graph.reached[robots]) & ~late[robots]
        done = np.flatnonzero(is_ahead & (ends <= span))
        left = np.flatnonzero(is_ahead & (leaves >= 0) & (leaves < span))
        begun = np.flatnonzero(is_ahead & (ends > span) & (ends - times.takes < span))
        _log(self._arrivals, robots[done], now + ends[done], graph.states[done])
        _log(self._departures, robots[left], now + leaves[left])
        moves = np.bincount(robots[done], minlength=len(late))
        graph.reached[:] += moves
        self.behind = np.where(moves > 0, graph.states[graph.reached - 1], self.behind)
        self.progress[~late] = 0
        self.progress[robots[begun]] = span - (ends - times.takes)[begun]
        graph.promised[:] = graph.reached + (self.progress > 0)

    def timeline(self) -> Timeline:
        robots, arrivals, vertices = _by_robot(self._arrivals, 3)
        leavers, times = _by_robot(self._departures, 2)
        rows = (
            robots.searchsorted(leavers) + np.arange(len(leavers)) - leavers.searchsorted(leavers)
        )
        departures = np.full(len(robots), np.nan)
        departures[rows] = times / SECOND
        indices = self._layout.map.index(self._layout.place_of[vertices]).astype(np.int32)
        return Timeline(robots.astype(np.int32), indices, arrivals / SECOND, departures)


def _log(log: "array[int]", *columns: NDArray[np.integer]) -> None:
    log.frombytes(np.array(columns, np.int64).T.tobytes())


def _by_robot(log: "array[int]", width: int) -> NDArray[np.int64]:
    rows = np.array(log, np.int64).reshape(-1, width)
    return rows[rows[:, 0].argsort(kind="stable")].T
