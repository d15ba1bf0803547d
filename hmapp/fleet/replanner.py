"""Planning in windows for robots that are under way: all that is not promised is planned anew.

The planner sees the dependency graph as the paths that it would give if it were followed from now
on, with the delays that are known. So a late robot is planned around. The paths that the planner
returns become the next graph.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hmapp.errors import LimitError
from hmapp.fleet.execution.dependency_graph import DependencyGraph, graph_of_paths
from hmapp.fleet.execution.forecast import forecast, paths_of, steps_of
from hmapp.fleet.stepwise import Stepwise
from hmapp.jit.arrays import Ints, Longs
from hmapp.lifelong.planner import Obstacles, Planner, Terms, Workload
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Situation
from hmapp.search.routes.resources import Resources
from hmapp.search.windows.astar import LARGEST_WINDOW, NEVER, STRAIGHT_ON

_MOST_PROMISED = LARGEST_WINDOW - 20  # steps, which leave room for a planner's window


@dataclass(frozen=True, kw_only=True)
class Timing:
    """When robots act and plans take effect. The unit is a step, or in the League a tick."""

    step: int = 1  # the time of an action
    latency: int = 0  # the time until a plan takes effect
    lookahead: int = 0  # the time after that, for which actions are usually promised
    convoys: bool = False  # a robot may set out just behind one that drives the same way

    def applied_to(self, terms: Terms) -> Terms:
        """Return the terms with the rules that follow from this timing."""
        promised = math.ceil((self.latency + self.lookahead) / self.step)
        if promised > _MOST_PROMISED:
            fault = f"a robot takes {promised} actions between two plans"
            raise LimitError(f"{fault}, past the limit of {_MOST_PROMISED}: lower step_time")
        following = STRAIGHT_ON if self.convoys else NEVER
        return replace(terms, following=following, promised_steps=promised)


class Snapshot(NamedTuple):
    """A fleet at the moment for which a plan is made."""

    situation: Situation
    workload: Workload
    obstacles: Obstacles
    graph: DependencyGraph
    ready: Ints | Longs  # per robot: the earliest end of its next action, in the unit of `Timing`


class Replanner:
    def __init__(
        self, planner: Planner, timing: Timing, resources: Resources, referee: Referee
    ) -> None:
        self.stepwise = None if planner.revises_paths else Stepwise(planner, resources, referee)
        self._planner = self.stepwise or planner
        self._timing = timing
        self._resources = resources
        self._context = referee.context

    def prepare(self, situation: Situation, workload: Workload, terms: Terms) -> None:
        self._planner.prepare(situation, workload, terms, self._context)

    def replan(self, snapshot: Snapshot) -> DependencyGraph:
        """Return a new graph, whose routes begin with the promised actions of the snapshot's."""
        situation, workload, obstacles, graph, ready = snapshot
        timing = self._timing
        window = self._planner.window
        has_kept_actions = (graph.is_kept > 0) & (graph.promised < graph.first[1:] - 1)
        if (has_kept_actions & obstacles.stuck).any():
            graph = graph.but(is_kept=np.zeros_like(graph.is_kept))  # or all would wait for it
        ready = np.minimum(ready, (window + 1) * timing.step)
        shut = situation.floor.shut
        made = forecast(
            graph, ready, timing.step, shut, latency=timing.latency, convoys=timing.convoys
        )
        steps = steps_of(made, timing.step)
        # Nor can a plan change the steps in which a robot is late, or that pass before the plan.
        waits = (np.maximum(ready, timing.latency + timing.step) - 1) // timing.step
        promised = np.maximum(steps[graph.promised], waits).astype(np.int32)
        paths = paths_of(graph, made, steps, window)
        entries = graph.slots[graph.reached]
        if self.stepwise:
            self.stepwise.entries = entries
        paths, is_kept = self._planner.revise_paths(
            situation, workload, obstacles, paths, promised, self._context
        )
        revised = graph_of_paths(self._resources, paths, entries)
        revised.promised[:] += graph.promised - graph.reached
        revised.is_kept[:] = is_kept
        return revised
