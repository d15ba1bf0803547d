"""The controller's planning of routes: as whole routes, or in windows of a few steps.

`methods.py` says which of the two a fleet gets. Either leaves the robots' clearances as they are,
and gives the traffic a new dependency graph.
"""

from dataclasses import replace

import numpy as np

from hmapp.fleet.batteries.chargers import Chargers
from hmapp.fleet.methods import suits_windows
from hmapp.fleet.parking import Parking
from hmapp.fleet.replanner import Replanner, Snapshot, Timing
from hmapp.fleet.routing.rescue import Rescue
from hmapp.fleet.routing.router import Router
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import NONE, Longs
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.planner import Planner, Terms, Workload, league_preview
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Situation

_TIMING = Timing(lookahead=2)  # in windows, a robot is usually cleared for two steps


class RoutePlanning:
    """Plans for one fleet. Call `prepare` once, before any `replan`."""

    def __init__(
        self,
        traffic: Traffic,
        planner: Planner,
        referee: Referee,
        chargers: Chargers,
        may_starve: bool,
    ) -> None:
        may_finish = referee.pace.lets_finish
        terms = Terms(may_starve=may_starve, may_finish=may_finish, travel=traffic.motion.travel)
        self.terms = _TIMING.applied_to(terms)
        self.planner = planner
        self._traffic = traffic
        self._referee = referee
        self._chargers = chargers
        self._router: Router | None = None
        # These three are only for windows.
        self._rescue: Rescue | None = None
        self._parking: Parking | None = None
        self._is_parking = np.zeros(traffic.robots, bool)  # it is on its way there

    @property
    def has_whole_routes(self) -> bool:
        return self._router is not None

    def prepare(self, now: int) -> None:
        traffic, terms, context = self._traffic, self.terms, self._referee.context
        motion, floor, robots = traffic.motion, traffic.closures.open_floor, traffic.robots
        if motion.travel:
            motion.travel.keep_tables_for(robots)
        if motion.travel and self.planner.minds_lengths:
            if not suits_windows(motion, floor, robots):
                self._router = Router(floor, robots, self._chargers, terms, context)
            elif len(floor.graph.layout.map.parking):
                self._parking = Parking(floor.graph, robots)
            context.stats["method"] = "routes" if self._router else "windows"
        if not self._router:
            self._replanner = Replanner(self.planner, _TIMING, motion.resources, self._referee)
            start = self.situation(now)
            preview = league_preview(start) if terms.may_starve else (start, self._workload())
            self._replanner.prepare(*preview, terms)
            if motion.travel and motion.resources.widest:
                self._rescue = Rescue(floor, robots, terms, context)

    def situation(self, now: int) -> Situation:
        traffic = self._traffic
        steps = now // traffic.motion.step
        return self._referee.situation(
            traffic.closures.floor, steps, traffic.states, traffic.book.goals
        )

    def replan(self, situation: Situation, now: int) -> Mask:
        """Plan all routes anew. Return a mask of the robots that are known not to be jammed."""
        traffic = self._traffic
        offsets = traffic.offsets(now)
        if not self._router:
            self._replan_in_windows(situation, offsets)
            return traffic.book.made_stop
        traffic.find_stops()  # they may be new
        traffic.follow(self._router.replan(situation, traffic, offsets, traffic.book, now))
        return self._router.is_on_course  # a long way round, or a queue, is no jam

    def falls_short(self) -> Mask:
        """Mark the robots that need another plan to get where they are to go."""
        traffic = self._traffic
        falls_short = (traffic.book.goals[:, 0] != NONE) & (traffic.times.next_stops == NONE)
        if self._router:
            return falls_short & ~self._router.is_on_course
        return falls_short | self._is_parking

    def _workload(self) -> Workload:
        book = self._traffic.book
        return Workload(book.stops_left, book.open_tasks, book.made_stop.copy())

    def _replan_in_windows(self, situation: Situation, offsets: Longs) -> None:
        traffic, stepwise = self._traffic, self._replanner.stepwise
        step = traffic.motion.step
        if self._rescue and stepwise:
            traffic.find_stops()
            held = stepwise.held_back
            if graph := self._rescue.replan(situation, traffic, offsets, traffic.book, held):
                traffic.follow(graph)
        if self._parking:
            goals = self._parking.goals(situation, self._chargers.claims)
            self._is_parking = goals[:, 0] != situation.goals[:, 0]
            situation = replace(situation, goals=goals)
        arrivals = offsets + np.where(traffic.is_cleared, traffic.next_takes, step)
        ready = np.maximum((arrivals + step // 2) // step, 1)
        obstacles = traffic.closures.obstacles
        snapshot = Snapshot(situation, self._workload(), obstacles, traffic.graph, ready)
        traffic.follow(self._replanner.replan(snapshot))
