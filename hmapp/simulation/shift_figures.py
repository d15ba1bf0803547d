"""The figures of a run with `speed`, as result.json and the library give them."""

from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import Floats
from hmapp.problem.lifelong.deadlines import judge_deadlines
from hmapp.problem.shifts.bottlenecks import Bottlenecks, find_bottlenecks
from hmapp.problem.shifts.charging import battery_figures
from hmapp.problem.shifts.figures import shift_figures
from hmapp.problem.shifts.keeping_up import grace_seconds, released_per_hour
from hmapp.problem.shifts.shift import Shift
from hmapp.problem.shifts.verdicts import note_verdict
from hmapp.problem.shifts.waits import Waits, find_waits
from hmapp.simulation.base import Figures
from hmapp.simulation.shifts import ShiftOutcome

_MICROSECONDS = 6  # decimal places, to which a job stores the times that it may be judged by again


class ShiftFindings(NamedTuple):
    figures: Figures
    waits: Waits
    bottlenecks: Bottlenecks


def shift_findings(
    shift: Shift, outcome: ShiftOutcome, lead_time_target: float | None
) -> ShiftFindings:
    run, accounts = outcome.run, outcome.accounts
    waits = find_waits(shift, run, accounts)
    figures: Figures = outcome.common_figures() | shift_figures(run, accounts)
    stats = figures["stats"] = outcome.stats | figures["stats"]
    finished = figures["tasks_finished"] = int(np.isfinite(accounts.finishes).sum())
    if accounts.levels:
        stats |= battery_figures(shift, run, accounts.levels)
    if orders := shift.instance.orders:
        stats["unfinished"] = orders.released_by(shift.duration) - finished
        stats |= judge_deadlines(
            orders,
            accounts.finishes,
            run.seconds,
            duration=shift.duration,
            has_stalled=bool(outcome.stall),
        )
        if outcome.status.has_figures:
            stats["grace_seconds"] = grace_seconds(shift, orders)
            if rate := released_per_hour(orders, shift.duration):
                stats["released_per_hour"] = rate
    stats["waiting_seconds"] = float(waits.seconds.sum())

    def times() -> tuple[Floats, Floats]:
        return np.round(run.orders.releases, _MICROSECONDS), np.round(run.finishes, _MICROSECONDS)

    note_verdict(stats, times, lead_time_target)
    for_chargers = outcome.stats.get("seconds_waiting_for_charger", 0)
    bottlenecks = find_bottlenecks(shift, run, accounts, waits, for_chargers)
    stats |= bottlenecks.stats
    return ShiftFindings(figures, waits, bottlenecks)
