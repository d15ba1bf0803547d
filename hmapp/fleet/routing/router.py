"""Whole routes in seconds, planned when a robot gets a new stop.

Where edges differ in length, no window of steps can tell who gets where first. So each robot gets
the quickest route that delays no other, from the search in `search/routes`. A robot *rests* where
its route ends. For a robot whose way is blocked, there are three remedies, tried in this order:

1. Robots that rest on its way are sent aside, and may send others aside in turn.
2. In a one-way lane or before a junction, it queues behind a robot that will move on.
3. The jam breaker finds moves that take it to its stop, whatever the others must do.

The first two are in `making_way.py`, and the third is in `jams.py`. A route with a long wait may
then get to go before others, by `overtaking.py`.
"""

from collections.abc import Iterator

import numpy as np

from hmapp.fleet.batteries.chargers import Chargers
from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.fleet.routing.conversion import graph_of_holds
from hmapp.fleet.routing.jams import JamBreaker
from hmapp.fleet.routing.making_way import WayMaker
from hmapp.fleet.routing.overtaking import Overtaking
from hmapp.fleet.routing.routes import Routes
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import NONE, Ints, Longs
from hmapp.lifelong.floor import Floor, Mask
from hmapp.lifelong.planner import Terms
from hmapp.lifelong.situation import SEARCH_SHARE, Situation
from hmapp.lifelong.task_book import TaskBook
from hmapp.runtime.context import Context

# The states that a search may expand where a plan has a time limit, since it cannot be interrupted.
# Each failure for a robot doubles that.
_HURRIED_WORK = 20_000
_MOST_PASSES = 20  # in one plan, in which the robots move up whose queue has moved
_SECOND_LOOKS = 3  # routes that are searched anew in each plan, since others may have made room
# The states that those searches may expand in a plan, on average. On a large floor each takes long,
# and seldom gains.
_SECOND_LOOKS_WORK = 400


class Router:
    def __init__(
        self, floor: Floor, robots: int, chargers: Chargers, terms: Terms, context: Context
    ) -> None:
        assert terms.travel
        self._floor = floor
        self._routes = Routes(floor.graph, terms.travel, robots)
        self._chargers = chargers
        self._ways = WayMaker(self._routes)
        self._jams = JamBreaker(self._routes, self._ways, terms, context)
        self._overtaking = Overtaking(self._routes, self._ways)
        self._parking_count = int(self._routes.parking.sum())
        self._calls = 0
        self._work_left = 0  # for second looks
        # Per robot:
        self.is_on_course = np.zeros(robots, bool)  # it needs no new plan until something happens
        self._goals = np.full(robots, NONE)  # as they were planned for
        self._looked_at = np.zeros(robots)  # the call in which it was last routed
        self._ties = context.random("ties").random(robots)  # which of two from one call goes first
        self._stats = context.stats
        self._note_counts()

    def replan(
        self, situation: Situation, traffic: Traffic, offsets: Longs, book: TaskBook, now: int
    ) -> DependencyGraph:
        """Return a new graph, whose routes begin with the robots' clearances.

        `offsets` are as `traffic` gives them.
        """
        routes = self._routes
        routes.load(traffic, offsets, book)
        self._situation = situation
        self._book = book
        self._now = now
        self._calls += 1

        goals = situation.goals[:, 0]
        has_new_goal = goals != self._goals
        starts_afresh = has_new_goal | (situation.floor is not self._floor)
        self._floor = situation.floor
        self._jams.start_afresh(starts_afresh)
        routes.leaders[starts_afresh] = NONE
        due = has_new_goal | ((goals != NONE) & ~routes.moves_on() & self._jams.may_try(situation))
        for _ in range(_MOST_PASSES):
            for robot in self._in_turn(due):
                self._route(robot, int(goals[robot]))
                self._goals[robot] = goals[robot]
            if not np.count_nonzero(due := routes.may_move_up()):
                break
        self._look_again(goals)
        self.is_on_course = routes.moves_on() & ~routes.may_move_up()
        self._note_counts()
        return graph_of_holds(routes.holds)

    def _note_counts(self) -> None:
        self._stats["searches"] = self._routes.searches
        self._stats["sent_aside"] = self._ways.sent_aside
        self._stats["overtakings"] = self._overtaking.count
        self._stats["expanded_states"] = self._routes.expanded

    def _in_turn(self, robots: Mask, most: int | None = None) -> Iterator[int]:
        """Yield the robots while there is time, beginning with those that were left longest."""
        listed = (robots & self._routes.is_able).nonzero()[0]
        turns = self._looked_at[listed] + self._ties[listed]
        for robot in listed[turns.argsort()][:most].tolist():
            self._looked_at[robot] = self._calls
            yield robot
            if self._situation.spent() > SEARCH_SHARE:
                return

    def _route(self, robot: int, stop: int) -> None:
        """Give the robot a route to its stop. An idle one parks, unless it has a charger."""
        routes, ways = self._routes, self._ways
        routes.leaders[robot] = NONE
        if self._situation.spent():  # it is always 0 without a time limit
            routes.most_work = _HURRIED_WORK * self._jams.effort(robot)
        if stop == NONE:
            may_park = self._parking_count and self._chargers.of_robot[robot] == NONE
            if not (may_park and routes.park(robot)):
                routes.reroute(robot, NONE, routes.anywhere)
            return
        ways.met.clear()
        in_time = self._situation.within(SEARCH_SHARE)
        for may_queue in (False, True):
            if ways.route(robot, stop, in_time, may_queue=may_queue):
                self._overtaking.try_for(robot, self._book, self._now, in_time)
                return
            if not in_time():
                return
        self._jams.route(self._situation, robot, stop)

    def _look_again(self, goals: Ints) -> None:
        """Search a few routes anew, of robots that are on their way or could park."""
        routes = self._routes
        self._work_left = min(self._work_left, 0) + _SECOND_LOOKS_WORK
        if self._work_left <= 0:
            return
        is_parked = routes.parking[routes.rests()]
        may_park = ~is_parked & (np.count_nonzero(is_parked) < self._parking_count)
        may_park &= self._chargers.of_robot == NONE
        candidates = np.where(goals == NONE, may_park, routes.moves_on())
        for robot in self._in_turn(candidates, _SECOND_LOOKS):
            stop, expanded = int(goals[robot]), routes.expanded
            if stop == NONE:
                routes.park(robot)
            else:
                routes.reroute(robot, stop, routes.anywhere)
            self._work_left -= routes.expanded - expanded
            if self._work_left <= 0:
                break
