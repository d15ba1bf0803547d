"""Running the simulator: its limits of time, Ctrl-C, progress, and the validator's verdict."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from hmapp.lifelong.delay_simulator import DelaySimulator
from hmapp.lifelong.options import Pace
from hmapp.lifelong.simulator import Simulator
from hmapp.lifelong.situation import Assignment, Planner
from hmapp.lifelong.tick_simulator import TickSimulator
from hmapp.problem.lifelong.instance import LifelongInstance, Run
from hmapp.problem.lifelong.stalls import Stall, find_stall
from hmapp.problem.lifelong.validator import Tally, validate_run
from hmapp.problem.status import Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.supervisor import Ending, supervise

Verdict = TypeVar("Verdict")

_PATIENCE = 10  # times step_time, if that is more than time_limit


@dataclass(frozen=True, kw_only=True)
class Outcome:
    status: Status  # SOLVED if all steps were taken
    reason: str | None
    interrupted: bool  # also where that came after the last step
    error: BaseException | None  # if a part crashed, or broke the rules
    run: Run  # as far as it got; the validator has passed it
    tally: Tally
    stall: Stall | None
    step_seconds: list[float]
    late_steps: list[int]
    preparation_seconds: float | None
    seconds: float
    peak_memory_mb: float
    stats: dict[str, Any]


def simulate(
    instance: LifelongInstance,
    planner: Planner,
    assignment: Assignment | None,
    pace: Pace,
    settings: Settings,
    on_progress: Callable[[str], None] | None = None,
) -> Outcome:
    """The parts work in a thread of their own, so that one which hangs loses nothing."""
    context = Context(settings)
    context.deadline = math.inf  # time_limit holds for the preparation, and for each step
    kind = TickSimulator if instance.ticks else DelaySimulator if instance.delays else Simulator
    simulator = kind(instance, pace, context)
    work = partial(simulator.run, copy.copy(planner), copy.copy(assignment))
    ending = supervise(work, context, on_progress, partial(_overdue, simulator, pace, context))
    run, seconds = simulator.record(), context.seconds()
    late_steps = [step for step in simulator.late_steps if step <= run.steps]
    (tally, stall), ending = judge_ended_run(partial(_judge, instance, run), ending)
    return Outcome(
        status=ending.status,
        reason=ending.reason,
        error=ending.error,
        run=run,
        interrupted=ending.interrupted,
        tally=tally,
        stall=stall,
        step_seconds=simulator.step_seconds.tolist(),
        late_steps=late_steps,
        preparation_seconds=simulator.preparation_seconds,
        seconds=seconds,
        peak_memory_mb=ending.peak_memory_mb,
        stats={"steps_taken": run.steps, "late_steps": len(late_steps)} | context.stats,
    )


def judge_ended_run(judge: Callable[[], Verdict], ending: Ending) -> tuple[Verdict, Ending]:
    """Again after a Ctrl-C, which is noted: the run has ended, and is to be kept."""
    try:
        return judge(), ending
    except KeyboardInterrupt:
        return judge(), replace(ending, interrupted=True)


def _judge(instance: LifelongInstance, run: Run) -> tuple[Tally, Stall | None]:
    tally = validate_run(instance, run)
    return tally, find_stall(instance, run, tally)


def _overdue(simulator: Simulator, pace: Pace, context: Context) -> str | None:
    limit, taken = context.settings.time_limit, simulator.referee.seconds()
    if simulator.preparation_seconds is None:
        return f"not prepared within time_limit={limit:g}" if taken > limit else None
    if taken > max(limit, _PATIENCE * pace.step_time):
        return f"step {simulator.time + 1} was not planned within time_limit={limit:g}"
    return None
