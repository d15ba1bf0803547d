"""The choices of `tracking`. No failure of MLflow gets past them, or holds a run up for long."""

import math
import re
import shlex
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from hmapp.lab.options.passwords import hide_password
from hmapp.lab.records.documents import JobRecord, SweepInfo
from hmapp.lab.terminal import activity, show_path, warn
from hmapp.lab.tracking.runs import SweepRuns, send_job
from hmapp.lab.tracking.store import STORE, Store, embedded_uri
from hmapp.problem.status import Status

_REST_SECONDS = 60  # after a failure, before a running sweep tries again


class Tracker:
    """`tracking=none`, and the interface of every other choice."""

    def track_job(self, job: JobRecord, parent_run: str | None = None) -> None:
        """Record a single run, or a job that is tracked apart from its sweep."""

    def track_progress(self, folder: Path, sweep: SweepInfo, jobs: Sequence[JobRecord]) -> None:
        """Record a running sweep's finished jobs, all of which are given. Set its `parent_run`."""

    def track_end(
        self, folder: Path, sweep: SweepInfo, jobs: Sequence[JobRecord], status: Status
    ) -> None:
        """Record all the jobs of a sweep that has ended, and its report."""

    def whereabouts(self, folder: Path) -> str | None:
        """Return a line that tells the user where the results in `folder` are tracked."""
        return None


class MlflowTracker(Tracker):
    def __init__(self, uri: str | None, experiment: str) -> None:
        self.uri = uri
        self.experiment = str(experiment)
        self._store: Store | None = None
        self._runs: SweepRuns | None = None
        self._failed_at = -math.inf  # when the last attempt failed, if it did

    def track_job(self, job: JobRecord, parent_run: str | None = None) -> None:
        self._attempt(lambda store: send_job(store, job, parent_run))

    def track_progress(self, folder: Path, sweep: SweepInfo, jobs: Sequence[JobRecord]) -> None:
        def send(store: Store) -> None:
            self._runs = self._runs or SweepRuns(store, folder, sweep)
            sweep.parent_run = self._runs.parent
            self._runs.reopen()
            self._runs.send(jobs)

        self._attempt(send, rest=_REST_SECONDS)

    def track_end(
        self, folder: Path, sweep: SweepInfo, jobs: Sequence[JobRecord], status: Status
    ) -> None:
        # Read afresh: a request that seemed to fail may have left a run.
        self._attempt(lambda store: SweepRuns(store, folder, sweep).end(jobs, status))

    def whereabouts(self, folder: Path) -> str:
        if self._store is None:
            words = ["hmapp", "sync", show_path(folder)]
            if self.uri and hide_password(self.uri) == self.uri:
                words.append(f"tracking.uri={self.uri}")
            return f"not up to date; to send it later: {shlex.join(words)}"
        name = self._store.experiment_name
        place = f"{STORE} (`make ui` or `hmapp ui` shows it)"
        if self.uri:
            place = f"experiment {name!r} at {hide_password(self.uri)}"
        if name != self.experiment:
            place += f"; in {name!r}, since {self.experiment!r} was deleted"
        return place

    def _attempt(self, action: Callable[[Store], object], rest: float = 0) -> None:
        """Do something with the store, unless that failed less than `rest` seconds ago.

        Only the first of several failures in a row gets a warning.
        """
        if time.monotonic() < self._failed_at + rest:
            return
        try:
            if self._store is None:
                with activity("opening the MLflow store"):
                    self._store = Store(self.uri or embedded_uri(), self.experiment)
            with self._store.in_use():
                action(self._store)
            self._failed_at = -math.inf
        except Exception as error:
            if self._failed_at == -math.inf:
                kept = "The output folder keeps every result, and `hmapp sync` sends it later"
                warn(f"{describe_failure(self.uri, error)}. {kept}")
            self._store = self._runs = None
            self._failed_at = time.monotonic()


def describe_failure(uri: str | None, error: BaseException) -> str:
    """Word an error of the store by its first cause, which MLflow wraps in several of its own."""
    while cause := error.__cause__ or (None if error.__suppress_context__ else error.__context__):
        error = cause
    reason = str(error).strip().partition("\n")[0] or type(error).__name__
    if login := re.search(r"://([^/:@]*:)\*\*\*@", hide_password(uri or "")):
        # A library that misreads the address may quote "user:password" as if it were the host.
        reason = re.sub(rf"(?<=['\"]){re.escape(login[1])}[^'\"]*", "***", reason)
    return hide_password(f"cannot use the MLflow store {uri or STORE}: {reason[:300]}")
