"""Simulated robots, which keep exactly to their times unless a delay holds them up.

Each sets out as soon as it is cleared. Times are microseconds.
"""

from array import array

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet.controller import Controller
from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.fleet.motion import RouteTimes
from hmapp.fleet.traffic import Schedule
from hmapp.jit.arrays import Flags, Ints, LongGrid, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.lifelong.floor import Mask
from hmapp.problem.shifts.shift import Timeline
from hmapp.search.routes.travel import SECOND
from hmapp.search.windows.state_graph import StateGraph


class _Drive(Struct):
    """What the robots do within one span of time."""

    now: int = 0
    span: int = 0
    # Per robot:
    progress: Longs  # of the action that it is doing
    begun: Ints = scratch("progress")  # its last action that has begun
    done: Ints = scratch("progress")  # its last that has ended before the very end of the span
    begins: Longs = scratch("progress")  # when `begun` did
    arrives_last: Flags = scratch("progress")  # it ends an action at the very end
    # For the logs:
    arrivals: LongGrid = scratch(0, 3)
    arrival_count: int = 0
    departures: LongGrid = scratch(0, 2)
    departure_count: int = 0


class Drivers:
    def __init__(self, starts: Ints, graph: StateGraph) -> None:
        robots = np.arange(len(starts))
        self._layout = graph.layout
        self.progress = np.zeros(len(starts), np.int64)  # of the action that each is doing
        self._drive = _Drive(progress=self.progress)
        self._arrivals = array("q")  # rows of a robot, a time and a vertex
        self._departures = array("q")  # rows of a robot and a time
        at_the_start = np.column_stack([robots, np.zeros_like(robots), starts])
        self._arrivals.frombytes(at_the_start.astype(np.int64).tobytes())

    def drive(
        self, controller: Controller, schedule: Schedule, late: Mask, now: int, span: int
    ) -> None:
        """Drive for that long, in which nothing may happen that calls for a new plan.

        Late robots stay where they are, also on an edge. To report each move would be slow, so the
        controller is brought to where those reports and its steps would have left it, just before
        the end of the span. Only what happens at that very end is then reported.
        """
        traffic = controller.traffic
        drive = self._drive
        drive.now, drive.span = now, span
        if len(traffic.graph.states) > len(drive.arrivals):
            drive.arrivals = scratch(2 * len(traffic.graph.states), 3)
            drive.departures = scratch(2 * len(traffic.graph.states), 2)
        _drive(drive, traffic.graph, traffic.times, *schedule, late.view(np.uint8))
        self._arrivals.frombytes(drive.arrivals[: drive.arrival_count].tobytes())
        self._departures.frombytes(drive.departures[: drive.departure_count].tobytes())
        traffic.catch_up(drive.begun, drive.done, drive.begins, now + span - 1)
        controller.arrived(drive.arrives_last.nonzero()[0].astype(np.int32), now + span)

    def timeline(self) -> Timeline:
        robots, arrivals, vertices = _by_robot(self._arrivals, 3)
        leavers, times = _by_robot(self._departures, 2)
        # A robot's nth departure is from the place of its nth arrival.
        ranks = np.arange(len(leavers)) - leavers.searchsorted(leavers)
        departures = np.full(len(robots), np.nan)
        departures[robots.searchsorted(leavers) + ranks] = times / SECOND
        indices = self._layout.map.index(self._layout.place_of[vertices]).astype(np.int32)
        return Timeline(robots.astype(np.int32), indices, arrivals / SECOND, departures)


@kernel
def _drive(
    drive: _Drive, graph: DependencyGraph, times: RouteTimes, ends: Longs, takes: Longs, late: Flags
) -> None:
    """Go through the actions that begin within the span. `ends` count from its beginning."""
    drive.arrival_count = drive.departure_count = 0
    for robot in range(len(late)):
        drive.begun[robot] = drive.done[robot] = graph.reached[robot]
        drive.arrives_last[robot] = 0
        if late[robot]:
            continue
        drive.progress[robot] = 0
        for action in range(graph.reached[robot] + 1, graph.first[robot + 1]):
            begins = ends[action] - takes[action]
            if begins >= drive.span:
                break
            drive.begun[robot] = action
            drive.begins[robot] = drive.now + begins
            departs = begins + times.turns[action]
            if 0 <= departs < drive.span:
                drive.departures[drive.departure_count, 0] = robot
                drive.departures[drive.departure_count, 1] = drive.now + departs
                drive.departure_count += 1
            if ends[action] > drive.span:
                drive.progress[robot] = drive.span - begins
                break
            drive.arrivals[drive.arrival_count, 0] = robot
            drive.arrivals[drive.arrival_count, 1] = drive.now + ends[action]
            drive.arrivals[drive.arrival_count, 2] = graph.states[action]
            drive.arrival_count += 1
            if ends[action] < drive.span:
                drive.done[robot] = action
            else:
                drive.arrives_last[robot] = 1


def _by_robot(log: "array[int]", width: int) -> NDArray[np.int64]:
    """Return the log's columns, with its rows sorted by robot."""
    rows = np.frombuffer(log, np.int64).reshape(-1, width)
    robots = rows[:, 0].astype(np.min_scalar_type(rows[:, 0].max(initial=0)))  # these sort quickest
    return rows.take(robots.argsort(kind="stable"), axis=0).T
