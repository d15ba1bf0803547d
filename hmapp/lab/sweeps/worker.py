"""One job of a sweep, in the launcher's process or another. It only writes its folder."""

import contextlib
import os
import signal
import sys
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path

import psutil
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from hmapp.lab.jobs.fingerprints import Fingerprints, digest
from hmapp.lab.jobs.job import blank_record, hide_passwords, run_job
from hmapp.lab.jobs.setup import JobSetup, check_config
from hmapp.lab.options.config import build
from hmapp.lab.options.loosening import keep_a_given_w
from hmapp.lab.records.documents import JOB_FILE, RESULT_FILE, save
from hmapp.lab.records.locks import holding
from hmapp.lab.terminal import activity, collecting_warnings
from hmapp.runtime.ctrl_c import ctrl_c

_WATCH_SECONDS = 0.1


@dataclass(frozen=True, kw_only=True)
class SweepJob:
    """Hydra's task function for a sweep. Launchers pickle it."""

    varied: list[str]  # the options that differ among the jobs, and so name them
    tracking: str  # a digest of the sweep's own tracking options
    parent_run: str | None  # the sweep's, in MLflow
    code_folders: list[str]  # where the user's own classes may be
    shows_progress: bool
    most_threads: int | None = None  # the job's share of the cores, if that is limited
    ends_on_sigterm: bool = False

    def __call__(self, config: DictConfig) -> None:
        if self.ends_on_sigterm:  # submitit ignores it, and the job would run on after scancel
            signal.signal(signal.SIGTERM, _exit)
        sys.path += [folder for folder in self.code_folders if folder not in sys.path]
        hydra = HydraConfig.get()
        hide_passwords(hydra)
        keep_a_given_w(config)
        folder = Path(hydra.runtime.output_dir)
        record = blank_record(config, hydra, self.varied, folder, Fingerprints())
        record.info.tracked_apart = digest(config.tracking) != self.tracking
        # A worker of an earlier launcher may be here still, or may have finished meanwhile.
        with holding(record.folder, patience=-1), ctrl_c.deferred():
            if (record.folder / RESULT_FILE).exists():
                return
            save(record.info, record.folder / JOB_FILE)  # tells the launcher that it has begun
            shown = activity(record.info.name) if self.shows_progress else contextlib.nullcontext()
            with shown as progress, collecting_warnings(record.info.warnings):
                run_job(
                    record,
                    config,
                    lambda: self._set_up(config, hydra.runtime.choices["solver"]),
                    progress.update if progress else None,
                )
            if self.most_threads and config.threads > self.most_threads:
                record.result.stats["threads_allowed"] = self.most_threads
            record.save()
        if record.info.tracked_apart:
            build(config.tracking).track_job(record, self.parent_run)
        if record.info.interrupted or ctrl_c.pressed:
            raise KeyboardInterrupt

    def _set_up(self, config: DictConfig, solver: str) -> JobSetup:
        setup = check_config(config, solver)
        threads = min(setup.settings.threads, self.most_threads or setup.settings.threads)
        return replace(setup, settings=replace(setup.settings, threads=threads))


def follow_launcher(launcher_pid: int) -> None:
    """Make this worker process end when the launcher's process on the same computer does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the launcher stops its workers
    threading.Thread(target=_end_with, args=(launcher_pid,), daemon=True).start()


def _exit(number: int, frame: object) -> None:
    raise SystemExit(128 + number)


def _end_with(launcher_pid: int) -> None:
    """Wait for the launcher's end, and then kill this process and its children.

    Left alone, the workers of a killed launcher would go on with the jobs in their queue.
    """
    with contextlib.suppress(psutil.NoSuchProcess):
        launcher = psutil.Process(launcher_pid)
        while launcher.is_running() and launcher.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    for program in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            program.kill()
    os._exit(1)
