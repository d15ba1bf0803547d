"""Every mean of a report, and the one rule that says which instances it is taken over.

Figures are set side by side for one map and number of agents: those of all series, and of all the
values of an ablated option. They come from the same instances:

1. The repeats of an instance are averaged first.
2. Success rates and runtimes are over the instances that the series with the best success rate were
   all run on. A failure has the time limit as its runtime.
3. Other figures exist only where there is a plan. They are over those of these instances that the
   series with the most plans have all solved.
4. A series that lacks one of a mean's instances does not get that mean.

So a weaker series changes nothing for the others. For example, let A and B solve instances 1 to 5,
and C all but 5. A and B have a mean cost over five instances, and C has none. The paired
comparisons tell how C does on its four.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.figures import FINISHED, Figures, figures_of
from hmapp.lab.report.grouping import (
    Grouping,
    Key,
    are_numbers,
    describe,
    group_by,
    series_namer,
    setting,
)
from hmapp.lab.report.instances import Instance, instance_namer
from hmapp.lab.report.intervals import Interval, of_mean, of_percentage
from hmapp.lab.report.metrics import METRICS, RUNTIME, SUCCESS_RATE


class RowKey(NamedTuple):
    """One row of a table in which the series stand side by side."""

    panel: str
    agents: int | None
    x: Any


@dataclass(eq=False)
class Group:
    """The jobs of one series at one point of one panel."""

    panel: str
    series: str
    x: Any
    contender: str  # the name of its series, without the number of agents
    runs: dict[Instance, list[JobRecord]]  # each instance that it was run on, with its repeats
    # The rule fills in the rest. Each set is empty if this series lacks one of its instances.
    shared: Set[Instance] = frozenset()  # over which its success rate and runtime are taken
    averaged: Set[Instance] = frozenset()  # over which its cost is averaged
    instances_by_metric: dict[str, Set[Instance]] = field(default_factory=dict)

    @cached_property
    def jobs(self) -> list[JobRecord]:
        return [job for repeats in self.runs.values() for job in repeats]

    @cached_property
    def figures(self) -> dict[Instance, Figures]:
        return {instance: figures_of(repeats) for instance, repeats in self.runs.items()}

    @cached_property
    def agents(self) -> int | None:
        """The number of agents, or None where each scenario has its own."""
        numbers = {job.result.agents for job in self.jobs}
        return numbers.pop() if len(numbers) == 1 else None

    @property
    def solved(self) -> float:
        """How many shared instances it solved. One counts in part if only some repeats did."""
        return sum(self.values(SUCCESS_RATE)) / 100

    def finished_runs(self, instance: Instance) -> list[JobRecord]:
        """Those of its jobs on that instance that have a plan, or a whole lifelong run."""
        return [job for job in self.runs[instance] if job.result.status.has_figures]

    def values(self, metric: str) -> list[float]:
        """The figure for each instance that its mean is taken over, from the least up."""
        return sorted(self.figures[each][metric] for each in self.instances_by_metric[metric])

    def stats(self, key: str) -> list[Any]:
        """The entry of that name in the `stats` of each job that has it."""
        return [job.result.stats[key] for job in self.jobs if key in job.result.stats]

    def mean(self, metric: str) -> float | None:
        return statistics.fmean(values) if (values := self.values(metric)) else None

    def deviation(self, metric: str) -> float | None:
        return statistics.stdev(values) if len(values := self.values(metric)) > 1 else None

    def interval(self, metric: str) -> Interval | None:
        if metric == SUCCESS_RATE:
            return of_percentage(self.solved, len(self.shared))
        interval = of_mean(self.values(metric))
        return interval and (max(interval[0], METRICS[metric].least), interval[1])

    def is_partial(self, metric: str) -> bool:
        """Whether the mean leaves out some of the shared instances."""
        return len(self.instances_by_metric[metric]) < len(self.shared)


def summarise(jobs: Sequence[JobRecord], grouping: Grouping) -> list[Group]:
    """Sort the jobs into groups, in the order of the table, and apply the rule to them."""
    jobs = without_duplicates(jobs, grouping)
    series_of = series_namer(jobs, grouping.series)
    contender_of = series_namer(jobs, [key for key in grouping.series if key != "agents"])
    instance_of = instance_namer(jobs, grouping)
    groups = [
        Group(panel, series, x, contender_of(members[0]), group_by(members, instance_of))
        for panel, in_panel in _panels(jobs, grouping).items()
        for (series, x), members in _by_series_and_x(in_panel, grouping, series_of).items()
    ]
    for row in group_by(groups, lambda group: grouping.map_and_agents(group.jobs[0])).values():
        _choose_instances(row)
    return groups


def _choose_instances(row: Sequence[Group]) -> None:
    """Apply the rule to the groups of one map and number of agents."""

    def plans(group: Group, instances: Iterable[Instance]) -> float:
        return math.fsum(group.figures[each][FINISHED] for each in instances)

    rates = [plans(group, group.runs) / len(group.runs) for group in row]
    tried = [group.runs.keys() for group in row]
    for group, shared in zip(row, _common_to_the_best(tried, rates), strict=True):
        group.shared = shared
    finished = [{each for each in group.shared if group.finished_runs(each)} for group in row]
    counts = [plans(group, group.shared) for group in row]
    for group, averaged in zip(row, _common_to_the_best(finished, counts), strict=True):
        group.averaged = averaged
    # Not every run has every figure: the tracker has no best known cost for some instances.
    for metric in (SUCCESS_RATE, *METRICS):
        has_it = []
        for group in row:
            wanted = group.shared if metric in (SUCCESS_RATE, RUNTIME) else group.averaged
            has_it.append({each for each in wanted if metric in group.figures[each]})
        chosen = _common_to_the_best(has_it, [*map(len, has_it)])
        for group, instances in zip(row, chosen, strict=True):
            group.instances_by_metric[metric] = instances


def in_common(sets: Sequence[Set[Key]]) -> Set[Key]:
    return frozenset(sets[0]).intersection(*sets)


def _common_to_the_best(sets: Sequence[Set[Key]], merits: Sequence[float]) -> list[Set[Key]]:
    """Intersect the sets of the highest merit, and return that for each set that contains it.

    Every other set gets the empty set.
    """
    best = max(merits)
    common = in_common([own for own, m in zip(sets, merits, strict=True) if math.isclose(m, best)])
    return [common if common <= own else frozenset() for own in sets]


def without_duplicates(jobs: Sequence[JobRecord], grouping: Grouping) -> list[JobRecord]:
    """Of jobs that differ in no option that had an effect, keep the latest."""
    alike = group_by(jobs, lambda job: tuple(setting(job, key) for key in grouping.keys))
    return [max(same, key=lambda job: (job.info.started, job.folder)) for same in alike.values()]


def by_row(groups: Sequence[Group], grouping: Grouping) -> dict[RowKey, dict[str, Group]]:
    """Each contender's group, for each map, number of agents and value of any other x option."""
    points: dict[RowKey, dict[str, Group]] = defaultdict(dict)
    for group in groups:
        place = RowKey(group.panel, group.agents, None if grouping.x == "agents" else group.x)
        points[place][group.contender] = group
    panels = [*dict.fromkeys(place.panel for place in points)]
    return dict(sorted(points.items(), key=lambda p: (panels.index(p[0].panel), p[0].agents or 0)))


