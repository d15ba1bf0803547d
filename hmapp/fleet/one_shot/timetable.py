"""The routes of a one-shot problem while it is planned. Times are microseconds.

Each route leads from a robot's start to its goal, where the robot rests. A route can be *lifted*
off the timetable, so that the others are planned as if its robot were not there.
"""

from typing import NamedTuple

import numpy as np

from hmapp.errors import LimitError
from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.fleet.one_shot.site import Site
from hmapp.fleet.routing.conversion import graph_of_holds
from hmapp.jit.arrays import ENDLESS, NONE, Flags, Longs, Table
from hmapp.jit.kernel import kernel
from hmapp.search.routes.holds import (
    MOST_HOLDS,
    Hold,
    Holds,
    add_hold,
    clear_holds,
    enter,
    give_up_route,
    new_holds,
    withdraw,
)
from hmapp.search.routes.rerouting import Found, reroute
from hmapp.search.routes.resources import move_resource
from hmapp.search.routes.sipp import MAY_ASK, new_route_search
from hmapp.search.routes.travel import NO_WAY

_LEAST_TIDIED = 200_000  # claims; fewer take too little memory to be worth it


class Route(NamedTuple):
    """Where a route's holds lie. It is good until the timetable is tidied."""

    first: int
    last: int


class Detour(NamedTuple):
    """What a robot does before it heads for its goal, so that others may get by."""

    pause: int = 0  # on the place `via`, or else on its start
    via: int = NONE


class Suboptimality(NamedTuple):
    """What a search may give up of a route's quickness, to find it sooner."""

    weight: int  # the weight of the time that is left, as in weighted A*
    # A robot that has to wait for the last to pass its goal has all the floor to wait on, and the
    # search would try it all. With this, it may arrive so many usual moves after that one.
    slack: int


class Attempt(NamedTuple):
    """What came of a search. A robot that is not routed and has no blockers has no way at all."""

    is_routed: bool
    blockers: list[int]  # the robots that rest on their goals in its way


_DIRECT = Detour()


