"""The figures of a run in steps, as result.json and the library give them."""

import numpy as np

from hmapp.lifelong.options import Pace
from hmapp.problem.lifelong.deadlines import judge_deadlines
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.stalls import longest_task_steps, longest_untaken_steps
from hmapp.problem.lifelong.validator import order_fates
from hmapp.problem.shifts.figures import lead_times
from hmapp.simulation.base import Figures
from hmapp.simulation.steps import StepOutcome

_SPANS = 50  # into which a run is cut, for its throughput over time


def step_figures(instance: LifelongInstance, pace: Pace, outcome: StepOutcome) -> Figures:
    run, tally = outcome.run, outcome.tally
    figures = outcome.common_figures()
    stats = figures["stats"]
    figures["tasks_finished"] = len(tally.finishes)
    figures["throughput"] = len(tally.finishes) / max(run.steps, 1)
    figures["throughput_history"] = _throughput_history(outcome)
    figures["longest_task_steps"] = longest_task_steps(run, tally)
    if instance.pool:
        stats["longest_untaken_steps"] = longest_untaken_steps(instance, run, tally)
    if orders := instance.orders:
        _, finishes = order_fates(orders, tally)
        figures |= lead_times(finishes - orders.releases)
        stats["unfinished"] = len(orders) - len(tally.finishes)
        stats |= judge_deadlines(
            orders, finishes, run.steps, duration=pace.steps, has_stalled=bool(outcome.stall)
        )
    if outcome.step_seconds:
        figures["mean_step_seconds"] = sum(outcome.step_seconds) / max(run.steps, 1)
        figures["slowest_step_seconds"] = max(outcome.step_seconds)
    return figures


def _throughput_history(outcome: StepOutcome) -> list[tuple[int, float]]:
    """For each span of the run, its last step and the tasks that were finished a step within it."""
    times = [event.time for event in outcome.tally.finishes]
    ends = np.unique(np.linspace(0, outcome.run.steps, _SPANS + 1).round().astype(int))
    rates = np.diff(np.searchsorted(times, ends, side="right")) / np.diff(ends)
    return list(zip(ends[1:].tolist(), rates.tolist(), strict=True))
