"""All robots' routes during one plan: where each ends, who queues behind whom, and changes to one.

This is the Python side of `search/routes`. A robot *rests* where its route ends.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet.motion import loads_of
from hmapp.fleet.parking import parking_places
from hmapp.fleet.routing.conversion import load_holds
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import ENDLESS, NONE, Flags, IntGrid, Ints, Longs
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.task_book import TaskBook
from hmapp.search.routes.holds import cut_back, new_holds
from hmapp.search.routes.rerouting import Found, append_moves, reroute
from hmapp.search.routes.sipp import new_route_search
from hmapp.search.routes.travel import NO_WAY, Travel
from hmapp.search.windows.state_graph import StateGraph

Movable = NDArray[np.integer] | int  # per robot: MAY_ASK and MAY_QUEUE, if it rests in the way

_JUNCTION = 3  # ways out of a vertex
_MEETING_COST = 1.0  # the usual moves that a robot may go round, rather than meet one that rests
_HURRIED = ((1, 0.25), (2, 0.75))  # each search's greed, and its share of the work


class Outcome(NamedTuple):
    """What came of the search for one robot's route."""

    is_rerouted: bool
    blockers: list[int]  # if not, the robots that would have to leave first; the nearest first


class Mark(NamedTuple):
    """The routes at some moment, to which they can be cut back."""

    lasts: Ints
    leaders: Ints
    holds: int
    claims: int


class Saved(NamedTuple):
    holds: int
    claims: int
    arrays: list[NDArray[Any]]


