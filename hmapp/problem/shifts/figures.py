"""What a valid shift tells an engineer."""

import itertools
from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import Floats
from hmapp.problem.lifelong.orders import HOUR
from hmapp.problem.lifelong.stalls import Stall, stall_of
from hmapp.problem.maps.metres import time_matrix
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.validator import Accounts, late_spans, seconds_within

# A fleet keeps up if few orders are left, soon after the last was released.
_GRACE = 2  # times what an order takes a lone robot
LEAST_GRACES = 8  # in the span of the releases, or the grace would hide a fleet that is too slow
_MOST_BEHIND = 0.02  # of the orders, or one
_SAMPLED_WORK = 500_000  # orders times places, within these bounds:
_SAMPLED_ORDERS = (4, 100)


def shift_figures(run: ShiftRun, accounts: Accounts) -> dict[str, float | None]:
    """By their names in result.json."""
    seconds = run.seconds or np.inf
    worked = sum(sum(spans[1::2]) - sum(spans[::2]) for spans in accounts.working)
    return {
        "tasks_per_hour": float(np.isfinite(accounts.finishes).sum() * HOUR / seconds),
        **lead_times(accounts.finishes - run.orders.releases),
        "utilisation": min(worked / seconds / len(accounts.working), 1.0),
    }


def lead_times(seconds: Floats) -> dict[str, float | None]:
    """Those of unfinished orders are NaN, and do not count."""
    known = seconds[np.isfinite(seconds)]
    return {
        "lead_time_mean": float(known.mean()) if len(known) else None,
        "lead_time_p95": float(np.quantile(known, 0.95)) if len(known) else None,
    }


def waits_by_place(shift: Shift, run: ShiftRun, accounts: Accounts) -> Floats:
    """The seconds for which robots with a task stood there, neither at work nor late themselves."""
    timeline, waits = run.timeline, -accounts.dwells - accounts.turns
    for robot, own in enumerate(timeline.by_robot(shift.instance.agents)):
        stay = timeline.arrivals[own], np.nan_to_num(timeline.departures[own], nan=run.seconds)
        waits[own] += seconds_within(np.array(accounts.working[robot]))(*stay)
        waits[own] -= seconds_within(late_spans(run, robot))(*stay)
    places = shift.instance.map.free.size
    return np.bincount(timeline.indices, waits.round(3).clip(0), places).astype(np.float64)


class Verdict(NamedTuple):
    released_per_hour: float
    grace_seconds: float
    keeps_up: bool | None  # None if the run is too short to tell


def judge_fleet(shift: Shift, run: ShiftRun, accounts: Accounts) -> Verdict | None:
    """None for endless tasks, and for orders that all come at once."""
    releases = np.array(run.orders.releases)
    end = min(releases[-1], shift.duration or np.inf)
    if not shift.instance.orders or (span := end - releases[0]) <= 0:
        return None
    released = run.orders.released_by(shift.duration)
    rate = float((released - (released == len(releases))) * HOUR / span)
    if span < LEAST_GRACES * (grace := _GRACE * _lone_seconds(shift, run)):
        return Verdict(rate, grace, None)
    is_whole = np.isfinite(accounts.finishes).all()
    last = min(end, (shift.duration or np.inf) - grace * (not is_whole))
    behind = ((is_due := releases <= last) & ~(accounts.finishes <= last + grace)).sum()
    return Verdict(rate, grace, bool(behind <= max(_MOST_BEHIND * is_due.sum(), 1)))


def _lone_seconds(shift: Shift, run: ShiftRun) -> float:
    """What a sample of the orders takes a robot that does them in turn, on average."""
    from scipy.sparse.csgraph import dijkstra  # slow to load

    map, orders = shift.instance.map, run.orders
    count = min(int(np.clip(_SAMPLED_WORK // map.free.sum(), *_SAMPLED_ORDERS)), len(orders))
    sample = np.linspace(0, len(orders) - 1, count).astype(int).tolist()
    stops = [stop for task in sample for stop in orders.listed[task]]
    matrix, legs = time_matrix(map, shift.speed), itertools.pairwise([stops[-1], *stops])
    driven = sum(dijkstra(matrix, indices=tail)[head] + 2 * shift.turn_time for tail, head in legs)
    return float(driven + sum(sum(orders.dwells[task]) for task in sample)) / count


def find_shift_stall(shift: Shift, run: ShiftRun, accounts: Accounts) -> Stall | None:
    """Of the fleet, if it has long made no stop. Of a robot, if no queue explains its wait."""
    waiting = np.array(run.orders.releases, float)[np.isnan(accounts.finishes)]
    last_stop = run.events["time"][run.events["stop"] >= 0].max(initial=0)
    since, stuck = max(last_stop, waiting.min(initial=np.inf)), accounts.set_out
    if since > run.seconds - shift.patience:
        queue = shift.patience + shift.instance.agents * shift.longest_dwell
        ago = run.seconds - max(queue, 1.5 * max(accounts.legs, default=0))
        if not (stuck := {robot: time for robot, time in stuck.items() if time <= ago}):
            return None
        since = min(stuck.values())
    lasts = [own.stop - 1 for own in run.timeline.by_robot(shift.instance.agents)]
    robots = sorted(stuck, key=stuck.__getitem__) or [*range(shift.instance.agents)]
    return stall_of(
        shift.instance, run.timeline.indices[lasts], int(since), robots, f"{since:.0f} s"
    )
