"""From routes to a plan in seconds: each robot sets out as soon as all before it have passed."""

import numpy as np

from hmapp.fleet.acceleration import Speeds
from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.fleet.execution.forecast import forecast
from hmapp.fleet.one_shot.site import Site
from hmapp.lifelong.task_book import TaskBook
from hmapp.problem.shifts.shift import Timeline
from hmapp.problem.shifts.trips import TimedPlan
from hmapp.search.routes.travel import SECOND


def timed_plan(site: Site, routes: DependencyGraph) -> TimedPlan:
    """Time the routes as robots drive them that are never late, with their braking."""
    robots = len(routes.reached)
    times = site.motion.time_routes(routes, TaskBook(robots))
    nothing_shut = np.zeros(len(site.graph.tails), bool)
    if site.motion.acceleration:
        at_once, nobody = np.zeros(robots, np.int64), np.zeros(robots, bool)
        speeds = Speeds(site.motion, robots)
        ends, takes = speeds.forecast(routes, times, at_once, nothing_shut, nobody)
    else:
        ends = forecast(routes, times.takes[routes.reached + 1], times.takes, nothing_shut).ends
        takes = times.takes[:-1]
    departures = np.roll(ends - takes + times.turns[:-1], -1) / SECOND
    departures[routes.first[1:] - 1] = np.nan
    layout = site.graph.layout
    indices = layout.map.index(layout.place_of[routes.states]).astype(np.int32)
    return TimedPlan(Timeline(routes.robots, indices, ends.clip(0) / SECOND, departures))
