"""Running a shift's simulator: its limit of time, Ctrl-C, progress, and the validator's verdict."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from hmapp.lifelong.options import Pace
from hmapp.lifelong.runner import judge_ended_run
from hmapp.lifelong.shifts.simulator import ShiftSimulator
from hmapp.lifelong.situation import Assignment, Planner
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.validator import Accounts, validate_shift
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.supervisor import Ending, supervise


@dataclass(frozen=True, kw_only=True)
class ShiftOutcome:
    ending: Ending
    run: ShiftRun  # as far as it got; the validator has passed it
    accounts: Accounts
    preparation_seconds: float | None
    seconds: float
    stats: dict[str, Any]


def simulate_shift(
    shift: Shift,
    planner: Planner,
    assignment: Assignment | None,
    pace: Pace,
    settings: Settings,
    on_progress: Callable[[str], None] | None = None,
) -> ShiftOutcome:
    context = Context(settings)
    context.deadline = math.inf  # time_limit holds for the preparation, and for each plan
    simulator = ShiftSimulator(shift, pace, context)

    def why_overdue() -> str | None:
        is_late = simulator.referee.seconds() > settings.time_limit
        return f"at {simulator.time} s there was {settings.timeout_reason}" if is_late else None

    work = partial(simulator.run, copy.copy(planner), copy.copy(assignment))
    ending, seconds = supervise(work, context, on_progress, why_overdue), context.seconds()
    run = simulator.record()
    accounts, ending = judge_ended_run(partial(validate_shift, shift, run), ending)
    return ShiftOutcome(
        ending=ending,
        run=run,
        accounts=accounts,
        preparation_seconds=simulator.preparation_seconds,
        seconds=seconds,
        stats=context.stats,
    )
