"""For jobs with speed: which places made the robots of each fleet wait."""

import contextlib
from collections.abc import Sequence

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.instances import read_map
from hmapp.formats.job_folders import solution_files
from hmapp.formats.plans.shift_files import read_waits
from hmapp.lab.records.job_files import WAITS_FILE
from hmapp.lab.report.fleets import fleet_title, fleets_by_case
from hmapp.lab.report.grouping import Grouping
from hmapp.lab.report.summary import Group
from hmapp.views.waiting_picture import Waiting

METHOD = (
    "Seconds in all, for which robots with an order stood still and were neither at a stop, nor "
    "turning, nor late. A wait is charged to the place that caused it, such as the station at the "
    "head of a queue. Each job's waits.csv has every place."
)


def waiting_by_fleet(groups: Sequence[Group], grouping: Grouping) -> list[Waiting]:
    """Return each group's mean waits, over those of its jobs that have the map of its first."""
    found = []
    for name, case in fleets_by_case(groups, grouping).items():
        for group in case:
            with contextlib.suppress(InputError):  # the job has failed, or its files are gone
                files = [solution_files(job.folder)[0] for job in group.jobs]
                map = read_map(files[0])
                content = files[0].read_bytes()
                alike = (file for file in files if file.is_file() and file.read_bytes() == content)
                waits = [read_waits(file.parent / WAITS_FILE, map) for file in alike]
                title = fleet_title(name, group)
                caused = [each.caused for each in waits if each.caused is not None]
                is_by_cause = len(caused) == len(waits)
                seconds = caused if is_by_cause else [each.stood for each in waits]
                found.append(Waiting(title, map, np.mean(seconds, axis=0), is_by_cause))
    return found


def waiting_rows(fleets: Sequence[Waiting]) -> list[dict[str, str]]:
    return [
        {
            "fleet": fleet.title,
            "waiting (s)": f"{fleet.seconds.sum():,.0f}",
            "places": _longest_places(fleet),
        }
        for fleet in fleets
    ]


def _longest_places(fleet: Waiting) -> str:
    places = ", ".join(f"{name} ({seconds:,.0f} s)" for _, name, seconds in fleet.longest())
    return f"{fleet.meaning} {places}" if places else ""
