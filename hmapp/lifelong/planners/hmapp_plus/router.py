"""hmapp_plus where edges differ in length: whole routes, planned when a robot gets a new stop.

A robot takes the quickest route that delays no other. In a one-way lane it queues behind one that
will move on. Others who rest on its route are first sent aside, and may send others aside in turn.
Where that fails, a plan that breaks jams takes it to its stop.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Flags, Ints
from hmapp.lifelong.execution.dependency_graph import DependencyGraph
from hmapp.lifelong.planners.hmapp_plus.pushing import Pushing
from hmapp.lifelong.planners.hmapp_plus.reservations import graph_of_holds, load_holds
from hmapp.lifelong.situation import SEARCH_SHARE, Situation
from hmapp.runtime.context import Context
from hmapp.search.routes.holds import MOST_HOLDS, append_moves, new_holds
from hmapp.search.routes.sipp import MAY_ASK, MAY_QUEUE, new_route_search, reroute
from hmapp.search.windows.state_graph import StateGraph

Mask = NDArray[np.bool_]
Bits = NDArray[np.integer]  # per robot, as `RouteSearch.movable`

_MEETING_COST = 1.0  # usual moves that a robot may go round, rather than meet one that rests
_MOST_ASKED = 24  # robots, for one robot's route
_ROUNDS = 2  # of sending robots aside, for one route
_JUNCTION = 3  # ways out of a vertex
_MOST_PASSES = 20  # in a call; in each, those move up whose queue has moved
_SECOND_LOOKS = 3  # routes that are searched anew in each call, since others may have made room


class Router:
    def __init__(self, situation: Situation, context: Context) -> None:
        assert situation.transit
        graph, travel = situation.floor.graph, situation.transit.travel
        robots, self._stats = len(situation.states), context.stats
        self._holds = holds = new_holds(graph.vertices, robots)
        self._vertices, self._is_past = (np.asarray(holds.rows)[k] for k in ("vertex", "is_past"))
        cost = int(_MEETING_COST * travel.usual)
        self._search = new_route_search(holds, travel.roads, _queueable(graph), cost)
        self._pushing, self._floor = Pushing(graph, robots, context), situation.floor
        self._anywhere = np.ones(graph.vertices, bool)
        self._parking = np.zeros(graph.vertices, bool)
        self._parking[graph.layout.vertex_at.ravel()[[*graph.layout.map.parking]]] = True
        self._goals = np.full(robots, NONE)  # as they were planned for
        self._leaders = np.full(robots, NONE)  # whom each queues behind
        self._queued_at = np.zeros((2, robots), np.int32)  # where it rested then, and its leader
        self._looked_at, self._calls = np.zeros(robots), 0
        self.is_on_course = np.zeros(robots, bool)
        self._stats.update(searches=0, sent_aside=0)

    def revise_routes(self, situation: Situation, graph: DependencyGraph) -> DependencyGraph:
        assert situation.stuck is not None
        self._situation, self._able, self._calls = situation, ~situation.stuck, self._calls + 1
        pushing, goals = self._pushing, situation.goals[:, 0]
        load_holds(self._holds, graph, situation)
        self._search.closed[:], is_new = situation.floor.closed, goals != self._goals
        is_hopeful = is_new | (situation.floor is not self._floor)
        pushing.failures[is_hopeful], pushing.next_try[is_hopeful] = 0, 0
        self._leaders[is_hopeful] = NONE
        self._floor, is_busy = situation.floor, goals != NONE
        due = is_new | (is_busy & ~self._moves_on() & (pushing.next_try <= situation.time))
        for _ in range(_MOST_PASSES):
            for robot in self._in_turn(due):
                self._route(robot, int(goals[robot]))
                self._goals[robot] = goals[robot]
            if not (due := self._may_move_up()).any():
                break
        self._look_again(goals)
        self.is_on_course = self._moves_on() & ~self._may_move_up()
        self._stats["expanded_states"] = self._search.expanded
        return graph_of_holds(self._holds)

    def _rests(self) -> Ints:
        return self._vertices[self._holds.lasts]

    def _makes_stop(self) -> Mask:
        return self._is_past[self._holds.lasts] > 0

    def _moves_on(self) -> Mask:
        """Who will be planned for again, after a stop or as a queue moves up."""
        return self._able & (self._makes_stop() | (self._leaders != NONE))

    def _may_move_up(self) -> Mask:
        rests, leaders = self._rests(), self._leaders
        has_changed = (rests != self._queued_at[0]) | (rests[leaders] != self._queued_at[1])
        return (leaders != NONE) & self._able & (has_changed | ~self._moves_on()[leaders])

    def _in_turn(self, robots: Mask, most: int | None = None) -> Iterator[int]:
        """Those that were left longest first, while there is time."""
        listed = np.flatnonzero(robots & self._able)
        for robot in listed[self._looked_at[listed].argsort(kind="stable")][:most].tolist():
            self._looked_at[robot] = self._calls
            yield robot
            if self._situation.spent() > SEARCH_SHARE:
                return

    def _route(self, robot: int, stop: int) -> None:
        self._leaders[robot], holds = NONE, self._holds
        if stop == NONE:
            if not (self._parking.any() and self._ask(robot, NONE, self._parking) is not None):
                self._ask(robot, NONE, self._anywhere)  # its route may lead nowhere now
            return
        for may_queue in (True, False):
            self._asked, self._may_queue = 0, may_queue
            if self._clear_way(robot, stop, self._anywhere, []) or self._makes_stop()[robot]:
                return
        moves = self._pushing.find(self._situation, self._rests(), robot, stop)
        if moves is not None and holds.count + len(moves) <= MOST_HOLDS:
            append_moves(holds, self._search.roads, moves)
            self._is_past[holds.lasts[robot]] = True

    def _clear_way(self, robot: int, stop: int, may_rest: Mask, askers: list[int]) -> bool:
        """Route a robot, for whom others may be sent aside. The first asker has a route to make
        yet, so it may be sent aside too, and to anywhere."""
        askable = self._able.copy()
        askable[askers[1:]] = False
        for _ in range(_ROUNDS):
            movable: Bits = askable * MAY_ASK | self._queues([*askers, robot])
            if not (blockers := self._ask(robot, stop, may_rest, movable, bool(askers))):
                return blockers is not None
            aside = self._anywhere.copy()
            aside[self._search.way[: self._search.way_length]] = False
            for other in blockers:
                self._asked += 1
                room = aside if [other] == askers[:1] else aside & may_rest
                if self._asked > _MOST_ASKED:
                    return False
                if not self._clear_way(other, NONE, room, [*askers, robot]):
                    return False
                self._stats["sent_aside"] += 1
            movable = self._queues([*askers, robot])
            if self._ask(robot, stop, may_rest, movable, bool(askers)) is not None:
                return True
        return False

    def _queues(self, robots: list[int]) -> Bits:
        """Behind whom these may queue: nobody who waits for one of them, at any remove."""
        waits = np.zeros(len(self._leaders) + 1, bool)
        waits[robots] = True
        while (newly := np.flatnonzero(waits[self._leaders] & ~waits[:-1])).size:
            waits[newly] = True
        return (self._moves_on() & ~waits[:-1] & self._may_queue) * MAY_QUEUE

    def _look_again(self, goals: Ints) -> None:
        is_parked = self._parking[self._rests()]
        may_park = ~is_parked & (is_parked.sum() < self._parking.sum())
        for robot in self._in_turn(
            np.where(goals == NONE, may_park, self._moves_on()), _SECOND_LOOKS
        ):
            stop = int(goals[robot])
            self._ask(robot, stop, self._parking if stop == NONE else self._anywhere)

    def _ask(
        self, robot: int, stop: int, may_rest: Mask, movable: Bits | int = 0, extends: bool = False
    ) -> list[int] | None:
        """Nobody, if it has a new route now; or those who rest in its way; or None."""
        search, holds, transit = self._search, self._holds, self._situation.transit
        assert transit
        search.stop, search.may_rest[:], search.movable[:] = stop, may_rest, movable
        if stop != NONE:
            search.dwell, search.to_stop = transit.dwells[robot, 0], transit.travel.ticks_to(stop)
        self._stats["searches"] += 1
        if (count := reroute(search, (holds.lasts if extends else holds.promised)[robot])) == NONE:
            return None
        if not count and (not extends or search.leader != NONE):
            self._leaders[robot] = search.leader
            self._queued_at[:, robot] = self._vertices[holds.lasts[[robot, search.leader]]]
        return [*dict.fromkeys(search.blockers[:count][::-1].tolist())]


def _queueable(graph: StateGraph) -> Flags:
    """The slots of edges that are one-way, or lead to a junction."""
    tails, heads = graph.tails, graph.moves.heads
    ways_out = np.bincount(tails[tails != heads], minlength=graph.vertices)
    return (~graph.joins(heads, tails) | (ways_out[heads] >= _JUNCTION)).view(np.uint8)
