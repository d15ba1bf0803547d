"""results.csv, and the summary in Markdown and LaTeX. Text from users stays text in each."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from tabulate import tabulate

from hmapp.formats.text import as_csv_text
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.layout import Layout, setting
from hmapp.lab.report.summary import Group
from hmapp.lifelong.options import LIFELONG
from hmapp.problem.one_shot.proofs import describe_gap

Row = dict[str, str]

# Each summarised metric, with its heading and its decimal places.
_ONE_SHOT_METRICS = {
    "cost_per_agent": ("cost per agent", 1),
    "cost_over_lower_bound": ("cost / lower bound", 3),
    "makespan": ("makespan", 1),
    "moves": ("moves", 0),
    "solve_seconds": ("seconds", 2),
}
LIFELONG_METRICS = {
    "throughput": ("tasks per step", 3),
    "tasks_finished": ("tasks", 0),
    "longest_task_steps": ("longest task (steps)", 0),
    "collisions": ("collisions", 0),
    "late_steps": ("late steps", 0),
    "slowest_step_seconds": ("slowest step (s)", 3),
    "preparation_seconds": ("preparation (s)", 1),
}
METRICS = _ONE_SHOT_METRICS | LIFELONG_METRICS

# tabulate's own escapes miss some: a row that starts with [ or * would continue the last line end.
_LATEX = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {letter: f"{{{letter}}}" for letter in "[*"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\textasciitilde{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "±": r"$\pm$"}
)


def results_csv(jobs: Sequence[JobRecord], layout: Layout) -> str:
    rows = [
        {key: setting(job, key) for key in layout.keys}
        | {"solver": job.result.solver, "map_name": job.info.map_name}
        | {"status": job.result.status, "reason": job.result.reason}
        | job.result.metrics()
        | {name: text for name, text in job.result.stats.items() if isinstance(text, str)}
        | {key: setting(job, key) for key in job.info.parameters}
        | {"folder": job.folder}
        for job in jobs
    ]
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
    rows = []
    for group in groups:
        row = {"map": group.panel, "solver": group.series}
        if layout.x != "solver":
            row[layout.x] = "" if group.x is None else str(group.x)
        row["solved"] = f"{group.solved}/{len(group.jobs)}"
        row["averaged"] = str(len(group.averaged))
        if lifelong := is_lifelong(group.jobs[0]):
            row["stalled"] = _stalled(group)
        for metric, (heading, places) in (
            LIFELONG_METRICS if lifelong else _ONE_SHOT_METRICS
        ).items():
            if not (parts := group.mean_and_deviation(metric) or ()) and metric == "collisions":
                continue  # they are counted only with on_collision=hold
            row[heading] = " ± ".join(f"{part:.{places}f}" for part in parts if part is not None)
        if not lifelong:
            row["proved"] = _proved(group)
        figures = published_row(group, published)
        for metric, figure in ((key, figures[key]) for key in figures if key in METRICS):
            row[f"published {METRICS[metric][0]}"] = str(figure)
            if metric in ("tasks_finished", "throughput") and (
                ours := group.mean_and_deviation(metric)
            ):
                row["share"] = f"{ours[0] / figure:.3f}"
        rows.append(row)
    columns = dict.fromkeys(column for row in rows for column in row)
    return [{column: row.get(column, "") for column in columns} for row in rows]


def is_lifelong(job: JobRecord) -> bool:
    return job.info.parameters.get("problem") == LIFELONG


def _stalled(group: Group) -> str:
    """Empty for jobs from before stalls were looked for."""
    judged = [job.result for job in group.jobs if job.result.longest_task_steps is not None]
    steps = [result.stalled_since for result in judged if result.stalled_since is not None]
    since = f", since step {steps[0]}" if len(steps) == 1 else ""
    return f"{len(steps)}/{len(judged)}{since}" if judged else ""


def _proved(group: Group) -> str:
    """What holds for all the averaged jobs."""
    gaps = group.values("proven_gap")
    if not gaps or len(gaps) < len(group.averaged):
        return ""
    return describe_gap(max(gaps), group.averaged[0].result.objective).replace(" of the best", "")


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


def summary_latex(rows: Sequence[Row], notes: Sequence[str]) -> str:
    escaped = [{_as_latex(key): _as_latex(cell) for key, cell in row.items()} for row in rows]
    table = tabulate(escaped, "keys", "latex_raw", disable_numparse=True)
    top, header, body, bottom = table.split("\\hline\n")
    comments = "".join(f"% {' '.join(note.split())}\n" for note in ["Needs booktabs.", *notes])
    return f"{comments}{top}\\toprule\n{header}\\midrule\n{body}\\bottomrule\n{bottom}\n"


def _as_latex(text: str) -> str:
    return " ".join(text.split()).translate(_LATEX)
