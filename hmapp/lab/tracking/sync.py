"""`hmapp sync`: bringing MLflow up to date with stored folders."""

import functools
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from hmapp.errors import HmappError, InputError
from hmapp.lab.options.passwords import hide_password
from hmapp.lab.records import documents
from hmapp.lab.records.documents import RESULT_FILE, SWEEP_FILE, JobRecord, SweepInfo, find_files
from hmapp.lab.records.locks import BusyError, holding
from hmapp.lab.terminal import activity, say, warn
from hmapp.lab.tracking.runs import SweepRuns, send_job
from hmapp.lab.tracking.store import STORE, Store, embedded_uri
from hmapp.lab.tracking.trackers import describe_failure


def sync_folders(folders: Sequence[Path], uri: str | None, experiment: str | None) -> bool:
    """Send what the store lacks. Return False if a folder could not be read."""
    uri = uri or os.environ.get("MLFLOW_TRACKING_URI")
    open_store = functools.cache(lambda name: Store(uri or embedded_uri(), name))

    def store_for(folder: Path) -> Store:
        return open_store(experiment or _experiment_of(folder))

    jobs = sent = 0
    is_complete = True
    for folder in _sweeps_and_single_runs(folders):
        try:
            with activity(f"sending {folder}"), store_for(folder).in_use():
                held, lacking = _send(store_for, folder)
            jobs += held
            sent += lacking
        except BusyError as error:
            warn(f"{error}, and sends its own results")
        except InputError as error:
            warn(str(error), "error")
            is_complete = False
        except Exception as error:
            raise HmappError(describe_failure(uri, error)) from error
    say(f"Sent {sent} of {jobs} jobs to {hide_password(uri or str(STORE))}; it has had the others.")
    return is_complete


def _sweeps_and_single_runs(folders: Sequence[Path]) -> list[Path]:
    """Return the folders to send. A job of a sweep stands for the whole sweep."""
    found: dict[Path, None] = {}
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder")
        files = sorted(find_files(folder, SWEEP_FILE) + find_files(folder, RESULT_FILE))
        if not files:
            raise InputError(f"no {RESULT_FILE} under {folder}")
        for file in map(Path.resolve, files):
            sweeps = (parent for parent in file.parents if (parent / SWEEP_FILE).exists())
            found[next(sweeps, file.parent)] = None
    return list(found)


def _experiment_of(folder: Path) -> str:
    """Return the `tracking.experiment` with which the sweep or job was run."""
    for name in ("multirun.yaml", ".hydra/config.yaml"):
        try:
            return str(OmegaConf.load(folder / name).tracking.experiment)
        except (OSError, YAMLError, OmegaConfBaseException):
            continue
    return "hmapp"


def _send(store_for: Callable[[Path], Store], folder: Path) -> tuple[int, int]:
    """Send a sweep or a single run. Return its number of jobs, and how many the store lacked."""
    store = store_for(folder)
    if not (folder / SWEEP_FILE).exists():
        return 1, send_job(store, JobRecord.load(folder), None)
    with holding(folder, patience=0):
        sweep = documents.load(SweepInfo, folder / SWEEP_FILE)
        jobs = documents.sweep_jobs(folder, sweep)
        runs = SweepRuns(store, folder, sweep)
        apart = [job for job in jobs if job.info.tracked_apart]
        sent = sum(send_job(store_for(job.folder), job, runs.parent) for job in apart)
        return len(jobs), sent + runs.end(jobs, documents.sweep_status(sweep, jobs))
