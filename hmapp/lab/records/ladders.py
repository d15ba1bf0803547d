"""The benchmark's protocol (Stern et al. 2019): add agents to an instance until the solver fails.

A ladder is the jobs of a sweep that differ only in `agents`, from the fewest agents up.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from hmapp.errors import InputError
from hmapp.lab.options.config import override_key
from hmapp.lab.records.documents import JOB_FILE, RESULT_FILE, JobInfo, SweepInfo, load


def ladders(jobs: Sequence[Sequence[str]]) -> list[list[int]]:
    """Group jobs, given by their overrides, into ladders. Each lists the numbers of its jobs."""
    by_others = defaultdict(list)
    for number, overrides in enumerate(jobs):
        others = frozenset(word for word in overrides if override_key(word) != "agents")
        by_others[others].append((_agents(overrides), number))
    return [[number for _, number in sorted(ladder)] for ladder in by_others.values()]


def _agents(overrides: Sequence[str]) -> int:
    given = {override_key(word): word.partition("=")[2] for word in overrides}.get("agents", "")
    if not given.isdecimal():
        advice = "as in 'agents=range(10,501,10)'"
        raise InputError(f"until_failure needs the numbers of agents to try, {advice}")
    return int(given)


def on_finished_ladders(sweeps_by_folder: Mapping[Path, SweepInfo]) -> set[Path]:
    """The folders of the jobs on those ladders of the sweeps whose jobs have all come to an end."""
    found = set[Path]()
    for folder, sweep in sweeps_by_folder.items():
        for ladder in ladders(sweep.jobs) if sweep.until_failure else ():
            places = [(folder / sweep.folders[number]).resolve() for number in ladder]
            if all(map(_has_ended, places)):
                found.update(places)
    return found


def _has_ended(place: Path) -> bool:
    return (place / RESULT_FILE).exists() and not load(JobInfo, place / JOB_FILE).interrupted
