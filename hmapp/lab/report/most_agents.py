"""For a sweep with until_failure: how many agents each series solved before its first failure."""

import itertools
import statistics
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report import latex
from hmapp.lab.report.grouping import Grouping, describe, group_by, setting
from hmapp.lab.report.instances import Instance
from hmapp.lab.report.summary import Group, in_common, name_with_x
from hmapp.problem.status import Status
from hmapp.views.charts import Chart, Point

NAME = "most_agents"  # of its files
HEADING = "Most agents"
METHOD = (
    "The most agents that a series solved on a scenario before its first failure, or 0. Means are "
    "over the scenarios that all series have finished. Under never failed are those on which the "
    "sweep or the scenario had no more agents to add."
)
_OR_MORE = r"\rlap{$^+$}"


class OnScenario(NamedTuple):
    """How far one series got on one scenario, as the mean of its repeats."""

    scenario: str
    agents: float  # an int where the mean is whole, so that it is written as one
    never_failed: bool


@dataclass(frozen=True)
class OnMap:
    """How far one series got on one map."""

    map: str
    series: str
    solver: str
    scenarios: list[OnScenario]
    shared: list[OnScenario]  # on the scenarios that all the map's series have

    @property
    def agents(self) -> list[float]:
        return sorted(on_scenario.agents for on_scenario in self.shared)


def most_agents_by_map(
    groups: Sequence[Group], grouping: Grouping, finished: Collection[Path]
) -> list[OnMap]:
    """Return how far each series got on each map.

    Only the jobs in the `finished` folders count. `grouping` must come from `grouping_by_agents`.
    """
    jobs_on: dict[str, dict[str, dict[Instance, list[JobRecord]]]] = {}
    solvers = {}
    for group in groups:
        series = name_with_x(group, grouping)
        solvers[series] = group.jobs[0].result.solver
        own = jobs_on.setdefault(group.panel, {}).setdefault(series, {})
        for instance, repeats in group.runs.items():
            if done := [job for job in repeats if finished and job.folder.resolve() in finished]:
                own.setdefault(instance, []).extend(done)
    found = []
    for map, rivals in jobs_on.items():
        rivals = {series: own for series, own in rivals.items() if own}
        shared = in_common([own.keys() for own in rivals.values()]) if rivals else frozenset()
        for series, own in rivals.items():
            scenarios = {each: _on_scenario(each, jobs, grouping) for each, jobs in own.items()}
            common = [on_scenario for each, on_scenario in scenarios.items() if each in shared]
            found.append(OnMap(map, series, solvers[series], [*scenarios.values()], common))
    return found


def _name(instance: Instance, job: JobRecord, grouping: Grouping) -> str:
    """Return the scenario as it was given, and whatever else tells the instance from the others."""
    values = zip(grouping.instances, instance, strict=True)
    others = describe(job, [k for k, value in values if value is not None and k != "scenario"])
    return f"{setting(job, 'scenario') or ''} {others}".strip() or describe(job, ["seed"])


def _on_scenario(instance: Instance, jobs: Sequence[JobRecord], grouping: Grouping) -> OnScenario:
    ascending = sorted(jobs, key=lambda job: job.result.agents or 0)
    most = []  # for each repeat
    for repeat in group_by(ascending, lambda job: setting(job, "seed")).values():
        solved = itertools.takewhile(lambda job: job.result.status == Status.SOLVED, repeat)
        most.append(max((job.result.agents or 0 for job in solved), default=0))
    never_failed = all(job.result.status == Status.SOLVED for job in jobs)
    return OnScenario(_name(instance, jobs[0], grouping), statistics.mean(most), never_failed)


def csv_rows(found: Sequence[OnMap]) -> list[dict[str, Any]]:
    return [
        {
            "map": on_map.map,
            "scenario": on_scenario.scenario,
            "series": on_map.series,
            "agents": on_scenario.agents,
        }
        for on_map in found
        for on_scenario in on_map.scenarios
    ]


def summary_rows(found: Sequence[OnMap]) -> list[dict[str, str]]:
    return [
        {
            "map": on_map.map,
            "solver": on_map.series,
            "scenarios": str(len(on_map.shared)),
            "most agents (mean)": _mean(on_map),
            "range": _range(on_map, " to "),
            "never failed": str(sum(on_scenario.never_failed for on_scenario in on_map.shared)),
        }
        for on_map in found
    ]


def _mean(on_map: OnMap) -> str:
    return f"{statistics.fmean(on_map.agents):.1f}" if on_map.shared else ""


def _range(on_map: OnMap, between: str) -> str:
    ends = dict.fromkeys(on_map.agents[:1] + on_map.agents[-1:])
    return between.join(f"{agents:.0f}" for agents in ends)


def paper_table(found: Sequence[OnMap], limit: str) -> str:
    """A row for each map. `limit` says what time the jobs had."""
    maps = [*dict.fromkeys(on_map.map for on_map in found)]
    names = [*dict.fromkeys(on_map.series for on_map in found)]
    by_place = {(on_map.map, on_map.series): on_map for on_map in found}
    rows = [[by_place.get((map, name)) for name in names] for map in maps]
    means = [[(_mean(on_map) or latex.MISSING) if on_map else "" for on_map in row] for row in rows]
    ranges = [[_range(on_map, "--") if on_map else "" for on_map in row] for row in rows]
    cells = [_cells(row, texts) for row, texts in zip(rows, means, strict=True)]
    stub = latex.stub(["Map"], [[map] for map in maps])
    blocks = [
        latex.block("Most agents (mean)", names, means, cells),
        latex.block("Range", names, ranges, ranges),
    ]
    if not latex.fit_side_by_side([stub, *blocks]):  # stacked, 33 maps would not fit on a page
        blocks.pop()
    scenarios = latex.count_phrase([len(on_map.shared) for on_map in found], "scenario")
    footnotes = [f"{scenarios} each{limit}."]
    if any(cell.endswith(_OR_MORE) for row in cells for cell in row):
        footnotes.append("$^+$On some scenario it never failed.")
    return latex.table(stub, blocks, [METHOD], footnotes)


def _cells(row: Sequence[OnMap | None], means: Sequence[str]) -> list[str]:
    cells = latex.with_best(means, max)
    for at, on_map in enumerate(row):
        if on_map and any(on_scenario.never_failed for on_scenario in on_map.shared):
            cells[at] += _OR_MORE
    return cells


def chart(found: Sequence[OnMap]) -> Chart:
    points = []
    for on_map in found:
        agents = on_map.agents
        spread = (agents[0], agents[-1]) if len(agents) > 1 else None
        points.append(Point("", on_map.series, on_map.solver, on_map.map, agents, False, spread))
    label = "most agents solved"
    return Chart("map", label, points, joined=False, spread="least to most over the scenarios")