def name_with_x(group: Group, grouping: Grouping) -> str:
    """Return what tells the group from the others on its map, whatever its number of agents."""
    omits_x = grouping.x == "agents" or setting(group.jobs[0], grouping.x) is None
    return group.contender if omits_x else f"{group.contender} {grouping.x}={group.x}"


def _by_series_and_x(
    jobs: Sequence[JobRecord], grouping: Grouping, series_of: Callable[[JobRecord], str]
) -> dict[tuple[str, Any], list[JobRecord]]:
    """Split the jobs by series and x, in the order of the table.

    A solver that does not take the x option stands at every x.
    """
    xs = [x for x in dict.fromkeys(map(grouping.x_of, jobs)) if x is not None] or [None]
    if are_numbers(xs):
        xs.sort()
    parts = {}
    for series, members in group_by(jobs, series_of).items():
        by_x = group_by(members, grouping.x_of)
        for x in xs:
            if at_x := by_x.get(x) or by_x.get(None):
                parts[series, x] = at_x
    return parts


def _panels(jobs: Sequence[JobRecord], grouping: Grouping) -> dict[str, list[JobRecord]]:
    """Split the jobs into panels. The title is the map's name, or its options if names clash."""
    by_options = group_by(jobs, lambda job: describe(job, grouping.panels))
    names = [{job.info.map_name for job in part} - {None} for part in by_options.values()]
    titles = [str(min(found, key=str)) for found in names if len(found) == 1]
    if len(set(titles)) == len(by_options):
        return dict(zip(titles, by_options.values(), strict=True))
    return {title or str(own[0].info.parameters["map"]): own for title, own in by_options.items()}
