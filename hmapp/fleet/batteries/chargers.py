"""Sharing out the chargers of a floor among the robots that have no task.

Robots that are off duty go first, and among equals the emptiest. Each gets the nearest charger that
is vacant. If its charge lasts to none, it gets one from a robot that needs it less, or that is
nearly done. A robot that is off duty charges on until its successor has come near.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hmapp.fleet.batteries.needs import Needs
from hmapp.fleet.batteries.parameters import TUNED
from hmapp.fleet.batteries.turns import cannot_wait
from hmapp.fleet.motion import Motion
from hmapp.jit.arrays import NONE, Floats, Ints, nones
from hmapp.lifelong.floor import Mask
from hmapp.problem.battery import LinearBattery
from hmapp.search.routes.travel import EMPTY, SECOND


class Applicants(NamedTuple):
    """Each field has an item for each robot."""

    vertices: Ints  # on which their clearances end
    levels: Floats
    targets: Floats
    is_free: Mask  # it has no task
    is_off_duty: Mask
    can_move: Mask
    is_jammed: Mask


class Chargers:
    """The chargers of a floor, and which robot has which."""

    def __init__(self, battery: LinearBattery, vertices: Ints, motion: Motion, robots: int) -> None:
        self._battery = battery
        self._passthrough = motion.resources.passthrough
        self._near = TUNED.near_moves * motion.step / SECOND
        self._failed: dict[int, set[int]] = {}  # by robot: those that it was jammed on its way to
        self.vertices = vertices
        # Per robot, a vertex or NONE:
        self.of_robot = nones(robots)  # its charger
        self.awaited = nones(robots)  # the charger that it is to have next
        self.destinations = nones(robots)  # its charger, or where it waits for that

    @property
    def claims(self) -> Ints:
        """The charger that each robot has or awaits, or NONE."""
        return np.maximum(self.of_robot, self.awaited)

    def share_out(self, robots: Applicants, needs: Needs, in_time: Callable[[], bool]) -> None:
        """Update who has which. Once the time is up, those who are left wait for the next call."""
        self._release(robots, needs, in_time)
        # A free robot that stands on a vacant charger gets it.
        is_there = np.isin(robots.vertices, np.setdiff1d(self.vertices, self.of_robot))
        is_there &= robots.is_free & (self.of_robot == NONE)
        self.of_robot[is_there] = robots.vertices[is_there]
        self.awaited[:] = NONE
        self._serve_those_waiting(robots, needs, in_time)
        self.destinations[:] = self.of_robot
        for robot in np.flatnonzero(self.awaited != NONE).tolist():
            ends = int(robots.vertices[robot]), int(self.awaited[robot])
            self.destinations[robot] = self._place_to_wait(*ends, needs)

    def _release(self, robots: Applicants, needs: Needs, in_time: Callable[[], bool]) -> None:
        """Free the chargers of robots that have a task now, or cannot get there."""
        self.of_robot[~robots.is_free] = NONE
        self._failed = {robot: own for robot, own in self._failed.items() if robots.is_free[robot]}
        is_away = (self.of_robot != NONE) & (self.of_robot != robots.vertices)
        for robot in np.flatnonzero(is_away).tolist():
            charger = int(self.of_robot[robot])
            may_be_cut_off = needs.floor.has_closures and in_time()
            is_cut_off = may_be_cut_off and np.isinf(
                needs.ways.to(charger, EMPTY)[robots.vertices[robot]]
            )
            if robots.is_jammed[robot]:
                self._failed.setdefault(robot, set()).add(charger)
            if is_cut_off or robots.is_jammed[robot] or not robots.can_move[robot]:
                self.of_robot[robot] = NONE

    def _serve_those_waiting(
        self, robots: Applicants, needs: Needs, in_time: Callable[[], bool]
    ) -> None:
        holder_of = {charger: robot for robot, charger in enumerate(self.of_robot.tolist())}
        holders = np.array([holder_of.get(each, NONE) for each in self.vertices.tolist()], np.int32)
        is_open = ~needs.floor.closed[self.vertices]  # and not yet given out in this call
        wants_one = robots.is_off_duty | (robots.levels < TUNED.top_up_below)
        waiting = np.flatnonzero(wants_one & robots.is_free & robots.can_move & (self.of_robot < 0))
        waiting = waiting[np.lexsort((robots.levels[waiting], ~robots.is_off_duty[waiting]))]
        needy = robots.levels[waiting[robots.is_off_duty[waiting]]]
        changeover = needs.mean_way_to_charger
        is_pressing = cannot_wait(self._battery, needy, int(is_open.sum()), changeover)
        seconds_left = (robots.targets - robots.levels)[holders] * self._battery.charge_time
        is_nearly_done = robots.is_off_duty[holders] & (seconds_left <= 2 * changeover)

        for rank, robot in enumerate(waiting.tolist()):
            if rank and not in_time():
                break
            is_vacant = is_open & (holders == NONE)
            must_yield = self._must_yield(robots, holders, robot, is_pressing)
            may_follow = must_yield | (is_nearly_done & robots.is_off_duty[robot])
            may_follow &= is_open & (holders != NONE)
            if not (is_vacant | may_follow).any():
                break  # nor would there be any for those who need one less
            ways = self._ways(robots, robot, needs, is_vacant, may_follow)
            if np.isinf(ways[chosen := ways.argmin()]):
                continue
            is_open[chosen] = False
            charger, holder = self.vertices[chosen], holders[chosen]
            if holder != NONE:
                charges_on = robots.is_off_duty[holder] and robots.vertices[holder] == charger
                has_come = robots.vertices[robot] == self._place_to_wait(
                    int(robots.vertices[robot]), int(charger), needs
                )
                if not must_yield[chosen] or (
                    charges_on and not (has_come or robots.is_jammed[robot])
                ):
                    self.awaited[robot] = charger
                    continue
                self.of_robot[holder] = NONE
            self.of_robot[robot] = charger

    def _must_yield(self, robots: Applicants, holders: Ints, robot: int, is_pressing: bool) -> Mask:
        """Mark the holders that would have to give their chargers to the robot."""
        leads = robots.levels[holders] - robots.levels[robot]
        is_idle = ~robots.is_off_duty[holders]
        if robots.is_off_duty[robot]:
            yields = is_idle | (is_pressing & (leads >= TUNED.lead_of_needy))
        else:
            is_full = robots.levels[holders] >= TUNED.full
            yields = is_idle & (is_full | (leads >= TUNED.lead_of_idle))
        return yields & robots.can_move[holders]

    def _ways(
        self, robots: Applicants, robot: int, needs: Needs, is_vacant: Mask, may_follow: Mask
    ) -> Floats:
        """Return the seconds to each charger that comes into question, and infinity for others."""
        from_robot = needs.ways.from_nearest(robots.vertices[robot], EMPTY)
        ways = np.where(is_vacant | may_follow, from_robot[self.vertices], np.inf)
        has_failed = np.isin(self.vertices, [*self._failed.get(robot, ())])
        if np.isfinite(ways[~has_failed]).any():
            ways[has_failed] = np.inf
        is_in_reach = TUNED.margin * ways <= robots.levels[robot] * self._battery.runtime
        if (is_vacant & is_in_reach).any():
            ways[~is_vacant] = np.inf
        return ways

    def _place_to_wait(self, start: int, charger: int, needs: Needs) -> int:
        """Return a vertex on the way, a few moves before the charger or before its dead end."""
        seconds, neighbours = needs.ways.to(charger, EMPTY), needs.floor.graph.neighbours

        def ways_on(vertex: int) -> set[int]:
            return {*neighbours.heads[slice(*neighbours.first[vertex : vertex + 2])].tolist()} - {
                vertex
            }

        way = [start]
        while seconds[ahead := min(ways_on(way[-1]), key=seconds.item)] < seconds[way[-1]]:
            way.append(ahead)
        if len(ways_on(charger)) == 1 and len(way) > 1 and way[-2] in ways_on(charger):
            junctions = [rank for rank, vertex in enumerate(way) if len(ways_on(vertex)) > 2]
            way = way[: max(junctions, default=0)]
        places = (at for at in way[::-1] if seconds[at] >= self._near and not self._passthrough[at])
        return next(places, start)
