"""Scheduler, planner and executor for the League of Robot Runners of 2026.

Time passes in ticks. Once a period, the plan and the schedule that were begun a period ago take
effect, and the next are begun from a copy of what is known then. Meanwhile the executor tells each
robot, tick by tick, whether to go on with the actions that are staged: those that are promised.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.lifelong.execution.dependency_graph import DependencyGraph, forecast
from hmapp.lifelong.execution.dispatcher import Dispatcher, Snapshot, Timing
from hmapp.lifelong.execution.lateness import Lateness
from hmapp.lifelong.execution.offers import offer, stops_made
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import (
    Assignment,
    Floor,
    Planner,
    Situation,
    as_goals,
    blank_situation,
)
from hmapp.problem.lifelong.tasks import Stops
from hmapp.runtime.context import Context

_EARLY = 0.3  # the share of delays that end sooner than the executor expects
# The kit's floats lose a digit at each power of two. From this one on, it would take robots that
# touch for overlapping, so there they keep a tick's way apart.
_COARSE_FROM = 16


@dataclass(frozen=True, kw_only=True)
class Pool:
    """The tasks, as `TaskBoard` has them."""

    goals: IntGrid
    task_ends: Ints
    open_tasks: Mapping[int, Stops]
    uncommitted: Mapping[int, int]


class LeagueEntry:
    def __init__(
        self,
        planner: Planner,
        assignment: Assignment,
        floor: Floor,
        robots: int,
        timing: Timing,
        referee: Referee,
        context: Context,
    ) -> None:
        """It prepares with nothing but the map, and the size of the fleet."""
        self._assignment, self._timing, self._context = assignment, timing, context
        self._lateness, self._progress = Lateness(robots), np.zeros(robots, np.int32)
        self._blank = blank_situation(floor, robots, referee.pace.step_work, referee.spent)
        self._dispatcher = Dispatcher(planner, timing, self._blank, referee, context)
        self._reserved: dict[int, int] = {}  # by robot: the task that it gets after its present one
        self._task_ends = self._blank.task_ends
        self._none_closed = np.zeros(floor.graph.vertices, bool)
        cells = floor.graph.layout.place_of
        self._gaps = ((cells >= _COARSE_FROM) & (cells & cells - 1 == 0)).any(axis=1)
        assignment.assign(self._blank, {}, context)  # it is slow to load

    def begin(self, states: Ints) -> None:
        self._graph = self._dispatcher.at_rest(states)
        self._take_snapshot()

    def _take_snapshot(self) -> None:
        reached, promised = self._graph.reached.copy(), self._graph.promised.copy()
        graph = self._graph.but(reached=reached, promised=promised)
        self._snapshot = Snapshot(graph, self._progress, self._lateness.remaining())

    # The scheduler and the planner. They read only the snapshot, since ticks go on meanwhile.

    def schedule(self, tick: int, pool: Pool) -> dict[int, int]:
        """The changes to `pool.uncommitted`."""
        graph = self._snapshot.graph
        situation = replace(
            self._blank,
            time=tick // self._timing.step,
            states=graph.states[graph.reached],
            goals=pool.goals.copy(),
            task_ends=pool.task_ends.copy(),
            open_tasks=pool.open_tasks,
            made_stop=pool.task_ends < self._task_ends,
        )
        situation = self._dispatcher.view(situation, self._snapshot, self._none_closed)
        changes = self._match(situation, pool.uncommitted)
        for robot, task in changes.items():
            stops = () if task == NONE else pool.open_tasks[task]
            situation.goals[robot] = as_goals(stops)
            situation.task_ends[robot] = len(stops)
        for robot, task in self._reserved.items():  # it is to wait there, until the task is its own
            situation.goals[robot, pool.task_ends[robot] :][:1] = pool.open_tasks[task][0]
        self._situation, self._task_ends = situation, situation.task_ends
        return changes

    def _match(self, view: Situation, uncommitted: Mapping[int, int]) -> dict[int, int]:
        """A robot that is about to end its task takes part, so it need not wait for the next."""
        graph, ends = self._snapshot.graph, view.task_ends
        shown, held = offer(view, graph, uncommitted)
        made, at = stops_made(graph, view.goals, self.last_to_stage(graph))
        is_ending = (made == ends) | np.isin(np.arange(len(made)), [*self._reserved])
        ending = [r for r in np.flatnonzero(is_ending & (ends > 0)).tolist() if r not in held]
        shown.states[ending] = graph.states[at[ending]]
        tasks = {robot: self._reserved.get(robot, NONE) for robot in [*held, *ending]}
        tasks |= {robot: task for robot, task in held.items() if task != NONE}
        # Delays end sooner than tasks do, so the whole floor counts.
        tasks |= self._assignment.assign(
            replace(shown, floor=self._blank.floor), tasks, self._context
        )
        self._reserved = {robot: tasks[robot] for robot in ending if tasks[robot] != NONE}
        return {robot: tasks[robot] for robot, task in held.items() if tasks[robot] != task}

    def last_to_stage(self, graph: DependencyGraph) -> Ints:
        """Each robot's last action that can be staged when the next plan takes effect."""
        more = math.ceil(self._timing.latency / self._timing.step) + 1
        return np.minimum(graph.promised + more, graph.first[1:] - 1)

    def plan(self) -> DependencyGraph:
        """After `schedule`. Each route begins with the actions that were staged."""
        self._planned = self._dispatcher.replan(self._situation, self._snapshot)
        return self._planned

    # The executor.

    def stage(self) -> DependencyGraph:
        """Take the plan, and promise the actions that may begin before the next one comes."""
        graph, timing = self._planned, self._timing
        graph.reached[:] += self._graph.reached - self._snapshot.graph.reached
        graph.promised[:] = graph.reached + (self._progress > 0)
        ready = self._lateness.remaining(_EARLY) + timing.step - self._progress
        ends = forecast(graph, ready, timing.step, 0, self._none_closed).ends
        begins_soon = ends - timing.step < timing.latency
        soon = np.add.reduceat(begins_soon, graph.first[:-1], dtype=np.int32)
        graph.promised[:] = np.maximum(graph.promised, graph.first[:-1] + soon - 1)
        self._graph = graph
        self._take_snapshot()
        return graph

    def observe(self, states: Ints, progress: Ints, late: NDArray[np.bool_]) -> None:
        """After each tick."""
        graph = self._graph
        graph.reached[:] += states != graph.states[graph.reached]
        self._progress = progress
        self._lateness.note(late)

    def commands(self) -> NDArray[np.bool_]:
        """Who may go on in the next tick. Any robot may turn out to be late in it."""
        graph, progress = self._graph, self._progress
        actions = np.minimum(graph.reached + 1, graph.promised)
        awaited = graph.awaits[actions]
        leaders = graph.robots[awaited]
        is_clear = (awaited == NONE) | (awaited <= graph.reached[leaders])
        gaps = self._gaps[graph.states[actions] >> graph.heading_bits]
        trails = (awaited == graph.reached[leaders] + 1) & (progress[leaders] - progress > gaps)
        trails &= graph.states[awaited - 1] == graph.states[actions]
        return (actions > graph.reached) & (is_clear | trails)
