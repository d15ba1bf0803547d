"""Seeing every job of a sweep through to a result, although workers may die.

A job's folder alone tells what became of it: job.json is written when it begins, and result.json
when it ends. One that has only the first after its launch has lost its process.
"""

import contextlib
import itertools
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from hmapp.errors import HmappError, OutputError
from hmapp.lab.options.arguments import quote
from hmapp.lab.records.descriptions import describe_job
from hmapp.lab.records.documents import (
    JOB_FILE,
    RESULT_FILE,
    JobInfo,
    JobRecord,
    JobResult,
    SweepInfo,
    load,
)
from hmapp.lab.sweeps.launchers import LauncherAdapter
from hmapp.lab.sweeps.plan import JobConfigs
from hmapp.lab.sweeps.until_failure import LadderScheduler
from hmapp.lab.terminal import activity, say, warn
from hmapp.problem.status import Status
from hmapp.wording import count_of

_ATTEMPTS = 2  # at a job whose process dies, and at a launch that starts no job
_POLL_SECONDS = 0.2
_PAUSE_PER_LOOK = 20  # times as long as looking for results took, to spare a slow disk


@dataclass(eq=False)
class _Job:
    number: int
    overrides: list[str]
    folder: Path
    deaths: int = 0  # how often its process has ended without a result

    @property
    def begun(self) -> bool:
        return (self.folder / JOB_FILE).exists()

    @property
    def finished(self) -> bool:
        return (self.folder / RESULT_FILE).exists()

    def error_record(self, reason: str) -> JobRecord:
        """Make a record for a job that has begun and left no result."""
        info = load(JobInfo, self.folder / JOB_FILE)
        info.ended = time.time()
        solver, agents = info.parameters["solver"], info.parameters["agents"]
        result = JobResult(status=Status.ERROR, reason=reason, solver=solver, agents=agents)
        return JobRecord(self.folder, info, result)


@dataclass
class JobDispatcher:
    """Launches a sweep's jobs in batches, prints their results, and retries those that die."""

    adapter: LauncherAdapter
    folder: Path
    sweep: SweepInfo
    configs: JobConfigs
    on_results: Callable[[Sequence[JobRecord]], None]  # gets all records, whenever there are more

    def __post_init__(self) -> None:
        self._jobs: list[_Job] = []
        self._records: dict[int, JobRecord] = {}  # by the job's number
        self._collecting = threading.Lock()  # a watcher's thread collects results too
        self._shown_readings: set[str] = set()  # the lines that say how a table was read
        self._false_starts = 0  # launches in a row that started no job

    def run(self) -> None:
        """Run all the jobs that have no result. It may be called again once the sweep has more."""
        for number in range(len(self._jobs), len(self.sweep.jobs)):
            name = self.sweep.folders[number]
            overrides = [*self.sweep.jobs[number], f"hydra.sweep.subdir={quote(name)}"]
            job = _Job(number, overrides, self.folder / name)
            self._jobs.append(job)
            if job.finished:
                self._records[number] = JobRecord.load(job.folder)
        self._ladders = LadderScheduler(self.folder, self.sweep, self.configs)
        self._ladders.withdraw_outdated_skips(self._records)
        self._skip_after_failures(self._jobs)
        # A job that was begun before may be what killed the sweep, so it goes last.
        waiting = [job for job in self._jobs if job.number not in self._records]
        waiting.sort(key=lambda job: job.begun)
        with self._watching():
            while waiting:
                batch = self._next_batch(waiting)
                unfinished = self._launch(batch)
                if self.adapter.in_process or self.sweep.until_failure:
                    self._collect(batch)
                handled = {*batch, *self._skip_after_failures(batch)}
                waiting = [job for job in waiting if job not in handled] + unfinished

    def _next_batch(self, waiting: list[_Job]) -> list[_Job]:
        """Choose the jobs to launch together.

        With some launchers one death ends all running jobs. Those then run again one at a time, so
        that only the job that caused it dies a second time.
        """
        ready = (job for job in waiting if self._ladders.may_run(job.number, self._records))
        if self.adapter.isolates_jobs:
            return list(itertools.islice(ready, self.adapter.batch_size))
        batch = list(ready)
        return [job for job in batch if not job.deaths] or batch[:1]

    def _skip_after_failures(self, jobs: Sequence[_Job]) -> list[_Job]:
        """Record as skipped what until_failure spares now that `jobs` have ended, and list it."""
        skipped: list[_Job] = []
        with self._collecting:
            for job in jobs:
                if numbers := self._ladders.skip_after(job.number, self._records):
                    skipped += [self._jobs[number] for number in numbers]
                    count = f"{count_of(len(numbers), 'job')} with more agents"
                    say(f"[{len(self._records)}/{len(self._jobs)}] skipped {count}")
        return skipped

    def _launch(self, batch: list[_Job]) -> list[_Job]:
        """Run the jobs, and return those that have to be launched again."""
        for job in batch:
            if not job.finished:
                (job.folder / JOB_FILE).unlink(missing_ok=True)
        try:
            failure = self.adapter.run([job.overrides for job in batch], batch[0].number)
        except KeyboardInterrupt:
            for job in batch:
                if job.begun and not job.finished:
                    record = job.error_record("")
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
                job.error_record(f"its process died in each of {_ATTEMPTS} tries: {cause}").save()
        if again := sum(job.deaths < _ATTEMPTS for job in lost):
            warn(f"a worker died; running {count_of(again, 'job')} again")
        return [job for job in unfinished if not job.finished]

    @contextlib.contextmanager
    def _watching(self) -> Iterator[None]:
        """During this block, a thread collects the results that other processes leave."""
        over = threading.Event()

        def watch() -> None:
            with activity("running the sweep") as progress:
                pause = 0.0
                while not over.wait(max(pause, _POLL_SECONDS)):
                    progress.update(f"{len(self._records)} of {len(self._jobs)} jobs done")
                    pause = _PAUSE_PER_LOOK * self._collect(self._jobs)

        watcher = threading.Thread(target=watch, daemon=True)
        if not self.adapter.in_process:
            watcher.start()
        try:
            yield
        finally:
            over.set()
            if watcher.is_alive():
                watcher.join()
            self._announce(self._jobs)

    def _collect(self, jobs: Sequence[_Job]) -> float:
        """Announce and pass on the new results of `jobs`.

        Returns the seconds that looking for them took, which on a network's disk can be many.
        """
        with self._collecting:
            began = time.monotonic()
            news = self._announce(jobs)
            seconds = time.monotonic() - began
            if news:
                self.on_results(list(self._records.values()))
        return seconds

    def _announce(self, jobs: Sequence[_Job]) -> bool:
        """Load and print the new results of `jobs`. Return whether there were any."""
        news = [job for job in jobs if job.number not in self._records and job.finished]
        for job in news:
            record = self._records[job.number] = JobRecord.load(job.folder)
            for reading in record.info.tables:
                if reading not in self._shown_readings:
                    self._shown_readings.add(reading)
                    say(reading)
            for text in record.info.warnings:
                warn(text)
            say(f"[{len(self._records)}/{len(self._jobs)}] {describe_job(record)}")
        return bool(news)
