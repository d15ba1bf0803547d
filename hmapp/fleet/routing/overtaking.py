"""Letting a robot go before others that would hold it up by waiting in its way.

A new route delays nobody. So a robot that is to wait in a lane for its station keeps all who come
later behind it, though it could as well drive round the block. If a new route has a long wait, the
routes of those who wait on its way are therefore given up, and made again after its own. The new
routes stay if that lowers the squares of the tasks' ages at their stops. So an old order, which
decides whether the fleet keeps up, counts for more than a new one.
"""

from collections.abc import Callable

import numpy as np

from hmapp.fleet.routing.making_way import WayMaker
from hmapp.fleet.routing.routes import Routes
from hmapp.jit.arrays import ENDLESS, NONE, Flags, Longs
from hmapp.jit.kernel import kernel
from hmapp.lifelong.task_book import TaskBook
from hmapp.search.routes.holds import Holds, give_up_route
from hmapp.search.routes.travel import SECOND

_LONG_WAIT = 5 * SECOND  # in all, on the way to a stop
_STANDSTILL = 3 * SECOND  # a shorter wait in a robot's way does not count
_HEAD_START = 3 * SECOND  # for which a robot without a route keeps its place, to get away from it
_LEAST_GAIN = SECOND // 4  # for each robot
_MOST_GIVEN_UP = 6  # routes at once


class Overtaking:
    def __init__(self, routes: Routes, ways: WayMaker) -> None:
        self._routes = routes
        self._ways = ways
        self.count = 0

    def try_for(self, robot: int, book: TaskBook, now: int, in_time: Callable[[], bool]) -> None:
        """Try this for a robot that has just got its route."""
        routes, holds, goals = self._routes, self._routes.holds, book.goals[:, 0]
        if _waiting(holds, robot) < _LONG_WAIT:
            return
        is_in_the_way = np.zeros(len(goals), np.uint8)
        _mark_waiting_on_way(holds, robot, is_in_the_way)
        times = self._stop_times()
        others = np.flatnonzero(is_in_the_way & routes.is_able & (times < ENDLESS))
        if not len(others):
            return
        saved = routes.save()
        for group in _orders(robot, others[times[others].argsort()][:_MOST_GIVEN_UP].tolist()):
            if not in_time():
                return
            for member in group:
                give_up_route(holds, member, _HEAD_START)
            are_routed = all(
                self._ways.route(member, int(goals[member]), in_time, may_queue=False)
                for member in group
            )
            ages = np.array([_age(book, member, now) for member in group], float)
            before, after = ages + times[group], ages + self._stop_times()[group] + _LEAST_GAIN
            if are_routed and (after**2).sum() < (before**2).sum():
                self.count += 1
                return
            routes.restore(saved)

    def _stop_times(self) -> Longs:
        times = np.empty(len(self._routes.leaders), np.int64)
        _find_stop_times(self._routes.holds, times)
        return times


def _age(book: TaskBook, robot: int, now: int) -> int:
    """Return the time since the release of the robot's task. The way to a charger counts as new."""
    task = book.tasks.get(book.task_of(robot))
    return now - task.release if task else 0


def _orders(robot: int, others: list[int]) -> list[list[int]]:
    """List whom to route anew, in the orders to try. `others` are by the times of their stops.

    The first of them is the likeliest to be waiting for its own station, so it goes last.
    """
    if len(others) == 1:
        return [[robot, *others]]
    return [[robot, *others[::-1]], [*others[1:], robot, others[0]], [robot, others[-1]]]


@kernel
def _find_stop_times(holds: Holds, times: Longs) -> None:
    """Fill in when each robot ends its next stop. ENDLESS stands for never, and for promised."""
    for robot in range(len(times)):
        times[robot] = ENDLESS
        hold = holds.rows[holds.promised[robot]]
        while not hold.is_past and hold.next != NONE:
            hold = holds.rows[hold.next]
            if hold.is_past:
                times[robot] = hold.free


@kernel
def _waiting(holds: Holds, robot: int) -> int:
    """Return how long the robot waits between its clearance and its stop, if it gets there."""
    total = 0
    hold = holds.rows[holds.promised[robot]]
    while not hold.is_past and hold.next != NONE:
        total += max(holds.rows[hold.next].begins - hold.free, 0)
        hold = holds.rows[hold.next]
    return total if hold.is_past else 0


@kernel
def _mark_waiting_on_way(holds: Holds, robot: int, marks: Flags) -> None:
    """Mark the robots that wait on a place of this one's way to its stop, before it gets there."""
    hold = holds.rows[holds.promised[robot]]
    while not hold.is_past:
        hold = holds.rows[hold.next]
        index = holds.earliest[hold.vertex]
        while index != NONE and holds.claims[index].begins < hold.begins:
            other = holds.rows[holds.claims[index].hold]
            if other.robot != robot and other.next != NONE and not other.is_past:
                marks[other.robot] |= holds.rows[other.next].begins - other.free > _STANDSTILL
            index = holds.claims[index].later
