"""Robots that speed up and brake. Times are microseconds, and speeds are metres a second.

As a robot begins a move, it settles the speed at which it will end it: the highest from which it
can still halt wherever it must. That is at a stop, at a sharp bend, and at the end of what it can
be cleared for by then. So a robot that waits for another has braked for that, and one on an open
road never has to.

For example, with a speed of 1.5 and an acceleration of 0.5, a robot needs 2.25 m to halt. If it
begins a move with only 1 m cleared beyond it, it ends that move at a speed of 1 at most.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet.execution.dependency_graph import DependencyGraph, is_passing, is_shut
from hmapp.fleet.motion import Motion, RouteTimes
from hmapp.jit.arrays import ENDLESS, NONE, Flags, Floats, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, scratch, zeroed
from hmapp.lifelong.floor import Mask
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.search.routes.travel import SECOND, Roads

_UNSETTLED = -1.0
_ROBOT_BITS = 20  # of a key in the heap; the others have a time
_LATEST_KEY = (1 << (63 - _ROBOT_BITS)) - 1


class _Robots(Struct):
    roads: Roads
    acceleration: float
    braking: float  # the metres in which a robot halts from full speed
    # Per robot:
    speeds: Floats  # on the place that it last reached
    end_speeds: Floats  # at the end of the move that it has begun, or _UNSETTLED


class _Forecast(Struct):
    # What is asked:
    halted: Flags  # per robot: it does no more than is promised
    shut: Flags  # per slot
    # What is found, per action:
    ends: Longs
    takes: Longs = zeroed("ends")
    speeds: Floats = zeroed("ends")  # at its end
    # The search's own:
    begins: Longs  # per robot: the earliest beginning of the action at its cursor
    cursors: Ints  # per robot: the next action to be timed
    waiters: Ints = filled(NONE, "ends")  # per action: a robot whose cursor awaits it
    next_waiters: Ints = scratch("cursors")  # per robot: another that awaits the same action
    due: Heap  # the robots whose cursors can go on, by `begins`


class Speeds:
    """How fast each robot of a fleet is taken to drive, as far as its reports tell."""

    def __init__(self, motion: Motion, robots: int) -> None:
        assert motion.travel
        assert motion.acceleration
        self._robots = _Robots(
            roads=motion.travel.roads,
            acceleration=motion.acceleration,
            braking=motion.braking,
            speeds=np.zeros(robots),
            end_speeds=np.full(robots, _UNSETTLED),
        )
        self._due = new_heap(robots + 1)
        self._forecast_speeds = np.empty(0)  # at the end of each action, by the last `forecast`

    def settle(self, graph: DependencyGraph, times: RouteTimes) -> None:
        """Have each robot that is cleared begin its move, and enter its true time in `times`."""
        _settle(self._robots, graph, times)

    def advance(self, robots: Ints) -> None:
        """Note that these robots have ended their moves."""
        self._robots.speeds[robots] = self._robots.end_speeds[robots].clip(0)
        self._robots.end_speeds[robots] = _UNSETTLED

    def forecast(
        self, graph: DependencyGraph, times: RouteTimes, offsets: Longs, shut: Mask, halted: Mask
    ) -> tuple[Longs, Longs]:
        """Return each action's end and how long it takes, if robots set out after `offsets`."""
        made = _Forecast(
            halted=halted.view(np.uint8),
            shut=shut.view(np.uint8),
            ends=np.empty(len(graph.states), np.int64),
            begins=offsets.copy(),
            cursors=graph.reached + 1,
            due=self._due,
        )
        _time_actions(self._robots, graph, times, made)
        self._forecast_speeds = made.speeds
        return made.ends, made.takes

    def catch_up(self, graph: DependencyGraph, robots: NDArray[np.intp]) -> None:
        """Give these robots the speeds of the last forecast, as far as they have begun moves."""
        reached = graph.reached[robots]
        is_under_way = graph.promised[robots] > reached
        self._robots.speeds[robots] = self._forecast_speeds[reached]
        ahead = self._forecast_speeds[reached + is_under_way]
        self._robots.end_speeds[robots] = np.where(is_under_way, ahead, _UNSETTLED)


@kernel
def _settle(robots: _Robots, graph: DependencyGraph, times: RouteTimes) -> None:
    for robot in range(len(robots.speeds)):
        action, speed = graph.reached[robot] + 1, robots.speeds[robot]
        if action <= graph.promised[robot]:
            if robots.end_speeds[robot] == _UNSETTLED:
                last = graph.promised[robot]
                robots.end_speeds[robot] = _end_speed(robots, graph, times, action, speed, last)
            drives = _driving_time(robots, graph.slots[action], speed, robots.end_speeds[robot])
            times.takes[action] = times.turns[action] + drives


@kernel
def _top_speed(roads: Roads, slot: int) -> float:
    """Return the speed that a move allows. A robot halts for one of no length."""
    return roads.lengths[slot] * SECOND / roads.times[slot]


