"""Judging from a job's stored orders whether its fleet keeps up, for any target lead time."""

from pathlib import Path
from typing import Any

from hmapp.formats.tasks import TASK_TABLE_FILE

_OF_A_VERDICT = ("keeps_up", "on_time", "lead_time_reached")


def judge_lead_times(folder: Path, stats: dict[str, Any], target: float | None) -> None:
    """Put the verdict in the job's `stats`, in place of any earlier one.

    Without a target, it is the job's `grace_seconds`. A job without those has no orders to judge.
    """
    if "grace_seconds" in stats:
        _judge_orders(folder, stats, target)
    if stats.get("ran_flat"):  # however short the run was
        stats["keeps_up"] = 0


def _judge_orders(folder: Path, stats: dict[str, Any], target: float | None) -> None:
    # One-shot jobs start sooner without these.
    from hmapp.formats.plans.shift_files import read_task_times
    from hmapp.problem.shifts.keeping_up import judge_fleet

    releases, finishes = read_task_times(folder / TASK_TABLE_FILE)
    verdict = judge_fleet(
        releases, finishes, stats["simulated_seconds"], stats["grace_seconds"], target
    )
    for key in _OF_A_VERDICT:
        stats.pop(key, None)
    stats["lead_time_target"] = target or stats["grace_seconds"]
    if verdict:
        stats["keeps_up"] = int(verdict.keeps_up and "stall" not in stats)
        stats["on_time"] = verdict.on_time
        if verdict.lead_time is not None:
            stats["lead_time_reached"] = verdict.lead_time
