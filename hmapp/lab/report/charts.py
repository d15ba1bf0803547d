"""Which charts a report has, and what is on them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.intervals import margins
from hmapp.lab.report.layout import Layout, setting
from hmapp.lab.report.metrics import METRICS, SUCCESS_RATE, is_lifelong, is_shift
from hmapp.lab.report.summary import Group, instance_of
from hmapp.lab.report.tables import published_row
from hmapp.problem.status import Status
from hmapp.views.charts import Chart, Curve, Point

Published = Sequence[Mapping[str, Any]]

SOLVED_OVER_TIME, COST_OVER_TIME = "solved_over_time", "cost_over_time"
OCCASIONAL = (SOLVED_OVER_TIME, COST_OVER_TIME, "best_known_gap")

_AXES = {
    SUCCESS_RATE: "instances solved (%)",
    "cost_per_agent": "cost per agent",
    "cost_over_lower_bound": "cost / lower bound",
    "solve_seconds": "runtime (s)",
}
_LEAD_TIMES = ("lead_time_mean", "lead_time_p95")
_OF_SHIFTS = ("tasks_per_hour", *_LEAD_TIMES, "utilisation")
_PERCENT = (-7, 107)
_MOST_TIMES = 400  # on a curve
_SOONEST = 1e-4  # seconds, since the axis is logarithmic


def charts_of_metrics(
    groups: Sequence[Group], layout: Layout, published: Published
) -> Iterator[tuple[str, Chart]]:
    jobs = [job for group in groups for job in group.jobs]
    usual = [metric for job in jobs for metric in _charted(job)]
    extra = [metric for metric in METRICS if any(metric in row for row in published)]
    extra += ["makespan"] * any(job.info.parameters["objective"] == "makespan" for job in jobs)
    extra += ["best_known_gap"] * any(group.values("best_known_gap") for group in groups)
    for metric in dict.fromkeys([*usual, *extra]) if groups else ():
        chart = Chart(
            x_label="robots" if layout.x == "agents" and all(map(is_shift, jobs)) else layout.x,
            y_label=_AXES.get(metric) or METRICS[metric].heading,
            marks=[point for g in groups for point in _points(g, metric, layout, published)],
            y_range=_PERCENT if metric in (SUCCESS_RATE, "utilisation") else None,
            joined=layout.x == "partition" or all(type(g.x) in (int, float) for g in groups),
            logarithmic=metric in ("solve_seconds", "tasks_finished", *_LEAD_TIMES),
        )
        yield metric, chart


def _charted(job: JobRecord) -> Iterable[str]:
    return _OF_SHIFTS if is_shift(job) else ["throughput"] if is_lifelong(job) else _AXES


def _points(group: Group, metric: str, layout: Layout, published: Published) -> list[Point]:
    solver, x = group.jobs[0].result.solver, "n/a" if group.x is None else group.x
    if layout.x == "solver":
        x = setting(group.jobs[0], "label") or x
    values, interval = group.values(metric), group.interval(metric)
    partial = metric != SUCCESS_RATE and len(values) < len(group.jobs)
    points = [Point(group.panel, group.series, solver, x, values, partial, interval)]
    if figure := (row := published_row(group, published)).get(metric):
        # A row that names no solver is somebody's record, and must not pass for ours.
        owner = (f"{group.series}, published", solver) if "solver" in row else ("published",) * 2
        points.append(Point(group.panel, *owner, x, [figure], False))
    return points


def charts_over_time(groups: Sequence[Group], layout: Layout) -> Iterator[tuple[str, Chart]]:
    """`layout` is by agents. One needs several instances, and the other a plan that improved."""
    groups = [group for group in groups if not is_lifelong(group.jobs[0])]
    curves = _solved_curves(groups, layout)
    if any(np.size(curve.values) > 1 for curve in curves):
        x_label = "time to the first plan (s)"
        yield SOLVED_OVER_TIME, Chart(x_label, _AXES[SUCCESS_RATE], curves, y_range=_PERCENT)
    averaged = (job for group in groups for job in group.averaged)
    if any(len({soc for _, soc in job.result.cost_history}) > 1 for job in averaged):
        shown = {(group.panel, _name(group, layout), group.agents): group for group in groups}
        curves = [_cost_curve(g, name) for (_, name, _), g in shown.items() if g.averaged]
        yield COST_OVER_TIME, Chart("time (s)", _AXES["cost_over_lower_bound"], curves)


def _name(group: Group, layout: Layout) -> str:
    is_told = layout.x == "agents" or setting(group.jobs[0], layout.x) is None
    return group.contender if is_told else f"{group.contender} {layout.x}={group.x}"


def _first_plans(jobs: Sequence[JobRecord]) -> list[float]:
    results = (job.result for job in jobs if job.result.status == Status.SOLVED)
    return sorted(max(r.first_plan_seconds or r.solve_seconds or 0, _SOONEST) for r in results)


def _solved_curves(groups: Sequence[Group], layout: Layout) -> list[Curve]:
    """Over those instances of a map that all its series were run on, if there are several."""
    maps: dict[str, dict[str, dict[Any, JobRecord]]] = defaultdict(lambda: defaultdict(dict))
    for group in groups:
        instances = {(group.agents, instance_of(job, layout)): job for job in group.jobs}
        maps[group.panel][_name(group, layout)] |= instances
    curves = []
    for panel, series in maps.items():
        shared = set.intersection(*map(set, series.values()))
        for name, jobs in series.items() if len(shared) > 1 else ():
            curve = _solved_curve(panel, name, [jobs[key] for key in shared])
            curves.append(replace(curve, partial=len(shared) < len(jobs)))
    return curves


def _solved_curve(panel: str, series: str, jobs: Sequence[JobRecord]) -> Curve:
    times, last = _first_plans(jobs), max(job.result.solve_seconds or 0 for job in jobs)
    shares = 100 * np.arange(len(times) + 1) / len(jobs)
    until = max([last, _SOONEST, *times])
    return Curve(
        panel, series, jobs[0].result.solver, [*(times[:1] or [until]), *times], shares, until
    )


def _cost_curve(group: Group, series: str) -> Curve:
    """The mean over its instances, from when each has a plan."""
    results = [job.result for job in group.averaged]
    histories = [
        np.array(r.cost_history or [(r.solve_seconds or 0, r.soc or 0)], float).T for r in results
    ]
    times = np.unique(np.concatenate([seconds for seconds, _ in histories]))
    times = times[times >= max(seconds[0] for seconds, _ in histories)]
    times = times[np.unique(np.linspace(0, len(times) - 1, _MOST_TIMES).astype(int))]
    ratios = np.array(
        [
            costs[seconds.searchsorted(times, "right") - 1].clip(1) / max(r.soc_lower_bound or 0, 1)
            for r, (seconds, costs) in zip(results, histories, strict=True)
        ]
    )
    means, band = ratios.mean(axis=0), None
    if len(ratios) > 1:
        margin = margins(ratios)
        band = (means - margin).clip(1), means + margin
    panel, times = f"{group.panel}, {group.agents} agents", times.clip(_SOONEST)
    until = max(times[-1], *(result.solve_seconds or 0 for result in results))
    partial = len(results) < len(group.jobs)
    return Curve(panel, series, results[0].solver, times, means, until, partial, band)
