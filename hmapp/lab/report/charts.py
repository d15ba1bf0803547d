"""Which charts a report has, and what is on them."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.lab.records.documents import JobRecord, JobResult
from hmapp.lab.report.grouping import Grouping, are_numbers, setting
from hmapp.lab.report.intervals import margins
from hmapp.lab.report.metrics import (
    EXECUTED_OVER_PLANNED,
    METRICS,
    ONE_SHOT_METRICS,
    RUNTIME,
    STEP_TIME,
    SUCCESS_RATE,
    TIMED_METRICS,
    is_lifelong,
    is_shift,
    is_timed,
    metrics_of,
)
from hmapp.lab.report.summary import Group, in_common, name_with_x
from hmapp.lab.report.tables import published_row
from hmapp.problem.status import Status
from hmapp.views.charts import Chart, Curve, Point

Published = Sequence[Mapping[str, Any]]

SOLVED_OVER_TIME, COST_OVER_TIME = "solved_over_time", "cost_over_time"
# The charts that a report may lose when it is made again, so that their old files must go.
_IF_ANY_HAS_IT = ("best_known_gap", STEP_TIME, EXECUTED_OVER_PLANNED)
OCCASIONAL = (SOLVED_OVER_TIME, COST_OVER_TIME, *_IF_ANY_HAS_IT)

# The charts of one-shot jobs, with the labels of their y axes.
_AXES = {
    SUCCESS_RATE: "instances solved (%)",
    "cost_per_agent": "cost per agent",
    "cost_over_lower_bound": "cost / lower bound",
    RUNTIME: "runtime (s)",
}
_LEAD_TIMES = ("lead_time_mean", "lead_time_p95")
_OF_SHIFTS = ("tasks_per_hour", *_LEAD_TIMES, "utilisation")
_PERCENT = (-7, 107)  # the range of an axis, with room for marks at 0 and 100
_MOST_TIMES = 400  # on a curve
_SOONEST = 1e-4  # seconds, since the axis is logarithmic


def charts_of_metrics(
    groups: Sequence[Group], grouping: Grouping, published: Published
) -> Iterator[tuple[str, Chart]]:
    """Yield a chart against the x option for each metric that the jobs call for, with its name."""
    jobs = [job for group in groups for job in group.jobs]
    usual = [metric for job in jobs for metric in _charted(job)]
    extra = [metric for metric in METRICS if any(metric in row for row in published)]
    if any(job.info.parameters["objective"] == "makespan" for job in jobs):
        extra.append("makespan")
    extra += [m for m in _IF_ANY_HAS_IT if any(group.values(m) for group in groups)]
    has_failures = any(job.result.status != Status.SOLVED for job in jobs)
    axes = _AXES | {RUNTIME: "runtime (s), failures at the limit"} if has_failures else _AXES
    is_of_fleets = grouping.x == "agents" and all(map(is_shift, jobs))
    for metric in dict.fromkeys([*usual, *extra]) if groups else ():
        having = [group for group in groups if not _is_foreign(metric, group.jobs[0])]
        chart = Chart(
            x_label="robots" if is_of_fleets else grouping.x,
            y_label=axes.get(metric) or METRICS[metric].heading,
            marks=[point for g in having for point in _points(g, metric, grouping, published)],
            y_range=_PERCENT if metric in (SUCCESS_RATE, "utilisation") else None,
            joined=grouping.x == "partition" or are_numbers(g.x for g in groups),
            logarithmic=metric in (RUNTIME, STEP_TIME, "tasks_finished", *_LEAD_TIMES),
            target="target for 95% of the orders",
        )
        yield metric, chart


def _is_foreign(metric: str, job: JobRecord) -> bool:
    """Whether a one-shot job cannot have the metric, for its unit or for lack of delays."""
    if is_lifelong(job) or metric not in ONE_SHOT_METRICS | TIMED_METRICS:
        return False
    if metric == EXECUTED_OVER_PLANNED:
        return job.info.parameters.get("delays", "none") == "none"
    return metric not in metrics_of(job)


def _charted(job: JobRecord) -> Iterable[str]:
    if is_timed(job):
        return map(job.result.name_by_unit, _AXES)
    return _OF_SHIFTS if is_shift(job) else ["throughput"] if is_lifelong(job) else _AXES


def _points(group: Group, metric: str, grouping: Grouping, published: Published) -> list[Point]:
    """Return the group's point, and beside it any figure that was published for it."""
    solver = group.jobs[0].result.solver
    x = "n/a" if group.x is None else group.x
    if grouping.x == "solver":
        x = setting(group.jobs[0], "label") or x
    # Without a target of the user's, each run has its own, which follows from its orders.
    targets = group.stats("lead_time_target") if metric in _LEAD_TIMES else []
    target = statistics.fmean(targets) if targets else None
    values, interval = group.values(metric), group.interval(metric)
    partial = group.is_partial(metric)
    points = [Point(group.panel, group.series, solver, x, values, partial, interval, target)]
    row = published_row(group, published)
    if figure := row.get(metric):
        # A row that names no solver is somebody's record, and must not pass for ours.
        owner = (f"{group.series}, published", solver) if "solver" in row else ("published",) * 2
        points.append(Point(group.panel, *owner, x, [figure], False))
    return points


