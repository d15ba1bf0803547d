"""summary.tex: a row per map and number of agents, and under each figure a column per solver."""

import math
from collections.abc import Sequence

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report import latex
from hmapp.lab.report.fleets import describe_targets, short_answers
from hmapp.lab.report.grouping import Grouping, setting
from hmapp.lab.report.metrics import (
    METRICS,
    RUNTIME,
    STEP_TIME,
    SUCCESS_RATE,
    THE_MORE_THE_BETTER,
    compared_metrics,
    is_lifelong,
)
from hmapp.lab.report.summary import Group, RowKey, by_row
from hmapp.problem.status import Status

_HEADINGS = {SUCCESS_RATE: "Solved (%)", RUNTIME: "Runtime (s)"}
_MOST_PLACES = 4
_PARTIAL = r"\rlap{$^\dagger$}"


def paper_table(groups: Sequence[Group], grouping: Grouping, notes: Sequence[str]) -> str:
    """Return the table's LaTeX. `grouping` must come from `grouping_by_agents`."""
    points = by_row(groups, grouping)
    contenders = [*dict.fromkeys(group.contender for group in groups)]
    jobs = [job for group in groups for job in group.jobs]
    all_solved = all(job.result.status == Status.SOLVED for job in jobs)
    metrics = compared_metrics(jobs)
    if any(group.values("best_known_gap") for group in groups):
        metrics.insert(1, "best_known_gap")
    if any(group.values(STEP_TIME) for group in groups):
        metrics.append(STEP_TIME)
    if any(group.values("on_time") for group in groups):
        metrics += ["lead_time_p95", "on_time"]
    if not all_solved:
        metrics.insert(0, SUCCESS_RATE)
    rows = [[rivals.get(name) for name in contenders] for rivals in points.values()]
    blocks = [_block(metric, contenders, rows) for metric in metrics]

    footnotes = _conditions(groups, jobs, all_solved)
    footnotes += map(latex.escaped, short_answers(groups, grouping))
    cells = [cell for block in blocks for row in block.cells for cell in row]
    if any(cell.endswith(_PARTIAL) for cell in cells):
        footnotes.append(r"$^\dagger$Over the instances that the strongest series solved.")
    if latex.MISSING in cells:
        footnotes.append(f"{latex.MISSING} Has no figure for some instance of the mean.")
    return latex.table(_stub([*points], grouping), blocks, notes, footnotes)


def time_limit_of(jobs: Sequence[JobRecord]) -> str:
    """The end of a footnote's sentence, if the jobs are one-shot ones and have the same limit."""
    limits = {None if is_lifelong(job) else setting(job, "time_limit") for job in jobs}
    limit = limits.pop() if len(limits) == 1 else None
    return f", with a limit of {limit:g}~s" if limit else ""


def _conditions(groups: Sequence[Group], jobs: Sequence[JobRecord], all_solved: bool) -> list[str]:
    """Return the footnotes that say how the figures were measured."""
    is_one_shot = not any(map(is_lifelong, jobs))
    instances = latex.count_phrase([len(g.shared) for g in groups if g.shared] or [0], "instance")
    outcome = "; all were solved" if all_solved and is_one_shot else ""
    said = [f"{instances} each{time_limit_of(jobs)}{outcome}."]
    repeats = [len(runs) for group in groups for runs in group.runs.values()]
    if max(repeats) > 1:
        said.append(f"An instance has the mean of {latex.count_phrase(repeats, 'run')}.")
    if is_one_shot and not all_solved:
        said.append("Runtime counts a failure at the limit.")
    if all(setting(job, "real_time") for job in jobs):
        said.append("In real time: a late planner costs steps.")
    if targets := describe_targets(groups):
        said.append(f"On time is within {targets}~s. To keep up takes 95\\%.")
    if stalled := sum(job.result.status == Status.STALLED for job in jobs):
        said.append(f"{stalled} of the runs stalled; their figures count.")
    if errors := sum(job.result.status == Status.ERROR for job in jobs):
        said.append(f"{errors} of the runs ended in an error.")
    return said


def _stub(places: Sequence[RowKey], grouping: Grouping) -> latex.Block:
    names = ["Map", "Agents"] if grouping.x == "agents" else ["Map", "Agents", grouping.x]
    texts = [["" if part is None else str(part) for part in p[: len(names)]] for p in places]
    return latex.stub(names, texts)


def _block(metric: str, names: list[str], rows: Sequence[Sequence[Group | None]]) -> latex.Block:
    means = [group.mean(metric) for row in rows for group in row if group]
    places = _places(metric, [mean for mean in means if mean is not None])
    texts = [[_text(group, metric, places) for group in row] for row in rows]
    cells = [_cells(groups, row, metric) for groups, row in zip(rows, texts, strict=True)]
    heading = _HEADINGS.get(metric) or METRICS[metric].heading.capitalize()
    return latex.block(heading, names, texts, cells)


def _text(group: Group | None, metric: str, places: int) -> str:
    if group is None:
        return ""
    return latex.MISSING if (mean := group.mean(metric)) is None else f"{mean:z.{places}f}"


def _cells(groups: Sequence[Group | None], texts: Sequence[str], metric: str) -> list[str]:
    present = {at: group for at, group in enumerate(groups) if group}
    barred = [at for at, group in present.items() if _gains_by_failing(group, metric)]
    cells = latex.with_best(texts, max if metric in THE_MORE_THE_BETTER else min, barred)
    for at, group in present.items():
        if group.values(metric) and group.is_partial(metric):
            cells[at] += _PARTIAL
    return cells


def _gains_by_failing(group: Group, metric: str) -> bool:
    """Whether failures flatter the group's figure, which must then not be bold.

    A short time limit makes failures quick, and a stall leaves only early orders finished.
    """
    if metric in ("lead_time_mean", "lead_time_p95"):
        return any(job.result.status == Status.STALLED for job in group.jobs)
    return metric == RUNTIME and not group.averaged


def _places(metric: str, means: Sequence[float]) -> int:
    """Return the decimal places for a metric's means. The shortest runtime gets two digits."""
    if metric == RUNTIME:
        least = min((mean for mean in means if mean > 0), default=1)
        return min(max(1 - math.floor(math.log10(least)), 1), _MOST_PLACES)
    if metric in ("soc", "makespan"):
        return int(any(mean % 1 for mean in means))
    if metric == SUCCESS_RATE:  # 99.6 must not pass for 100
        return int(any(round(mean) in (0, 100) and mean % 100 for mean in means))
    return METRICS[metric].places
