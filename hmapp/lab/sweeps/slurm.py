"""The adapter for Hydra's submitit launcher on Slurm.

That launcher returns at the first job that fails, with the rest still queued, and without Slurm's
accounting it waits for ever for a job that was killed. So it runs in a thread, and the queue itself
says when a batch is over. All the jobs of a sweep have one name there.
"""

import logging
import math
import os
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from omegaconf import DictConfig

from hmapp.errors import UnavailableError
from hmapp.lab.sweeps.launchers import LauncherAdapter, NewLauncher
from hmapp.lab.sweeps.worker import SweepJob
from hmapp.lab.terminal import activity, warn

_DEFAULT_MINUTES = 60  # the launcher's own
_OVERHEAD_SECONDS = 300  # to start, compile and write
_FIRST_POLL_SECONDS, _LAST_POLL_SECONDS = 1.0, 30.0  # the pause between looks at the queue grows
_SETTLE_SECONDS = 10  # for a shared file system to show the last job's files
_COMMAND_SECONDS = 60  # for one of Slurm's commands to answer
_LONGEST_ARRAY = 1000  # Slurm's default
_ARRAY_LIMITS = re.compile(r"\b(MaxArraySize|max_array_tasks|MaxJobCount) *= *([0-9]+)")
# Limits on an account or a QOS are known only by sbatch's refusal.
_TOO_MANY = re.compile(r"MaxSubmit|GrpSubmit|temporarily unable", re.I)
_NAMED_LIMIT = re.compile(r"\b(QOS|Assoc)(Max|Min|Grp)\w+")
# Slurm also says "job submit limit" of a job's time and size, which no waiting mends.
_PERHAPS_TOO_MANY = re.compile(r"job submit limit|job array", re.I)


class SlurmAdapter(LauncherAdapter):
    def __init__(self, options: DictConfig, new_launcher: NewLauncher, sweep_id: str) -> None:
        if not all(map(shutil.which, ("sbatch", "srun", "squeue", "scancel"))):
            raise UnavailableError("hydra/launcher=submitit_slurm needs Slurm's commands on PATH")
        super().__init__(options, new_launcher)
        options.name = self._name = f"{options.name}-{sweep_id[:8]}"
        # The part of submitit's folder before its first placeholder, such as %j for the job's id.
        self._logs = Path(str(options.submitit_folder).partition("%")[0] + "x").parent

    def wait_for_earlier_jobs(self) -> None:
        if self._queued():
            with activity("waiting for the Slurm jobs of the last launch; Ctrl-C cancels them"):
                self._wait(None)

    def prepare(self, task: SweepJob, threads: int, time_limit: float) -> None:
        options = self._options
        if self.batch_size is None:
            limits = _ARRAY_LIMITS.findall(_ask("scontrol", "show", "config") or "")
            self.batch_size = max(min([_LONGEST_ARRAY, *(int(limit) for _, limit in limits)]), 1)
        options.cpus_per_task = options.cpus_per_task or threads
        if threads > options.cpus_per_task:
            warn(f"each job gets {options.cpus_per_task} of its {threads} threads: cpus_per_task")
        minutes = math.ceil((time_limit + options.signal_delay_s + _OVERHEAD_SECONDS) / 60)
        if options.timeout_min == _DEFAULT_MINUTES:
            options.timeout_min = max(minutes, _DEFAULT_MINUTES)
        elif options.timeout_min * 60 < time_limit + options.signal_delay_s:
            advice = f"try hydra.launcher.timeout_min={minutes}"
            warn(f"Slurm may end jobs before their time_limit: {advice}")
        self._has_submitted = False  # whether Slurm has taken a job with these demands
        task = replace(task, most_threads=options.cpus_per_task, ends_on_sigterm=True)
        super().prepare(task, threads, time_limit)

    def run(self, jobs: Sequence[list[str]], first: int) -> Exception | None:
        """Submit the jobs. If Slurm refuses so many, halve the batch, or wait for room."""
        failure = self._submit(jobs, first)
        while failure and self._may_be_too_many(str(failure), len(jobs)):
            if len(jobs) > 1:  # the rest are left for the next batch
                self.batch_size = len(jobs) // 2
                jobs = jobs[: self.batch_size]
            elif _ask("squeue", "--all", "--me", "--noheader", "--format=%i"):
                with activity("waiting for your other Slurm jobs: no more may be submitted"):
                    time.sleep(_LAST_POLL_SECONDS)
            else:
                return self._submit(jobs, first)  # they may have ended just now
            failure = self._submit(jobs, first)
        return failure

    def _may_be_too_many(self, refusal: str, jobs: int) -> bool:
        """Whether sbatch may have refused the jobs for their number, and not their demands."""
        if _TOO_MANY.search(refusal):
            return True
        if _NAMED_LIMIT.search(refusal) or not _PERHAPS_TOO_MANY.search(refusal):
            return False
        return jobs > 1 or self._has_submitted  # all jobs of a sweep ask for the same

    def _submit(self, jobs: Sequence[list[str]], first: int) -> Exception | None:
        """Submit one array, wait for it, and return the launcher's exception if it has one."""
        from submitit.core.logger import get_logger  # loading it sets its level

        get_logger().setLevel(logging.ERROR)
        failures: list[Exception | None] = []
        run = super().run
        launcher = threading.Thread(target=lambda: failures.append(run(jobs, first)), daemon=True)
        earlier = self._submissions()
        self._wait(launcher)
        self._has_submitted |= not self._submissions() <= earlier
        launcher.join(_SETTLE_SECONDS)
        return failures[0] if failures else None

    def _wait(self, launcher: threading.Thread | None) -> None:
        """Start any `launcher`, and wait until the sweep's jobs have left the queue.

        Ctrl-C cancels them.
        """
        pause = _FIRST_POLL_SECONDS
        earlier = self._submissions()
        try:
            if launcher:
                launcher.start()
                while launcher.is_alive() and self._submissions() <= earlier:
                    time.sleep(0.1)
                if self._submissions() <= earlier:  # sbatch refused
                    return
            while self._queued() is not False:  # no answer does not mean that they have ended
                if launcher and launcher.is_alive():
                    launcher.join(pause)
                    pause = min(pause * 1.5, _LAST_POLL_SECONDS) if launcher.is_alive() else 1
                else:
                    time.sleep(pause)
                    pause = min(pause * 1.2, _LAST_POLL_SECONDS)
        except KeyboardInterrupt:
            if _ask("scancel", f"--name={self._name}") is None:
                warn(f"Slurm did not answer: cancel the jobs with scancel --name={self._name}")
            raise

    def _submissions(self) -> set[Path]:
        """Return the scripts that submitit has kept: one for each array that Slurm took."""
        return set(self._logs.rglob("*_submission.sh"))

    def _queued(self) -> bool | None:
        """Whether the queue has jobs of this sweep, or None if Slurm does not answer."""
        # Without --all, jobs in a hidden partition are left out.
        listed = _ask("squeue", "--all", "--noheader", "--format=%i", f"--name={self._name}")
        return None if listed is None else bool(listed.strip())


def _ask(*command: str) -> str | None:
    """Return the output of one of Slurm's commands, or None if it fails."""
    # A user's own defaults, such as SQUEUE_PARTITION, would hide jobs too.
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
    try:
        return subprocess.check_output(
            command, text=True, stderr=subprocess.DEVNULL, timeout=_COMMAND_SECONDS, env=plain
        )
    except (OSError, subprocess.SubprocessError):
        return None
