"""Jobs and sweeps as MLflow runs. Every step may be cut short, and repeated without doubling.

A run is found again by its record's id. It counts as complete once it is no longer RUNNING.
What the user has deleted stays deleted.
"""

import itertools
import re
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hmapp.lab.records.documents import JobInfo, JobRecord, JobResult, SweepInfo, superseded_jobs
from hmapp.lab.records.versions import versions
from hmapp.lab.tracking.store import Store
from hmapp.problem.status import Status

_ID, _COMEBACKS, _PARENT = "hmapp.id", "hmapp.comebacks", "mlflow.parentRunId"
_RUN_STATUS = {Status.ERROR: "FAILED", Status.INTERRUPTED: "KILLED"}
_LONGEST_VALUE, _LONGEST_NAME = 5000, 250
_UNFIT_FOR_A_NAME = re.compile(r"[^\w.\- ]")


def send_job(store: Store, job: JobRecord, parent_run: str | None) -> bool:
    """False if the store has had it already."""
    runs = _namesakes(store, job.info)
    return not _is_dismissed(job, runs) and _complete(store, job, _active(runs), parent_run)


class SweepRuns:
    """A sweep's parent run, and a child for each job."""

    def __init__(self, store: Store, folder: Path, sweep: SweepInfo) -> None:
        self._store, self._folder, self._sweep = store, folder, sweep
        self._parents = _namesakes(store, sweep)
        self._children: dict[str, list[Any]] = defaultdict(list)
        for parent in self._parents:
            for run in store.search(f"tags.`{_PARENT}` = '{parent.info.run_id}'"):
                self._children[_run_key(run)].append(run)
        self._sent: set[str] = set()
        self.parent: str | None = None  # until there is a new job, if the user has deleted it
        self._status = "RUNNING"
        if _active(self._parents) or not self._parents:
            self._open_parent()

    def _open_parent(self) -> None:
        """Parameters cannot be changed, so a sweep that has changed moves to a new parent."""
        store, sweep, grid = self._store, self._sweep, _grid(self._sweep)
        if fitting := [run for run in _active(self._parents) if run.data.params == grid]:
            self.parent, self._status = fitting[0].info.run_id, fitting[0].info.status
        else:
            self.parent = _create_run(store, sweep, {"kind": "sweep"}, versions())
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
        """How many of them the store lacked."""
        count = 0
        for job in jobs:
            if (key := _key(job.info)) in self._sent or job.info.tracked_apart:
                continue
            if not _is_dismissed(job, runs := self._children[key]):
                if not (self.parent or _active(runs)):
                    self._open_parent()
                count += _complete(self._store, job, _active(runs), self.parent, self._sweep.varied)
            self._sent.add(key)
        return count

    def end(self, jobs: Sequence[JobRecord], status: Status) -> int:
        """Send the rest, withdraw the runs that others have replaced, and close the parent."""
        client, count = self._store.client, self.send(jobs)
        superseded = {_key(job.info) for job in superseded_jobs(self._folder)}
        taken = {str(job.folder.resolve()) for job in jobs if not job.info.tracked_apart}
        others = (runs for key, runs in self._children.items() if key not in self._sent)
        for run in _active(itertools.chain.from_iterable(others)):
            if _run_key(run) in superseded or run.data.tags.get("folder") in taken:
                client.delete_run(run.info.run_id)
                self.reopen()
        if self.parent and (count or self._status != _run_status(status)):
            self.reopen()
            solved = sum(job.result.status == Status.SOLVED for job in jobs)
            totals = {"jobs": len(self._sweep.jobs), "jobs_solved": solved}
            _log(self._store, self.parent, {}, totals, time.time())
            _log_files(self._store, self.parent, self._folder)
            client.set_terminated(self.parent, _run_status(status))
        return count


def _active(runs: Iterable[Any]) -> list[Any]:
    return [run for run in runs if run.info.lifecycle_stage == "active"]


def _is_dismissed(job: JobRecord, runs: Sequence[Any]) -> bool:
    """Whether the user deleted its run. One from before its last comeback was withdrawn by us."""
    comebacks = {int(run.data.tags.get(_COMEBACKS, 0)) for run in runs}
    return not _active(runs) and job.info.comebacks in comebacks


def _key(record: JobInfo | SweepInfo) -> str:
    return record.id or f"{_milliseconds(record.started)} {record.name}"


def _run_key(run: Any) -> str:
    return str(run.data.tags.get(_ID) or f"{run.info.start_time} {run.info.run_name}")


def _namesakes(store: Store, record: JobInfo | SweepInfo) -> list[Any]:
    begun_together = store.search(f"attributes.start_time = {_milliseconds(record.started)}")
    return [run for run in begun_together if _run_key(run) == _key(record)]


