"""What a `Fleet` says of its robots and tasks, in the user's own places and numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hmapp.fleet.controller import Controller
from hmapp.fleet.waits import Cause, Reason, Waits
from hmapp.jit.arrays import NONE

# What follows "robot 3", if the cause lies with that robot or with the floor.
_OWN = {
    Reason.IDLE: "has no task",
    Reason.LOADING: "is at its stop on {place!r}, until stop_done",
    Reason.CHARGING: "is charging",
    Reason.BATTERY: "must charge, and has no charger",
    Reason.PAUSED: "is paused",
    Reason.CLOSED: "has no way past {place!r}, which is closed",
    Reason.JAMMED: "has long been getting nowhere",
    Reason.UNPLANNED: "waits for a plan",
}
# And if it lies with another robot.
_OTHERS = {
    Reason.LOADING: "waits for robot {robot}, which is at its stop on {place!r}",
    Reason.PAUSED: "has no way past robot {robot}, which is paused and holds {place!r}",
    Reason.STUCK: "has no way past robot {robot}, which is stuck and holds {place!r}",
    Reason.TRAFFIC: "waits for robot {robot} to pass or leave {place!r}",
    Reason.JAMMED: "has long been getting nowhere, with robot {robot} in its way on {place!r}",
}
_STRANDED = "its robot was removed after it had begun: hand it over, or cancel it"
_OUT_OF_RANGE = "not even a full battery lasts for it"
_WILL_PASS = (Reason.LOADING, Reason.TRAFFIC, Reason.UNPLANNED, Reason.IDLE)


@dataclass(frozen=True)
class Wait:
    """Why a robot has no clearance. As text it is the rest of a sentence about that robot."""

    reason: str
    robot: int | None  # the other robot that is the first cause, if any is
    place: Any  # where that cause is, or None; for a closed edge, its two ends
    behind: tuple[int, ...] = ()  # the robots that wait between this one and the cause

    def __str__(self) -> str:
        sentences = _OWN if self.robot is None else _OTHERS
        said = sentences[Reason(self.reason)].format(robot=self.robot, place=self.place)
        if not self.behind:
            return said
        return (
            f"{said}, behind robot{'s' * (len(self.behind) > 1)} {', '.join(map(str, self.behind))}"
        )


@dataclass(frozen=True)
class TaskStatus:
    state: str  # waiting, assigned, begun, stranded, finished or cancelled
    robot: int | None = None  # that has it now
    stops_done: int | None = None  # None once it has ended
    reason: str | None = None  # why it cannot go on by itself, if it cannot


@dataclass(frozen=True)
class StopUnderWay:
    task: int
    rank: int  # among the stops of its task, from 0
    place: Any
    is_last: bool


class Answers:
    """Answers questions on a controller. `numbers` has the user's number for each of its robots."""

    def __init__(self, controller: Controller, numbers: Sequence[int]) -> None:
        self._controller = controller
        self._numbers = numbers
        self._traffic = controller.traffic
        self._book = controller.book
        self._floor = controller.traffic.closures.open_floor

    def wait(self, robot: int) -> Wait | None:
        if self._traffic.is_cleared[robot]:
            return None
        return self._as_wait(Waits(self._controller).of_robot(robot))

    def _as_wait(self, cause: Cause) -> Wait:
        place = None if cause.vertex == NONE else self._floor.place(cause.vertex)
        if cause.tail != NONE:
            place = self._floor.place(cause.tail), place
        other = None if cause.robot == NONE else self._numbers[cause.robot]
        behind = tuple(self._numbers[robot] for robot in cause.between)
        return Wait(str(cause.reason), other, place, behind)

    def stop(self, robot: int) -> StopUnderWay | None:
        if not (stops := self._book.under_way[robot]):
            return None
        stop = stops[0]
        return StopUnderWay(stop.task, stop.rank, self._floor.place(stop.vertex), stop.is_last)

    def status(self, task: int) -> TaskStatus:
        book = self._book
        if task not in book.tasks:
            return TaskStatus("cancelled" if task in book.cancelled else "finished")
        if task in book.stranded:
            return TaskStatus("stranded", None, book.stranded[task], _STRANDED)
        if (robot := book.robot_with(task)) == NONE:
            return TaskStatus("waiting", None, 0, self._why_untaken(task))
        state = "begun" if book.stops_made(task) else "assigned"
        done = book.stops_done(task, robot)
        reason = self._why_held_up(robot)
        charging = self._controller.charging
        if state == "assigned" and charging.is_out_of_range(book.tasks[task], np.array([robot])):
            reason = _OUT_OF_RANGE
        return TaskStatus(state, self._numbers[robot], done, reason)

    def _why_held_up(self, robot: int) -> str | None:
        name = f"robot {self._numbers[robot]}"
        if self._traffic.is_paused[robot]:
            return f"{name} is paused"
        if self._traffic.is_stuck[robot]:
            return f"{name} is stuck"
        if not self._traffic.is_cleared[robot]:
            cause = Waits(self._controller).of_robot(robot)
            if cause.reason not in _WILL_PASS:
                return f"{name} {self._as_wait(cause)}"
        is_jammed = self._controller.dispatch.handovers.is_jammed[robot]
        return f"{name} {_OWN[Reason.JAMMED]}" if is_jammed else None

    def _why_untaken(self, task: int) -> str | None:
        """Return None if the task only waits for its turn."""
        traffic, book, charging = self._traffic, self._book, self._controller.charging
        stops, graph = book.tasks[task].stops, self._floor.graph
        is_in_zone = graph.zones[traffic.states >> graph.heading_bits] == graph.zones[stops[0]]
        if not is_in_zone.any():
            return "the fleet has no robot that could get there"
        if not (is_able := is_in_zone & ~traffic.is_paused & ~traffic.is_stuck).any():
            return "all robots that could get there are paused or stuck"
        if obstacle := Waits(self._controller).of_task(stops, np.flatnonzero(is_able)):
            return f"a robot {self._as_wait(obstacle)}"
        if charging.is_out_of_range(book.tasks[task], np.flatnonzero(is_able)):
            return _OUT_OF_RANGE
        if book.is_off_duty[is_able].all():
            return "all robots that could get there must charge first"
        # It also waits for good if each robot is held up with a task of its own.
        reasons = map(self._why_held_up, np.flatnonzero(is_able).tolist())
        first = next(reasons)
        return first if first and all(reasons) else None
