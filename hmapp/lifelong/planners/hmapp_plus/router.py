"""hmapp_plus where edges differ in length: whole routes, planned when a robot gets a new stop.

A robot takes the quickest route that delays no other. Those who rest on it are first sent aside,
and may send others aside in turn. Where that fails, a plan that breaks jams takes it to its stop.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE
from hmapp.lifelong.execution.dependency_graph import DependencyGraph
from hmapp.lifelong.planners.hmapp_plus.pushing import Pushing
from hmapp.lifelong.planners.hmapp_plus.reservations import graph_of_holds, load_holds
from hmapp.lifelong.situation import SEARCH_SHARE, Situation
from hmapp.runtime.context import Context
from hmapp.search.routes.holds import MOST_HOLDS, append_moves, new_holds
from hmapp.search.routes.sipp import PLANNED_STOPS, new_route_search, reroute

Mask = NDArray[np.bool_]

_ASKING_COST = 1.0  # usual moves that a robot may go round, rather than send another aside
_MOST_ASKED = 24  # robots, for one robot's route
_ROUNDS = 2  # of sending robots aside, for one route
_SECOND_LOOKS = 3  # routes that are searched anew in each call, since others may have made room


class Router:
    def __init__(self, situation: Situation, context: Context) -> None:
        assert situation.transit
        graph, travel = situation.floor.graph, situation.transit.travel
        robots, self._stats = len(situation.states), context.stats
        self._holds = holds = new_holds(graph.vertices, robots)
        self._rows = np.asarray(holds.rows)
        self._search = new_route_search(holds, travel.roads, int(_ASKING_COST * travel.usual))
        self._pushing, self._floor = Pushing(graph, robots, context), situation.floor
        self._anywhere, self._parking = (
            np.ones(graph.vertices, bool),
            np.zeros(graph.vertices, bool),
        )
        self._parking[graph.layout.vertex_at.ravel()[[*graph.layout.map.parking]]] = True
        self._goals = np.full((robots, PLANNED_STOPS), NONE, np.int32)  # as they were planned for
        self._nobody, self._looked_at, self._calls = np.zeros(robots, bool), np.zeros(robots), 0
        self.is_on_course = self._nobody
        self._stats.update(searches=0, sent_aside=0)

    def revise_routes(self, situation: Situation, graph: DependencyGraph) -> DependencyGraph:
        assert situation.stuck is not None
        self._situation, self._able, self._calls = situation, ~situation.stuck, self._calls + 1
        holds, pushing, goals = self._holds, self._pushing, situation.goals[:, :PLANNED_STOPS]
        load_holds(holds, graph, situation)
        self._search.closed[:], is_new = situation.floor.closed, (goals != self._goals).any(axis=1)
        is_hopeful = is_new | (situation.floor is not self._floor)
        pushing.failures[is_hopeful], pushing.next_try[is_hopeful] = 0, 0
        self._floor, wanted = situation.floor, (goals != NONE).sum(axis=1)
        is_lost = (wanted > 0) & (self._planned_stops() == 0) & (pushing.next_try <= situation.time)
        for robot in self._in_turn(is_new | is_lost):
            self._route(robot, int(wanted[robot]))
            self._goals[robot] = goals[robot]
        self._look_again(np.minimum(wanted, self._planned_stops()), wanted == 0)
        self.is_on_course = self._planned_stops() > 0
        self._stats["expanded_states"] = self._search.expanded
        return graph_of_holds(holds)

    def _planned_stops(self) -> NDArray[np.int32]:
        return self._rows["stops"][self._holds.lasts]

    def _in_turn(self, robots: Mask, most: int | None = None) -> Iterator[int]:
        """Those that were left longest first, while there is time."""
        listed = np.flatnonzero(robots & self._able)
        for robot in listed[self._looked_at[listed].argsort(kind="stable")][:most].tolist():
            self._looked_at[robot] = self._calls
            yield robot
            if self._situation.spent() > SEARCH_SHARE:
                return

    def _route(self, robot: int, stops: int) -> None:
        if not stops:
            if not (self._parking.any() and self._park(robot)):
                self._ask(robot, 0, self._anywhere, self._nobody)  # its route may lead nowhere now
            return
        for count in range(stops, 0, -1):
            self._asked = 0
            if self._clear_way(robot, count, self._anywhere, []) or self._planned_stops()[robot]:
                return
        holds, goal = self._holds, int(self._situation.goals[robot, 0])
        moves = self._pushing.find(self._situation, self._rows["vertex"][holds.lasts], robot, goal)
        if moves is not None and holds.count + len(moves) <= MOST_HOLDS:
            append_moves(holds, self._search.roads, moves)
            self._rows["stops"][holds.lasts[robot]] = 1

    def _clear_way(self, robot: int, stops: int, may_rest: Mask, askers: list[int]) -> bool:
        """Route a robot, for whom others may be sent aside. The first asker has a route to make
        yet, so it may be sent aside too, and to anywhere."""
        movable = self._able.copy()
        movable[askers[1:]] = False
        for _ in range(_ROUNDS):
            if not (blockers := self._ask(robot, stops, may_rest, movable, bool(askers))):
                return blockers is not None
            aside = self._anywhere.copy()
            aside[self._search.way[: self._search.way_length]] = False
            for other in blockers:
                self._asked += 1
                room = aside if [other] == askers[:1] else aside & may_rest
                if self._asked > _MOST_ASKED or not self._clear_way(
                    other, 0, room, [*askers, robot]
                ):
                    return False
                self._stats["sent_aside"] += 1
            if self._ask(robot, stops, may_rest, self._nobody, bool(askers)) is not None:
                return True
        return False

    def _look_again(self, stops: NDArray[np.int64], is_idle: Mask) -> None:
        rests = self._rows["vertex"][self._holds.lasts]
        is_parked = is_idle & self._parking[rests]
        may_park = is_idle & ~is_parked & (self._parking[rests].sum() < self._parking.sum())
        for robot in self._in_turn((stops > 0) | may_park, _SECOND_LOOKS):
            if stops[robot]:
                self._ask(robot, int(stops[robot]), self._anywhere, self._nobody)
            else:
                self._park(robot)

    def _park(self, robot: int) -> bool:
        return self._ask(robot, 0, self._parking, self._nobody) is not None

    def _ask(
        self, robot: int, stops: int, may_rest: Mask, movable: Mask, extends: bool = False
    ) -> list[int] | None:
        """Nobody, if it has a new route now; or those who rest in its way; or None."""
        search, transit = self._search, self._situation.transit
        assert transit
        search.wanted, search.may_rest[:], search.movable[:] = stops, may_rest, movable
        for rank, goal in enumerate(self._situation.goals[robot, :stops].tolist()):
            search.stops[rank], search.dwells[rank] = goal, transit.dwells[robot, rank]
            search.tables[rank] = transit.travel.ticks_to(goal)
        self._stats["searches"] += 1
        count = reroute(search, (self._holds.lasts if extends else self._holds.promised)[robot])
        return None if count == NONE else [*dict.fromkeys(search.blockers[:count][::-1].tolist())]
