"""Success rates, and averages over the instances that the compared solvers all solved."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.intervals import Interval, of_mean, of_percentage
from hmapp.lab.report.layout import Layout, describe, series_namer, setting
from hmapp.lab.report.metrics import METRICS, SUCCESS_RATE
from hmapp.problem.status import Status

Key = TypeVar("Key", bound=Hashable)


class Place(NamedTuple):
    panel: str
    agents: int | None
    x: Any


@dataclass(frozen=True)
class Group:
    """The jobs of one series at one point of one panel."""

    panel: str
    series: str
    x: Any
    contender: str  # the series, whatever its number of agents
    jobs: list[JobRecord]
    averaged: list[JobRecord]

    @property
    def agents(self) -> int | None:
        return self.jobs[0].result.agents

    @property
    def solved(self) -> int:
        return sum(job.result.status == Status.SOLVED for job in self.jobs)

    def values(self, metric: str) -> list[float]:
        if metric == SUCCESS_RATE:
            return [100 * self.solved / len(self.jobs)]
        measured = (job.result.metrics().get(metric) for job in self.averaged)
        scale = METRICS[metric].scale if metric in METRICS else 1
        return [scale * value for value in measured if value is not None]

    def interval(self, metric: str) -> Interval | None:
        if metric == SUCCESS_RATE:
            return of_percentage(self.solved, len(self.jobs))
        interval = of_mean(self.values(metric))
        return interval and (max(interval[0], METRICS[metric].least), interval[1])

    def mean_and_deviation(self, metric: str) -> tuple[float, float | None] | None:
        if not (values := self.values(metric)):
            return None
        return statistics.fmean(values), statistics.stdev(values) if len(values) > 1 else None


def without_repeats(jobs: Sequence[JobRecord], layout: Layout) -> list[JobRecord]:
    """Of jobs that differ in no option that had an effect, the last. They are one instance."""
    return list({tuple(setting(job, key) for key in layout.keys): job for job in jobs}.values())


def summarise(jobs: Sequence[JobRecord], layout: Layout) -> list[Group]:
    """As in the paper, a point averages the instances solved by every series that solved any."""
    groups, series_of = [], series_namer(jobs, layout.series)
    contender_of = series_namer(jobs, [key for key in layout.series if key != "agents"])
    for panel, in_panel in _panels(without_repeats(jobs, layout), layout).items():
        parts = _by_series_and_x(in_panel, layout, series_of)
        points = {
            key: (setting(members[0], "agents"), None if layout.x == "solver" else key[1])
            for key, members in parts.items()
        }
        common: dict[tuple[Any, Any], set[tuple[Any, ...]]] = {}
        for key, members in parts.items():
            if solved := _solved_instances(members, layout):
                common[points[key]] = common.get(points[key], solved) & solved
        for key, members in parts.items():
            counted = common.get(points[key], set()) & _solved_instances(members, layout)
            averaged = [job for job in members if instance_of(job, layout) in counted]
            groups.append(Group(panel, *key, contender_of(members[0]), members, averaged))
    return groups


def by_point(groups: Sequence[Group], layout: Layout) -> dict[Place, dict[str, Group]]:
    """Each contender's group, for each map, number of agents and value of any other x option."""
    points: dict[Place, dict[str, Group]] = defaultdict(dict)
    for group in groups:
        place = Place(group.panel, group.agents, None if layout.x == "agents" else group.x)
        points[place][group.contender] = group
    panels = [*dict.fromkeys(place.panel for place in points)]
    return dict(sorted(points.items(), key=lambda p: (panels.index(p[0].panel), p[0].agents or 0)))


def _by_series_and_x(
    jobs: Sequence[JobRecord], layout: Layout, series_of: Callable[[JobRecord], str]
) -> dict[tuple[str, Any], list[JobRecord]]:
    """In the order of the table. A solver that does not take the x option stands at every x."""
    xs = [x for x in dict.fromkeys(setting(job, layout.x) for job in jobs) if x is not None] or [
        None
    ]
    if all(type(x) in (int, float) for x in xs):
        xs.sort()
    parts = {
        (series, x): [job for job in members if setting(job, layout.x) in (x, None)]
        for series, members in _split(jobs, series_of).items()
        for x in xs
    }
    return {key: members for key, members in parts.items() if members}


def _split(
    jobs: Iterable[JobRecord], key: Callable[[JobRecord], Key]
) -> dict[Key, list[JobRecord]]:
    parts = defaultdict(list)
    for job in jobs:
        parts[key(job)].append(job)
    return parts


def _panels(jobs: Sequence[JobRecord], layout: Layout) -> dict[str, list[JobRecord]]:
    """Titled by the map's name where that tells them apart, else by their options."""
    by_options = _split(jobs, lambda job: describe(job, layout.panels))
    names = [{job.info.map_name for job in part} - {None} for part in by_options.values()]
    titles = [str(min(found, key=str)) for found in names if len(found) == 1]
    if len(set(titles)) == len(by_options):
        return dict(zip(titles, by_options.values(), strict=True))
    return {
        title or str(part[0].info.parameters["map"]): part for title, part in by_options.items()
    }


def instance_of(job: JobRecord, layout: Layout) -> tuple[Any, ...]:
    return tuple(setting(job, key) for key in layout.instances)


def _solved_instances(jobs: Sequence[JobRecord], layout: Layout) -> set[tuple[Any, ...]]:
    return {instance_of(job, layout) for job in jobs if job.result.status == Status.SOLVED}
