"""Clearances, for robots that hold their place and all that they are cleared for.

A robot is cleared for a place once all who were to pass it before have left. So no place is held
twice, and no clearance has to be taken back.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Ints
from hmapp.lifelong.execution.dependency_graph import forecast, is_awaiting, last_before
from hmapp.lifelong.execution.dispatcher import Dispatcher, Snapshot, Timing
from hmapp.lifelong.execution.headway import Handovers, Headway
from hmapp.lifelong.execution.lateness import Lateness
from hmapp.lifelong.execution.offers import offer
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Assignment, Planner, Situation
from hmapp.runtime.context import Context

_LOOKAHEAD = 2  # steps; with fewer a robot would have to stop at each place, and more hinder others


class Executor:
    def __init__(
        self, planner: Planner, situation: Situation, referee: Referee, context: Context
    ) -> None:
        timing, self._context = Timing(lookahead=_LOOKAHEAD), context
        self._dispatcher = Dispatcher(planner, timing, situation, referee, context)
        self.graph = self._dispatcher.at_rest(situation.states)
        self.lateness, self.headway = (
            Lateness(len(situation.states)),
            Headway(len(situation.states)),
        )
        self._handovers = Handovers()
        self.closed = np.zeros(situation.floor.graph.vertices, bool)

    @property
    def states(self) -> Ints:
        return self.graph.states[self.graph.reached]

    @property
    def is_cleared(self) -> NDArray[np.bool_]:
        return self.graph.promised > self.graph.reached

    @property
    def is_stuck(self) -> NDArray[np.bool_]:
        return self._snapshot().is_stuck(1)

    @property
    def is_on_course(self) -> NDArray[np.bool_] | bool:
        """Who needs no new plan until something happens, if the planner can tell."""
        return router.is_on_course if (router := self._dispatcher.router) else False

    def _snapshot(self) -> Snapshot:
        delays = self.lateness.remaining()
        return Snapshot(self.graph, np.zeros_like(delays), delays)

    def view(self, situation: Situation) -> Situation:
        """With the places that are closed, and the robots that are stuck."""
        return self._dispatcher.view(situation, self._snapshot(), self.closed)

    def assign(
        self, assignment: Assignment, view: Situation, held: Mapping[int, int]
    ) -> dict[int, int]:
        """As `Assignment.assign`. A robot that is stuck or jammed gives up a task not yet begun."""
        assert view.stuck is not None
        refused = self._handovers.refused(view, held, self.headway)
        given_up = {robot: NONE for robot in held if view.stuck[robot]}
        shown, able = offer(view, self.graph, {r: t for r, t in held.items() if r not in given_up})
        able |= {robot: NONE for robot, task in refused if able.get(robot) == task}
        changes = assignment.assign(replace(shown, refused=refused), able, self._context)
        return given_up | able | dict(changes)

    def replan(self, view: Situation) -> None:
        self.graph = self._dispatcher.replan(view, self._snapshot())
        if router := self._dispatcher.router:  # a long way round, or a queue, is no jam
            view = replace(view, made_stop=router.is_on_course)
        self.headway.note(view)

    def clear(self) -> None:
        """Extend the clearances as far as the graph allows."""
        graph = self.graph
        ends = forecast(graph, self._snapshot().ready(1), 1, 0, self.closed).ends
        refused = is_awaiting(graph) | (ends > _LOOKAHEAD)
        graph.promised[:] = last_before(graph, refused, graph.promised)