class Routes:
    def __init__(self, graph: StateGraph, travel: Travel, robots: int) -> None:
        self._travel = travel
        self.holds = new_holds(travel.roads.resources, robots)
        self._vertices = np.asarray(self.holds.rows)["vertex"]  # per hold
        self._is_past_stop = np.asarray(self.holds.rows)["is_past"]
        cost = int(_MEETING_COST * travel.usual)
        self._search = new_route_search(self.holds, travel.roads, _queueable(graph), cost)
        self._found = Found(search=self._search)
        self.anywhere = np.ones(graph.vertices, bool)
        self.parking = parking_places(graph)
        self._no_times = self._search.to_rest
        self._to_parking = (
            travel.times_to_any(self.parking) if self.parking.any() else self._no_times
        )
        self.searches = 0
        self.most_work = ENDLESS  # the states that the search for one route may expand
        # Per robot:
        self.leaders = np.full(robots, NONE, np.int32)  # whom it queues behind
        self._queued_at = np.zeros((2, robots), np.int32)  # where it rested then, and its leader

    @property
    def expanded(self) -> int:
        return self._search.expanded

    def load(self, traffic: Traffic, offsets: Longs, book: TaskBook) -> None:
        """Begin a plan with the routes that the robots drive now."""
        load_holds(self.holds, traffic, offsets)
        self._search.shut[:] = traffic.closures.floor.shut
        self.is_able = ~traffic.closures.obstacles.stuck
        self._book = book

    def rests(self) -> Ints:
        """Return the vertex on which each robot's route ends."""
        return self._vertices[self.holds.lasts]

    def makes_stop(self) -> Mask:
        return self._is_past_stop[self.holds.lasts] > 0

    def moves_on(self) -> Mask:
        """Mark the robots that will be planned for again, after a stop or as a queue moves up."""
        return self.is_able & (self.makes_stop() | (self.leaders != NONE))

    def may_move_up(self) -> Mask:
        """Mark the robots whose queue has changed since they joined it."""
        leaders = self.leaders
        if not np.count_nonzero(queues := leaders != NONE):
            return queues
        rests = self.rests()
        has_changed = (rests != self._queued_at[0]) | (rests[leaders] != self._queued_at[1])
        return queues & self.is_able & (has_changed | ~self.moves_on()[leaders])

    def reroute(
        self, robot: int, stop: int, may_rest: Mask, movable: Movable = 0, extends: bool = False
    ) -> Outcome:
        """Search for a route from the end of the clearance, or if it `extends`, of the route."""
        search, found, holds = self._search, self._found, self.holds
        root = (holds.lasts if extends else holds.promised)[robot]
        search.stop = stop
        search.may_rest[:] = may_rest
        search.movable[:] = movable
        if self._travel.minds_loads:
            self._set_loads(robot, root)
        if stop != NONE:
            search.dwell = self._book.dwells[robot, 0]
            search.to_stop = self._travel.times_to(stop, search.load)
        self.searches += 1
        if not self._search_from(root):
            blockers = found.blockers[: found.blocker_count].tolist()
            last = holds.lasts[robot]
            falls_short = stop != NONE and last != root and not self._is_past_stop[last]
            if blockers or not falls_short:
                return Outcome(False, blockers)
            # Others may count on its old route, for which the search allows more time than it
            # really takes. So it tries to go on from the end of that.
            return self.reroute(robot, stop, may_rest, movable, extends=True)
        if not extends or found.leader != NONE:
            self.leaders[robot] = found.leader
            self._queued_at[:, robot] = self._vertices[holds.lasts[[robot, found.leader]]]
        return Outcome(True, [])

    def _search_from(self, root: int) -> bool:
        """Search within the work that is allowed: for the quickest route, and then for any."""
        search = self._search
        if self.most_work == ENDLESS:
            return reroute(self._found, root)
        for greed, share in _HURRIED:
            search.greed = greed
            search.gives_up_at = search.expanded + int(share * self.most_work)
            is_rerouted = reroute(self._found, root)
            if search.expanded < search.gives_up_at:
                break
        return is_rerouted

    def park(self, robot: int) -> bool:
        """Try to give an idle robot a route to the parking place that it gets to first."""
        self._search.to_rest = self._to_parking
        is_rerouted = self.reroute(robot, NONE, self.parking).is_rerouted
        self._search.to_rest = self._no_times
        return is_rerouted

    def _set_loads(self, robot: int, root: int) -> None:
        """Tell the search what the robot carries, and keep it from resting where it is stranded."""
        search = self._search
        goals = self._book.goals[robot]
        search.load, search.load_after = loads_of(self._book)[:, robot]
        ends_past_stop = search.stop != NONE or self._is_past_stop[root]
        if not ends_past_stop:
            search.load_after = search.load
        if (goal := int(goals[int(ends_past_stop)])) != NONE:
            goes_on = self._travel.times_to(goal, search.load_after) < NO_WAY
        else:
            goes_on = self._travel.leads_back
        if search.stop == NONE or goes_on[search.stop]:  # or else its very stop strands it
            search.may_rest[~goes_on] = False

    def off_the_way(self) -> Mask:
        """Mark the vertices on which the blockers of the last search would be out of its way."""
        return self._found.in_the_way == 0

    def append(self, moves: IntGrid, robot: int) -> bool:
        """Add single moves that take the robot to its stop. Return False if any is not allowed."""
        mark = self.mark()
        if not append_moves(self._search, moves):
            self.cut_back(mark)
            return False
        self._is_past_stop[self.holds.lasts[robot]] = True
        return True

    def _arrays(self) -> list[NDArray[Any]]:
        """Return the parts in use of all arrays that a change of routes writes to."""
        holds = self.holds
        rows = np.asarray(holds.rows)[: holds.count].view(np.uint8)
        claims = np.asarray(holds.claims)[: holds.claim_count].view(np.uint8)
        return [rows, claims, holds.earliest, holds.lasts, self.leaders, self._queued_at]

    def save(self) -> Saved:
        """Copy the routes. This takes longer than a `mark`, but lets any change be taken back."""
        arrays = [array.copy() for array in self._arrays()]
        return Saved(self.holds.count, self.holds.claim_count, arrays)

    def restore(self, saved: Saved) -> None:
        self.holds.count = saved.holds
        self.holds.claim_count = saved.claims
        for array, copy in zip(self._arrays(), saved.arrays, strict=True):
            array[:] = copy

    def mark(self) -> Mark:
        holds = self.holds
        return Mark(holds.lasts.copy(), self.leaders.copy(), holds.count, holds.claim_count)

    def cut_back(self, mark: Mark) -> None:
        """Take back all that has been added since the mark. No route may have been replaced."""
        cut_back(self.holds, mark.lasts)
        self.leaders[:] = mark.leaders
        self.holds.count = mark.holds
        self.holds.claim_count = mark.claims


def _queueable(graph: StateGraph) -> Flags:
    """Mark the slots of the edges that are one-way, or lead to a junction."""
    tails, heads = graph.tails, graph.moves.heads
    ways_out = np.bincount(tails[tails != heads], minlength=graph.vertices)
    return (~graph.joins(heads, tails) | (ways_out[heads] >= _JUNCTION)).view(np.uint8)
