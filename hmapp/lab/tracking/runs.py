"""Jobs and sweeps as MLflow runs. Every step may be cut short, and repeated without doubling.

A run is found again by its record's id. It counts as complete once it is no longer RUNNING.
What the user has deleted stays deleted.
"""

import itertools
import re
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from hmapp.lab.records.documents import JobInfo, JobRecord, JobResult, SweepInfo, superseded_jobs
from hmapp.lab.records.versions import versions
from hmapp.lab.tracking.store import Store
from hmapp.problem.status import Status

# The tags of a run.
_ID = "hmapp.id"
_COMEBACKS = "hmapp.comebacks"  # how often its job was superseded, and then asked for again
_PARENT = "mlflow.parentRunId"

_RUN_STATUS = {Status.ERROR: "FAILED", Status.INTERRUPTED: "KILLED"}
_LONGEST_VALUE, _LONGEST_NAME = 5000, 250  # in characters, within MLflow's limits
_UNFIT_FOR_A_NAME = re.compile(r"[^\w.\- ]")

# A metric's name, step and value, and how many milliseconds before the run's end it was reached.
_HistoryPoint = tuple[str, int, float, int]


def send_job(store: Store, job: JobRecord, parent_run: str | None) -> bool:
    """Give the job a run, unless it has or had one. Return whether anything was sent."""
    runs = _find_runs(store, job.info)
    return not _is_deleted_by_user(job, runs) and _ensure_run(store, job, _active(runs), parent_run)


class SweepRuns:
    """A sweep's parent run, and a child for each job."""

    def __init__(self, store: Store, folder: Path, sweep: SweepInfo) -> None:
        self._store = store
        self._folder = folder
        self._sweep = sweep
        self._parents = _find_runs(store, sweep)
        self._children: dict[str, list[Any]] = defaultdict(list)  # by the id of their job
        for parent in self._parents:
            for run in store.search(f"tags.`{_PARENT}` = '{parent.info.run_id}'"):
                self._children[run.data.tags.get(_ID)].append(run)
        self._sent: set[str] = set()  # the ids of the jobs that need no more sending
        # If the user has deleted the parent, there is none until a new job needs one.
        self.parent: str | None = None
        self._status = "RUNNING"  # the parent's
        if _active(self._parents) or not self._parents:
            self._open_parent()

    def _open_parent(self) -> None:
        """Find or create the parent run, and move the children under it.

        MLflow's parameters cannot be changed, so a sweep that has changed gets a new parent.
        """
        store = self._store
        grid = _grid(self._sweep)
        if fitting := [run for run in _active(self._parents) if run.data.params == grid]:
            self.parent = fitting[0].info.run_id
            self._status = fitting[0].info.status
        else:
            self.parent = _create_run(store, self._sweep, {"kind": "sweep"}, versions())
            _log(store, self.parent, grid, {}, time.time())
        for child in _active(itertools.chain.from_iterable(self._children.values())):
            if child.data.tags[_PARENT] != self.parent:
                store.client.set_tag(child.info.run_id, _PARENT, self.parent)
        for other in _active(self._parents):
            if other.info.run_id != self.parent:
                store.client.delete_run(other.info.run_id)

    def reopen(self) -> None:
        if self._status != "RUNNING":
            self._store.client.update_run(self.parent, "RUNNING", _name(self._sweep))
            self._status = "RUNNING"

    def send(self, jobs: Sequence[JobRecord]) -> int:
        """Give each job a run, and return how many of them the store lacked."""
        count = 0
        for job in jobs:
            if (key := job.info.id) in self._sent or job.info.tracked_apart:
                continue
            if not _is_deleted_by_user(job, self._children[key]):
                runs = _active(self._children[key])
                if not (self.parent or runs):
                    self._open_parent()
                count += _ensure_run(self._store, job, runs, self.parent, self._sweep.varied)
            self._sent.add(key)
        return count

    def end(self, jobs: Sequence[JobRecord], status: Status) -> int:
        """Send the rest, delete the runs that others have replaced, and close the parent.

        Returns how many of the jobs the store lacked.
        """
        count = self.send(jobs)
        superseded = {job.info.id for job in superseded_jobs(self._folder)}
        taken = {str(job.folder.resolve()) for job in jobs if not job.info.tracked_apart}
        others = (runs for key, runs in self._children.items() if key not in self._sent)
        for run in _active(itertools.chain.from_iterable(others)):
            if run.data.tags.get(_ID) in superseded or run.data.tags.get("folder") in taken:
                self._store.client.delete_run(run.info.run_id)
                self.reopen()
        if self.parent and (count or self._status != _run_status(status)):
            self.reopen()
            solved = sum(job.result.status == Status.SOLVED for job in jobs)
            totals = {"jobs": len(self._sweep.jobs), "jobs_solved": solved}
            _log(self._store, self.parent, {}, totals, time.time())
            for path in self._folder.iterdir():  # the report, without the jobs' folders
                if path.is_file() and not path.name.startswith("."):
                    self._store.client.log_artifact(self.parent, str(path))
            self._store.client.set_terminated(self.parent, _run_status(status))
        return count


def _active(runs: Iterable[Any]) -> list[Any]:
    return [run for run in runs if run.info.lifecycle_stage == "active"]


def _is_deleted_by_user(job: JobRecord, runs: Sequence[Any]) -> bool:
    """Whether the user has deleted the job's run.

    hmapp itself deletes the run of a superseded job. If the job has come back since, that run has a
    lower count of comebacks than the job, and does not count.
    """
    comebacks = {int(run.data.tags.get(_COMEBACKS, 0)) for run in runs}
    return not _active(runs) and job.info.comebacks in comebacks


