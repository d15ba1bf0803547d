"""Giving open tasks to robots that are under way."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmapp.fleet.batteries.charging import Charging
from hmapp.fleet.execution.offers import after_promises
from hmapp.fleet.handovers import Handovers
from hmapp.fleet.traffic import Traffic
from hmapp.jit.arrays import NONE
from hmapp.lifelong.assignment import Assignment, ByUrgency, Matching, Request
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.task_book import TaskBook
from hmapp.lifelong.urgency import usual_leg
from hmapp.problem.lifelong.tasks import Task
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import EMPTY, LOADED

# A matching takes long where hundreds of orders wait, and the oldest are to go first anyway.
_OFFERED_PER_ROBOT = 2
_LEAST_OFFERED = 16


class Finishing(NamedTuple):
    """A robot that is on its way to its last stop."""

    vertex: int  # of that stop
    wait: int  # the microseconds until it can set out from there, at the least


class Dispatch:
    """Decides when the assignment is asked, and which robots and tasks it is shown."""

    def __init__(
        self, assignment: Assignment | None, traffic: Traffic, charging: Charging, context: Context
    ) -> None:
        robots = traffic.robots
        self.handovers = Handovers(robots)
        # Whether tasks have releases that count. Then the oldest go first, and robots that are
        # about to be free take part.
        self.minds_lead_times = bool(traffic.motion.travel)
        self.must_reassign = True  # a busy robot may have to change its task
        self._most_offered = max(_OFFERED_PER_ROBOT * robots, _LEAST_OFFERED)
        self._assignment = assignment
        self._traffic = traffic
        self._book = traffic.book
        self._charging = charging
        self._context = context
        self._awaited: list[int] = []  # the robots for each of which an open task is kept back
        self._usual_leg = usual_leg(traffic.closures.open_floor, traffic.motion.travel)

    def note_open_task(self, task: Task) -> None:
        """Measure the ways to its stops now, since a plan has no time for a burst of tasks."""
        self.must_reassign |= self._book.urgency.matters
        travel = self._traffic.motion.travel
        if travel and len(self._book.open_tasks) <= self._most_offered:
            for rank, stop in enumerate(task.stops):
                travel.times_to(stop, LOADED if rank else EMPTY)

    def is_due(self, is_off_schedule: bool) -> bool:
        """In steps, tasks are assigned before each plan. Otherwise only if any could change."""
        book, traffic = self._book, self._traffic
        if not (self._assignment and book.open_tasks):
            return False
        if not traffic.motion.travel:
            return True
        if self.handovers.jammed_for.any() or traffic.closures.by_user.has_closures:
            return True  # a robot may have to give up its task
        is_idle = (book.stops_left == 0) & ~book.is_off_duty & ~traffic.is_paused
        assigned = sum(task != NONE for task in book.uncommitted.values())
        kept_back = self._is_finishing()[self._awaited].sum() if self._awaited else 0
        has_task_for_nobody = len(book.open_tasks) > assigned + kept_back
        may_be_sooner = is_off_schedule or book.made_stop[is_idle].any()
        return self.must_reassign or bool(is_idle.any() and (has_task_for_nobody or may_be_sooner))

    def assign(self, request: Request, now: int) -> dict[int, int]:
        """Return the open task, or NONE, of each robot of the request.

        A robot that is stuck, jammed, paused or off duty gives up its task. Of a long backlog only
        the first tasks are offered, unless that leaves a robot without one. A task that a robot
        would get to sooner once it has finished is kept back, since any other would only queue.
        """
        book, traffic = self._book, self._traffic
        assert self._assignment
        self.must_reassign = False
        if self.minds_lead_times:
            request = replace(request, tasks=book.tasks)
        if self._charging.is_in_use:
            request = replace(request, can_afford=self._charging.can_afford)
        is_out = self._is_out()
        out = dict.fromkeys(request.held.keys() & np.flatnonzero(is_out).tolist(), NONE)
        able = {robot: task for robot, task in request.held.items() if robot not in out}
        finishing = {}
        # Only a matching weighs when a robot is free, and a closed place may keep one for good.
        weighs_times = self.minds_lead_times and isinstance(self._assignment, Matching)
        if weighs_times and not traffic.closures.by_user.has_closures:
            finishing = _finishing_robots(request, book, self._is_finishing())
        refused = self.handovers.refused(request.held, request.open_tasks.keys())

        assignment = self._assignment
        in_turn: Iterable[int] = request.open_tasks
        if book.urgency.matters:
            robots = max(int((~is_out).sum()), 1)
            classes = book.by_urgency(now, robots, self._usual_leg)
            assignment = ByUrgency(assignment, classes)
            in_turn = itertools.chain(*classes)
        offers = [request.open_tasks]
        if self.minds_lead_times and len(request.open_tasks) > self._most_offered:
            first = {*itertools.islice(in_turn, self._most_offered), *able.values()} - {NONE}
            offers.insert(0, {task: request.open_tasks[task] for task in sorted(first)})
        for offered in offers:
            shown = replace(request, open_tasks=offered, held=able, refused=refused)
            held = self._ask(assignment, after_promises(shown, traffic.graph), finishing)
            if NONE not in held.values():
                break
        return out | held

    def _is_out(self) -> Mask:
        """Mark the robots that are to have no open task."""
        return self._traffic.is_stuck | self._traffic.is_paused | self._book.is_off_duty

    def _is_finishing(self) -> Mask:
        """Mark the robots that have only one more stop to make, and will then be free for work."""
        has_one_stop = self._book.is_loaded & (self._book.goals[:, 1] == NONE)
        return has_one_stop & ~self._is_out() & (self.handovers.jammed_for == 0)

    def _ask(
        self, assignment: Assignment, request: Request, finishing: Mapping[int, Finishing]
    ) -> dict[int, int]:
        """Run the assignment as if each finishing robot were free on its last stop.

        A task that such a robot wins is kept back for it. The request's arrays are overwritten.
        """
        held = dict(request.held) | dict.fromkeys(finishing, NONE)
        held |= {robot: NONE for robot, task in request.refused if held.get(robot) == task}
        if finishing and request.waits is not None:
            robots = [*finishing]
            vertices, waits = zip(*finishing.values(), strict=True)
            request.situation.states[robots] = vertices
            request.waits[robots] = waits
        held |= assignment.assign(replace(request, held=held), self._context)
        self._awaited = [robot for robot in finishing if held.pop(robot) != NONE]
        return held


def _finishing_robots(request: Request, book: TaskBook, robots: Mask) -> dict[int, Finishing]:
    """Work out where and when each of the marked robots will be free."""
    travel, waits = request.terms.travel, request.waits
    assert travel
    assert waits is not None
    found = {}
    for robot in robots.nonzero()[0].tolist():
        stop = int(book.goals[robot, 0])
        way = travel.times_to(stop, LOADED)[request.situation.states[robot]]
        found[robot] = Finishing(stop, int(waits[robot] + way + book.dwells[robot, 0]))
    return found
