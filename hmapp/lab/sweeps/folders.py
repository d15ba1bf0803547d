"""Giving each job of a sweep its folder, and keeping what an earlier run there has finished.

Stored jobs are recognised by their fingerprints alone, so a kill may come between any two steps.
"""

import shutil
import uuid
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from omegaconf import DictConfig, open_dict

from hmapp.errors import InputError
from hmapp.formats.text import PARTIAL_FILES
from hmapp.lab.jobs.fingerprints import Fingerprints, looks_like
from hmapp.lab.jobs.inputs import check_own_files
from hmapp.lab.jobs.own_code import changed_since, current_digests, named_files
from hmapp.lab.records.documents import (
    JOB_FILE,
    RESULT_FILE,
    SUPERSEDED_FILE,
    SUPERSEDED_FOLDER,
    JobInfo,
    JobRecord,
    SweepInfo,
    find_files,
    load,
    save,
    superseded_jobs,
)
from hmapp.lab.sweeps.amendments import relabel
from hmapp.lab.sweeps.plan import JobConfigs
from hmapp.lab.terminal import say, warn

_NUMBERED = "${hydra.job.num}"


def name_folders(
    config: DictConfig, configs: JobConfigs, jobs: Sequence[list[str]], taken: Sequence[str] = ()
) -> list[str]:
    """What Hydra would call them. A resumed sweep launches only some, so it cannot count itself."""
    numbered = dict(config.hydra.sweep.items_ex(resolve=False))["subdir"] == _NUMBERED
    names = dict.fromkeys(taken)
    for number, overrides in enumerate(jobs, len(taken)):
        name = str(number)
        if not numbered:
            with open_dict(job := configs.compose(overrides)):
                job.hydra.job.id = job.hydra.job.num = number
            name = str(job.hydra.sweep.subdir)
        names[_unused(name, names)] = None
    return list(names)[len(taken) :]


def keep_finished(folder: Path, earlier: SweepInfo, sweep: SweepInfo) -> list[JobRecord]:
    """Make `sweep`, which has no jobs yet, begin with those that `earlier` ran to an end."""
    kept = {}
    for job in _stored_jobs(folder):
        if job.settled:
            kept[job.folder] = job
        else:
            _supersede(folder, job.folder)
    for overrides, name in zip(earlier.jobs, earlier.folders, strict=True):
        if folder / name in kept:
            sweep.jobs.append(overrides)
            sweep.folders.append(name)
    say(f"Resuming: {len(sweep.jobs)} jobs are done")
    return [kept[folder / name] for name in sweep.folders]


def take_over(folder: Path, earlier: SweepInfo, sweep: SweepInfo, configs: JobConfigs) -> None:
    """Make `sweep` the continuation of `earlier`: only the results that it can use stay."""
    stored = _stored_jobs(folder)
    kept = _match(folder, earlier, sweep, configs, [*stored, *superseded_jobs(folder)])
    replaced = {job.folder for job in stored} - set(kept)
    if any(job.settled and job.folder in replaced for job in stored):
        _check_nothing_went_missing(earlier, sweep, configs, stored)
    for outdated in replaced:
        _supersede(folder, outdated)

    sweep.folders = _share_out(folder, earlier, sweep, kept)
    for place, name, overrides in zip(kept, sweep.folders, sweep.jobs, strict=True):
        if place and place != folder / name:
            _reinstate(place, folder / name)
        if place:
            relabel(JobRecord.load(folder / name), configs.of(overrides), sweep.varied)
    done = sum(map(bool, kept))
    aside = f"; {len(replaced)} outdated or cut short are in {SUPERSEDED_FOLDER}/" * bool(replaced)
    say(f"Resuming: {done} of {len(kept)} jobs are done{aside}")
    _speak_of_own_code(stored, {*kept})


def _speak_of_own_code(stored: Sequence[JobRecord], kept: set[Path | None]) -> None:
    left = (job.info for job in stored if job.folder not in kept)
    if changed := {name for i in left for name in changed_since(i.code_digests, i.options)}:
        say(f"Changed since its jobs ran: {', '.join(sorted(changed))}")
    older = (job.info for job in stored if job.folder in kept and job.info.code_digests is None)
    if count := sum(bool(info.options and current_digests(info.options)) for info in older):
        advice = "if you have changed it since, use hmapp resume --redo"
        say(f"An earlier hmapp ran {count} of them, and kept no record of your code: {advice}")