def _find_runs(store: Store, record: JobInfo | SweepInfo) -> list[Any]:
    """Return the runs of this job or sweep, the deleted ones too."""
    begun_together = store.search(f"attributes.start_time = {_milliseconds(record.started)}")
    return [run for run in begun_together if run.data.tags.get(_ID) == record.id]


def _ensure_run(
    store: Store, job: JobRecord, runs: list[Any], parent: str | None, varied: Sequence[str] = ()
) -> bool:
    """Leave exactly one complete run for the job, given its `runs`. False if there was one."""
    info, result = job.info, job.result
    runs = sorted(runs, key=lambda run: run.info.status == "RUNNING")  # a complete one first
    for double in runs[1:]:
        store.client.delete_run(double.info.run_id)
    if runs and int(runs[0].data.tags.get(_COMEBACKS, 0)) != info.comebacks:
        store.client.set_tag(runs[0].info.run_id, _COMEBACKS, info.comebacks)
    if runs and runs[0].info.status != "RUNNING":
        return False
    tags = {
        **{name: value for name, value in result.stats.items() if isinstance(value, str)},
        "kind": "job",
        "status": result.status,
        "map_name": info.map_name,
        "folder": job.folder.resolve(),
        "mlflow.note.content": result.reason,
        _COMEBACKS: info.comebacks or None,
        _PARENT: parent,
    }
    run = runs[0].info.run_id if runs else _create_run(store, info, tags, info.versions)
    parameters = info.parameters | _leading_parameters(info, varied)
    _log(store, run, parameters, result.metrics_by_unit(), info.ended, _histories(result))
    store.client.log_artifacts(run, str(job.folder))
    status = _run_status(Status.INTERRUPTED if info.interrupted else result.status)
    store.client.set_terminated(run, status, _milliseconds(info.ended))
    return True


def _leading_parameters(info: JobInfo, varied: Sequence[str]) -> dict[str, Any]:
    """Return copies of the solver and the swept options, under names that sort first.

    MLflow's Compare page opens on the first three parameters that differ, in the order of their
    names. `agents` is early by itself, but "1. solver" and "2. w" need their numbers.
    """
    given = info.parameters
    others = [key for key in varied if key not in ("solver", "agents", "label")]
    others.sort(key=lambda key: key in ("seed", "scenario"))
    room = 3 - len({"solver", "agents"} & {*varied})
    copies = {f"2. {key}": given[key] for key in others[:room] if key in given}
    return {"1. solver": given.get("label") or given["solver"], **copies}


def _histories(result: JobResult) -> Iterator[_HistoryPoint]:
    """Yield how the cost fell, with milliseconds as steps, and how the throughput developed."""
    costs = [(round(seconds * 1000), soc) for seconds, soc in result.cost_history]
    for step, soc in costs:
        yield f"{result.name_by_unit('soc')}_over_time", step, soc, costs[-1][0] - step
    whole = 1000 * (result.solve_seconds or 0)
    for step, rate in result.throughput_history:
        share_left = 1 - step / result.throughput_history[-1][0]
        yield "throughput_over_time", step, rate, int(whole * share_left)


def _create_run(
    store: Store, record: JobInfo | SweepInfo, tags: Mapping[str, Any], code: Mapping[str, str]
) -> str:
    every = {
        "mlflow.source.name": "hmapp",
        "mlflow.source.git.commit": code.get("commit"),
        **{f"version.{package}": version for package, version in code.items()},
        **tags,
        _ID: record.id,
    }
    given = _clean({key: value for key, value in every.items() if value is not None})
    started = _milliseconds(record.started)
    return str(store.client.create_run(store.experiment, started, given, _name(record)).info.run_id)


def _log(
    store: Store,
    run: str,
    parameters: Mapping[str, Any],
    metrics: Mapping[str, float],
    when: float,
    histories: Iterable[_HistoryPoint] = (),
) -> None:
    """Log to a run. MLflow ignores a row that it has, so `when` must be the same at each try."""
    from mlflow.entities import Metric, Param

    end = _milliseconds(when)
    rows = [Metric(_clean_name(name), float(value), end, 0) for name, value in metrics.items()]
    rows += [Metric(name, value, end - ago, step) for name, step, value, ago in histories]
    store.client.log_batch(run, rows, [Param(*pair) for pair in _clean(parameters).items()])


def _grid(sweep: SweepInfo) -> dict[str, str]:
    """Return the parent run's parameters: each option of the sweep, with its values as "a,b"."""
    grid: dict[str, dict[str, None]] = {}
    for word in sweep.search_space or itertools.chain.from_iterable(sweep.jobs):
        key, _, value = word.lstrip("+~").partition("=")
        if not key.startswith(("tracking", "hydra")):
            grid.setdefault(key, {})[value] = None
    return _clean({key: ",".join(values) for key, values in grid.items()})


def _clean(entries: Mapping[str, Any]) -> dict[str, str]:
    """Return the entries as MLflow takes them. One that it refuses would cost the whole run."""
    return {_clean_name(key): _clean_text(value, _LONGEST_VALUE) for key, value in entries.items()}


def _clean_name(name: str) -> str:
    return _UNFIT_FOR_A_NAME.sub("_", name)[:_LONGEST_NAME]


def _clean_text(value: Any, longest: int) -> str:
    return str(value).encode(errors="replace").decode()[:longest]


def _name(record: JobInfo | SweepInfo) -> str:
    return _clean_text(record.name, _LONGEST_NAME)


def _run_status(status: Status) -> str:
    return _RUN_STATUS.get(status, "FINISHED")


def _milliseconds(seconds: float) -> int:
    return int(seconds * 1000)
