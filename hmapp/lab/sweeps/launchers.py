"""Adapters for Hydra's launchers, which know how to size each launcher and how it fails."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace

from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher
from omegaconf import DictConfig, open_dict

from hmapp.errors import InputError
from hmapp.lab.sweeps.worker import SweepJob, follow_launcher
from hmapp.lab.terminal import warn

NewLauncher = Callable[[SweepJob], Launcher]


class LauncherAdapter:
    """The adapter for any launcher that runs jobs elsewhere, and returns when they have ended."""

    batch_size: int | None = None  # the most jobs of one launch, if there is a limit
    in_process = False  # whether the jobs run in this very process
    isolates_jobs = True  # whether one job's death leaves the others running

    def __init__(self, options: DictConfig, new_launcher: NewLauncher) -> None:
        self._options = options
        self._new_launcher = new_launcher

    def wait_for_earlier_jobs(self) -> None:
        """Wait for any jobs that a killed run of this sweep has left running."""

    def prepare(self, task: SweepJob, threads: int, time_limit: float) -> None:
        """Make the launcher. `threads` and `time_limit` are the most that any job asks for."""
        self._launcher = self._new_launcher(task)

    def run(self, jobs: Sequence[list[str]], first: int) -> Exception | None:
        """Run jobs, numbered from `first`, and return the first exception if there is one.

        What became of each job is in its folder.
        """
        try:
            returns: Sequence[JobReturn] = self._launcher.launch(jobs, initial_job_idx=first)
            for returned in returns:
                if returned.status == JobStatus.FAILED:
                    return returned._return_value  # the property would print it too
        except Exception as error:
            return error
        return None


class SerialAdapter(LauncherAdapter):
    """Hydra's basic launcher, which runs one job after another in this process."""

    batch_size = 1
    in_process = True


class JoblibAdapter(LauncherAdapter):
    """The joblib launcher. Its workers share this computer's cores."""

    isolates_jobs = False

    def prepare(self, task: SweepJob, threads: int, time_limit: float) -> None:
        import joblib

        options = self._options
        cores = joblib.cpu_count()
        if options.n_jobs == 0:
            raise InputError("hydra.launcher.n_jobs must not be 0")
        if options.n_jobs == -1:
            options.n_jobs = max(cores // threads, 1)
        if options.batch_size == "auto":  # jobs differ too much in length to be bundled
            options.batch_size = "1"
        workers = joblib.effective_n_jobs(options.n_jobs)
        share = max(cores // workers, 1)
        if workers > cores:
            warn(f"{workers} workers share {cores} cores, which inflates their runtimes")
        if threads > share:
            warn(f"each job gets {share} of its {threads} threads: {workers} share {cores} cores")
        with open_dict(options):
            options.initializer = {
                "_target_": f"{follow_launcher.__module__}.{follow_launcher.__name__}",
                "_partial_": True,
                "launcher_pid": os.getpid(),
            }
        super().prepare(replace(task, most_threads=share), threads, time_limit)
