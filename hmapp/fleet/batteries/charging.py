"""Keeping a fleet charged, by the levels that its robots report.

A robot goes *off duty* to charge, and begins no task until it has its *target* level again. It does
so if it is low, or if it cannot afford the work that waits for it. Some go early too, in turns.
Otherwise robots that began full would all be low at once, and would find too few chargers.

For example, let nine robots that last eight hours share one charger, which takes an hour. If each
went only once it had 20% left, the last would be flat long before its turn. So the emptiest goes
as soon as some robot would otherwise be low before its turn.

Any robot without a task may get a charger (`chargers.py`), and then has the errand to go there. It
is plugged in while it rests on it. It may be sent aside like any other, and then comes back. So a
charger in a lane blocks nobody.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.fleet.batteries.chargers import Applicants, Chargers
from hmapp.fleet.batteries.needs import Needs
from hmapp.fleet.batteries.parameters import TUNED
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import NONE, Ints, nones
from hmapp.lifelong.assignment import Request
from hmapp.lifelong.floor import Mask
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.tasks import Task
from hmapp.search.routes.travel import SECOND


class Charging:
    """Decides which robots charge, and where. One that has never reported a level needs none."""

    def __init__(self, battery: LinearBattery, chargers: Ints, traffic: Traffic) -> None:
        robots = traffic.robots
        self.battery = battery
        self.chargers = Chargers(battery, chargers, robots)
        self._traffic = traffic
        self._book = traffic.book
        self._open_floor = traffic.closures.open_floor
        self._needs_with_closures: Needs | None = None
        # Per robot:
        self.levels = np.full(robots, np.inf)
        self.targets = np.zeros(robots)  # of those that are off duty
        self._judged_levels = self.levels.copy()  # as they were at the last plan
        self._approved = nones(robots)  # the pinned task for which it had enough to set out

    @cached_property
    def _needs_on_open_floor(self) -> Needs:
        travel = self._traffic.motion.travel
        return Needs(self.battery, self.chargers.vertices, self._open_floor, travel)

    @property
    def needs(self) -> Needs:
        """Those on the floor as it is now, with all that will stay closed for long."""
        floor = self._traffic.closures.obstacles.lasting
        if not floor.has_closures:
            return self._needs_on_open_floor
        if not (self._needs_with_closures and self._needs_with_closures.floor is floor):
            parts = self.battery, self.chargers.vertices, floor, self._traffic.motion.travel
            self._needs_with_closures = Needs(*parts, self._needs_on_open_floor)
        return self._needs_with_closures

    @property
    def is_in_use(self) -> bool:
        return bool(np.isfinite(self.levels).any())

    @property
    def has_news(self) -> bool:
        """Whether the levels have changed so much since the last plan that another is due."""
        levels = self.levels
        has_changed = ~np.isclose(levels, self._judged_levels, rtol=0, atol=TUNED.notable_change)
        is_off_duty = self._book.is_off_duty
        has_crossed = np.where(is_off_duty, levels >= self.targets, levels < self.battery.low)
        return bool((has_changed | has_crossed).any())

    @property
    def is_plugged_in(self) -> Mask:
        """Mark the robots that rest on their chargers."""
        traffic = self._traffic
        is_there = self.chargers.of_robot == traffic.states >> traffic.graph.heading_bits
        return is_there & ~traffic.has_route & ~traffic.is_loading & (self._book.stops_left == 0)

    @property
    def is_leaving(self) -> Mask:
        """Mark the robots that are on their chargers, but have routes that lead away."""
        has_charger = self.chargers.of_robot != NONE
        return has_charger & (self._book.errands == NONE) & self._traffic.has_route

    def check_within_range(self, task: Task) -> None:
        """Refuse a task for which not even a full battery lasts."""
        low, runtime = self.battery.low, self.battery.runtime
        if (needed := self._needs_on_open_floor.from_a_charger(task)) > 1:
            fault = f"the task takes {(needed - low) * runtime:,.0f} s from charger to charger"
            lasts = (1 - low) * runtime
            raise InputError(f"{fault}, and a full battery is low after {lasts:,.0f} s")

    def is_out_of_range(self, task: Task, robots: NDArray[np.intp]) -> bool:
        """Whether none of these robots could do the task from where it is, or from any charger."""
        if np.isinf(self.levels[robots]).any():
            return False
        needed = self.needs.to_take(self._vertices()[robots], np.zeros(len(robots)), [task])
        has_no_better_start = (
            self.needs.from_a_charger(task) > 1 or self.is_plugged_in[robots].all()
        )
        return bool(has_no_better_start and (needed > 1).all())

    def may_begin(self, robot: int) -> bool:
        """Whether the robot has enough for its task, were it on the first stop now."""
        task = self._book.tasks[self._book.task_of(robot)]
        level = self.levels[robot]
        return bool(np.isinf(level) or level >= self.needs.to_begin(task))

    def can_afford(self, request: Request, robots: Sequence[int], tasks: Sequence[int]) -> Mask:
        """Mark as [robot, task] what an assignment may give out. A robot may keep its own task."""
        if not tasks:
            return np.ones((len(robots), 0), bool)
        rows = np.array(robots)
        waits = np.zeros(len(rows)) if request.waits is None else request.waits[rows] / SECOND
        listed = [self._book.tasks[task] for task in tasks]
        needed = self.needs.to_take(request.situation.vertices[rows], waits, listed)
        own = np.array([self._book.uncommitted.get(robot, NONE) for robot in robots])
        return (self.levels[rows, None] >= needed) | (own[:, None] == tasks)

    # Before tasks are assigned.

    def update_duties(self) -> None:
        """Decide who is on duty. A robot gives up an open task that it can no longer afford."""
        book, levels = self._book, self.levels
        self._judged_levels = levels.copy()
        for robot in np.flatnonzero(book.is_off_duty & (levels >= self.targets)).tolist():
            self._set_duty(robot, is_off=False)
        for robot in np.flatnonzero(~book.is_off_duty & (levels < self.battery.low)).tolist():
            self._send_off(robot)
        zones = self._open_floor.graph.zones
        robots_zones = zones[self._vertices()]
        for zone, count in zip(
            *np.unique(zones[self.chargers.vertices], return_counts=True), strict=True
        ):
            self._send_off_early(
                np.flatnonzero(np.isfinite(levels) & (robots_zones == zone)), count
            )
        has_yet_to_begin = np.isfinite(levels) & (book.stops_left > 0) & ~book.is_loaded
        for robot in np.flatnonzero(has_yet_to_begin).tolist():
            if book.queues[robot]:
                self._check_pinned(robot)
            elif not self.may_begin(robot):
                book.reassign({robot: NONE})

    def _check_pinned(self, robot: int) -> None:
        task = self._book.task_of(robot)
        if self._approved[robot] != task or not self.may_begin(robot):
            place = self._vertices()[[robot]]
            needed = self.needs.to_take(place, np.zeros(1), [self._book.tasks[task]]).item()
            if self.levels[robot] < needed:
                self._send_off(robot, needed)
            else:
                self._approved[robot] = task

    def _send_off_early(self, robots: NDArray[np.intp], chargers: int) -> None:
        """Send off the emptiest robots of a zone, if any would be low before its turn came."""
        battery, book = self.battery, self._book
        at_once = min(chargers, math.ceil(TUNED.safety * battery.charging_share * len(robots)))
        off_duty = robots[book.is_off_duty[robots]]
        if len(off_duty) >= at_once:
            return
        queue = robots[~book.is_off_duty[robots]]
        queue = queue[self.levels[queue].argsort(kind="stable")]
        # What the chargers must give before each robot's turn, as levels.
        ahead = (self.targets - self.levels)[off_duty].sum() + TUNED.gain * np.arange(len(queue))
        turns = TUNED.safety * ahead * battery.charge_time / at_once
        if (turns > (self.levels[queue] - battery.low) * battery.runtime).any():
            for robot in queue[: at_once - len(off_duty)].tolist():
                has_set_out = book.is_loaded[robot] or book.uncommitted.get(robot, NONE) != NONE
                if self.levels[robot] < TUNED.top_up_below and not has_set_out:
                    self._send_off(robot)

    def _send_off(self, robot: int, needed: float = 0.0) -> None:
        """Take the robot off duty, and set its target.

        No target is above `full`. A robot that needs more is sent off again at once, and so stays.
        """
        usual = max(self.levels[robot], self.battery.low) + TUNED.gain
        self.targets[robot] = min(max(usual, needed), TUNED.full)
        self._set_duty(robot, is_off=True)

    def _set_duty(self, robot: int, *, is_off: bool) -> None:
        book = self._book
        book.is_off_duty[robot] = is_off
        self._approved[robot] = NONE
        if robot in book.uncommitted:
            book.uncommitted[robot] = NONE
        book.update_goals(robot)

    # After tasks are assigned.

    def send_to_chargers(self) -> None:
        """Give the robots without a task their chargers, and errands to get there."""
        book, traffic = self._book, self._traffic
        is_free = np.isfinite(self.levels) & (book.stops_left == 0)
        can_move = ~traffic.closures.obstacles.stuck
        self._send_off_those_short(np.flatnonzero(is_free & can_move & ~book.is_off_duty))
        applicants = Applicants(self._vertices(), self.levels, is_free, book.is_off_duty, can_move)
        self.chargers.share_out(applicants, self.needs)
        chargers = self.chargers.of_robot
        stands_there = (chargers == applicants.vertices) & ~traffic.is_cleared
        errands = np.where(stands_there, NONE, chargers)
        for robot in np.flatnonzero(errands != book.errands).tolist():
            book.errands[robot] = errands[robot]
            book.update_goals(robot)

    def _send_off_those_short(self, idle: NDArray[np.intp]) -> None:
        """Send off each of these robots that lacks the charge for all of the work that waits."""
        book = self._book
        if not (len(idle) and book.open_tasks):
            return
        waiting = (book.tasks[task] for task in book.first_untaken())
        if not (tasks := [task for task in waiting if self.needs.to_begin(task) <= 1]):
            return
        needed = self.needs.to_take(self._vertices()[idle], np.zeros(len(idle)), tasks).min(axis=1)
        for robot, level in zip(idle.tolist(), needed.tolist(), strict=True):
            if self.levels[robot] < level <= 1:
                self._send_off(robot, level)

    def _vertices(self) -> Ints:
        graph = self._traffic.graph
        return graph.states[graph.promised] >> graph.heading_bits
