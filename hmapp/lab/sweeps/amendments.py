"""Changes to a resumed sweep's finished jobs: a new label, or a mark to run them again."""

import contextlib
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from hmapp.errors import InputError
from hmapp.lab.jobs.names import job_name
from hmapp.lab.records.best_known import best_known_soc
from hmapp.lab.records.documents import JOB_FILE, JobRecord, finished_jobs, save, superseded_jobs
from hmapp.lab.records.lead_times import judge_lead_times
from hmapp.lab.records.locks import holding
from hmapp.options import suggest

_MOST_LISTED = 8


def relabel(job: JobRecord, config: DictConfig, varied: Sequence[str]) -> None:
    """Update a finished job's `label`, best known cost and target lead time from `config`.

    These options change how a result is shown or judged, so the job need not run again.
    """
    info = job.info
    known = best_known_soc(job, config.best_known)
    given = {"label": config.label, "lead_time_target": config.lead_time_target}
    if known != job.result.best_known_soc or given != {k: info.parameters.get(k) for k in given}:
        info.parameters |= given | {"best_known": config.best_known}
        judge_lead_times(job.folder, job.result.stats, config.lead_time_target)
        info.name = job_name(info.parameters, info.unused, varied, info.overridden)
        job.result.best_known_soc = known
        # MLflow's parameters cannot be changed, so a new run replaces the job's.
        info.id = uuid.uuid4().hex
        job.save()


@contextlib.contextmanager
def redoing(folder: Path, selection: Sequence[str]) -> Iterator[None]:
    """Mark the jobs that `--redo` selects, so that a sweep resumed in this block runs them."""
    if not selection:
        yield
        return
    with holding(folder, patience=2):
        wanted = _parse_selection(selection)
        stored = finished_jobs(folder)
        if not any(_matches(job, wanted) for job in stored):
            hint = _hint(wanted, stored)
            raise InputError(f"--redo {' '.join(selection)} matches no job; {hint}")
        # Those that were superseded must not come back in their place.
        for job in (*stored, *superseded_jobs(folder)):
            if _matches(job, wanted):
                _set_redo(job, True)
    try:
        yield
    finally:  # any that are left were never taken up, as after a mistyped option
        for job in finished_jobs(folder):
            if job.info.redo:
                _set_redo(job, False)


def _set_redo(job: JobRecord, redo: bool) -> None:
    save(replace(job.info, redo=redo), job.folder / JOB_FILE)


def _parse_selection(selection: Sequence[str]) -> dict[str, list[str]]:
    """Return the values that select a job, by option. "a,b" may be one value or two."""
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
    """Return the job's values for an option. `map=X` may also mean `map.name` or `map.path`."""
    keys = ("map", "map.name", "map.path") if key == "map" else (key,)
    return [job.info.parameters[each] for each in keys if each in job.info.parameters]


def _is_same(text: str, value: Any) -> bool:
    """Whether `text` is a way to type `value` on a command line, as "1" is for 1.0."""
    if value is None or isinstance(value, bool):
        return text.lower() == ("null" if value is None else str(value).lower())
    with contextlib.suppress(ValueError, TypeError):
        return text == str(value) or float(text) == float(value)
    return False


def _hint(wanted: dict[str, list[str]], jobs: Sequence[JobRecord]) -> str:
    """Say which of the wanted options no job has, or else which values the jobs have for them."""
    known = {key for job in jobs for key in job.info.parameters}
    said = []
    for key in wanted:
        if key not in known:
            return f"none has the option {key}; {suggest(key, known) or 'see results.csv'}"
        values = [*dict.fromkeys(str(value) for job in jobs for value in _values(job, key))]
        if len(values) > _MOST_LISTED:
            values[_MOST_LISTED:] = ["..."]
        said.append(f"{key}={','.join(values)}")
    return f"the finished ones have {' and '.join(said)}"
