"""Planning one region's round: ever more leeway, and then fewer demands."""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import IntGrid
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.solvers.dmapf.program import Program, count_places
from hmapp.solvers.dmapf.regions import Region
from hmapp.solvers.dmapf.tasks import Task, Trip

_BYTES_PER_PLACE = 2000
_MEMORY_SHARE = 0.25  # for each program: a share by thread count would change the plans


@dataclass(frozen=True)
class Leeway:
    horizon: int
    detour: int  # moves away from the target
    delay: int  # timesteps lost on the way
    may_fall_short: bool = False


@dataclass(frozen=True)
class Movement:
    cells: IntGrid  # indexed [time, trip]
    programs: int
    dropped_demands: int


def plan_movement(
    task: Task, round_length: int, stalled: int, conflict_limit: int, context: Context
) -> Movement:
    """`round_length` is what the round lasts anyway, so waiting up to then is free."""
    programs, paths = 0, None
    demands = list(range(len(task.demands)))
    for leeway in _leeways(task, round_length, stalled):
        windows = [_trip_windows(task.region, trip, leeway, context) for trip in task.trips]
        if count_places(windows) * _BYTES_PER_PLACE > context.memory(_MEMORY_SHARE):
            if programs:
                continue
            raise NoPlan(
                Status.FAILED,
                f"the program for {len(task.trips):,} agents in a region of "
                f"{len(task.region.cells):,} cells exceeds its share of "
                f"search.memory_gb={context.settings.memory_gb:g}; try a finer partition",
            )
        program = Program(task, windows, leeway.horizon, conflict_limit, context)
        programs += 1
        answer = program.solve(demands)
        while answer.paths is None and leeway.may_fall_short and demands:
            if answer.blamed:
                demands.remove(max(answer.blamed))
            else:
                del demands[len(demands) * 3 // 4 :]
            answer = program.solve(demands)
        if (paths := answer.paths) is not None:
            break
    if paths is None:
        paths, demands = np.array([[trip.start for trip in task.trips]], np.int32), []
    return Movement(task.region.cells[paths], programs, len(task.demands) - len(demands))


def _leeways(task: Task, round_length: int, stalled: int) -> list[Leeway]:
    walk = task.longest_walk

    def horizon(spare: int) -> int:
        return max(walk + spare, min(round_length, walk + spare + 2), 1)

    # Dropping demands has not helped a stalled solve, so the last resort looks further.
    spare = min(6 + 4 * stalled, 4 * len(task.region.cells))
    return [
        Leeway(horizon(0), detour=1, delay=2),
        Leeway(horizon(1), detour=1, delay=5),
        Leeway(horizon(3), detour=2, delay=7),
        Leeway(horizon(spare), detour=2 + stalled, delay=horizon(spare), may_fall_short=True),
    ]


def _trip_windows(region: Region, trip: Trip, leeway: Leeway, context: Context) -> IntGrid:
    """When the agent may be where. Most of the time goes on grounding, so less is faster."""
    context.check()
    first, left = region.distances(trip.start), region.distances(trip.target)
    last = np.where(left <= leeway.detour, leeway.horizon, first + leeway.delay)
    required = left if trip.exact else np.maximum(left - leeway.detour, 0)
    last = np.minimum(last, leeway.horizon - (0 if leeway.may_fall_short else required))
    allowed = (first + left <= left[trip.start] + 2 * leeway.detour) & (first <= last)
    return np.column_stack([np.arange(len(first)), first, last, left])[allowed]
