"""Sharing out the chargers of a floor among the robots that have no task.

Robots that are off duty go first, and among equals the emptiest. Each gets the nearest charger that
is vacant. If its charge lasts to none, it takes one from a robot that needs it less.
"""

from typing import NamedTuple

import numpy as np

from hmapp.fleet.batteries.needs import Needs
from hmapp.fleet.batteries.parameters import TUNED
from hmapp.jit.arrays import NONE, Floats, Ints, nones
from hmapp.lifelong.floor import Mask
from hmapp.problem.battery import LinearBattery
from hmapp.search.routes.travel import EMPTY


class Applicants(NamedTuple):
    """Each field has an item for each robot."""

    vertices: Ints  # on which their clearances end
    levels: Floats
    is_free: Mask  # it has no task
    is_off_duty: Mask
    can_move: Mask


class Chargers:
    """The chargers of a floor, and which robot has which."""

    def __init__(self, battery: LinearBattery, vertices: Ints, robots: int) -> None:
        self._battery = battery
        self.vertices = vertices
        self.of_robot = nones(robots)  # the vertex of each robot's charger, or NONE

    def share_out(self, robots: Applicants, needs: Needs) -> None:
        self._release(robots, needs)
        # A free robot that stands on a vacant charger gets it.
        is_there = np.isin(robots.vertices, np.setdiff1d(self.vertices, self.of_robot))
        is_there &= robots.is_free & (self.of_robot == NONE)
        self.of_robot[is_there] = robots.vertices[is_there]

        holder_of = {charger: robot for robot, charger in enumerate(self.of_robot.tolist())}
        holders = np.array([holder_of.get(each, NONE) for each in self.vertices.tolist()], np.int32)
        wants_one = robots.is_off_duty | (robots.levels < TUNED.top_up_below)
        waiting = np.flatnonzero(wants_one & robots.is_free & robots.can_move & (self.of_robot < 0))
        for robot in waiting[np.lexsort((robots.levels[waiting], ~robots.is_off_duty[waiting]))]:
            is_open = ~needs.floor.closed[self.vertices]
            is_vacant = is_open & (holders == NONE)
            may_take = is_open & (holders != NONE) & self._makes_way(robots, holders, robot)
            if not (is_vacant | may_take).any():
                break  # nor would there be any for those who need one less
            if (chosen := self._nearest(robots, robot, needs, is_vacant, may_take)) != NONE:
                if holders[chosen] != NONE:
                    self.of_robot[holders[chosen]] = NONE
                holders[chosen] = robot
                self.of_robot[robot] = self.vertices[chosen]

    def _release(self, robots: Applicants, needs: Needs) -> None:
        """Free the chargers of robots that have a task now, or cannot get there any more."""
        self.of_robot[~robots.is_free] = NONE
        for robot in np.flatnonzero((self.of_robot != NONE) & (self.of_robot != robots.vertices)):
            way = needs.seconds_to(int(self.of_robot[robot]), EMPTY)[robots.vertices[robot]]
            if np.isinf(way) or not robots.can_move[robot]:
                self.of_robot[robot] = NONE

    def _makes_way(self, robots: Applicants, holders: Ints, robot: int) -> Mask:
        """Mark the holders that would have to give their chargers to the robot."""
        leads = robots.levels[holders] - robots.levels[robot]
        is_idle = ~robots.is_off_duty[holders]
        if not robots.is_off_duty[robot]:
            is_full = robots.levels[holders] >= TUNED.full
            return robots.can_move[holders] & is_idle & (is_full | (leads >= TUNED.lead_of_idle))
        is_low = robots.levels[robot] < max(self._battery.low, TUNED.lead_of_needy)
        return robots.can_move[holders] & (is_idle | (is_low & (leads >= TUNED.lead_of_needy)))

    def _nearest(
        self, robots: Applicants, robot: int, needs: Needs, is_vacant: Mask, may_take: Mask
    ) -> int:
        """Choose among the marked chargers. Return NONE if there is no way to any."""
        ways = np.full(len(self.vertices), np.inf)
        for charger in np.flatnonzero(is_vacant | may_take).tolist():
            seconds = needs.seconds_to(int(self.vertices[charger]), EMPTY)
            ways[charger] = seconds[robots.vertices[robot]]
        is_in_reach = TUNED.margin * ways <= robots.levels[robot] * self._battery.runtime
        if (is_vacant & is_in_reach).any():
            ways[~is_vacant] = np.inf
        return int(ways.argmin()) if np.isfinite(ways.min()) else NONE
