"""Giving each job of a sweep its folder, and keeping what an earlier run there has finished.

Stored jobs are recognised by their fingerprints alone, so a kill may come between any two steps.
"""

import shutil
import uuid
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from omegaconf import open_dict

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
    configs: JobConfigs, jobs: Sequence[list[str]], taken: Sequence[str] = ()
) -> list[str]:
    """Return a name for each job's folder, by `hydra.sweep.subdir`, that is not yet `taken`.

    Hydra cannot be left to number them, since a resumed sweep launches only some of its jobs.
    """
    numbered = dict(configs.master.hydra.sweep.items_ex(resolve=False))["subdir"] == _NUMBERED
    names = dict.fromkeys(taken)
    for number, overrides in enumerate(jobs, len(taken)):
        name = str(number)
        if not numbered:
            with open_dict(job := configs.compose(overrides)):
                job.hydra.job.id = job.hydra.job.num = number
            name = str(job.hydra.sweep.subdir)
        names[_free_name(name, names)] = None
    return list(names)[len(taken) :]


def keep_finished(folder: Path, earlier: SweepInfo, sweep: SweepInfo) -> list[JobRecord]:
    """Make `sweep`, which has no jobs yet, begin with those that `earlier` ran to an end.

    This is for a sweeper that chooses its jobs as it goes. Returns the records of the kept jobs.
    """
    kept = {}
    for job in _recover_jobs(folder):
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


def reuse_results(folder: Path, earlier: SweepInfo, sweep: SweepInfo, configs: JobConfigs) -> None:
    """Give the jobs of `sweep` the results that `earlier` has stored for them, and their folders.

    Results that no job can use move to superseded/, and those there that a job can use come back.
    """
    stored = _recover_jobs(folder)
    former = dict(zip(map(frozenset, earlier.jobs), earlier.folders, strict=True))
    # For each job, the name of the folder that it had, or None if it is new.
    former_names = [former.get(frozenset(job)) for job in sweep.jobs]
    kept = _find_results(folder, former_names, sweep, configs, [*stored, *superseded_jobs(folder)])
    replaced = {job.folder for job in stored} - set(kept)
    if any(job.settled and job.folder in replaced for job in stored):
        _check_nothing_went_missing(earlier, sweep, configs, stored)
    for outdated in replaced:
        _supersede(folder, outdated)

    sweep.folders = _assign_folders(folder, former_names, sweep, kept)
    for place, name, overrides in zip(kept, sweep.folders, sweep.jobs, strict=True):
        if place and place != folder / name:
            _reinstate(place, folder / name)
        if place:
            relabel(JobRecord.load(folder / name), configs.of(overrides), sweep.varied)
    message = f"Resuming: {sum(map(bool, kept))} of {len(kept)} jobs are done"
    if replaced:
        message += f"; {len(replaced)} outdated or cut short are in {SUPERSEDED_FOLDER}/"
    say(message)
    _report_code_changes(stored, {*kept})


def _report_code_changes(stored: Sequence[JobRecord], kept: set[Path | None]) -> None:
    """Say which of the user's own code makes jobs run again, and where that cannot be told."""
    dropped = (job.info for job in stored if job.folder not in kept)
    if changed := {name for i in dropped for name in changed_since(i.code_digests, i.options)}:
        say(f"Changed since its jobs ran: {', '.join(sorted(changed))}")
    older = (job.info for job in stored if job.folder in kept and job.info.code_digests is None)
    if count := sum(bool(info.options and current_digests(info.options)) for info in older):
        advice = "if you have changed it since, use hmapp resume --redo"
        say(f"An earlier hmapp ran {count} of them, and kept no record of your code: {advice}")


def _find_results(
    folder: Path,
    former_names: Sequence[str | None],
    sweep: SweepInfo,
    configs: JobConfigs,
    stored: Sequence[JobRecord],
) -> list[Path | None]:
    """Return for each job the folder of a stored result with its fingerprint, or None.

    Several jobs may have one fingerprint. Each then takes the result that was its own, if it can.
    """
    fingerprints = Fingerprints()
    own_folders = [folder / name if name else None for name in former_names]
    overrides_at = dict(zip(own_folders, sweep.jobs, strict=True))
    results = defaultdict(list)  # their folders, by fingerprint
    for job in filter(lambda job: job.settled, stored):
        key = fingerprints.of_stored(job)
        if key is None and job.folder in overrides_at:  # its stored options give no fingerprint
            config = configs.of(overrides_at[job.folder])
            key = fingerprints.of(config) if looks_like(job, config) else None
        results[key].append(job.folder)
    # Jobs with one fingerprint share one list, so a result that one takes is gone for the others.
    usable = [results[fingerprints.of(config)] for config in map(configs.of, sweep.jobs)]
    kept: list[Path | None] = [None] * len(usable)
    for number, own in enumerate(own_folders):
        if own in usable[number]:
            usable[number].remove(own)
            kept[number] = own
    return [own or (rest.pop(0) if rest else None) for own, rest in zip(kept, usable, strict=True)]


def _check_nothing_went_missing(
    earlier: SweepInfo, sweep: SweepInfo, configs: JobConfigs, stored: Sequence[JobRecord]
) -> None:
    """Raise InputError if finished jobs would be given up because a file cannot be found.

    The cause is more likely a forgotten HMAPP_DATA or a mistyped path than a change to the sweep.
    """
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


def _recover_jobs(folder: Path) -> list[JobRecord]:
    """Finish what a kill has left half done, set damaged results aside, and load the others."""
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


def _assign_folders(
    folder: Path, former_names: Sequence[str | None], sweep: SweepInfo, kept: Sequence[Path | None]
) -> list[str]:
    """Name each job's folder. A finished job stays, and another gets its former one if it can."""
    names = {
        number: place.relative_to(folder).as_posix()
        for number, place in enumerate(kept)
        if place and place.parent != folder / SUPERSEDED_FOLDER
    }
    taken = set(names.values())
    for number, name in enumerate(sweep.folders):
        if number not in names:
            names[number] = _free_name(former_names[number] or name, taken)
            taken.add(names[number])
    return [names[number] for number in range(len(kept))]


def _free_name(name: str, taken: Collection[str]) -> str:
    """Return the name if it is free. Else a number becomes another, and "ecbs" becomes "ecbs_7"."""
    stem = "" if name.isdecimal() else f"{name}_"
    number = len(taken)
    while name in taken:
        name = f"{stem}{number}"
        number += 1
    return name


def _supersede(folder: Path, place: Path, result_file: str = SUPERSEDED_FILE) -> None:
    """Move a job's folder to superseded/, and rename its result so that reports pass it over."""
    (folder / SUPERSEDED_FOLDER).mkdir(exist_ok=True)
    moved = place.rename(folder / SUPERSEDED_FOLDER / f"{place.name}-{uuid.uuid4().hex[:8]}")
    (moved / RESULT_FILE).rename(moved / result_file)


def _reinstate(place: Path, target: Path) -> None:
    """Move a superseded job's folder back into the sweep, as `target`."""
    shutil.rmtree(target, ignore_errors=True)  # at most what a killed job had begun
    target.parent.mkdir(parents=True, exist_ok=True)
    info = load(JobInfo, place / JOB_FILE)
    save(replace(info, comebacks=info.comebacks + 1), place / JOB_FILE)
    (place / SUPERSEDED_FILE).rename(place / RESULT_FILE)
    place.rename(target)
