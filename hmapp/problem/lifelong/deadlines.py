"""How many orders of a validated run have missed their deadlines."""

import numpy as np

from hmapp.jit.arrays import Floats
from hmapp.problem.lifelong.orders import Orders

_ROUNDING = 1e-6  # seconds, since a run counts microseconds


def judge_deadlines(
    orders: Orders, finishes: Floats, end: float, *, duration: float | None, has_stalled: bool
) -> dict[str, int]:
    """Return the figures for a job's `stats`, which are none if no order has a deadline.

    An unfinished order has NaN as its finish. It has missed if its deadline has come by the run's
    `end`, or if the run has stalled. Otherwise it could still be on time, and is not judged. Nor is
    an order whose release is after the `duration` that the run was given.
    """
    if not orders.deadlines:
        return {}
    count = orders.released_by(duration)
    deadlines = np.array(orders.deadlines[:count], float)
    finishes = finishes[:count]
    is_met = finishes <= deadlines + _ROUNDING
    is_settled = np.isfinite(finishes) | (deadlines <= end) | has_stalled
    judged = np.count_nonzero(is_settled & np.isfinite(deadlines))
    return {"deadlines": int(judged), "missed_deadlines": int(judged - is_met.sum())}
