"""Executing a one-shot plan in seconds, with robots that are late at random.

Delays are drawn second by second, as in a shift. A late robot stays where it is, also on an edge.
"""

from hmapp.errors import LimitError
from hmapp.fleet.drivers import Drivers
from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.fleet.one_shot.following import controller_of
from hmapp.fleet.one_shot.site import Site
from hmapp.lifelong.delay_log import DelayLog
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.limits import MOST_SECONDS
from hmapp.problem.shifts.trips import TimedPlan
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import SECOND


def execute_trips(
    site: Site, routes: DependencyGraph, delays: RandomDelays, context: Context
) -> TimedPlan:
    """Drive the routes to their ends. That uses them up."""
    controller = controller_of(routes, site.graph, site.motion, context)
    traffic = controller.traffic
    drivers = Drivers(site.starts, site.graph)
    log = DelayLog(delays, traffic.robots, context)
    context.progress = lambda: f"executing second {log.steps:,}"
    while traffic.has_route.any():
        context.check()
        if log.steps == MOST_SECONDS:
            raise LimitError(f"it takes more than the limit of {MOST_SECONDS:,} s")
        now = log.steps * SECOND
        controller.step(now)
        is_late = log.next_step() & traffic.has_route
        schedule = traffic.forecast(is_late * SECOND - drivers.progress)
        drivers.drive(controller, schedule, is_late, now, SECOND)
    return TimedPlan(drivers.timeline(), log.record(log.steps))
