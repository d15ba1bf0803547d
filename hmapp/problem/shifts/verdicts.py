"""Whether a fleet keeps up, as it stands among a run's `stats`."""

from collections.abc import Callable
from typing import Any

from hmapp.jit.arrays import Floats

_OF_A_VERDICT = ("keeps_up", "on_time", "lead_time_reached")


def note_verdict(
    stats: dict[str, Any], times: Callable[[], tuple[Floats, Floats]], target: float | None
) -> None:
    """Put the verdict in `stats`, in place of any earlier one.

    `times` gives the orders' releases and finishes. Without a target, it is the run's
    `grace_seconds`. A run without those has no orders to judge.
    """
    if "grace_seconds" in stats:
        from hmapp.problem.shifts.keeping_up import judge_fleet  # others start sooner without

        verdict = judge_fleet(*times(), stats["simulated_seconds"], stats["grace_seconds"], target)
        for key in _OF_A_VERDICT:
            stats.pop(key, None)
        stats["lead_time_target"] = target or stats["grace_seconds"]
        if verdict:
            stats["keeps_up"] = int(verdict.keeps_up and "stall" not in stats)
            stats["on_time"] = verdict.on_time
            if verdict.lead_time is not None:
                stats["lead_time_reached"] = verdict.lead_time
    if stats.get("ran_flat"):  # however short the run was
        stats["keeps_up"] = 0