def _complete(
    store: Store,
    job: JobRecord,
    runs: list[Any],
    parent_run: str | None,
    varied: Sequence[str] = (),
) -> bool:
    """Leave exactly one complete run for the job. False if there was one."""
    info, result = job.info, job.result
    runs = sorted(runs, key=lambda run: run.info.status == "RUNNING")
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
        _PARENT: parent_run,
    }
    run = runs[0].info.run_id if runs else _create_run(store, info, tags, info.versions)
    parameters = info.parameters | _axes(info, varied)
    _log(store, run, parameters, result.metrics(), info.ended, _histories(result))
    store.client.log_artifacts(run, str(job.folder))
    status = _run_status(Status.INTERRUPTED if info.interrupted else result.status)
    store.client.set_terminated(run, status, _milliseconds(info.ended))
    return True


def _axes(info: JobInfo, varied: Sequence[str]) -> dict[str, Any]:
    """Compare opens on the three parameters that differ and sort first, as `agents` does.

    These copies put the solver, and what else was swept, ahead of options that merely go with them.
    """
    given, others = info.parameters, [k for k in varied if k not in ("solver", "agents", "label")]
    others.sort(key=lambda key: key in ("seed", "scenario"))
    room = 3 - len({"solver", "agents"} & {*varied})
    copies = {f"2. {key}": given[key] for key in others[:room] if key in given}
    return {"1. solver": given.get("label") or given["solver"], **copies}


def _histories(result: JobResult) -> list[tuple[str, int, float, int]]:
    """Each point's metric, step and value, and its milliseconds before the end."""
    costs = [(round(seconds * 1000), soc) for seconds, soc in result.cost_history]
    rates, whole = result.throughput_history, 1000 * (result.solve_seconds or 0)
    return [
        *(("soc_over_time", step, soc, costs[-1][0] - step) for step, soc in costs),
        *(
            ("throughput_over_time", t, rate, int(whole * (1 - t / rates[-1][0])))
            for t, rate in rates
        ),
    ]


def _create_run(
    store: Store, record: JobInfo | SweepInfo, tags: Mapping[str, Any], code: Mapping[str, str]
) -> str:
    every = {
        "mlflow.source.name": "hmapp",
        "mlflow.source.git.commit": code.get("commit"),
        **{f"version.{package}": version for package, version in code.items()},
        **tags,
        _ID: _key(record),
    }
    given = _fit({key: value for key, value in every.items() if value is not None})
    started = _milliseconds(record.started)
    return str(store.client.create_run(store.experiment, started, given, _name(record)).info.run_id)


def _log(
    store: Store,
    run: str,
    parameters: Mapping[str, Any],
    metrics: Mapping[str, float],
    when: float,
    histories: Sequence[tuple[str, int, float, int]] = (),
) -> None:
    """MLflow ignores a row that it has, so `when` must be the same at each attempt."""
    from mlflow.entities import Metric, Param

    end = _milliseconds(when)
    rows = [Metric(_fit_name(name), float(value), end, 0) for name, value in metrics.items()]
    rows += [Metric(name, value, end - ago, step) for name, step, value, ago in histories]
    store.client.log_batch(run, rows, [Param(*pair) for pair in _fit(parameters).items()])


def _log_files(store: Store, run: str, folder: Path) -> None:
    for path in folder.iterdir():
        if path.is_file() and not path.name.startswith("."):
            store.client.log_artifact(run, str(path))


def _grid(sweep: SweepInfo) -> dict[str, str]:
    grid: dict[str, dict[str, None]] = {}
    for word in sweep.search_space or itertools.chain.from_iterable(sweep.jobs):
        key, _, value = word.lstrip("+~").partition("=")
        if not key.startswith(("tracking", "hydra")):
            grid.setdefault(key, {})[value] = None
    return _fit({key: ",".join(values) for key, values in grid.items()})


def _fit(entries: Mapping[str, Any]) -> dict[str, str]:
    """As MLflow takes them. One entry that it refuses would cost the whole run."""
    return {_fit_name(name): _fit_text(value, _LONGEST_VALUE) for name, value in entries.items()}


def _fit_name(name: str) -> str:
    return _UNFIT_FOR_A_NAME.sub("_", name)[:_LONGEST_NAME]


def _fit_text(value: Any, longest: int) -> str:
    return str(value).encode(errors="replace").decode()[:longest]


def _name(record: JobInfo | SweepInfo) -> str:
    return _fit_text(record.name, _LONGEST_NAME)


def _run_status(status: Status) -> str:
    return _RUN_STATUS.get(status, "FINISHED")


def _milliseconds(seconds: float) -> int:
    return int(seconds * 1000)
