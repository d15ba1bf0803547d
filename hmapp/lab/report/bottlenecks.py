"""For jobs with speed: what limits the plant.

The robots' time is split for each fleet. The backlog and the busiest places are those of one fleet
in each case: the answer, or else the largest. Jobs of earlier releases lack these figures.
"""

import contextlib
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from hmapp.errors import InputError
from hmapp.formats.plans.bottleneck_files import read_backlog, read_busy
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.records.job_files import BACKLOG_FILE, BUSY_FILE
from hmapp.lab.report.fleet_sizes import size_fleet
from hmapp.lab.report.fleets import fleet_title, fleets_by_case, span_of
from hmapp.lab.report.grouping import Grouping
from hmapp.lab.report.summary import Group
from hmapp.lab.report.tables import Row
from hmapp.problem.shifts.bottlenecks import SPLIT_KEYS, TimeSplit
from hmapp.problem.shifts.busy import LANE, STATION, Busy
from hmapp.views import bottleneck_charts
from hmapp.views.bottleneck_charts import Backlogs, BusyPlace, BusyPlaces, Splits

SPLIT_HEADING = "What limits the plant: the robots' time"
SPLIT_METHOD = (
    "Shares of the robots' time, as means over the runs. A robot is loaded from an order's first "
    "stop to its last. Turns and delays count with the driving. The backlog is the orders that are "
    "released, and whose first stop no robot has got to. See time_split.png and backlog.png."
)
BUSY_HEADING = "What limits the plant: stations and single lanes"
BUSY_METHOD = (
    "For the fleet that is the answer, or else the largest. A station is busy while a robot "
    "holds it or is on its spur, and a single lane while any robot is on it. Idle robots that "
    "stand there do not count. See busy.png. Each job's busy.csv has the other places."
)
PICTURES = ("time_split", "backlog", "busy")

_MOST_SHOWN = 8  # places of each kind

Stored = TypeVar("Stored")


@dataclass
class Section:
    split_rows: list[Row] = field(default_factory=list)
    busy_rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    splits: list[Splits] = field(default_factory=list)
    backlogs: list[Backlogs] = field(default_factory=list)
    busy: list[BusyPlaces] = field(default_factory=list)

    def pictures(self) -> Iterator[tuple[str, dict[str, bytes]]]:
        """Yield each picture that has a panel, with its name."""
        splits, backlog, busy = PICTURES
        if self.splits:
            yield splits, bottleneck_charts.render_splits(self.splits)
        if self.backlogs:
            yield backlog, bottleneck_charts.render_backlogs(self.backlogs)
        if self.busy:
            yield busy, bottleneck_charts.render_busy(self.busy)


def what_limits(groups: Sequence[Group], grouping: Grouping) -> Section:
    """`grouping` must come from `grouping_by_agents`."""
    section = Section()
    for name, case in fleets_by_case(groups, grouping).items():
        if not (known := [group for group in case if _runs(group)]):
            continue
        section.splits.append(Splits(name, {str(each.agents): _split(each) for each in known}))
        section.split_rows += [_split_row(fleet_title(name, group), group) for group in known]
        sizing = size_fleet(case)
        shown = next((each for each in known if sizing and each.agents == sizing.answer), known[-1])
        title = fleet_title(name, shown)
        if backlogs := _read_all(shown, BACKLOG_FILE, read_backlog):
            section.backlogs.append(Backlogs(title, backlogs))
        if places := _busiest(_read_all(shown, BUSY_FILE, read_busy)):
            section.busy.append(BusyPlaces(title, places))
            section.busy_rows += [_busy_row(title, place) for place in places]
        section.notes.append(_gist(title, _split(shown), places))
        if crawls := [crawl for group in (shown, *known) for crawl in group.stats("crawl")]:
            section.notes.append(f"A crawl{f' in {name}' * bool(name)}: {crawls[0]}.")
    # A fleet without batteries has no share for charging, and may stand beside one that has.
    rows = sorted(section.split_rows, key=len, reverse=True)
    blank = {column: "" for row in rows for column in row}
    section.split_rows = [blank | row for row in section.split_rows]
    return section


def _runs(group: Group) -> list[JobRecord]:
    """Return those of its jobs that ran to their end, and have these figures."""
    return [
        job
        for job in group.jobs
        if job.result.status.has_figures and SPLIT_KEYS[0] in job.result.stats
    ]


def _split(group: Group) -> TimeSplit:
    runs = [TimeSplit.of(job.result.stats).as_stats() for job in _runs(group)]
    return TimeSplit.of({key: statistics.fmean(run.get(key, 0) for run in runs) for key in runs[0]})


def _split_row(title: str, group: Group) -> Row:
    shares = _split(group).parts().items()
    row = {"fleet": title} | {part: f"{share:.1%}" for part, share in shares}
    peaks = group.stats("backlog_peak")
    return row | ({"peak backlog": span_of(peaks)} if peaks else {})


def _read_all(group: Group, name: str, read: Callable[[Path], Stored]) -> list[Stored]:
    found = []
    for job in _runs(group):
        with contextlib.suppress(InputError):  # the job has no such file, or it is gone
            found.append(read(job.folder / name))
    return found


def _busiest(runs: Sequence[Sequence[Busy]]) -> list[BusyPlace]:
    """Return the busiest places of each kind. A run that does not list a place has not used it."""
    by_key = [{(each.kind, each.name): each for each in run} for run in runs]
    places = []
    for key in dict.fromkeys(key for run in by_key for key in run):
        own = [run.get(key) or Busy(*key, share=0, at_stops=0) for run in by_key]
        at_stops = statistics.fmean(each.at_stops for each in own)
        places.append(BusyPlace(*key, [each.share for each in own], at_stops))
    places.sort(key=lambda place: -place.mean)
    by_kind = ([place for place in places if place.kind == kind] for kind in (STATION, LANE))
    return sorted((p for own in by_kind for p in own[:_MOST_SHOWN]), key=lambda p: -p.mean)


def _busy_row(title: str, place: BusyPlace) -> Row:
    ends = dict.fromkeys(f"{share:.0%}" for share in (min(place.shares), max(place.shares)))
    return {
        "fleet": title,
        "kind": place.kind,
        "place": place.name,
        "busy": f"{place.mean:.0%}",
        "over the runs": " to ".join(ends),
        "at stops": f"{place.at_stops:.0%}",
    }


def _gist(title: str, split: TimeSplit, places: Sequence[BusyPlace]) -> str:
    charges = "" if split.charging is None else f"charges for {split.charging:.0%}, "
    shares = f"waits for {split.waiting:.0%} of the time, {charges}and is idle for {split.idle:.0%}"
    said = f"{title}: a robot {shares}."
    for kind in (STATION, LANE):
        if busiest := next((place for place in places if place.kind == kind), None):
            said += f" The busiest {kind} is {busiest.name}, at {busiest.mean:.0%}."
    return said
