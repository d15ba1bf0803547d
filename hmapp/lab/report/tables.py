"""results.csv, and the summary in Markdown. Text from users stays text in each."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from tabulate import tabulate

from hmapp.formats.text import as_csv_text
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.grouping import Grouping, setting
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


def results_csv(jobs: Sequence[JobRecord], grouping: Grouping) -> str:
    return as_csv([_row_of(job, grouping) for job in jobs])


def _row_of(job: JobRecord, grouping: Grouping) -> dict[str, Any]:
    result = job.result
    row = {key: setting(job, key) for key in grouping.keys}
    row |= {"solver": result.solver, "map_name": job.info.map_name}
    row |= {"status": result.status, "reason": result.reason}
    if job.info.parameters.get("best_known"):
        row["best_known_soc"] = result.best_known_soc
    texts = {name: text for name, text in result.stats.items() if isinstance(text, str)}
    for name, value in [*result.metrics_by_unit().items(), *texts.items()]:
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
    groups: Sequence[Group], grouping: Grouping, published: Sequence[Mapping[str, Any]]
) -> list[Row]:
    """Return the summary's table as text, with a row for each group."""
    rows = []
    absent = [m for m in OPTIONAL if not any(group.values(m) for group in groups)]
    has_repeats = any(len(group.jobs) > len(group.runs) for group in groups)
    for group in groups:
        row = {"map": group.panel, "solver": group.series}
        if grouping.x != "solver":
            row[grouping.x] = "" if group.x is None else str(group.x)
        row["solved"] = f"{round(group.solved, 2):g}/{len(group.shared)}" if group.shared else ""
        if has_repeats:
            row["runs"] = str(sum(len(group.runs[instance]) for instance in group.shared))
        row["averaged"] = str(len(group.averaged))
        if lifelong := is_lifelong(group.jobs[0]):
            row["stalled"] = _stalled(group)
        if verdicts := group.stats("keeps_up"):
            row["keeps up"] = f"{sum(verdicts)}/{len(verdicts)}"
        for metric, kind in metrics_of(group.jobs[0]).items():
            if metric not in absent:
                parts = group.mean(metric), group.deviation(metric)
                shown = (f"{part:z.{kind.places}f}" for part in parts if part is not None)
                row[kind.heading] = " ± ".join(shown)
        if proved := _proved(group):
            row["proved"] = proved
        if not lifelong and (interval := group.interval(SUCCESS_RATE)):
            row["solved (95% interval)"] = "{:.0f} to {:.0f}%".format(*interval)
        for metric, figure in published_row(group, published).items():
            if metric in METRICS:
                row[f"published {METRICS[metric].heading}"] = str(figure)
            ours = group.mean(metric) if metric in ("tasks_finished", "throughput") else None
            if ours is not None:
                row["share"] = f"{ours / figure:.3f}"
        rows.append(row)
    columns = dict.fromkeys(column for row in rows for column in row)
    return [{column: row.get(column, "") for column in columns} for row in rows]


def _stalled(group: Group) -> str:
    """Say how many of the runs stalled. Jobs from before stalls were looked for do not count."""
    judged = [job.result for job in group.jobs if job.result.longest_task_steps is not None]
    judged += [job.result for job in group.jobs if job.result.tasks_per_hour is not None]
    steps = [result.stalled_since for result in judged if result.stalled_since is not None]
    since = ", since {} s" if is_shift(group.jobs[0]) else ", since step {}"
    since = since.format(*steps) if len(steps) == 1 else ""
    return f"{len(steps)}/{len(judged)}{since}" if judged else ""


def _proved(group: Group) -> str:
    """Say how near the best all the averaged plans are, if a search has proved that.

    The gap to the distances alone is no guarantee of a solver's, and the table has it already.
    """
    results = [job.result for each in group.averaged for job in group.finished_runs(each)]
    gaps = [gap for result in results if (gap := result.proven_gap) is not None]
    if not gaps or len(gaps) < len(results):
        return ""
    if max(gaps) > 0 and not any(result.has_raised_bound for result in results):
        return ""
    words = describe_gap(max(gaps), results[0].objective)
    return words.removeprefix("proved ").replace(" of the best", "")


def published_row(group: Group, published: Sequence[Mapping[str, Any]]) -> Mapping[str, Any]:
    """Return the published figures for this group, if there are any.

    A published row has metrics, and options that say to which jobs they belong.
    """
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
    """Escape the text. Many viewers also read $ as mathematics, and ~ and ^ as scripts."""
    escaped = re.sub(r"[\\`*|<>\[\]&$~^#]|\b_|_\b", r"\\\g<0>", " ".join(text.split()))
    # A text that begins with "- ", "+ ", "1. " or "1) " would begin a list.
    return re.sub(r"^([0-9]*)((?<![0-9])[-+]|(?<=[0-9])[.)])(?= )", r"\1\\\2", escaped)
