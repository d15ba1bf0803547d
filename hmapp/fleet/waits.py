"""Why a robot has no clearance, and why no robot takes a task.

A robot may wait for another, which waits for a third. The cause is what holds up the last of them.
"""

import itertools
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.fleet.controller import Controller
from hmapp.fleet.execution.dependency_graph import held_actions, robot_in_the_way
from hmapp.jit.arrays import NONE, nones
from hmapp.lifelong.floor import Floor
from hmapp.problem.lifelong.tasks import Stops
from hmapp.search.routes.resources import move_resource, slot_between, turn_resource


class Reason(StrEnum):
    IDLE = "idle"  # it has no task
    LOADING = "loading"  # it is at a stop with a dwell
    CHARGING = "charging"  # it is plugged in
    BATTERY = "battery"  # it must charge, and has no charger
    PAUSED = "paused"
    TRAFFIC = "traffic"  # another robot goes first, or has yet to make way
    JAMMED = "jammed"  # likewise, but it has got no nearer to its stop for long
    STUCK = "stuck"  # a robot that does not report is in the way
    CLOSED = "closed"  # a closed place or edge is in the way
    UNPLANNED = "unplanned"  # nothing is in its way


class Cause(NamedTuple):
    reason: Reason
    vertex: int = NONE
    robot: int = NONE  # NONE if it lies with the robot in question, or with the floor
    tail: int = NONE  # for a closed edge, which leads to `vertex`
    between: tuple[int, ...] = ()  # the robots that wait between it and the one in question