class Timetable:
    def __init__(self, site: Site) -> None:
        self.site = site
        self._starts = site.starts.tolist()
        self._goals = site.goals.tolist()
        self.robots = len(self._starts)
        self._holds = new_holds(site.resources, self.robots)
        self._arrivals = np.asarray(self._holds.rows)["free"]  # per hold
        travel = site.travel
        no_queues = np.zeros_like(travel.roads.barred)
        self._search = new_route_search(self._holds, travel.roads, no_queues, travel.usual)
        self._search.getaways.is_needless = True  # no robot has to leave its goal again
        self._search.may_rest[:] = False
        self._found = Found(search=self._search)
        self._tidied_at = _LEAST_TIDIED
        self.suboptimality: Suboptimality | None = (
            None  # without any, each search finds the quickest route
        )

    @property
    def expanded(self) -> int:
        return self._search.expanded

    def arrivals(self) -> Longs:
        """Return when each robot gets to its goal. All must have routes."""
        return self._arrivals[self._holds.lasts]

    def arrival(self, robot: int) -> int:
        return int(self._arrivals[self._holds.lasts[robot]])

    def route(self, robot: int, detour: Detour = _DIRECT, before: int = NO_WAY) -> bool:
        """Give a lifted robot the quickest route that delays no other, if one arrives in time."""
        self._search.movable[:] = 0
        return self._search_for(robot, detour, before)

    def route_past_goals(self, robot: int, detour: Detour) -> Attempt:
        """Search as `route` does, but as if robots that rest on their goals could be passed.

        The robot gets the route only if it passes none of them.
        """
        self._search.movable[:] = MAY_ASK
        if self._search_for(robot, detour, NO_WAY):
            return Attempt(True, [])
        return Attempt(False, self._found.blockers[: self._found.blocker_count].tolist())

    def _search_for(self, robot: int, detour: Detour, before: int) -> bool:
        search, found = self._search, self._found
        goal = self._goals[robot]
        times_to = self.site.travel.times_to
        search.stop = detour.via
        search.dwell = 0
        search.rest_before = before
        search.to_rest = times_to(goal)
        if detour.via != NONE:
            search.to_stop = times_to(detour.via)
            search.dwell = detour.pause
        search.accept_before = 0
        if self.suboptimality and detour.via == NONE:
            search.to_rest = self.suboptimality.weight * search.to_rest
            slack = self.suboptimality.slack * self.site.travel.usual
            search.accept_before = _last_passed(self._holds, goal) + slack
        root = self._place(robot, detour.pause - search.dwell)
        search.may_rest[goal] = True
        is_routed = reroute(found, root)
        search.may_rest[goal] = False
        if not is_routed:
            self.lift(robot)
            if found.way_length and not found.blocker_count:
                raise _too_many_moves()
        return is_routed

    def _place(self, robot: int, until: int) -> int:
        """Put a lifted robot on its start, where it stays until then. Return its hold."""
        holds = self._holds
        if holds.claim_count + self.site.resources.widest >= len(holds.claims):
            raise _too_many_moves()
        if holds.count == MOST_HOLDS:
            raise _too_many_moves()
        root = add_hold(holds, robot, self._starts[robot], NONE, NONE, until)
        holds.firsts[robot] = holds.promised[robot] = root
        return root

    def reserve_start(self, robot: int, head_start: int) -> None:
        """Keep new routes off a lifted robot's start for that long. Lift it before it is routed."""
        self._place(robot, 0)
        give_up_route(self._holds, robot, head_start)

    def lift(self, robot: int) -> Route:
        """Take the robot's route off the timetable, if it has one, and return that."""
        holds = self._holds
        route = Route(int(holds.firsts[robot]), int(holds.lasts[robot]))
        withdraw(holds, route.first)
        holds.firsts[robot] = holds.lasts[robot] = NONE
        return route

    def put_back(self, robot: int, route: Route) -> None:
        """Give a lifted robot the route that it had before."""
        holds = self._holds
        enter(holds, route.first)
        holds.firsts[robot] = holds.promised[robot] = route.first
        holds.lasts[robot] = route.last

    def copy_of(self, route: Route) -> Table[Hold]:
        return np.array(self._holds.rows[route.first : route.last + 1]).view(np.recarray)

    def first_on_start(self, robot: int) -> int:
        """Return the robot that is the first to need a lifted robot's start, or NONE."""
        holds = self._holds
        claim = holds.earliest[self._starts[robot]]
        return NONE if claim == NONE else int(holds.rows[holds.claims[claim].hold].robot)

    def in_the_way(self, route: Table[Hold], lag: int) -> list[int]:
        """Return the robots that one would meet on this copy of a route, if it were that late."""
        marks = np.zeros(self.robots, np.uint8)
        _mark_in_the_way(self._holds, route, lag, marks)
        return np.flatnonzero(marks).tolist()

    def tidy(self) -> None:
        """Free any room of old routes. Each robot needs a route or a reserved start."""
        holds = self._holds
        if holds.claim_count < self._tidied_at and 2 * holds.count < MOST_HOLDS:
            return
        ends = zip(holds.firsts.tolist(), holds.lasts.tolist(), strict=True)
        routes = [self.copy_of(Route(first, last)) for first, last in ends]
        rests_until = np.asarray(holds.claims)["ends"][
            np.asarray(holds.rows)["first_claim"][holds.lasts]
        ]
        clear_holds(holds)
        for route, until in zip(routes, rests_until.tolist(), strict=True):
            if until == ENDLESS:
                _lay(holds, route)
            else:
                self.reserve_start(int(route[0].robot), until)
        halfway = (holds.claim_count + len(holds.claims)) // 2
        self._tidied_at = min(max(4 * holds.claim_count, _LEAST_TIDIED), halfway)

    def dependency_graph(self) -> DependencyGraph:
        return graph_of_holds(self._holds)


def _too_many_moves() -> LimitError:
    return LimitError(
        f"the robots' routes are past the limit of {MOST_HOLDS:,} moves in all. Where a robot "
        "covers many places at once, each move counts as several"
    )


@kernel
def _last_passed(holds: Holds, vertex: int) -> int:
    """Return when the last claim on the vertex ends, or 0 if it has none."""
    time = 0
    index = holds.earliest[vertex]
    while index != NONE:
        time = max(time, holds.claims[index].ends)
        index = holds.claims[index].later
    return time


@kernel
def _lay(holds: Holds, route: Table[Hold]) -> None:
    """Enter a copy of a route."""
    robot = route[0].robot
    holds.firsts[robot] = holds.promised[robot] = holds.count
    for rank in range(len(route)):
        hold = route[rank]
        added = add_hold(holds, robot, hold.vertex, hold.entry, hold.begins, hold.arrives)
        holds.rows[added].free = hold.free


@kernel
def _mark_in_the_way(holds: Holds, route: Table[Hold], lag: int, marks: Flags) -> None:
    for rank in range(len(route)):
        hold = route[rank]
        begins = hold.begins + lag if rank else 0
        ends = route[rank + 1].arrives + lag if rank + 1 < len(route) else ENDLESS
        _mark_claimants(holds, hold.vertex, begins, ends, marks)
        if rank:
            move = move_resource(holds.resources, hold.entry)
            _mark_claimants(holds, move, begins, hold.arrives + lag, marks)


@kernel
def _mark_claimants(holds: Holds, resource: int, begins: int, ends: int, marks: Flags) -> None:
    index = holds.earliest[resource]
    while index != NONE and holds.claims[index].begins < ends:
        claim = holds.claims[index]
        if claim.ends > begins:
            marks[holds.rows[claim.hold].robot] = 1
        index = claim.later
