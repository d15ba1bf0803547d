"""How long each action of the robots' routes takes, for planners and simulated robots alike.

Times are microseconds. A fleet without a speed moves in *steps*: each of its actions then counts as
a second. For one with a speed, a step is the time of a usual move.
"""

import numpy as np

from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.jit.arrays import NONE, Flags, Floats, IntGrid, Ints, LongGrid, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.lifelong.task_book import TaskBook
from hmapp.problem.robot import Robot
from hmapp.search.routes.resources import Resources, is_sharp
from hmapp.search.routes.travel import EMPTY, LOADED, SECOND, Roads, Travel, turning_time
from hmapp.search.windows.state_graph import StateGraph

_SHORTEST_STEP = SECOND // 10  # since a fleet may be planned for in each


class RouteTimes(Struct):
    """What is known of the actions that are still to be done. A robot turns as an action begins."""

    # Per action, and one more, so that a robot at the end of its route has a next one:
    takes: Longs  # at full speed; but with acceleration, as it will be for one that is under way
    turns: Longs = zeroed("takes")  # the part of that before the robot departs
    dwells: Longs = zeroed("takes")  # at the stops that it makes
    stays: Flags = zeroed("takes")  # a clearance ends with it, until its stop is made
    lengths: Floats = zeroed("takes")
    halts: Flags = zeroed("takes")  # the robot has to turn on the spot after it
    next_stops: Ints  # per robot: the action that makes its next stop, or NONE


class Motion:
    def __init__(self, graph: StateGraph, resources: Resources, robot: Robot | None) -> None:
        self.resources = resources
        self.travel = Travel(graph, robot, resources) if robot else None
        self.step = max(self.travel.usual, _SHORTEST_STEP) if self.travel else SECOND
        self.acceleration = robot.acceleration if robot else None
        self.braking = 0.0  # the metres in which a robot halts from full speed
        if robot and robot.acceleration:
            self.braking = robot.speed**2 / (2 * robot.acceleration)
        self.minds_loads = bool(self.travel and self.travel.minds_loads)
        # Whether a clearance ends even at a stop without a dwell: a robot has to brake for it, or
        # its way on depends on the load that it then has.
        self.stays_at_stops = bool(self.acceleration) or self.minds_loads

    def time_routes(self, graph: DependencyGraph, book: TaskBook) -> RouteTimes:
        takes = np.full(len(graph.states) + 1, self.step)
        times = RouteTimes(takes=takes, next_stops=scratch(len(graph.reached)))
        if self.travel:
            _time_moves(graph, self.travel.roads, times)
        self.find_stops(graph, book, times)
        return times

    def find_stops(self, graph: DependencyGraph, book: TaskBook, times: RouteTimes) -> None:
        """Fill in all that depends on the robots' stops."""
        _find_stops(graph, book.goals, book.dwells, self.stays_at_stops, times)
        if self.travel and self.minds_loads:
            _bar_moves(graph, self.travel.roads, times, *loads_of(book))


def loads_of(book: TaskBook) -> IntGrid:
    """Return two rows: each robot's load up to its next stop, and its load after that."""
    return np.where([book.is_loaded, book.stops_left > 1], LOADED, EMPTY).astype(np.int32)


@kernel
def _time_moves(graph: DependencyGraph, roads: Roads, times: RouteTimes) -> None:
    for robot in range(len(graph.reached)):
        for action in range(graph.reached[robot] + 1, graph.first[robot + 1]):
            entry, slot = graph.slots[action - 1], graph.slots[action]
            times.turns[action] = turning_time(roads, entry, slot)
            times.takes[action] = times.turns[action] + roads.times[slot]
            if roads.halting:
                times.lengths[action] = roads.lengths[slot]
                times.halts[action - 1] = is_sharp(roads.resources, entry, slot)


@kernel
def _find_stops(
    graph: DependencyGraph, goals: IntGrid, dwells: LongGrid, always_stays: bool, times: RouteTimes
) -> None:
    """Fill in which actions make the robots' next stops, and how long they then stay."""
    for robot in range(len(goals)):
        times.next_stops[robot] = NONE
        stop = 0
        for action in range(graph.reached[robot] + 1, graph.first[robot + 1]):
            vertex = graph.states[action] >> graph.heading_bits
            times.dwells[action] = times.stays[action] = 0
            while stop < goals.shape[1] and goals[robot, stop] == vertex:
                stays = always_stays or dwells[robot, stop] > 0
                if stays and action < graph.promised[robot]:
                    break  # it is cleared to drive on, and so cannot stay
                if stop == 0:
                    times.next_stops[robot] = action
                times.dwells[action] += dwells[robot, stop]
                times.stays[action] |= stays
                stop += 1


@kernel
def _bar_moves(
    graph: DependencyGraph, roads: Roads, times: RouteTimes, before: Ints, after: Ints
) -> None:
    """Mark the moves that are not for a robot's load, as it is before its next stop and after."""
    for robot in range(len(before)):
        load = before[robot]
        for action in range(graph.reached[robot] + 1, graph.first[robot + 1]):
            graph.is_barred[action] = roads.barred[graph.slots[action]] & load
            if action == times.next_stops[robot]:
                load = after[robot]
