"""For a sweep over `battery.chargers`: how many robots and chargers the orders need.

Each number of chargers has its smallest fleet, by the rule of `fleet_sizes.py`. The answer is the
fewest robots that keep up, with the fewest chargers that do, as all higher numbers do too.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.fleet_sizes import Sizing, least_from_which_all_pass, size_runs, verdict_of
from hmapp.lab.report.grouping import Grouping, describe, group_by, setting
from hmapp.lab.report.summary import Group
from hmapp.lab.report.tables import Row
from hmapp.problem.status import Status
from hmapp.wording import count_of

HEADING = "Robots and chargers"
METHOD = (
    'A fraction says in how many of the runs that happened. A fleet that keeps up "for now" has '
    'too few chargers to go on for ever. One that is "not flat" got no verdict, but no robot '
    "ran flat. The smallest fleet is the least size from which all larger ones keep up. The "
    "largest fleets are left out of that if they fail for lack of chargers."
)

_OPTION = "battery.chargers"

Runs = Mapping[int, Sequence[JobRecord]]  # by the number of chargers, from the fewest up


@dataclass
class Section:
    rows: list[Row] = field(default_factory=list)  # one for each number of chargers in each case
    answers: list[str] = field(default_factory=list)  # one for each case
    # The groups of the cases with just one size of fleet, of which there is nothing more to say.
    of_one_size: set[Group] = field(default_factory=set)


def robots_and_chargers(groups: Sequence[Group], grouping: Grouping) -> Section:
    """A case is the jobs with batteries that differ only in their robots, chargers and seeds."""
    jobs = [job for job in {id(j): j for g in groups for j in g.jobs}.values() if _chargers(job)]
    keys = [key for key in grouping.keys if key not in ("agents", _OPTION, *grouping.instances)]
    keys = [key for key in dict.fromkeys(keys) if len({setting(job, key) for job in jobs}) > 1]
    cases = {}
    for name, case in group_by(jobs, lambda job: describe(job, keys)).items():
        runs = dict(sorted(group_by(case, _chargers).items()))
        # As many chargers on other places are another plant, and have no row of their own.
        if len(runs) == len({setting(job, _OPTION) for job in case}) > 1:
            cases[name] = runs
    sizes = sorted({size for runs in cases.values() for size in _sizes(runs)})
    section = Section()
    for name, runs in cases.items():
        sizings = {chargers: size_runs(own) for chargers, own in runs.items()}
        named = {"case": name} if any(cases) else {}
        section.rows += [named | _row(each, runs[each], sizes, sizings[each]) for each in runs]
        section.answers.append(f"{name}: " * bool(name) + " ".join(_answer(runs, sizings)))
        if len(_sizes(runs)) == 1:
            ids = {id(job) for own in runs.values() for job in own}
            section.of_one_size |= {group for group in groups if id(group.jobs[0]) in ids}
    return section


def _chargers(job: JobRecord) -> int:
    """Return the number of the job's chargers, or 0. One that crashed has only its option."""
    option = setting(job, _OPTION)
    count: int = job.result.stats.get("chargers", option if isinstance(option, int) else 0)
    return count if setting(job, "battery.runtime") else 0


def _sizes(runs: Runs) -> list[int]:
    return sorted({job.result.agents for own in runs.values() for job in own if job.result.agents})


def _row(chargers: int, jobs: Sequence[JobRecord], sizes: list[int], sizing: Sizing | None) -> Row:
    by_size = group_by(jobs, lambda job: job.result.agents)
    row = {"chargers": str(chargers)}
    row |= {count_of(size, "robot"): _cell(by_size.get(size, [])) for size in sizes}
    return row | {"smallest fleet": str(sizing.answer or "none") if sizing else ""}


def _cell(jobs: Sequence[JobRecord]) -> str:
    """Say what became of one fleet with its chargers, by the worst of its runs."""
    faults = {
        "ran flat": [job for job in jobs if job.result.stats.get("ran_flat")],
        "stalled": [job for job in jobs if job.result.status == Status.STALLED],
        "failed": [job for job in jobs if not job.result.status.has_figures],
        "too slow": [job for job in jobs if verdict_of(job) is False],
    }
    for fault, own in faults.items():
        if own:
            return f"{fault} {len(own)}/{len(jobs)}" if len(jobs) > 1 else fault
    if not any(map(verdict_of, jobs)):
        return "not flat" if jobs else ""
    return "keeps up for now" if _shortage(jobs) else "keeps up"


def _shortage(jobs: Sequence[JobRecord]) -> int:
    """Return the chargers that these runs need to go on for ever, or 0 if they have enough."""
    short = [job.result.stats for job in jobs if "too_few_chargers" in job.result.stats]
    return max((stats["least_chargers"] for stats in short), default=0)


def _answer(runs: Runs, sizings: Mapping[int, Sizing | None]) -> Iterator[str]:
    judged = {chargers: sizing for chargers, sizing in sizings.items() if sizing}
    for size in _sizes(runs):
        passes = {
            chargers: size in sizing.reliable
            for chargers, sizing in judged.items()
            if size in (*sizing.passes, *sizing.short_of_chargers)
        }
        if chargers := least_from_which_all_pass(passes):
            fleet = f"{count_of(size, 'robot')} with {count_of(chargers, 'charger')}"
            if len(_sizes(runs)) > 1:
                yield f"The answer is {fleet}: the fewest robots that keep up,"
                yield "and the fewest chargers for them."
            else:
                yield f"The answer is {fleet}: the fewest chargers with which they keep up."
            if least := _shortage([job for job in runs[chargers] if job.result.agents == size]):
                yield f"To go on for ever, they need at least {count_of(least, 'charger')}."
            return
    jobs = [job for own in runs.values() for job in own]
    if any(map(verdict_of, jobs)):
        yield "There is no answer: each fleet that keeps up fails with more robots or chargers."
    elif any(verdict_of(job) is None for job in jobs):
        yield "There is no answer, since runs without a verdict tell only where robots ran flat."
    else:
        yield "There is no answer: none of these fleets keeps up with any of these chargers."
