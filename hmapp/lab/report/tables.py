"""results.csv, and the summary in Markdown. Text from users stays text in each."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from tabulate import tabulate

from hmapp.formats.text import as_csv_text
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.layout import Layout, setting
from hmapp.lab.report.metrics import (
    METRICS,
    OPTIONAL,
    SUCCESS_RATE,
    is_lifelong,
    is_shift,
    metrics_of,
)
from hmapp.lab.report.summary import Group
from hmapp.problem.one_shot.proofs import describe_gap

Row = dict[str, str]


def results_csv(jobs: Sequence[JobRecord], layout: Layout) -> str:
    return as_csv([_row_of(job, layout) for job in jobs])


def _row_of(job: JobRecord, layout: Layout) -> dict[str, Any]:
    result = job.result
    row = {key: setting(job, key) for key in layout.keys}
    row |= {"solver": result.solver, "map_name": job.info.map_name}
    row |= {"status": result.status, "reason": result.reason}
    if job.info.parameters.get("best_known"):
        row["best_known_soc"] = result.best_known_soc
    texts = {name: text for name, text in result.stats.items() if isinstance(text, str)}
    for name, value in [*result.metrics().items(), *texts.items()]:
        row.setdefault(name, value)  # a user's own count may have the name of ours
    return row | {key: setting(job, key) for key in job.info.parameters} | {"folder": job.folder}


def as_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows({key: _as_csv_text(value) for key, value in row.items()} for row in rows)
    return text.getvalue()


def _as_csv_text(value: Any) -> Any:
    is_text = value is not None and not isinstance(value, int | float)
    return as_csv_text(str(value)) if is_text else value


def summary_rows(
    groups: Sequence[Group], layout: Layout, published: Sequence[Mapping[str, Any]]
) -> list[Row]:
    rows, absent = [], [m for m in OPTIONAL if not any(group.values(m) for group in groups)]
    for group in groups:
        row = {"map": group.panel, "solver": group.series}
        if layout.x != "solver":
            row[layout.x] = "" if group.x is None else str(group.x)
        row["solved"] = f"{group.solved}/{len(group.jobs)}"
        row["averaged"] = str(len(group.averaged))
        if lifelong := is_lifelong(group.jobs[0]):
            row["stalled"] = _stalled(group)
        if verdicts := [
            job.result.stats["keeps_up"] for job in group.jobs if "keeps_up" in job.result.stats
        ]:
            row["keeps up"] = f"{sum(verdicts)}/{len(verdicts)}"
        for metric, kind in metrics_of(group.jobs[0]).items():
            if metric not in absent:
                parts = (
                    part for part in group.mean_and_deviation(metric) or () if part is not None
                )
                row[kind.heading] = " ± ".join(f"{part:z.{kind.places}f}" for part in parts)
        if not lifelong:
            row["proved"] = _proved(group)
            if interval := group.interval(SUCCESS_RATE):
                row["solved (95% interval)"] = "{:.0f} to {:.0f}%".format(*interval)
        for metric, figure in published_row(group, published).items():
            if metric in METRICS:
                row[f"published {METRICS[metric].heading}"] = str(figure)
            if metric in ("tasks_finished", "throughput") and (
                ours := group.mean_and_deviation(metric)
            ):
                row["share"] = f"{ours[0] / figure:.3f}"
        rows.append(row)
    columns = dict.fromkeys(column for row in rows for column in row)
    return [{column: row.get(column, "") for column in columns} for row in rows]


def _stalled(group: Group) -> str:
    """Empty for jobs from before stalls were looked for."""
    judged = [job.result for job in group.jobs if job.result.longest_task_steps is not None]
    judged += [job.result for job in group.jobs if job.result.tasks_per_hour is not None]
    steps = [result.stalled_since for result in judged if result.stalled_since is not None]
    since = ", since {} s" if is_shift(group.jobs[0]) else ", since step {}"
    since = since.format(*steps) if len(steps) == 1 else ""
    return f"{len(steps)}/{len(judged)}{since}" if judged else ""


def _proved(group: Group) -> str:
    """What holds for all the averaged jobs."""
    gaps = group.values("proven_gap")
    if not gaps or len(gaps) < len(group.averaged):
        return ""
    words = describe_gap(max(gaps), group.averaged[0].result.objective)
    return words.removeprefix("proved ").replace(" of the best", "")


def published_row(group: Group, published: Sequence[Mapping[str, Any]]) -> Mapping[str, Any]:
    """A published row names options, which say where it belongs, and metrics."""
    for row in published:
        options = [key for key in row if key not in METRICS]
        if all(setting(group.jobs[0], key) == row[key] for key in options):
            return row
    return {}


def summary_markdown(title: str, rows: Sequence[Row], notes: Sequence[str]) -> str:
    escaped = [{key: _as_markdown(cell) for key, cell in row.items()} for row in rows]
    table = tabulate(escaped, "keys", "github", disable_numparse=True)
    bullets = "".join(f"- {_as_markdown(note)}\n" for note in notes)
    return f"# {_as_markdown(title)}\n\n{table}\n\n{bullets}"


def _as_markdown(text: str) -> str:
    return re.sub(r"[\\`*|<>\[\]&]|\b_|_\b", r"\\\g<0>", " ".join(text.split()))