def charts_over_time(groups: Sequence[Group], grouping: Grouping) -> Iterator[tuple[str, Chart]]:
    """Yield the charts against time, with their names.

    solved_over_time needs several instances, and cost_over_time a plan that improved. `grouping`
    must come from `grouping_by_agents`.
    """
    groups = [group for group in groups if not is_lifelong(group.jobs[0])]
    curves = _solved_curves(groups, grouping)
    if any(np.size(curve.values) > 1 for curve in curves):
        x_label = "time to the first plan (s)"
        yield SOLVED_OVER_TIME, Chart(x_label, _AXES[SUCCESS_RATE], curves, y_range=_PERCENT)
    averaged = (job for g in groups for each in g.averaged for job in g.finished_runs(each))
    if any(len({soc for _, soc in job.result.cost_history}) > 1 for job in averaged):
        shown = {(g.panel, name_with_x(g, grouping), g.agents): g for g in groups}
        curves = [_cost_curve(g, name) for (_, name, _), g in shown.items() if g.averaged]
        yield COST_OVER_TIME, Chart("time (s)", _AXES["cost_over_lower_bound"], curves)


def _solved_curves(groups: Sequence[Group], grouping: Grouping) -> list[Curve]:
    """Return a curve for each series and map, over the instances that all series were run on.

    A map with only one such instance gets none.
    """
    maps: dict[str, dict[str, dict[Any, list[JobRecord]]]] = defaultdict(lambda: defaultdict(dict))
    for group in groups:
        runs = {(group.agents, instance): group.runs[instance] for instance in group.shared}
        if runs:
            maps[group.panel][name_with_x(group, grouping)] |= runs
    curves = []
    for panel, series in maps.items():
        shared = in_common([runs.keys() for runs in series.values()])
        if len(shared) < 2:
            continue
        for name, runs in series.items():
            curve = _solved_curve(panel, name, [runs[key] for key in shared])
            curves.append(replace(curve, partial=len(shared) < len(runs)))
    return curves


def _solved_curve(panel: str, series: str, instances: Sequence[Sequence[JobRecord]]) -> Curve:
    """Return the share of instances solved by each time. An instance's repeats share its weight."""
    results = [(job.result, len(repeats)) for repeats in instances for job in repeats]
    rises = sorted(
        (max(result.first_plan_seconds or result.solve_seconds or 0, _SOONEST), 100 / repeats)
        for result, repeats in results
        if result.status == Status.SOLVED
    )
    times = [time for time, _ in rises]
    shares = np.cumsum([0, *(rise for _, rise in rises)]) / len(instances)
    until = max([_SOONEST, *times, *(result.solve_seconds or 0 for result, _ in results)])
    solver = instances[0][0].result.solver
    # The first time comes twice, so that the curve rises from 0 there.
    return Curve(panel, series, solver, [*(times[:1] or [until]), *times], shares, until)


def _cost_curve(group: Group, series: str) -> Curve:
    """Return the group's mean cost over time, from the moment when all its runs have a plan."""
    instances = [[job.result for job in group.finished_runs(each)] for each in group.averaged]
    results = [result for repeats in instances for result in repeats]
    found_at = [_cost_history(result)[0] for result in results]
    times = np.unique(np.concatenate(found_at))
    times = times[times >= max(seconds[0] for seconds in found_at)]
    times = times[np.unique(np.linspace(0, len(times) - 1, _MOST_TIMES).astype(int))]
    ratios = np.array(
        [np.mean([_ratios_at(times, result) for result in own], axis=0) for own in instances]
    )
    means = ratios.mean(axis=0)
    band = None
    if len(ratios) > 1:
        margin = margins(ratios)
        band = (means - margin).clip(1), means + margin
    panel = f"{group.panel}, {group.agents} agents" if group.agents else group.panel
    times = times.clip(_SOONEST)
    until = max(times[-1], *(result.solve_seconds or 0 for result in results))
    partial = len(group.averaged) < len(group.shared)
    return Curve(panel, series, results[0].solver, times, means, until, partial, band)


def _cost_history(result: JobResult) -> NDArray[np.float64]:
    """Return two rows: the seconds at which plans were found, and their sums of costs."""
    return np.array(result.cost_history or [(result.solve_seconds or 0, result.soc or 0)], float).T


def _ratios_at(times: NDArray[np.float64], result: JobResult) -> NDArray[np.float64]:
    seconds, costs = _cost_history(result)
    at_times = costs[seconds.searchsorted(times, "right") - 1]
    least = result.least_cost
    return at_times.clip(least) / max(result.soc_lower_bound or 0, least)