@kernel
def _end_speed(
    robots: _Robots, graph: DependencyGraph, times: RouteTimes, action: int, speed: float, last: int
) -> float:
    """Return the highest speed at the end of a move that begins with `speed`.

    The robot must be able to halt at the end of the action `last`. Speeds are compared by their
    squares, which change by twice the acceleration with each metre.
    """
    gain = 2 * robots.acceleration
    square = speed * speed + gain * times.lengths[action]
    square = min(square, _top_speed(robots.roads, graph.slots[action]) ** 2)
    metres = 0.0  # from the end of the move to the end of `action`, which goes on ahead
    while metres < robots.braking:
        if action == last or times.halts[action] or times.stays[action]:
            return math.sqrt(min(square, gain * metres))
        action += 1
        square = min(square, _top_speed(robots.roads, graph.slots[action]) ** 2 + gain * metres)
        metres += times.lengths[action]
    return math.sqrt(square)


@kernel
def _driving_time(robots: _Robots, slot: int, first: float, last: float) -> int:
    """Return the time of a move between these speeds: up to a peak, on at that, and down again."""
    rate, length = robots.acceleration, robots.roads.lengths[slot]
    if not length:
        return robots.roads.times[slot]
    squares = (first * first + last * last) / 2
    peak = min(_top_speed(robots.roads, slot), math.sqrt(rate * length + squares))
    seconds = (2 * peak - first - last) / rate + (length - (peak * peak - squares) / rate) / peak
    return max(int(seconds * SECOND + 0.5), 1)


@kernel
def _time_actions(
    robots: _Robots, graph: DependencyGraph, times: RouteTimes, made: _Forecast
) -> None:
    """Time the actions in the order of their beginnings.

    How fast a robot drives depends on what is free ahead of it as it begins. In this order, all
    that has ended by then has been timed.
    """
    for action in range(len(made.ends)):
        made.ends[action] = -ENDLESS if action <= graph.reached[graph.robots[action]] else ENDLESS
    for robot in range(len(made.cursors)):
        made.speeds[graph.reached[robot]] = robots.speeds[robot]
        _queue(graph, made, robot)
    while made.due.size:
        robot = heap_pop(made.due) & ((1 << _ROBOT_BITS) - 1)
        action, begins = made.cursors[robot], made.begins[robot]
        speed = made.speeds[action - 1]
        end_speed = robots.end_speeds[robot]
        if action > graph.reached[robot] + 1 or end_speed == _UNSETTLED:
            last = _last_cleared(robots, graph, times, made, action)
            end_speed = _end_speed(robots, graph, times, action, speed, last)
        drives = _driving_time(robots, graph.slots[action], speed, end_speed)
        made.speeds[action] = end_speed
        made.takes[action] = times.turns[action] + drives
        made.ends[action] = begins + made.takes[action]
        made.begins[robot] = made.ends[action] + times.dwells[action]
        made.cursors[robot] += 1
        _queue(graph, made, robot)
        waiter = made.waiters[action]
        while waiter != NONE:
            other = waiter
            waiter = made.next_waiters[other]
            _queue(graph, made, other)


@kernel
def _queue(graph: DependencyGraph, made: _Forecast, robot: int) -> None:
    """Make the robot due once all is timed that its next action awaits, unless it has none."""
    action = made.cursors[robot]
    if action == graph.first[robot + 1] or _is_never_cleared(graph, made, action):
        return
    for link in range(graph.awaits_from[action], graph.awaits_until[action]):
        awaited = graph.awaited[link]
        if made.ends[awaited] == ENDLESS:
            made.next_waiters[robot] = made.waiters[awaited]
            made.waiters[awaited] = robot
            return
        made.begins[robot] = max(made.begins[robot], made.ends[awaited])
    heap_push(made.due, min(max(made.begins[robot], 0), _LATEST_KEY) << _ROBOT_BITS | robot)


@kernel
def _is_never_cleared(graph: DependencyGraph, made: _Forecast, action: int) -> bool:
    robot = graph.robots[action]
    is_promised = action <= graph.promised[robot]
    return not is_promised and (made.halted[robot] > 0 or is_shut(graph, made.shut, action))


@kernel
def _last_cleared(
    robots: _Robots, graph: DependencyGraph, times: RouteTimes, made: _Forecast, action: int
) -> int:
    """Return how far a robot is cleared as it begins this action, up to its braking distance."""
    robot = graph.robots[action]
    metres = 0.0
    while metres < robots.braking and action + 1 < graph.first[robot + 1]:
        if not is_passing(graph, action):  # or else the next was cleared with it
            if _is_never_cleared(graph, made, action + 1):
                return action
            for link in range(graph.awaits_from[action + 1], graph.awaits_until[action + 1]):
                if made.ends[graph.awaited[link]] > made.begins[robot]:
                    return action
        action += 1
        metres += times.lengths[action]
    return action
