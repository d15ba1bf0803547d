"""Planning for robots that are under way: all that is not yet promised is planned anew.

The planner sees the dependency graph as the paths that it would give if it were followed from
now on, with the delays that are known. So a late robot is planned around, and one that is stuck
closes the places that it holds.
"""

import math
from dataclasses import dataclass, replace
from typing import Protocol, cast

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import LimitError
from hmapp.jit.arrays import IntGrid, Ints
from hmapp.lifelong.execution.dependency_graph import (
    DependencyGraph,
    forecast,
    graph_of,
    held_actions,
    paths_of,
)
from hmapp.lifelong.execution.route_times import time_routes
from hmapp.lifelong.execution.stepwise import Stepwise
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Planner, Situation
from hmapp.runtime.context import Context
from hmapp.search.windows.astar import LARGEST_WINDOW, NEVER, STRAIGHT_ON

_STUCK_STEPS = 8  # that a robot is expected to stay late, for it to be driven around from afar
_LASTING_STEPS = 100  # likewise, for those who have no way around it to stop queueing behind it
_MOST_AHEAD = LARGEST_WINDOW - 20  # promised steps, which leave room for a planner's window


class Reviser(Protocol):
    """A planner that improves paths."""

    window: int  # the steps that it looks at

    def prepare(self, situation: Situation, context: Context) -> None: ...

    def revise_paths(
        self, situation: Situation, paths: IntGrid, promised: Ints, context: Context
    ) -> tuple[IntGrid, NDArray[np.bool_]]:
        """New paths, by robot and step, that are the same up to the `promised` steps and have no
        rotation; and whose path is to be kept whole."""


class RouteReviser(Protocol):
    """What a planner's `new_router(situation, context)` may give, if it can mind lengths."""

    is_on_course: NDArray[np.bool_]  # per robot: its route makes its next stop, or ends in a queue

    def revise_routes(self, situation: Situation, graph: DependencyGraph) -> DependencyGraph: ...


@dataclass(frozen=True, kw_only=True)
class Timing:
    step: int = 1  # the ticks that an action takes
    latency: int = 0  # the ticks until a plan takes effect
    convoys: bool = False
    lookahead: int = 0  # the ticks after those, for which actions are promised


@dataclass(frozen=True)
class Snapshot:
    """The robots, at the time for which a plan is made."""

    graph: DependencyGraph
    progress: Ints  # per robot: the ticks of its next action that are done
    delays: Ints  # per robot: the ticks for which it is expected to stay late

    def ready(self, step: int) -> Ints:
        return self.delays + step - self.progress

    def is_stuck(self, step: int) -> NDArray[np.bool_]:
        return self.delays >= _STUCK_STEPS * step


class Dispatcher:
    def __init__(
        self,
        planner: Planner,
        timing: Timing,
        situation: Situation,
        referee: Referee,
        context: Context,
    ) -> None:
        self._timing, self._context = timing, context
        self._floor = self._lasting = situation.floor
        self._ahead = math.ceil((timing.latency + timing.lookahead) / timing.step)
        if self._ahead > _MOST_AHEAD:
            fault = f"a robot takes {self._ahead} actions between two plans"
            raise LimitError(f"{fault}, past the limit of {_MOST_AHEAD}: lower step_time")
        revises = hasattr(planner, "revise_paths")
        self._planner = cast(Reviser, planner) if revises else Stepwise(planner, referee)
        self.router: RouteReviser | None = None
        if situation.transit and hasattr(planner, "new_router"):
            self.router = planner.new_router(situation, context)
        if not self.router:
            self._planner.prepare(self._with_rules(situation), context)

    def _with_rules(self, situation: Situation) -> Situation:
        following = STRAIGHT_ON if self._timing.convoys else NEVER
        return replace(situation, following=following, promised_steps=self._ahead)

    def at_rest(self, states: Ints) -> DependencyGraph:
        return self._graph_of(states[:, None].copy())

    def _graph_of(self, paths: IntGrid) -> DependencyGraph:
        states = self._floor.graph
        return graph_of(paths, states.vertices, states.heading_bits, self._timing.convoys)

    def view(
        self, situation: Situation, snapshot: Snapshot, closed: NDArray[np.bool_]
    ) -> Situation:
        """On the floor without those vertices, nor any that a stuck robot holds."""
        graph, step = snapshot.graph, self._timing.step
        stuck, closed, lasting = snapshot.is_stuck(step), closed.copy(), closed.copy()
        if stuck.any():
            held = held_actions(graph) & stuck[graph.robots]
            vertices = graph.states[held] >> graph.heading_bits
            lasts = snapshot.delays[graph.robots[held]] >= _LASTING_STEPS * step
            closed[vertices] = lasting[vertices[lasts]] = True
        self._floor = self._floor.with_closed(closed)
        self._lasting = self._lasting.with_closed(lasting)
        situation = self._with_rules(situation)
        return replace(situation, floor=self._floor, lasting=self._lasting, stuck=stuck)

    def replan(self, view: Situation, snapshot: Snapshot) -> DependencyGraph:
        """Its routes begin on the states of the snapshot."""
        if self.router:
            return self.router.revise_routes(view, snapshot.graph)
        graph, step, window = snapshot.graph, self._timing.step, self._planner.window
        latency, ready = self._timing.latency, np.minimum(snapshot.ready(step), (window + 1) * step)
        if view.transit and not isinstance(self._planner, Stepwise):
            ready = np.minimum(_steps_to_go(graph, view), window + 1)
        is_awaited = (graph.kept > 0) & (graph.promised < graph.first[1:] - 1)
        if (is_awaited & snapshot.is_stuck(step)).any():
            graph = graph.but(kept=np.zeros_like(graph.kept))  # or all would wait for that robot
        times = forecast(graph, ready, step, latency, view.floor.closed)
        paths, promised = paths_of(graph, times, step, window)
        promised = np.maximum(promised, (np.maximum(ready, latency + step) - 1) // step)
        paths, kept = self._planner.revise_paths(view, paths, promised, self._context)
        revised = self._graph_of(paths)
        revised.promised[:] += graph.promised - graph.reached
        revised.kept[:] = kept
        return revised


def _steps_to_go(graph: DependencyGraph, view: Situation) -> Ints:
    """Until each robot's next action can end, if it is on a long edge or at a stop."""
    assert view.transit
    usual, takes = view.transit.travel.usual, np.append(time_routes(graph, view)[0].takes, 0)
    ticks = np.where(graph.promised > graph.reached, takes[graph.reached + 1], usual)
    return np.maximum((view.transit.offsets + ticks + usual // 2) // usual, 1).astype(np.int32)
