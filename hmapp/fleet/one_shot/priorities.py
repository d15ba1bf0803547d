"""A route for every robot, by prioritised planning with an order that changes on failure.

Each robot in turn gets the quickest route that delays none before it. One that has no route yet
keeps its start only for a *head start*. A robot can fail for two reasons:

- Robots rest on their goals in its way. The search names them.
- A robot comes over its start before it can get away.

Either way those robots lose their routes, and are planned again after it. In a narrow place that
can go round in circles, since each takes the quickest route, and leaves the other no room. So a
robot that keeps losing its route pauses, or goes aside, at random before it heads for its goal.
"""

from collections import deque

import numpy as np

from hmapp.fleet.one_shot.timetable import Detour, Suboptimality, Timetable
from hmapp.jit.arrays import NONE
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import NO_WAY

HEAD_START = 2  # usual moves
_DIRECT_TRIES = 4  # times that a robot may lose its route before it tries detours
_LONGEST_DETOUR = 64  # usual moves
# It gives up after so many searches without getting further than before, and so many more a robot.
_PATIENCE = 20_000
_PATIENCE_PER_ROBOT = 100
# On a large and crowded roadmap, a plan is better than none. So once that many states have been
# expanded in all, the searches hurry.
_SUBOPTIMALITY_FROM = (
    (1_000_000, Suboptimality(weight=2, slack=4)),
    (3_000_000, Suboptimality(weight=4, slack=10)),
)


class PrioritisedPlanning:
    def __init__(self, timetable: Timetable, context: Context) -> None:
        self._timetable = timetable
        self._site = timetable.site
        self._context = context
        self._random = context.random("priorities")
        self._losses = [0] * timetable.robots  # how often each has lost its route

    def plan(self, order: list[int]) -> None:
        """Route these robots, which are all lifted. Raise NoPlan to give up."""
        timetable, context = self._timetable, self._context
        waiting = deque(order)
        for robot in order:
            self._reserve_start(robot)
        context.progress = lambda: f"{len(waiting):,} robots have no route"
        patience = _PATIENCE + _PATIENCE_PER_ROBOT * timetable.robots
        fewest = len(waiting)
        in_vain = 0
        while waiting:
            timetable.tidy()
            for expanded, suboptimality in _SUBOPTIMALITY_FROM:
                if timetable.expanded > expanded:
                    timetable.suboptimality = suboptimality
            for robot in self._route(waiting.popleft()):
                self._losses[robot] += 1
                self._reserve_start(robot)
                waiting.append(robot)
            context.stats["reorderings"] = sum(self._losses)
            in_vain = 0 if len(waiting) < fewest else in_vain + 1
            fewest = min(fewest, len(waiting))
            if in_vain > patience:
                worst = self._site.trips.instance.describe_task(int(np.argmax(self._losses)))
                fault = f"no order of priorities was found that leaves a way for {worst}"
                raise NoPlan(Status.FAILED, fault)
        timetable.suboptimality = None

    def _reserve_start(self, robot: int) -> None:
        self._timetable.reserve_start(robot, HEAD_START * self._site.travel.usual)

    def _route(self, robot: int) -> list[int]:
        """Give the robot a route. Return the robots that have been lifted for it."""
        timetable = self._timetable
        timetable.lift(robot)
        detour = self._draw_detour(robot)
        lifted: list[int] = []
        while not timetable.route(robot, detour):
            self._context.check()
            is_routed, blockers = timetable.route_past_goals(robot, detour)
            if is_routed:
                break
            if not blockers and (first := timetable.first_on_start(robot)) != NONE:
                blockers = [first]
            if not blockers:  # nobody is to blame, unless it is the detour
                if detour == Detour():
                    task = self._site.trips.instance.describe_task(robot)
                    raise NoPlan(Status.FAILED, f"the search found no route for {task}")
                detour = Detour()
            for other in blockers:
                timetable.lift(other)
                lifted.append(other)
        self._context.check()
        return lifted

    def _draw_detour(self, robot: int) -> Detour:
        """The more often the robot has lost its route, the longer the detour may be."""
        random, site = self._random, self._site
        if self._losses[robot] < _DIRECT_TRIES or random.random() < 1 / 3:
            return Detour()
        longest = min(self._losses[robot], _LONGEST_DETOUR)
        moves = longest ** random.random()  # short ones are the most likely
        pause = int(random.random() * 2 * moves * site.travel.usual)
        if random.random() < 1 / 2:
            return Detour(pause)
        from_start = site.travel.times_to(int(site.starts[robot]))
        to_goal = site.travel.times_to(int(site.goals[robot]))
        is_near = (from_start <= 2 * moves * site.travel.usual) & (to_goal < NO_WAY)
        places = np.flatnonzero(is_near & (site.resources.passthrough == 0))
        return Detour(pause, int(random.choice(places)))
