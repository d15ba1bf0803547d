"""Seeing every job of a sweep through to a result, although workers may die."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from hmapp.errors import HmappError, OutputError
from hmapp.lab.options.arguments import quote
from hmapp.lab.records.documents import (
    JOB_FILE,
    RESULT_FILE,
    JobInfo,
    JobRecord,
    JobResult,
    SweepInfo,
    load,
)
from hmapp.lab.sweeps.engines import Engine
from hmapp.lab.terminal import activity, say, warn
from hmapp.problem.status import Status

_ATTEMPTS = 2
_POLL_SECONDS = 0.2


@dataclass(eq=False)
class _Job:
    number: int
    overrides: list[str]
    folder: Path
    deaths: int = 0

    @property
    def begun(self) -> bool:
        return (self.folder / JOB_FILE).exists()

    @property
    def finished(self) -> bool:
        return (self.folder / RESULT_FILE).exists()

    def stand_in_record(self, reason: str) -> JobRecord:
        info = load(JobInfo, self.folder / JOB_FILE)
        info.ended = time.time()
        solver, agents = info.parameters["solver"], info.parameters["agents"]
        result = JobResult(status=Status.ERROR, reason=reason, solver=solver, agents=agents)
        return JobRecord(self.folder, info, result)


class Dispatcher:
    def __init__(
        self,
        engine: Engine,
        folder: Path,
        sweep: SweepInfo,
        on_results: Callable[[Sequence[JobRecord]], None],
    ) -> None:
        self._engine, self._on_results = engine, on_results
        self._folder, self._sweep = folder, sweep
        self._jobs: list[_Job] = []
        self._records: dict[_Job, JobRecord] = {}
        self._false_starts = 0

    def run(self) -> None:
        """May be called again once the sweep has more jobs."""
        for number in range(len(self._jobs), len(self._sweep.jobs)):
            name = self._sweep.folders[number]
            overrides = [*self._sweep.jobs[number], f"hydra.sweep.subdir={quote(name)}"]
            self._jobs.append(job := _Job(number, overrides, self._folder / name))
            if job.finished:
                self._records[job] = JobRecord.load(job.folder)
        # A job that was begun before may be what killed the sweep, so it goes last.
        waiting = [job for job in self._jobs if job not in self._records]
        waiting.sort(key=lambda job: job.begun)
        with self._watching():
            while waiting:
                batch = self._next_batch(waiting)
                unfinished, launched = self._launch(batch), set(batch)
                waiting = [job for job in waiting if job not in launched] + unfinished
                if self._engine.in_process:
                    self._collect(batch)

    def _next_batch(self, waiting: list[_Job]) -> list[_Job]:
        """Where one death ends all running jobs, those run again alone, to find the cause."""
        if self._engine.isolates_jobs:
            return waiting[: self._engine.batch_size]
        return [job for job in waiting if not job.deaths] or waiting[:1]

    def _launch(self, batch: list[_Job]) -> list[_Job]:
        """The jobs that have to be launched again."""
        for job in batch:
            if not job.finished:
                (job.folder / JOB_FILE).unlink(missing_ok=True)
        try:
            failure = self._engine.run([job.overrides for job in batch], batch[0].number)
        except KeyboardInterrupt:
            for job in batch:
                if job.begun and not job.finished:
                    record = job.stand_in_record("")
                    record.interrupt()
                    record.save()
            raise
        unfinished = [job for job in batch if not job.finished]
        if unfinished and isinstance(failure, OutputError | OSError):
            raise failure
        lost = [job for job in unfinished if job.begun]
        cause = " ".join(str(failure or "it left no result").split())[:300]
        started_none = not lost and len(unfinished) == len(batch)
        self._false_starts = self._false_starts + 1 if started_none else 0
        if self._false_starts >= _ATTEMPTS:
            raise HmappError(f"the launcher could start no job: {cause}")
        for job in lost:
            job.deaths += 1
            if job.deaths >= _ATTEMPTS:
                job.stand_in_record(
                    f"its process died in each of {_ATTEMPTS} tries: {cause}"
                ).save()
        if again := sum(job.deaths < _ATTEMPTS for job in lost):
            warn(f"a worker died; running {again} job{'s' * (again > 1)} again")
        return [job for job in unfinished if not job.finished]

    @contextlib.contextmanager
    def _watching(self) -> Iterator[None]:
        """Report results as other processes leave them."""
        over = threading.Event()

        def watch() -> None:
            with activity("running the sweep") as progress:
                pause = 0.0
                while not over.wait(max(pause, _POLL_SECONDS)):
                    progress.update(f"{len(self._records)} of {len(self._jobs)} jobs done")
                    pause = 20 * self._collect(self._jobs)

        watcher = threading.Thread(target=watch, daemon=True)
        if not self._engine.in_process:
            watcher.start()
        try:
            yield
        finally:
            over.set()
            if watcher.is_alive():
                watcher.join()
            self._announce(self._jobs)

    def _collect(self, jobs: Sequence[_Job]) -> float:
        """Returns the seconds that looking took, which on a network's disk can be many."""
        began = time.monotonic()
        news = self._announce(jobs)
        seconds = time.monotonic() - began
        if news:
            self._on_results(list(self._records.values()))
        return seconds

    def _announce(self, jobs: Sequence[_Job]) -> bool:
        news = [job for job in jobs if job not in self._records and job.finished]
        for job in news:
            self._records[job] = record = JobRecord.load(job.folder)
            for text in record.info.warnings:
                warn(text)
            say(f"[{len(self._records)}/{len(self._jobs)}] {record.describe()}")
        return bool(news)
