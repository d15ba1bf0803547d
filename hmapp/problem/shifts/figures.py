"""What a valid shift tells an engineer."""

from collections.abc import Mapping

import numpy as np

from hmapp.jit.arrays import Floats
from hmapp.problem.lifelong.orders import HOUR
from hmapp.problem.lifelong.stalls import Stall, stall_of
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.charging import charging_stall, charging_until, flat_stall
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.spans import seconds_of

_LONGEST_STANDSTILL = 60  # seconds, or usual moves


def shift_figures(run: ShiftRun, accounts: Accounts) -> dict[str, float | None]:
    """Return the throughput, the lead times and the utilisation, by their names in result.json."""
    seconds = run.seconds or np.inf
    worked = sum(map(seconds_of, accounts.working))
    return {
        "tasks_per_hour": float(np.isfinite(accounts.finishes).sum() * HOUR / seconds),
        **lead_times(accounts.finishes - run.orders.releases),
        "utilisation": min(worked / seconds / len(accounts.working), 1.0),
    }


def lead_times(seconds: Floats) -> dict[str, float | None]:
    """Sum up the orders' lead times. Those of unfinished orders are NaN, and do not count."""
    known = seconds[np.isfinite(seconds)]
    return {
        "lead_time_mean": float(known.mean()) if len(known) else None,
        "lead_time_p95": float(np.quantile(known, 0.95)) if len(known) else None,
    }


def find_shift_stall(shift: Shift, run: ShiftRun, accounts: Accounts) -> Stall | None:
    """Return the stall in which the shift ends, or None. A flat robot counts as one."""
    waits = {zone: _without_progress_since(shift, run, accounts, zone) for zone in {*shift.zones}}
    jam = _find_jam(shift, run, accounts, waits)
    if (levels := accounts.levels) and levels.flat:
        return flat_stall(shift, run, levels, jam)
    zone = min(waits, key=waits.__getitem__)
    if levels and not jam and waits[zone] <= run.seconds - shift.patience:
        return charging_stall(shift, zone, waits[zone])
    return jam


def _find_jam(
    shift: Shift, run: ShiftRun, accounts: Accounts, waits: Mapping[int, float]
) -> Stall | None:
    """Return the stall of robots that get nowhere though none of them charges, or None.

    `waits` says since when each zone has had work and no stop.

    The robots of a zone have stalled if they have long had work and made no stop, or for a
    while no move. Otherwise single robots have, if they have been on their way to a stop for longer
    than any queue explains.
    """
    since, zone = min((max(waits[z], charging_until(shift, accounts.levels, z)), z) for z in waits)
    stuck = {robot: time for robot, time in accounts.set_out.items() if shift.zones[robot] == zone}
    if since > run.seconds - shift.patience_on_duty and not _stand_still(shift, run, zone, since):
        queue = shift.patience + shift.instance.agents * shift.longest_dwell
        ago = run.seconds - max(queue, 1.5 * max(accounts.legs, default=0))
        if not (stuck := {robot: time for robot, time in accounts.set_out.items() if time <= ago}):
            return None
        since = min(stuck.values())
    ends = run.timeline.indices[run.timeline.last_rows(shift.instance.agents)]
    robots = sorted(stuck, key=stuck.__getitem__) or np.flatnonzero(shift.zones == zone).tolist()
    return stall_of(shift.instance, ends, int(since), robots, f"{since:.0f} s")


def _without_progress_since(shift: Shift, run: ShiftRun, accounts: Accounts, zone: int) -> float:
    """Return since when the zone has had work and no stop, or infinity if it has no work."""
    first_stops = [stops[0] for stops in run.orders.listed]
    is_in_zone = mutually_reachable(shift.instance.map).ravel()[first_stops] == zone
    waiting = np.array(run.orders.releases, float)[np.isnan(accounts.finishes) & is_in_zone]
    stops = run.events[run.events["stop"] >= 0]
    last_stop = stops["time"][shift.zones[stops["robot"]] == zone].max(initial=0)
    return float(max(last_stop, waiting.min(initial=np.inf)))


def _stand_still(shift: Shift, run: ShiftRun, zone: int, since: float) -> bool:
    """Whether none of the zone's robots has moved for long, though it has had work `since`."""
    timeline = run.timeline
    rows = timeline.last_rows(shift.instance.agents)[shift.zones == zone]
    if np.isfinite(timeline.departures[rows]).any():
        return False
    delay = shift.instance.delays.most if shift.instance.delays else 0
    # Several stops may be made in one place, so a dwell counts from the last of them.
    explained = shift.longest_dwell + 2 * (delay + shift.robot.turn_time)
    pause = _LONGEST_STANDSTILL * max(shift.usual_move, 1)
    return bool(max(since, timeline.arrivals[rows].max()) + explained + pause <= run.seconds)
