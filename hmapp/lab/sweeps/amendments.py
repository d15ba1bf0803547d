"""What a resumed sweep may change in its finished jobs: their labels, and that they run again."""

import contextlib
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.lab.jobs.names import job_name
from hmapp.lab.records.best_known import best_known_soc
from hmapp.lab.records.documents import JOB_FILE, JobRecord, finished_jobs, save, superseded_jobs
from hmapp.lab.records.locks import holding
from hmapp.options import suggest

_MOST_LISTED = 8


def relabel(job: JobRecord, config: DictConfig, varied: Sequence[str]) -> None:
    """Give it today's `label` and best known cost, which decide no result."""
    info, known = job.info, best_known_soc(job, config.best_known)
    if (config.label, known) != (info.parameters.get("label"), job.result.best_known_soc):
        info.parameters |= {"label": config.label, "best_known": config.best_known}
        info.name = job_name(info.parameters, info.unused, varied, info.overridden)
        # MLflow's parameters cannot be changed, so a new run replaces the job's.
        info.id, job.result.best_known_soc = uuid.uuid4().hex, known
        job.save()


@contextlib.contextmanager
def redoing(folder: Path, selection: Sequence[str]) -> Iterator[None]:
    """Mark the jobs that match, for the sweep that is resumed meanwhile."""
    if not selection:
        yield
        return
    with holding(folder, patience=2):
        wanted, stored = _wanted(selection), finished_jobs(folder)
        if not any(_matches(job, wanted) for job in stored):
            raise InputError(f"--redo {' '.join(selection)} matches no job; {_why(wanted, stored)}")
        # Those that were superseded must not come back in their place.
        _mark([job for job in (*stored, *superseded_jobs(folder)) if _matches(job, wanted)], True)
    try:
        yield
    finally:  # any that are left were never taken up, as after a mistyped option
        _mark([job for job in finished_jobs(folder) if job.info.redo], False)


def _mark(jobs: Sequence[JobRecord], redo: bool) -> None:
    for job in jobs:
        job.info.redo = redo
        save(job.info, job.folder / JOB_FILE)


def _wanted(selection: Sequence[str]) -> dict[str, list[str]]:
    wanted = defaultdict[str, list[str]](list)
    for word in selection:
        key, equals, values = word.partition("=")
        if not equals:
            raise InputError(f"--redo needs OPTION=VALUE, such as solver={word}")
        wanted[key] += [value.strip("'\"") for value in (values, *values.split(","))]
    return wanted


def _matches(job: JobRecord, wanted: dict[str, list[str]]) -> bool:
    return all(
        any(_is_same(text, value) for text in texts for value in _values(job, key))
        for key, texts in wanted.items()
    )


def _values(job: JobRecord, key: str) -> list[Any]:
    """`map=NAME` and `map=PATH` are short for two options."""
    keys = (key, *("map.name", "map.path") * (key == "map"))
    return [job.info.parameters[each] for each in keys if each in job.info.parameters]


def _is_same(text: str, value: Any) -> bool:
    if value is None or isinstance(value, bool):
        return text.lower() == ("null" if value is None else str(value).lower())
    with contextlib.suppress(ValueError, TypeError):
        return text == str(value) or float(text) == float(value)
    return False


def _why(wanted: dict[str, list[str]], jobs: Sequence[JobRecord]) -> str:
    known, said = {key for job in jobs for key in job.info.parameters}, []
    for key in wanted:
        if key not in known:
            return f"none has the option {key}; {suggest(key, known) or 'see results.csv'}"
        values = [*dict.fromkeys(str(value) for job in jobs for value in _values(job, key))]
        said.append(
            f"{key}={','.join(values[:_MOST_LISTED])}{',...' * (len(values) > _MOST_LISTED)}"
        )
    return f"the finished ones have {' and '.join(said)}"
