"""What a report says under its table: the method, and what is unusual about its jobs."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from hmapp.lab.records.documents import JobRecord, SweepInfo
from hmapp.lab.report.figures import exceeded_given_w, is_reported
from hmapp.lab.report.grouping import Grouping, setting
from hmapp.lab.report.metrics import is_league
from hmapp.lab.report.summary import Group, without_duplicates
from hmapp.lab.report.versions import CODE, CONTENT
from hmapp.problem.status import Status

METHOD = (
    "Figures for one map and number of agents are means over the same instances, whose repeats are "
    "averaged first. Runtime counts a failure at the time limit. Costs and the like are over the "
    "averaged instances: those solved by the series that solved the most. A series that lacks an "
    "instance of a mean does not get that mean."
)
_EXCEEDED_W = (
    "found a plan only with a higher w than was given, and count as unsolved; "
    "hmapp resume --redo w=VALUE runs them with their w."
)
_POINT_ROBOTS = (
    "ran before robots had bodies. Theirs were points, which could overlap; "
    "hmapp resume --redo robot_width=0 runs them with bodies."
)
PROVED = (
    "Under proved is the widest gap between a plan and the lower bound that its run proved. It is "
    "empty where only the agents' distances bound the cost."
)


def notes_on(
    stored: Sequence[JobRecord],
    jobs: Sequence[JobRecord],
    sweeps: Sequence[SweepInfo],
    grouping: Grouping,
    groups: Sequence[Group],
) -> Iterator[str]:
    """Yield the notes. `jobs` are the `stored` ones as the report counts them."""
    counted = [job for job in jobs if is_reported(job)]
    ended = [job for job in jobs if not job.info.interrupted]
    planned = max(sum(len(sweep.jobs) for sweep in sweeps), len(jobs))
    left_out = Counter(job.result.status for job in ended if job.info.bad_input)
    statuses = Counter(job.result.status for job in counted)
    duplicates = len(counted) - len(without_duplicates(counted, grouping))
    solved = [job.result for job in counted if job.result.status == Status.SOLVED]
    loosened = sum("loosened_w" in result.stats for result in solved)
    waited = sum(map(_has_waited, counted))
    tallies = [
        (planned - len(ended), "never ran to an end, and are left out."),
        (left_out[Status.SKIPPED], "ask for more agents than their instance has, and are skipped."),
        (left_out[Status.ERROR], "had bad input, and are left out: results.csv says why."),
        (duplicates, "repeat another, and are in results.csv only."),
        (statuses[Status.SKIPPED], "were skipped after a failure, and count as unsolved."),
        (statuses[Status.ERROR], "ended in an error, and count as unsolved: results.csv says why."),
        (statuses[Status.STALLED], "stalled, and their figures count: results.csv says where."),
        (sum(map(exceeded_given_w, stored)), _EXCEEDED_W),
        (loosened, "have a plan for which restarts raised w: results.csv has loosened_w."),
        (waited, "waited for their planner; real_time=false lets it finish."),
        (sum(setting(job, "robot_width") == 0 for job in counted), _POINT_ROBOTS),
    ]
    yield from dict.fromkeys(note for sweep in sweeps for note in sweep.notes)
    yield from (f"{count} of the jobs {what}" for count, what in tallies if count)
    if planned > len(ended) and any(sweep.until_failure for sweep in sweeps):
        yield "A series gets its most agents on an instance once all its jobs there have ended."
    yield from _on_missing_means(groups)
    yield from _on_versions(jobs)


def _has_waited(job: JobRecord) -> bool:
    """Whether agents waited for a late planner. In the League that is usual, and needs no note."""
    stats = job.result.stats
    return bool(stats.get("late_steps") or stats.get("steps_of_waiting")) and not is_league(job)


def _on_missing_means(groups: Sequence[Group]) -> Iterator[str]:
    if any(not group.shared for group in groups):
        yield "A series has no figures where it was not run on all the instances of the strongest."
    if any(0 < len(group.shared) < len(group.runs) for group in groups):
        yield "Instances that only some series were run on count in the paired comparisons alone."
    if any(group.solved and not group.averaged for group in groups):
        yield (
            "A series has no means where it lacks an instance that all the strongest solved, or "
            "where those have none in common. The paired comparisons have its figures."
        )


def _on_versions(jobs: Sequence[JobRecord]) -> Iterator[str]:
    if CONTENT in jobs[0].info.parameters:
        yield f"Some files differ under one name: {CONTENT} tells their instances apart."
    if any(CODE in job.info.parameters for job in jobs):
        yield f"Your own code changed between jobs: {CODE} tells its versions apart."
    if len(versions := Counter(map(_version, filter(is_reported, jobs)))) > 1:
        listed = ", ".join(f"{count} on {version}" for version, count in versions.items())
        yield f"The jobs ran on different versions of hmapp: {listed}."


def _version(job: JobRecord) -> str:
    versions = job.info.versions
    commit = re.sub(r"(?<=^\w{7})\w+", "", versions.get("commit", ""))  # a suffix stays
    return versions.get("hmapp", "unknown") + (f" ({commit})" if commit else "")
