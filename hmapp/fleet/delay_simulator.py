"""A run in steps whose robots are late at random, and so drive on a controller's clearances."""

import numpy as np

from hmapp.fleet.controller import Controller
from hmapp.fleet.motion import Motion
from hmapp.fleet.resources import resources_of_points
from hmapp.fleet.traffic import Traffic
from hmapp.lifelong.simulator import Simulator
from hmapp.search.routes.travel import SECOND

# The planner's share of a step's time is adjusted in each step, so that its plan and the dependency
# graph that is made of it take just this share together.
_AIM = 0.92
_LEAST_SHARE = 0.6
_LARGEST_RISE = 0.005  # in a step


class DelaySimulator(Simulator):
    """For the controller, a step is a second."""

    def _prepare(self) -> None:
        may_starve = self._instance.may_starve
        if not may_starve:
            self._assign()  # so that the planner can prepare for the first stops
        motion = Motion(self._floor.graph, resources_of_points(self._floor.graph), robot=None)
        traffic = Traffic.at_rest(self._states, self._floor, motion, self._book)
        self._controller = Controller(
            traffic, self._planner, self._assignment, self.referee, may_starve=may_starve
        )
        self._controller.makes_stops = False
        self._controller.on_assignment = lambda robots: self._note_assignments(
            {robot: self._book.task_of(robot) for robot in robots}
        )
        self.referee.planners_share = (1 + _LEAST_SHARE) / 2

    def _take_turn(self) -> None:
        referee = self.referee
        self._controller.plan(self.time * SECOND)
        change = min((_AIM - referee.seconds() / self._pace.step_time) / 2, _LARGEST_RISE)
        referee.planners_share = min(max(referee.planners_share + change, _LEAST_SHARE), 1)
        for _ in range(self._missed_steps()):  # robots use up the clearances that they have
            self.late_steps.append(self.time + 1)
            self._drive(self._instance.counts_late_arrivals)
        if self.time < self._pace.steps:
            self._controller.traffic.clear(self.time * SECOND)
            self._drive(counts_arrivals=True)

    def _drive(self, counts_arrivals: bool) -> None:
        traffic = self._controller.traffic
        now = (self.time + 1) * SECOND
        moves = traffic.is_cleared & ~self._delays.next_step() & ~self._is_dwelling
        self._controller.arrived(np.flatnonzero(moves).astype(np.int32), now)
        traffic.restart_moves(self._is_dwelling, now)
        self._take_step(traffic.states, counts_arrivals)
