"""For jobs with speed: the smallest fleet that keeps up, and where robots wait."""

import contextlib
import statistics
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.instances import read_map
from hmapp.formats.plans.shift_files import read_waits
from hmapp.lab.records.job_files import WAITS_FILE, solution_files
from hmapp.lab.report.layout import Layout
from hmapp.lab.report.metrics import is_shift
from hmapp.lab.report.summary import Group
from hmapp.problem.shifts.figures import LEAST_GRACES
from hmapp.problem.status import Status
from hmapp.views.waiting_picture import Waiting

_KEEPING_UP = (
    "An order is overdue after {}. A fleet keeps up if at most 2% of the orders, or one, are "
    "overdue and unfinished when that time has passed since the last release, or at duration."
)
_METHODS = (
    "With {} or more the floor is crowded, and hmapp_plus plans a few moves ahead, not whole "
    "routes. A step in the figures there may come from that."
)
_MUCH_LONGER = 2  # times the least lead time
WAITING = (
    "Seconds in all, for which robots with an order stood on a place and were neither at a stop, "
    "nor turning, nor late. Each job's waits.csv has every place."
)


def _by_case(groups: Sequence[Group], layout: Layout) -> dict[str, list[Group]]:
    """Those that differ only in their numbers of robots, under what tells them from the others."""
    cases = defaultdict(list)
    for group in sorted((g for g in groups if is_shift(g.jobs[0])), key=lambda g: g.agents or 0):
        cases[
            group.panel, group.contender, f"{layout.x}={group.x}" * (layout.x != "agents")
        ].append(group)
    differs = [len({*parts}) > 1 for parts in zip(*cases, strict=True)]
    return {
        ", ".join(part for part, told in zip(key, differs, strict=True) if told): case
        for key, case in cases.items()
    }


def fleet_notes(groups: Sequence[Group], layout: Layout) -> list[str]:
    """`layout` is by agents."""
    notes, graces = [], []
    for name, case in _by_case(groups, layout).items():
        if judged := [group for group in case if _stats([group], "keeps_up")]:
            said = [_smallest_fleet(judged)]
            graces += _stats(judged, "grace_seconds")
        elif needed := _stats(case, "grace_seconds"):
            least = f"{LEAST_GRACES * max(needed):,.0f} s"
            said = [
                f"The run is too short to tell which fleet keeps up: that takes {least} of orders."
            ]
        elif any(group.values("tasks_per_hour") for group in case):
            said = [_busiest(case), "To learn which keeps up, give release times, or tasks.rate."]
        else:
            continue
        if {"routes", "windows"} <= {*_stats(case, "method")}:
            first = next(group for group in case if "windows" in _stats([group], "method"))
            said.append(_METHODS.format(_robots(first)))
        notes.append(f"{name}: " * bool(name) + " ".join(said))
    if graces:
        ends = dict.fromkeys(f"{grace:,.0f}" for grace in (min(graces), max(graces)))
        notes.append(_KEEPING_UP.format(f"{' to '.join(ends)} s"))
    return notes


def _stats(groups: Sequence[Group], key: str) -> list[Any]:
    return [job.result.stats[key] for g in groups for job in g.jobs if key in job.result.stats]


def _robots(group: Group) -> str:
    return f"{group.agents} robot{'s' * (group.agents != 1)}"


def _busiest(case: Sequence[Group]) -> str:
    rates = [statistics.fmean(group.values("tasks_per_hour") or [0]) for group in case]
    best = case[rates.index(max(rates))]
    return f"The fleet of {_robots(best)} does the most: {max(rates):,.1f} orders an hour."


def _smallest_fleet(case: Sequence[Group]) -> str:
    """It must do so on every instance."""
    results = [[job.result for job in group.jobs] for group in case]
    passes = [
        all(r.status == Status.SOLVED and r.stats.get("keeps_up") for r in own) for own in results
    ]
    orders = f"the {statistics.fmean(_stats(case, 'released_per_hour')):,.0f} orders an hour"
    if not any(passes):
        return f"None of these fleets keeps up with {orders}. {_busiest(case)}"
    first = passes.index(True)
    said = f"The smallest fleet that keeps up with {orders} has {_robots(case[first])}"
    said += (
        f", and the next smaller one tried has {case[first - 1].agents}."
        if first
        else "; no smaller one was tried."
    )
    failing = [
        str(group.agents) for group, ok in zip(case[first:], passes[first:], strict=True) if not ok
    ]
    said += f" With {' or '.join(failing)} it falls behind again." * bool(failing)
    return f"{said} {_lead_times(case[first:])}"


def _lead_times(case: Sequence[Group]) -> str:
    """Of the first fleet. It may have kept up only by catching up, long after a peak."""
    leads = [statistics.fmean(group.values("lead_time_p95") or [np.inf]) for group in case]
    said = f"With {_robots(case[0])}, 95% of the orders are finished within {leads[0]:,.0f} s."
    better = next(at for at, lead in enumerate(leads) if lead <= _MUCH_LONGER * min(leads))
    peaks = (
        f" Orders wait long at peaks: with {_robots(case[better])} that is {leads[better]:,.0f} s."
    )
    return said + peaks * bool(better)


def waiting_by_fleet(groups: Sequence[Group], layout: Layout) -> list[Waiting]:
    """The mean over each group's jobs, as far as they are on the map of its first."""
    found = []
    for name, case in _by_case(groups, layout).items():
        for group in case:
            with contextlib.suppress(InputError):  # the job has failed, or its files are gone
                files = [solution_files(job.folder)[0] for job in group.jobs]
                map, content = read_map(files[0]), files[0].read_bytes()
                alike = (file for file in files if file.is_file() and file.read_bytes() == content)
                waits = np.mean(
                    [read_waits(file.parent / WAITS_FILE, map) for file in alike], axis=0
                )
                found.append(Waiting(", ".join(filter(None, [name, _robots(group)])), map, waits))
    return found


def waiting_rows(fleets: Sequence[Waiting]) -> list[dict[str, str]]:
    return [
        {
            "fleet": fleet.title,
            "waiting (s)": f"{fleet.seconds.sum():,.0f}",
            "longest at": ", ".join(
                f"{name} ({seconds:,.0f} s)" for _, name, seconds in fleet.longest()
            ),
        }
        for fleet in fleets
    ]
