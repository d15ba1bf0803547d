"""Scheduler, planner and executor for the League of Robot Runners of 2026.

Time passes in ticks. Once a period, the plan and the schedule that were begun a period ago take
effect, and the next are begun from a copy of what is known then. Meanwhile the executor tells each
robot, tick by tick, whether to go on with the actions that are *staged*: those that are promised.

The kit keeps the tasks and calls these parts from threads of its own, so they are no `Controller`.
They share its dependency graph and its way of replanning.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmapp.fleet.execution.closures import Closures
from hmapp.fleet.execution.dependency_graph import DependencyGraph, drives_behind, graph_of_paths
from hmapp.fleet.execution.forecast import forecast
from hmapp.fleet.execution.lateness import Lateness
from hmapp.fleet.execution.offers import after_promises, stops_ahead
from hmapp.fleet.replanner import Replanner, Snapshot, Timing
from hmapp.fleet.resources import resources_of_points
from hmapp.jit.arrays import NONE, Flags, IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.lifelong.assignment import Assignment, Request
from hmapp.lifelong.floor import Floor, Mask
from hmapp.lifelong.planner import Planner, Terms, Workload, league_preview
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Situation, as_goals
from hmapp.problem.lifelong.tasks import Stops

_EARLY = 0.3  # the share of delays that end sooner than the executor expects
# The kit's floats lose a digit at each power of two. From this one on, it would take robots that
# touch for overlapping, so there they keep a tick's way apart.
_COARSE_FROM = 16


class Pool(NamedTuple):
    """The tasks, as a `TaskBook` shows them."""

    goals: IntGrid
    stops_left: Ints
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
    ) -> None:
        """Prepare with nothing but the map and the size of the fleet."""
        self._planner = planner
        self._assignment = assignment
        self._timing = timing
        self._context = referee.context
        self._terms = timing.applied_to(Terms(may_starve=True, may_finish=referee.pace.lets_finish))
        self._resources = resources_of_points(floor.graph)
        self._closures = Closures(floor, robots)
        self._lateness = Lateness(robots)  # in ticks
        self._progress = np.zeros(robots, np.int32)  # the ticks that each is into its action
        self._reserved: dict[int, int] = {}  # by robot: the task that it gets after its present one
        cells = floor.graph.layout.place_of
        self._needs_gap = ((cells >= _COARSE_FROM) & (cells & cells - 1 == 0)).any(axis=1)
        no_goals = np.array([as_goals(())] * robots, np.int32)
        unknown = referee.situation(floor, 0, np.zeros(robots, np.int32), no_goals)
        self._blank, self._workload = league_preview(unknown)
        self._replanner = Replanner(planner, timing, self._resources, referee)
        self._replanner.prepare(self._blank, self._workload, self._terms)
        # The assignment is slow to load, so it is asked once while there is time.
        assignment.assign(Request(self._blank, {}, {}, self._terms, planner.advice), self._context)

    def begin(self, states: Ints) -> None:
        self._graph = graph_of_paths(self._resources, states[:, None])
        self._copy_for_planning()

    def _copy_for_planning(self) -> None:
        """The scheduler and the planner read only these copies, since ticks go on meanwhile."""
        graph = self._graph
        self._copied_graph = graph.but(reached=graph.reached.copy(), promised=graph.promised.copy())
        self._copied_delays = self._lateness.remaining()
        self._ready = self._copied_delays + self._timing.step - self._progress

    # The scheduler and the planner.

    def schedule(self, tick: int, pool: Pool) -> dict[int, int]:
        """Return the changes to `pool.uncommitted`."""
        graph = self._copied_graph
        self._closures.update(graph, self._copied_delays // self._timing.step)
        goals = pool.goals.copy()
        stops_left = pool.stops_left.copy()
        made_stop = stops_left < self._workload.stops_left
        time = tick // self._timing.step
        # Delays end sooner than tasks do, so the whole floor counts for the matching.
        situation = replace(self._blank, time=time, states=graph.states[graph.reached], goals=goals)
        changes = self._match(situation, pool)
        for robot, task in changes.items():
            stops = () if task == NONE else pool.open_tasks[task]
            goals[robot] = as_goals(stops)
            stops_left[robot] = len(stops)
        # After its last stop, a robot drives on to the first of the task that is reserved for it.
        for robot, task in self._reserved.items():
            goals[robot, pool.stops_left[robot] :][:1] = pool.open_tasks[task][0]
        self._situation = replace(situation, floor=self._closures.floor)
        self._workload = Workload(stops_left, pool.open_tasks, made_stop)
        return changes

    def _match(self, situation: Situation, pool: Pool) -> dict[int, int]:
        """A robot that is about to end its task takes part, so it need not wait for the next."""
        graph = self._copied_graph
        advice = self._planner.advice
        request = Request(situation, pool.open_tasks, pool.uncommitted, self._terms, advice)
        request = after_promises(request, graph)
        held = request.held
        stops = stops_ahead(graph, situation.goals, self.last_to_stage(graph))
        is_ending = stops.counts == pool.stops_left
        is_ending[[*self._reserved]] = True
        is_ending &= pool.stops_left > 0
        ending = [robot for robot in np.flatnonzero(is_ending).tolist() if robot not in held]
        request.situation.states[ending] = graph.states[stops.last_actions[ending]]
        tasks = {robot: self._reserved.get(robot, NONE) for robot in [*held, *ending]}
        tasks |= {robot: task for robot, task in held.items() if task != NONE}
        tasks |= self._assignment.assign(replace(request, held=tasks), self._context)
        self._reserved = {robot: tasks[robot] for robot in ending if tasks[robot] != NONE}
        return {robot: tasks[robot] for robot, task in held.items() if tasks[robot] != task}

    def last_to_stage(self, graph: DependencyGraph) -> Ints:
        """Return each robot's last action that can be staged when the next plan takes effect."""
        more = math.ceil(self._timing.latency / self._timing.step) + 1
        return np.minimum(graph.promised + more, graph.first[1:] - 1)

    def plan(self) -> DependencyGraph:
        """Plan after `schedule`. Each route begins with the actions that were staged."""
        obstacles = self._closures.obstacles
        self._planned = self._replanner.replan(
            Snapshot(self._situation, self._workload, obstacles, self._copied_graph, self._ready)
        )
        return self._planned

    # The executor.

    def stage(self) -> DependencyGraph:
        """Take the plan, and promise the actions that may begin before the next one comes."""
        graph, timing = self._planned, self._timing
        graph.reached[:] += self._graph.reached - self._copied_graph.reached
        graph.promised[:] = graph.reached + (self._progress > 0)
        ready = self._lateness.remaining(_EARLY) + timing.step - self._progress
        ends = forecast(graph, ready, timing.step, self._blank.floor.shut, convoys=True).ends
        begins_soon = ends - timing.step < timing.latency
        soon = np.add.reduceat(begins_soon, graph.first[:-1], dtype=np.int32)
        graph.promised[:] = np.maximum(graph.promised, graph.first[:-1] + soon - 1)
        self._graph = graph
        self._copy_for_planning()
        return graph

    def observe(self, states: Ints, progress: Ints, late: Mask) -> None:
        """Note where the robots are after a tick, and who was late in it."""
        graph = self._graph
        graph.reached[:] += states != graph.states[graph.reached]
        self._progress = progress
        self._lateness.end(~late)
        self._lateness.ages += late

    def commands(self) -> Mask:
        """Return who may go on in the next tick. Any robot may turn out to be late in it."""
        going = self._graph.promised > self._graph.reached
        _halt(self._graph, self._progress, self._needs_gap.view(np.uint8), going.view(np.uint8))
        return going


@kernel
def _halt(graph: DependencyGraph, progress: Ints, needs_gap: Flags, going: Flags) -> None:
    """Halt each robot that awaits another, unless that one is driving ahead of it the same way."""
    for robot in range(len(going)):
        if going[robot]:
            action = graph.reached[robot] + 1
            gap = needs_gap[graph.states[action] >> graph.heading_bits]
            for link in range(graph.awaits_from[action], graph.awaits_until[action]):
                awaited = graph.awaited[link]
                leader = graph.robots[awaited]
                is_ahead = progress[leader] - progress[robot] > gap
                if awaited == graph.reached[leader] + 1:
                    going[robot] &= is_ahead and drives_behind(graph, action, awaited)
                else:
                    going[robot] &= awaited <= graph.reached[leader]