def _match(
    folder: Path,
    earlier: SweepInfo,
    sweep: SweepInfo,
    configs: JobConfigs,
    stored: Sequence[JobRecord],
) -> list[Path | None]:
    """For each job, the folder with its result. Of equal ones, it takes that which was its own."""
    fingerprints, usable = Fingerprints(), defaultdict(list)
    before = dict(zip(map(frozenset, earlier.jobs), earlier.folders, strict=True))
    asked = {
        folder / before[words]: job for job in sweep.jobs if (words := frozenset(job)) in before
    }
    for job in filter(lambda job: job.settled, stored):
        if (key := fingerprints.of_stored(job)) is None and job.folder in asked:
            config = configs.of(asked[job.folder])
            key = fingerprints.of(config) if looks_like(job, config) else None
        usable[key].append(job.folder)
    equals = [usable[fingerprints.of(config)] for config in map(configs.of, sweep.jobs)]
    kept: list[Path | None] = [None] * len(equals)
    for number, overrides in enumerate(sweep.jobs):
        if (own := folder / before.get(frozenset(overrides), "")) in equals[number]:
            equals[number].remove(own)
            kept[number] = own
    return [own or (rest.pop(0) if rest else None) for own, rest in zip(kept, equals, strict=True)]


def _check_nothing_went_missing(
    earlier: SweepInfo, sweep: SweepInfo, configs: JobConfigs, stored: Sequence[JobRecord]
) -> None:
    """A forgotten HMAPP_DATA or a mistyped path is no reason to give up finished jobs."""
    try:
        if {*map(frozenset, earlier.jobs)} & {*map(frozenset, sweep.skipped)}:
            raise InputError("jobs that could run before would now be skipped")
        were_there = {name for job in stored for name in job.info.code_digests or ()}
        for config in map(configs.of, sweep.jobs):
            check_own_files(config)
            for name, path in named_files(config.solver).items():
                if name in were_there and not path.exists():
                    raise InputError(f"cannot find {path.absolute()}")
    except InputError as error:
        raise InputError(f"{error}; the sweep is left as it was") from None


def _stored_jobs(folder: Path) -> list[JobRecord]:
    """Finish what a kill has left half done, and read the results."""
    for leftover in folder.glob(PARTIAL_FILES):
        leftover.unlink()
    for moved in (folder / SUPERSEDED_FOLDER).glob(f"*/{RESULT_FILE}"):
        moved.rename(moved.with_name(SUPERSEDED_FILE))
    jobs = []
    for result in find_files(folder, RESULT_FILE):
        try:
            jobs.append(JobRecord.load(result.parent))
        except InputError as error:
            warn(f"{error}; it is set aside")
            _supersede(folder, result.parent, "damaged.json")
    return jobs


def _share_out(
    folder: Path, earlier: SweepInfo, sweep: SweepInfo, kept: Sequence[Path | None]
) -> list[str]:
    """A finished job stays where it is. Another gets the folder that it had, if that is free."""
    staying = {
        number: place.relative_to(folder).as_posix()
        for number, place in enumerate(kept)
        if place and place.parent != folder / SUPERSEDED_FOLDER
    }
    before = dict(zip(map(frozenset, earlier.jobs), earlier.folders, strict=True))
    taken = dict.fromkeys(staying.values())
    for number, (overrides, name) in enumerate(zip(sweep.jobs, sweep.folders, strict=True)):
        if number not in staying:
            staying[number] = _unused(before.get(frozenset(overrides), name), taken)
            taken[staying[number]] = None
    return [staying[number] for number in range(len(kept))]


def _unused(name: str, taken: dict[str, None]) -> str:
    stem, candidate, number = "" if name.isdecimal() else f"{name}_", name, len(taken)
    while candidate in taken:
        candidate, number = f"{stem}{number}", number + 1
    return candidate


def _supersede(folder: Path, place: Path, result_file: str = SUPERSEDED_FILE) -> None:
    (folder / SUPERSEDED_FOLDER).mkdir(exist_ok=True)
    moved = place.rename(folder / SUPERSEDED_FOLDER / f"{place.name}-{uuid.uuid4().hex[:8]}")
    (moved / RESULT_FILE).rename(moved / result_file)


def _reinstate(place: Path, target: Path) -> None:
    shutil.rmtree(target, ignore_errors=True)  # at most what a killed job had begun
    target.parent.mkdir(parents=True, exist_ok=True)
    info = load(JobInfo, place / JOB_FILE)
    save(replace(info, comebacks=info.comebacks + 1), place / JOB_FILE)
    (place / SUPERSEDED_FILE).rename(place / RESULT_FILE)
    place.rename(target)