class Waits:
    """Finds the causes at one moment. It brings the closures up to date, as the next plan would."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._traffic = traffic = controller.traffic
        traffic.update_closures()
        self._open_floor = traffic.closures.open_floor
        self._states = traffic.states
        self._is_stuck = traffic.is_stuck
        graph = traffic.graph
        held = held_actions(graph)
        self._held_vertices = graph.states[held] >> graph.heading_bits
        self._held_by = graph.robots[held]

    def of_robot(self, robot: int) -> Cause:
        """Follow the robots that wait for each other, from one that has no clearance."""
        own = cause = self._nearest_cause(robot)
        between: list[int] = []
        while cause.reason in (Reason.TRAFFIC, Reason.JAMMED) and cause.robot != NONE:
            other = cause.robot
            if other == robot or other in between:
                return own  # they wait in a circle, and the planner has to part them
            if self._traffic.is_paused[other] or self._is_stuck[other]:
                cause = self._held_up_by(other, cause.vertex)
                break
            ahead = None if self._traffic.is_cleared[other] else self._nearest_cause(other)
            if ahead and ahead.reason == Reason.LOADING:
                cause = ahead._replace(robot=other)
            elif ahead and ahead.vertex != NONE and self._controller.book.goals[other, 0] != NONE:
                between.append(other)
                cause = ahead
            else:  # the other drives, or has yet to be sent aside; only this one can be jammed
                cause = cause._replace(reason=own.reason)
                break
        return cause._replace(between=tuple(between))

    def of_task(self, stops: Stops, robots: NDArray[np.intp]) -> Cause | None:
        """Return what keeps all of these robots from making these stops, or None."""
        floor = self._traffic.closures.floor
        if floor.has_closures:
            ways = floor.measure(stops[0])[self._states[robots]]
            return self._obstacle(int(self._states[robots[ways.argmin()]]), stops)
        return None

    def _nearest_cause(self, robot: int) -> Cause:
        controller, traffic, book = self._controller, self._traffic, self._controller.book
        state, goal = int(self._states[robot]), int(book.goals[robot, 0])
        if traffic.is_paused[robot]:
            return Cause(Reason.PAUSED)
        if traffic.is_loading[robot]:
            return Cause(Reason.LOADING, self._open_floor.vertex(state))
        if goal != NONE and (obstacle := self._obstacle(state, (goal,))):
            return obstacle
        is_jammed = controller.dispatch.handovers.is_jammed[robot]
        reason = Reason.JAMMED if is_jammed else Reason.TRAFFIC
        graph = traffic.graph
        action = int(graph.reached[robot]) + 1
        if action < graph.first[robot + 1] and (other := robot_in_the_way(graph, action)) != NONE:
            return Cause(reason, self._open_floor.vertex(int(graph.states[action])), int(other))
        if goal == NONE:
            return self._why_without_goal(robot)
        vertex, other = self._first_in_the_way(robot, goal)
        if other != NONE:
            return Cause(reason, vertex, other)
        return Cause(Reason.JAMMED if is_jammed else Reason.UNPLANNED)

    def _why_without_goal(self, robot: int) -> Cause:
        """A robot gets no task that it cannot do, so look for what cuts off those that wait."""
        book, charging = self._controller.book, self._controller.charging
        state = int(self._states[robot])
        is_plugged_in = charging.is_plugged_in[robot]
        if book.is_off_duty[robot] and not is_plugged_in:
            return Cause(Reason.BATTERY)
        if self._traffic.closures.floor.has_closures and not book.is_off_duty[robot]:
            for task in book.first_untaken():
                if obstacle := self._obstacle(state, book.open_tasks[task]):
                    return obstacle
        return Cause(Reason.CHARGING if is_plugged_in else Reason.IDLE)

    def _obstacle(self, state: int, stops: Stops) -> Cause | None:
        """Return what leaves no way from the state through these stops, or None."""
        closures = self._traffic.closures
        for stop in stops if closures.floor.has_closures else ():
            is_cut_off = np.isinf(closures.floor.measure(stop))
            if is_cut_off[state] and len(way := _shortest_way(self._open_floor, state, stop)) > 1:
                # The move after the last state that is cut off cannot be open.
                last = int(np.flatnonzero(is_cut_off[way])[-1])
                tail, head = map(self._open_floor.vertex, way[last : last + 2])
                if closures.by_user.closed[head]:
                    return Cause(Reason.CLOSED, head)
                if (tail, head) in closures.by_user.closed_edges:
                    return Cause(Reason.CLOSED, head, tail=tail)
                return self._held_up_by(int(self._held_by[self._held_vertices == head][0]), head)
            state = stop << closures.floor.graph.heading_bits
        return None

    def _held_up_by(self, robot: int, vertex: int) -> Cause:
        return Cause(
            Reason.PAUSED if self._traffic.is_paused[robot] else Reason.STUCK, vertex, robot
        )

    def _first_in_the_way(self, robot: int, goal: int) -> tuple[int, int]:
        """Return a vertex on the robot's shortest way, and who keeps it off, or NONE twice."""
        graph, floor = self._traffic.graph, self._traffic.closures.floor
        resources = graph.resources
        is_other = self._held_by != robot
        vertices, robots = self._held_vertices[is_other], self._held_by[is_other]
        holders = nones(len(resources.first))  # per resource; the last is for NONE
        if resources.widest:
            for vertex, other in zip(vertices.tolist(), robots.tolist(), strict=True):
                holders[resources.excluded[slice(*resources.first[vertex : vertex + 2])]] = other
        holders[vertices] = robots
        entry = int(graph.slots[graph.reached[robot]])
        for before, after in itertools.pairwise(
            _shortest_way(floor, int(self._states[robot]), goal)
        ):
            needed = [floor.vertex(after)]
            if resources.widest:
                slot = slot_between(resources, before, after)
                needed += [move_resource(resources, slot), turn_resource(resources, entry, slot)]
                entry = slot
            if (other := int(holders[needed].max())) != NONE:
                return needed[0], other
        return NONE, NONE


def _shortest_way(floor: Floor, state: int, goal: int) -> list[int]:
    """List the states of a shortest way, from this one on. Without any, there is only this one."""
    distances = floor.measure(goal)
    way = [state]
    while 0 < distances[way[-1]] < np.inf:
        way.append(min(floor.moves(way[-1]), key=distances.__getitem__))
    return way
