"""What the three classes of examples/start_kit call, inside the League's Start-Kit of 2026.

The kit runs its scheduler and planner in one thread, on one copy of its environment, and meanwhile
its executor in another. Each method here reads only the copy that it is given.
"""

import math
import os
import threading
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.fleet.replanner import Timing
from hmapp.jit.arrays import NONE, Ints
from hmapp.jit.entries import load_kernels
from hmapp.league.entry import LeagueEntry, Pool
from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import Pace
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import as_goals
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.areas import connected_areas
from hmapp.problem.maps.grid import Grid
from hmapp.runtime.context import LEAST_SECONDS, Context, Settings
from hmapp.search.windows.state_graph import state_graph

_ACTIONS = np.array([0, 1, 3, 2])  # the kit's numbers, by quarter turns clockwise
_TIME_SHARE = 0.9  # of the kit's limits; the rest is for passing the answers on
_PATIENCE = 0.6  # of a tick's time, for which the executor waits for the scheduler


class StartKit:
    def __init__(self) -> None:
        self._stops: dict[int, Stops] = {}  # of the pool's tasks
        self._is_scheduled = threading.Event()
        self._is_prepared = self._has_begun = self._has_plan = self._has_ticked = False

    def prepare(self, env: Any, milliseconds: int) -> None:
        check_agent_count(env.num_of_agents)
        context = Context(Settings(time_limit=_seconds(milliseconds), threads=_cores()))
        load_kernels([LeagueEntry, LifelongHmappPlus, Matching])
        self._grid = grid = Grid(np.array(env.map).reshape(env.rows, env.cols) == 0)
        self._graph = graph = state_graph(grid, turning=True)
        self._vertex_at = graph.layout.vertex_at.ravel()
        areas = connected_areas(grid)[grid.free]
        # The starts are not known yet, so the robots are taken to be in the largest area.
        hub = self._vertex_at[np.flatnonzero(grid.free)[np.bincount(areas)[areas].argmax()]]
        period = math.ceil(env.min_planner_communication_time / env.action_time)
        timing = Timing(step=env.max_counter, latency=period, convoys=True)
        self._referee = Referee(graph, Pace(), context)
        floor = Floor(graph, int(hub))
        self._entry = LeagueEntry(
            LifelongHmappPlus(), Matching(), floor, env.num_of_agents, timing, self._referee
        )
        self._is_prepared = True

    def schedule(self, env: Any, milliseconds: int) -> list[int]:
        """Return each robot's task, or -1."""
        _require(self._is_prepared)
        self._referee.pace = Pace(step_time=_seconds(milliseconds))
        self._referee.start_clock()
        if not self._has_begun:
            states, self._progress, _ = self._states(env)
            self._entry.begin(states)
            self._has_begun = True
        tasks = list(env.curr_task_schedule)
        changes = self._entry.schedule(env.system_timestep, self._pool(env, tasks))
        self._proposed = [changes.get(robot, task) for robot, task in enumerate(tasks)]
        return self._proposed.copy()

    def plan(self) -> list[list[int]]:
        """Return each robot's actions after those that are staged."""
        _require(self._has_begun)
        self._is_scheduled.set()  # the kit has stored the schedule by now
        routes = self._entry.plan()
        self._has_plan = True
        return _actions(routes, routes.promised, self._entry.last_to_stage(routes))

    def stage(self, env: Any) -> tuple[list[list[int]], list[list[int]]]:
        """Return each robot's actions to stage, and the cell and the heading that they lead to."""
        _require(self._has_plan)
        self._observe(env)
        self._is_scheduled.clear()
        self._last_stops = np.array([self._stops.get(t, (NONE,))[-1] for t in self._proposed])
        self._routes = routes = self._entry.stage()
        places, headings = self._graph.poses(routes.states[routes.promised])
        ends = np.column_stack([self._grid.index(places), headings]).tolist()
        return _actions(routes, routes.reached, routes.promised), ends

    def commands(self, env: Any, milliseconds: int) -> list[bool]:
        """Return for each robot whether it is to go on."""
        self._observe(env)
        self._has_ticked = True
        going = self._entry.commands()
        routes = self._routes
        arrives = going & (self._progress == env.max_counter - 1)
        may_end_task = routes.states[routes.reached + arrives] >> 2 == self._last_stops
        # If a task ends before the kit has the scheduler's answer, the kit finds that answer
        # invalid. So a robot that would end its task waits for the scheduler.
        if may_end_task.any() and not self._is_scheduled.wait(_PATIENCE * milliseconds / 1000):
            going &= ~(may_end_task & arrives)
        return going.tolist()

    def _observe(self, env: Any) -> None:
        if self._has_ticked:
            states, self._progress, late = self._states(env)
            self._entry.observe(states, self._progress, late > 0)
            self._has_ticked = False

    def _states(self, env: Any) -> tuple[Ints, Ints, Ints]:
        """Return each robot's state, the ticks that it is into its action, and if it is late."""
        robots = env.system_states
        rows = [(r.location, r.orientation, r.counter.count, r.delay.inDelay) for r in robots]
        cells, headings, progress, late = np.array(rows, np.int32).T.copy()
        return self._vertex_at[cells] << 2 | headings, progress, late

    def _pool(self, env: Any, tasks: list[int]) -> Pool:
        known, pool = self._stops, env.task_pool
        self._stops = {
            task: known.get(task) or tuple(self._vertex_at[[*pool[task].locations]].tolist())
            for task in sorted(pool)
        }
        made = [0 if task == NONE else pool[task].idx_next_loc for task in tasks]
        left = [self._stops.get(task, ())[count:] for task, count in zip(tasks, made, strict=True)]
        begun = {task for task, count in zip(tasks, made, strict=True) if count}
        return Pool(
            goals=np.array([as_goals(stops) for stops in left], np.int32),
            stops_left=np.array([*map(len, left)], np.int32),
            open_tasks={task: stops for task, stops in self._stops.items() if task not in begun},
            uncommitted={robot: task for robot, task in enumerate(tasks) if task not in begun},
        )


def _actions(routes: DependencyGraph, befores: Ints, lasts: Ints) -> list[list[int]]:
    """List each robot's actions after one and up to another, by the kit's numbers."""
    actions = _ACTIONS[np.diff(routes.states) & 3].tolist()
    return [actions[a:b] for a, b in zip(befores.tolist(), lasts.tolist(), strict=True)]


def _seconds(milliseconds: int) -> float:
    return max(_TIME_SHARE * milliseconds / 1000, LEAST_SECONDS)


def _require(is_in_order: bool) -> None:
    if not is_in_order:
        flags = "--plannerPython true --schedulerPython true --executorPython true"
        raise InputError(f"hmapp's planner, scheduler and executor work only together: {flags}")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


ENTRY = StartKit()  # the kit makes the three classes apart, and they are to share one
