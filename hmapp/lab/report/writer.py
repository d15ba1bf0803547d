"""Writing a report's files."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.text import write_atomically
from hmapp.lab.records.best_known import best_known_costs, best_known_soc
from hmapp.lab.records.documents import (
    SWEEP_FILE,
    JobRecord,
    SweepInfo,
    find_files,
    finished_jobs,
    load,
)
from hmapp.lab.report import charts, comparisons, fleets
from hmapp.lab.report.layout import Layout, choose_layout, layout_by_agents
from hmapp.lab.report.namesakes import (
    CODE,
    CONTENT,
    mark_code_versions,
    mark_namesakes,
    spell_scenarios_alike,
)
from hmapp.lab.report.paper_table import paper_table
from hmapp.lab.report.summary import summarise, without_repeats
from hmapp.lab.report.tables import as_csv, results_csv, summary_markdown, summary_rows
from hmapp.lab.terminal import activity, say, show_table
from hmapp.problem.status import Status
from hmapp.views.charts import render_chart
from hmapp.views.waiting_picture import render_waiting

_MOST_SHOWN = 12  # rows of comparisons, on the terminal
_SHOWN = ("first", "second", "figure", "wins", "ties", "losses", "mean ratio", "95% interval")
_COMPARISONS_FILE = "comparisons.csv"
_WAITING_PICTURE = "waiting"
_MEANS = "Figures are means"
_METHOD = (
    "over the averaged instances: those solved by every solver that solved any with the same map, "
    "agents and x value. Failures count under solved."
)
_PROVED = "Under proved is the widest gap between a plan and the lower bound that its run proved."


def report_folders(folders: Sequence[Path], target: Path, best_known: str | None = None) -> None:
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
    if best_known is not None:
        best_known_costs(best_known)  # a faulty table is refused even where no job needs it
        for job in ordered:
            job.info.parameters["best_known"] = best_known
            job.result.best_known_soc = best_known_soc(job, best_known)
    write_report(target, ordered, list(sweeps.values()))


def write_report(folder: Path, jobs: Sequence[JobRecord], sweeps: Sequence[SweepInfo]) -> None:
    """Write the tables and charts into `folder`, and show the summary."""
    jobs = mark_code_versions(mark_namesakes(spell_scenarios_alike(jobs)))
    layout = choose_layout(jobs, [CODE, *(key for sweep in sweeps for key in sweep.varied)])
    whole = [job for job in jobs if not job.info.interrupted]
    by_agents = layout_by_agents(layout, whole)
    groups, rivals = summarise(whole, layout), summarise(whole, by_agents)
    published = [row for sweep in sweeps for row in sweep.published]
    rows, compared = summary_rows(groups, layout, published), comparisons.compare(rivals, by_agents)
    notes, waiting = _notes(jobs, sweeps, layout), fleets.waiting_by_fleet(rivals, by_agents)
    notes += fleets.fleet_notes(rivals, by_agents)
    if any(group.solved and not group.averaged for group in groups):
        notes.append("Where the series have solved no instance in common, there are no means.")
    title = "; ".join(dict.fromkeys(sweep.name for sweep in sweeps)) or "results"
    method = [f"{_MEANS} ± standard deviations {_METHOD}"]
    method += [_PROVED] * any(row.get("proved") for row in rows)
    summary = summary_markdown(title, rows, [*method, *notes])
    if pooled := comparisons.pooled_rows(compared):
        summary += "\n#" + summary_markdown("Paired comparisons", pooled, [comparisons.METHOD])
    if waiting:
        heading = "Where robots wait longest"
        summary += "\n#" + summary_markdown(heading, fleets.waiting_rows(waiting), [fleets.WAITING])
    table = paper_table(rivals, by_agents, [f"{_MEANS} {_METHOD}", *notes]) if rows else ""

    _remove_outdated(folder)
    write_atomically(folder / "results.csv", results_csv(jobs, layout))
    write_atomically(folder / "summary.md", summary)
    write_atomically(folder / "summary.tex", table)
    if compared:
        write_atomically(folder / _COMPARISONS_FILE, as_csv(compared))
    for name, chart in (
        *charts.charts_of_metrics(groups, layout, published),
        *charts.charts_over_time(rivals, by_agents),
    ):
        with activity(f"drawing {name}"):
            for suffix, content in render_chart(chart).items():
                write_atomically(folder / f"{name}.{suffix}", content)
    for suffix, content in render_waiting(waiting).items() if waiting else ():
        write_atomically(folder / f"{_WAITING_PICTURE}.{suffix}", content)
    if rows:
        show_table(rows)
    if 0 < len(waiting) <= _MOST_SHOWN:
        show_table(fleets.waiting_rows(waiting))
    if any(row["95% interval"] for row in pooled) and len(pooled) <= _MOST_SHOWN:
        show_table(
            [
                {k: cell for k, cell in row.items() if k in _SHOWN or k == by_agents.x}
                for row in pooled
            ]
        )
    for note in notes:
        say(note)


def _remove_outdated(folder: Path) -> None:
    """What an earlier report has left here may not apply to this one."""
    if (folder / "summary.tex").exists():
        pictures = (
            f"{name}.{suffix}"
            for name in (*charts.OCCASIONAL, _WAITING_PICTURE)
            for suffix in ("png", "pdf")
        )
        for name in (_COMPARISONS_FILE, *pictures):
            (folder / name).unlink(missing_ok=True)


def _notes(jobs: Sequence[JobRecord], sweeps: Sequence[SweepInfo], layout: Layout) -> list[str]:
    whole = [job for job in jobs if not job.info.interrupted]
    notes = list(dict.fromkeys(note for sweep in sweeps for note in sweep.notes))
    if unfinished := max(sum(len(sweep.jobs) for sweep in sweeps), len(jobs)) - len(whole):
        notes.append(f"{unfinished} of the jobs never ran to an end, and are left out.")
    if repeats := len(whole) - len(without_repeats(whole, layout)):
        notes.append(f"{repeats} of the jobs repeat another, and are in results.csv only.")
    if errors := sum(job.result.status == Status.ERROR for job in whole):
        notes.append(
            f"{errors} of the jobs ended in an error, and count as unsolved: results.csv says why."
        )
    if loosened := sum("loosened_w" in job.result.stats for job in whole):
        notes.append(f"In {loosened} of the jobs restarts raised w: results.csv has loosened_w.")
    if stalled := sum(job.result.stalled_since is not None for job in whole):
        notes.append(f"{stalled} of the jobs stalled: results.csv says where, under stall.")
    if CONTENT in jobs[0].info.parameters:
        notes.append(f"Some files differ under one name: {CONTENT} tells their instances apart.")
    if any(CODE in job.info.parameters for job in jobs):
        notes.append(f"Your own code changed between jobs: {CODE} tells its versions apart.")
    if len(versions := Counter(map(_version, whole))) > 1:
        counts = ", ".join(f"{count} on {version}" for version, count in versions.items())
        notes.append(f"The jobs ran on different versions of hmapp: {counts}.")
    return notes


def _version(job: JobRecord) -> str:
    versions = job.info.versions
    commit = re.sub(r"(?<=^\w{7})\w+", "", versions.get("commit", ""))
    return versions.get("hmapp", "unknown") + f" ({commit})" * bool(commit)
