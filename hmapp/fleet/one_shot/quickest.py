"""Each robot's quickest time, if it had the floor to itself. No plan gets it there sooner."""

import numpy as np

from hmapp.errors import LimitError
from hmapp.fleet.one_shot.site import Site
from hmapp.jit.arrays import NONE, Floats, Longs, nones
from hmapp.jit.structs import reserved
from hmapp.problem.limits import LONGEST_DWELL
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.routes.holds import Holds, add_hold, clear_holds, withdraw
from hmapp.search.routes.sipp import find_route, new_route_search
from hmapp.search.routes.travel import NO_WAY, SECOND

# Each move's time is rounded to a microsecond, and one of no length takes that. This allows for it.
_ROUNDING = 0.001  # seconds


def quickest_times(site: Site, context: Context) -> Floats:
    """Return the seconds with turns. With acceleration they are a bound, and may not be reached."""
    driving = _driving_times(site, context)
    robot = site.trips.robot
    seconds = (_with_turns(site, driving, context) if robot.turn_time else driving) / SECOND
    if robot.acceleration:
        seconds += _least_loss(site, driving / SECOND, robot.acceleration)
    return seconds


def _driving_times(site: Site, context: Context) -> Longs:
    """Return the microseconds at full speed. Raise if a robot has no way, or too long a one."""
    times = np.zeros(len(site.starts), np.int64)
    for robot, (start, goal) in enumerate(zip(site.starts, site.goals.tolist(), strict=True)):
        context.check()
        times[robot] = site.travel.times_to(goal)[start]
        if times[robot] > LONGEST_DWELL * SECOND:
            task = site.trips.instance.describe_task(robot)
            if site.travel.minds_loads and times[robot] == NO_WAY:
                fault = f"the edges for empty robots leave no way for {task}"
                raise NoPlan(Status.UNSOLVABLE, fault)
            fault = f"at speed={site.trips.robot.speed:g}, the way for {task} takes over a day"
            raise LimitError(f"{fault}, which is the limit: are the map's lengths in metres?")
    return times


def _with_turns(site: Site, driving: Longs, context: Context) -> Longs:
    """Search on an empty floor, and tell apart all the ways into a vertex."""
    roads = site.travel.roads
    resources = roads.resources.but(widest=0)
    # A robot that brakes steers through gentle bends. Its halts at sharp ones are left out here.
    roads = roads.but(resources=resources, halting=min(roads.halting, 1))
    earliest = nones(len(resources.first) - 1)
    holds = Holds(resources=resources, claims=reserved(1), earliest=earliest, firsts=nones(1))
    search = new_route_search(holds, roads, np.zeros_like(roads.barred), 0, is_exact=True)
    search.getaways.is_needless = True
    times = driving.copy()
    for robot, (start, goal) in enumerate(zip(site.starts.tolist(), site.goals, strict=True)):
        context.check()
        search.may_rest[:] = False
        search.may_rest[goal] = True
        search.to_rest = site.travel.times_to(int(goal))
        clear_holds(holds)
        root = add_hold(holds, 0, start, NONE, NONE, 0)
        withdraw(holds, root)
        found = find_route(search, root)
        if found != NONE and search.count + 1 < len(search.nodes):  # or else it ran out of room
            times[robot] = search.nodes[found].free
    return times


def _least_loss(site: Site, driving: Floats, acceleration: float) -> Floats:
    """Return the least seconds that each robot loses by speeding up at first and braking at last.

    It loses the least if it only has to get to the lowest speed that any edge allows.
    """
    roads = site.travel.roads
    has_length = roads.lengths > 0
    limits = roads.lengths[has_length] * SECOND / roads.times[has_length]
    ramp = limits.min(initial=site.trips.robot.speed) / acceleration  # seconds
    driving = (driving - _ROUNDING).clip(0)
    loss = np.where(driving >= ramp, ramp, 2 * np.sqrt(driving * ramp) - driving)
    return (loss - _ROUNDING).clip(0)
