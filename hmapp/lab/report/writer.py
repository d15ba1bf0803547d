"""Writing a report's files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
from hmapp.lab.records.ladders import on_finished_ladders
from hmapp.lab.report import (
    bottlenecks,
    chargers,
    charts,
    comparisons,
    fleets,
    most_agents,
    versions,
    waiting,
)
from hmapp.lab.report.figures import as_failed_at_its_w, exceeded_given_w, is_reported
from hmapp.lab.report.grouping import choose_grouping, grouping_by_agents
from hmapp.lab.report.metrics import METRICS, NOT_ON_THE_TERMINAL
from hmapp.lab.report.notes import METHOD, PROVED, notes_on
from hmapp.lab.report.paper_table import paper_table, time_limit_of
from hmapp.lab.report.summary import summarise
from hmapp.lab.report.tables import Row, as_csv, results_csv, summary_markdown, summary_rows
from hmapp.lab.terminal import activity, say, show_table
from hmapp.views.charts import render_chart
from hmapp.views.waiting_picture import render_waiting

_MOST_SHOWN = 12  # rows of a further table, on the terminal
_SHOWN = ("first", "second", "figure", "wins", "ties", "losses", "mean ratio", "95% interval")
_COMPARISONS_FILE = "comparisons.csv"
_WAITING_PICTURE = "waiting"


@dataclass(frozen=True, kw_only=True)
class _Tables:
    """What summary.md and the terminal both show. A table without rows is left out."""

    summary: list[Row]
    most_agents: list[Row]
    comparisons: list[Row]
    chargers: list[Row]
    time_split: list[Row]
    busy: list[Row]
    waiting: list[Row]


def report_folders(folders: Sequence[Path], target: Path, best_known: str | None = None) -> None:
    """Write into `target` one report on all the jobs that are stored at or under `folders`."""
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder")
    sweeps = {
        path.resolve().parent: load(SweepInfo, path)
        for folder in folders
        for path in find_files(folder, SWEEP_FILE)
    }
    # A sweep's own order comes first, whichever of its workers was the quicker.
    listed = (folder / name for folder, sweep in sweeps.items() for name in sweep.folders)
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
    write_report(target, ordered, sweeps)


def write_report(
    folder: Path, stored: Sequence[JobRecord], sweeps_by_folder: Mapping[Path, SweepInfo]
) -> None:
    """Write the tables and charts into `folder`, and show the summary."""
    sweeps = list(sweeps_by_folder.values())
    on_ladders = on_finished_ladders(sweeps_by_folder)
    jobs = [as_failed_at_its_w(job) if exceeded_given_w(job) else job for job in stored]
    jobs = list(versions.spell_scenarios_alike(jobs))
    jobs = list(versions.mark_code_versions(versions.mark_instance_versions(jobs)))
    jobs = list(versions.mark_weight_versions(jobs))
    counted = [job for job in jobs if is_reported(job)]
    swept = [versions.CODE, *(key for sweep in sweeps for key in sweep.varied)]
    swept.append(
        "robot_width"
    )  # the point robots of older jobs must not pass for another fleet size
    grouping = choose_grouping(counted or jobs, swept)
    by_agents = grouping_by_agents(grouping, counted)
    # The same figures twice: along the charts' x axis, and with the series side by side.
    groups = summarise(counted, grouping)
    groups_by_agents = summarise(counted, by_agents)
    published = [row for sweep in sweeps for row in sweep.published]
    compared = comparisons.compare(groups_by_agents, by_agents)
    waits = waiting.waiting_by_fleet(groups_by_agents, by_agents)
    most = most_agents.most_agents_by_map(groups_by_agents, by_agents, on_ladders)
    notes = list(notes_on(stored, jobs, sweeps, grouping, groups))
    charging = chargers.robots_and_chargers(groups_by_agents, by_agents)
    notes += fleets.fleet_notes(groups_by_agents, by_agents, charging.of_one_size)
    notes += charging.answers
    limits = bottlenecks.what_limits(groups_by_agents, by_agents)
    tables = _Tables(
        summary=summary_rows(groups, grouping, published),
        most_agents=most_agents.summary_rows(most),
        comparisons=comparisons.pooled_rows(compared),
        chargers=charging.rows,
        time_split=limits.split_rows,
        busy=limits.busy_rows,
        waiting=waiting.waiting_rows(waits),
    )
    title = "; ".join(dict.fromkeys(sweep.name for sweep in sweeps)) or "results"

    _remove_outdated(folder)
    write_atomically(folder / "results.csv", results_csv(jobs, grouping))
    write_atomically(folder / "summary.md", _markdown(title, tables, [*notes, *limits.notes]))
    table = paper_table(groups_by_agents, by_agents, [METHOD, *notes]) if groups_by_agents else ""
    write_atomically(folder / "summary.tex", table)
    if compared:
        write_atomically(folder / _COMPARISONS_FILE, as_csv(compared))
    drawn = [
        *charts.charts_of_metrics(groups, grouping, published),
        *charts.charts_over_time(groups_by_agents, by_agents),
    ]
    if most:
        write_atomically(folder / f"{most_agents.NAME}.csv", as_csv(most_agents.csv_rows(most)))
        table = most_agents.paper_table(most, time_limit_of(counted))
        write_atomically(folder / f"{most_agents.NAME}.tex", table)
        drawn.append((most_agents.NAME, most_agents.chart(most)))
    for name, chart in drawn:
        with activity(f"drawing {name}"):
            write_picture(folder, name, render_chart(chart))
    for name, picture in limits.pictures():
        write_picture(folder, name, picture)
    if waits:
        write_picture(folder, _WAITING_PICTURE, render_waiting(waits))
    _show(tables, by_agents.x)
    for note in [*limits.notes, *notes]:
        say(note)


def write_picture(folder: Path, name: str, by_suffix: Mapping[str, bytes]) -> None:
    for suffix, content in by_suffix.items():
        write_atomically(folder / f"{name}.{suffix}", content)


def _markdown(title: str, tables: _Tables, notes: Sequence[str]) -> str:
    method = [METHOD, "After ± comes the standard deviation over the instances."]
    if any(row.get("proved") for row in tables.summary):
        method.append(PROVED)
    text = summary_markdown(title, tables.summary, [*method, *notes])
    for heading, rows, note in (
        (most_agents.HEADING, tables.most_agents, most_agents.METHOD),
        (chargers.HEADING, tables.chargers, chargers.METHOD),
        ("Paired comparisons", tables.comparisons, comparisons.METHOD),
        (bottlenecks.SPLIT_HEADING, tables.time_split, bottlenecks.SPLIT_METHOD),
        (bottlenecks.BUSY_HEADING, tables.busy, bottlenecks.BUSY_METHOD),
        ("Where robots wait longest", tables.waiting, waiting.METHOD),
    ):
        if rows:
            text += "\n#" + summary_markdown(heading, rows, [note])
    return text


def _show(tables: _Tables, x: str) -> None:
    """Print the tables that fit on a screen. summary.md has the rest."""
    left_out = [METRICS[metric].heading for metric in NOT_ON_THE_TERMINAL]
    if tables.summary and not (tables.most_agents and len(tables.summary) > _MOST_SHOWN):
        show_table([{k: v for k, v in row.items() if k not in left_out} for row in tables.summary])
    if tables.most_agents:
        show_table(tables.most_agents)
    for rows in (tables.time_split, tables.waiting):
        if 0 < len(rows) <= _MOST_SHOWN:
            show_table(rows)
    pooled = tables.comparisons
    if any(row["95% interval"] for row in pooled) and len(pooled) <= _MOST_SHOWN:
        show_table([{k: v for k, v in row.items() if k in (*_SHOWN, x)} for row in pooled])
    if tables.chargers:
        show_table(tables.chargers)


def _remove_outdated(folder: Path) -> None:
    """Delete the files of an earlier report here that this one may not write again."""
    if (folder / "summary.tex").exists():  # or else files of these names are the user's own
        names = [_COMPARISONS_FILE, f"{most_agents.NAME}.csv", f"{most_agents.NAME}.tex"]
        for picture in (
            *charts.OCCASIONAL,
            *bottlenecks.PICTURES,
            _WAITING_PICTURE,
            most_agents.NAME,
        ):
            names += [f"{picture}.png", f"{picture}.pdf"]
        for name in names:
            (folder / name).unlink(missing_ok=True)
