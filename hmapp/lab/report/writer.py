"""Writing a report's files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.text import write_atomically
from hmapp.lab.records.documents import (
    SWEEP_FILE,
    JobRecord,
    SweepInfo,
    find_files,
    finished_jobs,
    load,
)
from hmapp.lab.report.layout import choose_layout
from hmapp.lab.report.namesakes import CONTENT, mark_namesakes
from hmapp.lab.report.summary import Group, summarise, without_repeats
from hmapp.lab.report.tables import (
    METRICS,
    is_lifelong,
    published_row,
    results_csv,
    summary_latex,
    summary_markdown,
    summary_rows,
)
from hmapp.lab.terminal import activity, say, show_table
from hmapp.views.charts import Chart, Point, render_chart

_AXES = {
    "success_rate": "instances solved (%)",
    "cost_per_agent": "cost per agent",
    "cost_over_lower_bound": "cost / lower bound",
    "solve_seconds": "runtime (s)",
}
_METHOD = (
    "Figures are means ± standard deviations over the averaged instances: those solved by every "
    "solver that solved any with the same map, agents and x value. Failures count under solved."
)


def report_folders(folders: Sequence[Path], target: Path) -> None:
    """One report on all the jobs stored at or under `folders`."""
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder")
    sweeps = {
        path.resolve(): load(SweepInfo, path)
        for folder in folders
        for path in find_files(folder, SWEEP_FILE)
    }
    # A sweep's own order comes first, whichever of its workers was the quicker.
    listed = (path.parent / name for path, sweep in sweeps.items() for name in sweep.folders)
    places = {place: number for number, place in enumerate(listed)}
    jobs = {job.folder.resolve(): job for folder in folders for job in finished_jobs(folder)}
    if not jobs:
        raise InputError(f"no result.json under {', '.join(map(str, folders))}")
    ordered = [jobs[place] for place in sorted(jobs, key=lambda place: places.get(place, -1))]
    write_report(target, ordered, list(sweeps.values()))


def write_report(folder: Path, jobs: Sequence[JobRecord], sweeps: Sequence[SweepInfo]) -> None:
    """Write the tables and charts into `folder`, and show the summary."""
    jobs = mark_namesakes(jobs)
    layout = choose_layout(jobs, [key for sweep in sweeps for key in sweep.varied])
    whole = [job for job in jobs if not job.info.interrupted]
    groups = summarise(whole, layout)
    published = [row for sweep in sweeps for row in sweep.published]
    rows = summary_rows(groups, layout, published)
    notes = list(dict.fromkeys([_METHOD, *(note for sweep in sweeps for note in sweep.notes)]))
    if unfinished := max(sum(len(sweep.jobs) for sweep in sweeps), len(jobs)) - len(whole):
        notes.append(f"{unfinished} of the jobs never ran to an end, and are left out.")
    if repeats := len(whole) - len(without_repeats(whole, layout)):
        notes.append(f"{repeats} of the jobs repeat another, and are in results.csv only.")
    if loosened := sum("loosened_w" in job.result.stats for job in whole):
        notes.append(f"In {loosened} of the jobs restarts raised w: results.csv has loosened_w.")
    if stalled := sum(job.result.stalled_since is not None for job in whole):
        notes.append(f"{stalled} of the jobs stalled: results.csv says where, under stall.")
    if CONTENT in jobs[0].info.parameters:
        notes.append(f"Some files differ under one name: {CONTENT} tells their instances apart.")
    title = "; ".join(dict.fromkeys(sweep.name for sweep in sweeps)) or "results"

    write_atomically(folder / "results.csv", results_csv(jobs, layout))
    write_atomically(folder / "summary.md", summary_markdown(title, rows, notes))
    write_atomically(folder / "summary.tex", summary_latex(rows, notes) if rows else "")
    extra = [metric for metric in METRICS if any(metric in row for row in published)]
    extra += ["makespan"] * any(job.info.parameters["objective"] == "makespan" for job in jobs)
    usual = [m for job in jobs for m in (["throughput"] if is_lifelong(job) else _AXES)]
    for metric in dict.fromkeys([*usual, *extra]) if groups else ():
        chart = Chart(
            x_label=layout.x,
            y_label=_AXES.get(metric) or METRICS[metric][0],
            points=[point for group in groups for point in _points(group, metric, published)],
            y_range=(-5, 105) if metric == "success_rate" else None,
            joined=layout.x == "partition" or all(type(g.x) in (int, float) for g in groups),
            logarithmic=metric in ("solve_seconds", "tasks_finished"),
        )
        with activity(f"drawing {metric}"):
            for suffix, content in render_chart(chart).items():
                write_atomically(folder / f"{metric}.{suffix}", content)
    if rows:
        show_table(rows)
    for note in notes[1:]:
        say(note)


def _points(group: Group, metric: str, published: Sequence[dict[str, Any]]) -> list[Point]:
    solver, x = group.jobs[0].result.solver, "n/a" if group.x is None else group.x
    partial = metric != "success_rate" and len(group.averaged) < len(group.jobs)
    points = [Point(group.panel, group.series, solver, x, group.values(metric), partial)]
    if figure := (row := published_row(group, published)).get(metric):
        # A row that names no solver is somebody's record, and must not pass for ours.
        owner = (f"{group.series}, published", solver) if "solver" in row else ("published",) * 2
        points.append(Point(group.panel, *owner, x, [figure], False))
    return points
