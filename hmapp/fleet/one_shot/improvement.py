"""Making a timetable quicker, by large neighbourhood search (Li et al. 2021).

In each round a robot that arrives late is drawn, with a few that are in the way of its quickest
route. They are planned anew, the late one first. The new routes stay unless they cost more.
"""

from collections.abc import Callable

import numpy as np

from hmapp.fleet.one_shot.priorities import HEAD_START
from hmapp.fleet.one_shot.timetable import Timetable
from hmapp.jit.arrays import Table
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.routes.holds import Hold

_LARGEST_GROUP = 8  # robots


class Improvement:
    """Make it while the timetable is empty, so that it learns each robot's quickest route."""

    def __init__(self, timetable: Timetable, context: Context) -> None:
        self._timetable = timetable
        self._context = context
        self._random = context.random("improvement")
        self._quickest_routes: list[Table[Hold]] = []
        self.solo_arrivals = np.zeros(timetable.robots, np.int64)  # by those, in microseconds
        self.rounds = 0
        for robot in range(timetable.robots):
            context.check()
            if not timetable.route(robot):
                task = timetable.site.trips.instance.describe_task(robot)
                raise NoPlan(Status.FAILED, f"the search found no route for {task}")
            self.solo_arrivals[robot] = timetable.arrival(robot)
            self._quickest_routes.append(timetable.copy_of(timetable.lift(robot)))

    @property
    def may_gain(self) -> bool:
        """Whether any robot is late."""
        return bool((self._timetable.arrivals() > self.solo_arrivals).any())

    def run(self, goes_on: Callable[[], bool]) -> None:
        """Make rounds for as long as `goes_on` says, or until no robot is late."""
        timetable = self._timetable
        while self.may_gain and goes_on():
            timetable.tidy()
            totals = (timetable.arrivals() - self.solo_arrivals).clip(0).cumsum()
            late = int(totals.searchsorted(self._random.integers(totals[-1]), "right"))
            self._replan(self._group_of(late))
            self.rounds += 1

    def _group_of(self, late: int) -> list[int]:
        """Return the robot, and some that are in its way or in theirs."""
        random = self._random
        size = random.integers(1, _LARGEST_GROUP, endpoint=True)
        group = [late]
        for robot in group:
            own_lag = max(self._timetable.arrival(robot) - int(self.solo_arrivals[robot]), 0)
            # It may gain by being less late, even if it cannot be on time.
            aimed_at = int(random.random() * own_lag) if random.random() < 1 / 2 else 0
            met = self._timetable.in_the_way(self._quickest_routes[robot], aimed_at)
            random.shuffle(met)
            group += [other for other in met if other not in group][: size - len(group)]
            if len(group) == size:
                break
        return group

    def _replan(self, group: list[int]) -> None:
        timetable = self._timetable
        # What the robots may be late by in all, if the new routes are to cost no more.
        slack = sum(timetable.arrival(robot) - int(self.solo_arrivals[robot]) for robot in group)
        old_routes = [timetable.lift(robot) for robot in group]
        for robot in group[1:]:
            timetable.reserve_start(robot, HEAD_START * timetable.site.travel.usual)
        for robot in group:
            timetable.lift(robot)
            quickest = int(self.solo_arrivals[robot])
            if not timetable.route(robot, before=quickest + slack + 1):
                break
            slack -= timetable.arrival(robot) - quickest
        else:
            return
        for robot, route in zip(group, old_routes, strict=True):
            timetable.lift(robot)
            timetable.put_back(robot, route)
