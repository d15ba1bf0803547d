"""Keeping a fleet charged, by the levels that its robots report.

A robot goes *off duty* to charge, and begins no task until it has its *target* level again. It does
so if it is low, or if it cannot afford the work that waits for it. Some go early too, in turns
(`turns.py`).

Any robot without a task may get a charger (`chargers.py`), and then has the errand to go there. It
is plugged in while it rests on it. If it only tops up, it may be sent aside like any other, and
then comes back. One that is off duty keeps its place, and others go round or wait. Otherwise a
charger in a busy lane would charge nobody.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.fleet.batteries.chargers import Applicants, Chargers
from hmapp.fleet.batteries.needs import Needs
from hmapp.fleet.batteries.parameters import TUNED
from hmapp.fleet.batteries.turns import Turns
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import NONE, Ints, nones
from hmapp.lifelong.assignment import Request
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.situation import ASSIGNMENT_SHARE
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.tasks import Task
from hmapp.search.adjacency import both_ways, distinct_pairs, edges_of
from hmapp.search.routes.travel import SECOND


class Charging:
    """Decides which robots charge, and where. One that has never reported a level needs none."""

    def __init__(self, battery: LinearBattery, chargers: Ints, traffic: Traffic) -> None:
        robots = traffic.robots
        self.battery = battery
        self.chargers = Chargers(battery, chargers, traffic.motion, robots)
        self._traffic = traffic
        self._book = traffic.book
        self._open_floor = traffic.closures.open_floor
        self._needs_with_closures: Needs | None = None
        # Per robot:
        self.levels = np.full(robots, np.inf)
        self.targets = np.zeros(robots)  # of those that are off duty
        self._gains = np.full(robots, TUNED.gain)  # in a turn, by the chargers of its zone
        self._judged_levels = self.levels.copy()  # as they were at the last plan
        self._approved = nones(robots)  # the pinned task for which it had enough to set out

    @cached_property
    def _chargers_in_lanes(self) -> Ints:
        """Those that are no dead ends, so that other robots may want to pass."""
        graph, chargers = self._open_floor.graph, self.chargers.vertices
        joined = distinct_pairs(*both_ways(edges_of(graph.neighbours)).T)
        return chargers[np.bincount(joined[:, 0], minlength=graph.vertices)[chargers] > 1]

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
        rests = traffic.keeps_place | ~traffic.has_route
        return is_there & rests & ~traffic.is_loading & (self._book.stops_left == 0)

    @property
    def is_leaving(self) -> Mask:
        """Mark the robots that are on their chargers, but have routes that lead away."""
        has_charger = self.chargers.of_robot != NONE
        return (
            has_charger
            & (self._book.errands == NONE)
            & self._traffic.has_route
            & ~self._traffic.keeps_place
        )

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
        needed = self.needs.to_take(self._vertices()[robots], task)
        has_no_better_start = (
            self.needs.from_a_charger(task) > 1 or self.is_plugged_in[robots].all()
        )
        return bool(has_no_better_start and (needed > 1).all())

    def may_begin(self, robot: int) -> bool:
        """Whether the robot has enough for its task, were it on the first stop now."""
        if np.isinf(level := self.levels.item(robot)):
            return True
        task = self._book.tasks[self._book.task_of(robot)]
        return self.needs.surely_begins(level, task) or level >= self.needs.to_begin(task)

    def can_afford(self, request: Request, robots: Sequence[int], tasks: Sequence[int]) -> Mask:
        """Mark as [robot, task] what an assignment may give out. A robot may keep its own task."""
        rows = np.array(robots)
        waits = np.zeros(len(rows)) if request.waits is None else request.waits[rows] / SECOND
        listed = [self._book.tasks[task] for task in tasks]
        vertices, in_time = (
            request.situation.vertices[rows],
            request.situation.within(ASSIGNMENT_SHARE),
        )
        can_take = self.needs.can_take(self.levels[rows], vertices, waits, listed, in_time)
        own = np.array([self._book.uncommitted.get(robot, NONE) for robot in robots])
        return can_take | (own[:, None] == np.array(tasks, int))

    # Before tasks are assigned.

    def update_duties(self, in_time: Callable[[], bool]) -> None:
        """Decide who is on duty. A robot gives up an open task that it can no longer afford.

        If there is no time to look at that, it is still looked at on the task's first stop.
        """
        book, levels = self._book, self.levels
        self._judged_levels = levels.copy()
        for robot in np.flatnonzero(book.is_off_duty & (levels >= self.targets)).tolist():
            self._set_duty(robot, is_off=False)
        self._take_turns()
        for robot in np.flatnonzero(~book.is_off_duty & (levels < self.battery.low)).tolist():
            self._send_off(robot)
        has_yet_to_begin = np.isfinite(levels) & (book.stops_left > 0) & ~book.is_loaded
        listed = np.flatnonzero(has_yet_to_begin)
        # Those who have been refused their first stops are on them, and must not be left there.
        is_on_stop = self._vertices() == book.goals[:, 0]
        for robot in listed[levels[listed].argsort(kind="stable")].tolist():
            if not (is_on_stop[robot] or in_time()):
                continue
            if book.queues[robot]:
                self._check_pinned(robot)
            elif not self.may_begin(robot):
                book.reassign({robot: NONE})

    def _check_pinned(self, robot: int) -> None:
        number = self._book.task_of(robot)
        if self._approved[robot] == number and self.may_begin(robot):
            return
        if needed := self._lacking(np.array([robot]), [self._book.tasks[number]]).get(robot):
            self._send_off(robot, needed)
        else:
            self._approved[robot] = number

    def _lacking(self, robots: NDArray[np.intp], tasks: list[Task]) -> dict[int, float]:
        """Return the robots that can take none of the tasks, each with the level that it needs."""
        levels, vertices, needs = self.levels[robots], self._vertices()[robots], self.needs
        can_take = needs.can_take(levels, vertices, np.zeros(len(robots)), tasks, lambda: False)
        if not (is_in_doubt := ~can_take.any(axis=1)).any():
            return {}
        needed = np.min([needs.to_take(vertices[is_in_doubt], task) for task in tasks], axis=0)
        listed = zip(robots[is_in_doubt].tolist(), needed.tolist(), strict=True)
        return {robot: level for robot, level in listed if self.levels[robot] < level}

    def _take_turns(self) -> None:
        """In each zone that has chargers, send off the robots whose turn it is."""
        book, traffic, levels = self._book, self._traffic, self.levels
        zones = self._open_floor.graph.zones
        takes_part = np.isfinite(levels) & ~traffic.is_stuck & ~traffic.is_paused
        is_available = ~book.is_loaded
        is_available[[robot for robot, task in book.uncommitted.items() if task != NONE]] = False
        for zone, chargers in Counter(zones[self.chargers.vertices].tolist()).items():
            is_in_zone = takes_part & (zones[self._vertices()] == zone)
            if not (robots := np.count_nonzero(is_in_zone)):
                continue
            turns = Turns(self.battery, int(robots), chargers, self.needs.mean_way_to_charger)
            self._gains[is_in_zone] = turns.gain
            on_duty = np.flatnonzero(is_in_zone & ~book.is_off_duty)
            to_gain = (self.targets - levels)[is_in_zone & book.is_off_duty]
            for robot in on_duty[turns.due(levels[on_duty], to_gain, is_available[on_duty])]:
                self._send_off(int(robot))

    def _send_off(self, robot: int, needed: float = 0.0) -> None:
        """Take the robot off duty, and set its target.

        No target is above `full`. A robot that needs more is sent off again at once, and so stays.
        """
        usual = max(self.levels[robot], self.battery.low) + self._gains[robot]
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

    def send_to_chargers(self, is_jammed: Mask, in_time: Callable[[], bool]) -> None:
        """Give the robots without a task their chargers, and errands to get there."""
        book, traffic = self._book, self._traffic
        is_free = np.isfinite(self.levels) & (book.stops_left == 0)
        can_move = ~traffic.is_stuck & ~traffic.is_paused
        if in_time():
            self._send_off_those_short(np.flatnonzero(is_free & can_move & ~book.is_off_duty))
        applicants = Applicants(
            vertices=self._vertices(),
            levels=self.levels,
            targets=self.targets,
            is_free=is_free,
            is_off_duty=book.is_off_duty,
            can_move=can_move,
            is_jammed=is_jammed,
        )
        had_charger = self.chargers.of_robot != NONE
        self.chargers.share_out(applicants, self.needs, in_time)
        # A robot whose charge was cut short may as well work, if it has enough for that.
        is_ousted = had_charger & (self.chargers.of_robot == NONE) & is_free & ~is_jammed
        self.targets[is_ousted & (self.levels > self.battery.low + TUNED.lead_of_needy)] = 0
        destinations = self.chargers.destinations
        stands_there = (destinations == applicants.vertices) & ~traffic.is_cleared
        errands = np.where(stands_there, NONE, destinations)
        for robot in np.flatnonzero(errands != book.errands).tolist():
            book.errands[robot] = errands[robot]
            book.update_goals(robot)
        # To keep a place changes the floor for all, so it is done only where others may want it.
        wanted = np.append(self._chargers_in_lanes, book.goals[book.stops_left > 0, 0])
        is_wanted = np.isin(applicants.vertices, wanted)
        keeps_place = stands_there & is_wanted & book.is_off_duty & ~traffic.is_loading
        keeps_place &= self.chargers.of_robot != NONE
        if (keeps_place != traffic.keeps_place).any():
            traffic.keeps_place = keeps_place
            traffic.update_closures()

    def _send_off_those_short(self, idle: NDArray[np.intp]) -> None:
        """Send off each of these robots that lacks the charge for all of the work that waits."""
        book = self._book
        if not (len(idle) and book.open_tasks):
            return
        if tasks := [book.tasks[task] for task in book.first_untaken()]:
            for robot, needed in self._lacking(idle, tasks).items():
                if needed <= 1:  # or else charging would not help
                    self._send_off(robot, needed)

    def _vertices(self) -> Ints:
        graph = self._traffic.graph
        return graph.states[graph.promised] >> graph.heading_bits
