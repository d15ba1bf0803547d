"""One sweep: plan it, run the jobs that have no result yet, and report."""

import contextlib
import functools
import os
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from hydra.core.config_loader import ConfigLoader
from omegaconf import DictConfig, OmegaConf

from hmapp.errors import InputError
from hmapp.formats.text import write_atomically
from hmapp.lab import exit_codes
from hmapp.lab.jobs.fingerprints import digest
from hmapp.lab.jobs.setup import longest_seconds
from hmapp.lab.options.arguments import code_folders
from hmapp.lab.options.config import build
from hmapp.lab.options.messages import warn_of_idle_folder
from hmapp.lab.records.documents import SWEEP_FILE, SweepInfo, load, save, sweep_jobs, sweep_status
from hmapp.lab.records.locks import holding
from hmapp.lab.sweeps.dispatch import Dispatcher
from hmapp.lab.sweeps.engines import Engine, JoblibEngine, NewLauncher, SerialEngine
from hmapp.lab.sweeps.folders import name_folders, take_over
from hmapp.lab.sweeps.plan import JobConfigs, SweepConfig, plan_sweep
from hmapp.lab.sweeps.slurm import SlurmEngine
from hmapp.lab.sweeps.worker import SweepJob
from hmapp.lab.terminal import activity, say, show_path, show_whereabouts
from hmapp.lab.tracking import Tracker
from hmapp.problem.status import Status


@contextlib.contextmanager
def exiting_on_ctrl_c() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise SystemExit(exit_codes.INTERRUPTED_SWEEP) from None


@exiting_on_ctrl_c()
def run_sweep(
    config: DictConfig,
    loader: ConfigLoader,
    new_launcher: NewLauncher,
    options: SweepConfig,
    typed: list[str],
) -> None:
    configs = JobConfigs(config, loader)
    with activity("checking the sweep's jobs"):
        sweep = plan_sweep(configs, loader, options, typed)
        sweep.folders = name_folders(config, configs, sweep.jobs)

    def resume(folder: Path, earlier: SweepInfo) -> None:
        take_over(folder, earlier, sweep, configs)

    with under_way(config, configs, sweep, new_launcher, resume) as run:
        run.run_jobs(sweep.jobs)


class SweepRun:
    def __init__(
        self, config: DictConfig, configs: JobConfigs, sweep: SweepInfo, engine: Engine
    ) -> None:
        self.folder, self.tracker = Path(config.hydra.sweep.dir), build(config.tracking)
        self._config, self._configs, self._sweep, self._engine = config, configs, sweep, engine
        track = functools.partial(self.tracker.track_progress, self.folder, sweep)
        self._dispatcher = Dispatcher(engine, self.folder, sweep, track)
        self._demands = 0, 0.0

    def run_jobs(self, added: Sequence[list[str]]) -> None:
        """All that have no result. `added` are the sweep's jobs since the last call."""
        sweep = self._sweep
        self.tracker.track_progress(self.folder, sweep, [])
        save(sweep, self.folder / SWEEP_FILE)
        asked = [
            self._demands,
            *((job.threads, longest_seconds(job)) for job in map(self._configs.of, added)),
        ]
        demands = max(pair[0] for pair in asked), max(pair[1] for pair in asked)
        if demands != self._demands:
            self._demands, tracking = demands, digest(self._config.tracking)
            task = SweepJob(
                varied=sweep.varied,
                tracking=tracking,
                parent_run=sweep.parent_run,
                code_folders=code_folders(sweep.command),
            )
            self._engine.prepare(task, *demands)
        self._dispatcher.run()


@contextlib.contextmanager
def under_way(
    config: DictConfig,
    configs: JobConfigs,
    sweep: SweepInfo,
    new_launcher: NewLauncher,
    resume: Callable[[Path, SweepInfo], None],
) -> Iterator[SweepRun]:
    """Hold the sweep's folder, and end with its report and exit code."""
    folder = Path(config.hydra.sweep.dir)
    warn_of_idle_folder(config.hydra, "hydra.run.dir", "a sweep", "hydra.sweep.dir")
    sweep.command, sweep.directory, sweep.place = sys.argv[1:], os.getcwd(), show_path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with holding(folder, patience=2):
        earlier = _earlier_sweep(folder)
        engine = _choose_engine(config.hydra.launcher, new_launcher, str((earlier or sweep).id))
        if earlier:
            engine.wait_for_earlier_jobs()
            sweep.id, sweep.started = earlier.id, earlier.started
            sweep.parent_run = earlier.parent_run
            resume(folder, earlier)
        save(sweep, folder / SWEEP_FILE)
        write_atomically(folder / "multirun.yaml", OmegaConf.to_yaml(config))
        run, status = SweepRun(config, configs, sweep, engine), Status.ERROR
        try:
            yield run
            status = sweep_status(sweep, sweep_jobs(folder, sweep))
        except KeyboardInterrupt:
            status = Status.INTERRUPTED
        finally:
            code = _conclude(folder, sweep, run.tracker, status)
    if code:
        raise SystemExit(code)


def _earlier_sweep(folder: Path) -> SweepInfo | None:
    if not (folder / SWEEP_FILE).exists():
        return None
    if not (earlier := load(SweepInfo, folder / SWEEP_FILE)).id:
        raise InputError(
            f"{folder} holds a sweep whose jobs have no fingerprints, so it cannot be resumed: "
            "choose another hydra.sweep.dir"
        )
    return earlier


def _choose_engine(options: DictConfig, new_launcher: NewLauncher, sweep_id: str) -> Engine:
    OmegaConf.set_readonly(options, False)
    launcher = str(options._target_).rpartition(".")[2]
    if launcher == "SlurmLauncher":
        return SlurmEngine(options, new_launcher, sweep_id)
    engines = {"BasicLauncher": SerialEngine, "JoblibLauncher": JoblibEngine}
    return engines.get(launcher, Engine)(options, new_launcher)


def _conclude(folder: Path, sweep: SweepInfo, tracker: Tracker, status: Status) -> int:
    """Report on what there is, however the sweep ended, and return its exit code."""
    jobs = sweep_jobs(folder, sweep)
    try:
        if jobs:
            from hmapp.lab.report.writer import write_report  # matplotlib is slow to load

            write_report(folder, jobs, [sweep])
    finally:
        tracker.track_end(folder, sweep, jobs, status)
        show_whereabouts(folder, tracker.whereabouts(folder))
        if sweep_status(sweep, jobs) == Status.INTERRUPTED:
            say(f"To go on: hmapp resume {shlex.quote(show_path(folder))}")
    if status == Status.ERROR:
        bad_input = any(job.info.bad_input for job in jobs)
        return exit_codes.BAD_INPUT if bad_input else exit_codes.FAILURE
    return exit_codes.INTERRUPTED_SWEEP if status == Status.INTERRUPTED else exit_codes.SUCCESS
