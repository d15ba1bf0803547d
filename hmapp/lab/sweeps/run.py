"""One sweep: plan it, run the jobs that have no result yet, and report."""

import contextlib
import functools
import os
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from omegaconf import DictConfig, OmegaConf

from hmapp.formats.text import write_atomically
from hmapp.lab import exit_codes
from hmapp.lab.jobs.fingerprints import digest
from hmapp.lab.jobs.setup import longest_seconds
from hmapp.lab.options.arguments import code_folders
from hmapp.lab.options.config import build
from hmapp.lab.options.messages import warn_of_idle_folder
from hmapp.lab.records.documents import SWEEP_FILE, SweepInfo, load, save, sweep_jobs, sweep_status
from hmapp.lab.records.locks import holding
from hmapp.lab.sweeps.dispatch import JobDispatcher
from hmapp.lab.sweeps.folders import name_folders, reuse_results
from hmapp.lab.sweeps.launchers import JoblibAdapter, LauncherAdapter, NewLauncher, SerialAdapter
from hmapp.lab.sweeps.plan import JobConfigs, SweepConfig, plan_sweep
from hmapp.lab.sweeps.slurm import SlurmAdapter
from hmapp.lab.sweeps.worker import SweepJob
from hmapp.lab.terminal import activity, say, show_path, show_whereabouts
from hmapp.lab.tracking import Tracker
from hmapp.problem.status import Status


def run_sweep(
    configs: JobConfigs, new_launcher: NewLauncher, options: SweepConfig, typed: list[str]
) -> None:
    record = Path(configs.master.hydra.sweep.dir, SWEEP_FILE)
    may_add_seeds = not record.exists() or load(SweepInfo, record).may_add_seeds
    with activity("checking the sweep's jobs"):
        sweep = plan_sweep(configs, options, typed, may_add_seeds=may_add_seeds)
        sweep.folders = name_folders(configs, sweep.jobs)

    resume = functools.partial(reuse_results, sweep=sweep, configs=configs)
    with running_sweep(configs, sweep, new_launcher, resume) as run:
        run.run_jobs(sweep.jobs)


class SweepRun:
    """A sweep that holds its folder, and can run jobs there."""

    def __init__(self, configs: JobConfigs, sweep: SweepInfo, adapter: LauncherAdapter) -> None:
        self.folder = Path(configs.master.hydra.sweep.dir)
        self.tracker = build(configs.master.tracking)
        track = functools.partial(self.tracker.track_progress, self.folder, sweep)
        self._dispatcher = JobDispatcher(adapter, self.folder, sweep, configs, track)
        self._configs = configs
        self._sweep = sweep
        self._demands = 0, 0.0  # the most threads and seconds that the launcher is prepared for

    def run_jobs(self, added: Sequence[list[str]]) -> None:
        """Run all the jobs that have no result. `added` are those new since the last call."""
        self.tracker.track_progress(self.folder, self._sweep, [])
        save(self._sweep, self.folder / SWEEP_FILE)
        threads, seconds = self._demands
        for job in map(self._configs.of, added):
            threads = max(threads, job.threads)
            seconds = max(seconds, longest_seconds(job))
        if (threads, seconds) != self._demands:
            self._demands = threads, seconds
            task = SweepJob(
                varied=self._sweep.varied,
                tracking=digest(self._configs.master.tracking),
                parent_run=self._sweep.parent_run,
                code_folders=code_folders(self._sweep.command),
                shows_progress=self._dispatcher.adapter.in_process,
            )
            self._dispatcher.adapter.prepare(task, threads, seconds)
        self._dispatcher.run()


@contextlib.contextmanager
def running_sweep(
    configs: JobConfigs,
    sweep: SweepInfo,
    new_launcher: NewLauncher,
    resume: Callable[[Path, SweepInfo], None],
) -> Iterator[SweepRun]:
    """Lock the sweep's folder for this block, and end with the sweep's report and exit code.

    If the folder holds an earlier sweep, `resume` is first called with the folder and its record.
    """
    config = configs.master
    folder = Path(config.hydra.sweep.dir)
    warn_of_idle_folder(config.hydra, "hydra.run.dir", "a sweep", "hydra.sweep.dir")
    sweep.command = sys.argv[1:]
    sweep.directory = os.getcwd()
    sweep.place = show_path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with holding(folder, patience=2):
        earlier = load(SweepInfo, folder / SWEEP_FILE) if (folder / SWEEP_FILE).exists() else None
        adapter = _adapter_for(config.hydra.launcher, new_launcher, (earlier or sweep).id)
        if earlier:
            adapter.wait_for_earlier_jobs()
            sweep.id = earlier.id
            sweep.started = earlier.started
            sweep.parent_run = earlier.parent_run
            resume(folder, earlier)
        save(sweep, folder / SWEEP_FILE)
        write_atomically(folder / "multirun.yaml", OmegaConf.to_yaml(config))
        run = SweepRun(configs, sweep, adapter)
        status = Status.ERROR
        try:
            yield run
            status = sweep_status(sweep, sweep_jobs(folder, sweep))
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        finally:
            code = _conclude(folder, sweep, run.tracker, status)
    if code:
        raise SystemExit(code)


def _adapter_for(options: DictConfig, new_launcher: NewLauncher, sweep_id: str) -> LauncherAdapter:
    OmegaConf.set_readonly(options, False)
    launcher = str(options._target_).rpartition(".")[2]
    if launcher == "SlurmLauncher":
        return SlurmAdapter(options, new_launcher, sweep_id)
    adapters = {"BasicLauncher": SerialAdapter, "JoblibLauncher": JoblibAdapter}
    return adapters.get(launcher, LauncherAdapter)(options, new_launcher)


def _conclude(folder: Path, sweep: SweepInfo, tracker: Tracker, status: Status) -> int:
    """Report on what there is, however the sweep ended, and return its exit code."""
    jobs = sweep_jobs(folder, sweep)
    try:
        if jobs:
            from hmapp.lab.report.writer import write_report  # matplotlib is slow to load

            write_report(folder, jobs, {folder: sweep})
    finally:
        tracker.track_end(folder, sweep, jobs, status)
        show_whereabouts(folder, tracker.whereabouts(folder))
        if sweep_status(sweep, jobs) == Status.INTERRUPTED:
            say(f"To go on: hmapp resume {shlex.quote(show_path(folder))}")
    if status == Status.ERROR:
        bad_input = any(job.info.bad_input and not job.settled for job in jobs)
        return exit_codes.BAD_INPUT if bad_input else exit_codes.FAILURE
    if status == Status.SOLVED and all(job.result.status == Status.SKIPPED for job in jobs):
        return exit_codes.BAD_INPUT  # nothing could run
    return exit_codes.INTERRUPTED_SWEEP if status == Status.INTERRUPTED else exit_codes.SUCCESS
