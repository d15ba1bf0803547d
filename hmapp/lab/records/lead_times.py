"""Judging from a job's stored orders whether its fleet keeps up, for any target lead time."""

from pathlib import Path
from typing import Any

from hmapp.formats.tasks import TASK_TABLE_FILE
from hmapp.jit.arrays import Floats
from hmapp.problem.shifts.verdicts import note_verdict


def judge_lead_times(folder: Path, stats: dict[str, Any], target: float | None) -> None:
    """Put the verdict in the job's `stats`, in place of any earlier one."""

    def stored_times() -> tuple[Floats, Floats]:
        from hmapp.formats.plans.shift_files import read_task_times  # others start sooner without

        return read_task_times(folder / TASK_TABLE_FILE)

    note_verdict(stats, stored_times, target)
