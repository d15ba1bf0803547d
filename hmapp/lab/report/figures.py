"""What a job counts for in a report: whether it counts at all, and with which figures."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.metrics import METRICS, RUNTIME, SUCCESS_RATE, is_lifelong
from hmapp.problem.status import Status

Figures = dict[str, float]  # by the metric's name

# Beside the metrics: 1 for a run that has a plan or is a whole lifelong run, even a stalled one.
FINISHED = "finished"


def is_reported(job: JobRecord) -> bool:
    """Whether it enters the figures. One that was cut short, or had no instance, does not."""
    return not (job.info.interrupted or job.info.bad_input)


def exceeded_given_w(job: JobRecord) -> bool:
    """Whether a job from before version 0.5 was solved only after restarts raised the given w."""
    stats = job.result.stats
    given = job.info.parameters
    is_kept = given.get("solver.hierarchy.loosen", given.get("solver.loosen")) is False
    is_from_hierarchy = stats.get("best_plan_stage", "hierarchy") == "hierarchy"
    is_solved = job.result.status == Status.SOLVED
    return is_solved and is_kept and is_from_hierarchy and "loosened_w" in stats


def as_failed_at_its_w(job: JobRecord) -> JobRecord:
    reason = f"no plan with its w: restarts raised that to {job.result.stats['loosened_w']}"
    return replace(job, result=replace(job.result, status=Status.FAILED, reason=reason))


def figures_of(repeats: Sequence[JobRecord]) -> Figures:
    """The figures of one series on one instance: for each, the mean of the repeats that have it."""
    runs = [_figures_of_run(job) for job in repeats]
    metrics = {metric for run in runs for metric in run}
    return {m: statistics.fmean(run[m] for run in runs if m in run) for m in metrics}


def _figures_of_run(job: JobRecord) -> Figures:
    result = job.result
    figures: Figures = {SUCCESS_RATE: 100 * (result.status == Status.SOLVED)}
    figures[FINISHED] = int(result.status.has_figures)
    if result.status.has_figures:
        measured = result.metrics_by_unit()
        figures |= {m: kind.scale * measured[m] for m, kind in METRICS.items() if m in measured}
        if "on_time" in result.stats:
            # Take the verdict's own figure, in which unfinished orders are late.
            figures.pop("lead_time_p95", None)
            if "lead_time_reached" in result.stats:
                figures["lead_time_p95"] = result.stats["lead_time_reached"]
    elif not is_lifelong(job):
        # Giving up early is not being fast. But a proof that there is no plan is an answer.
        is_answer = result.status == Status.UNSOLVABLE
        seconds = result.solve_seconds if is_answer else job.info.parameters.get("time_limit")
        if seconds is not None:
            figures[RUNTIME] = seconds
    return figures
