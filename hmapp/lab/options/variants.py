"""The options that make a one-shot problem a variant of the classic one."""

from collections.abc import Mapping
from typing import Any

from hmapp.lifelong.options import ERROR, FREE
from hmapp.problem.one_shot.instance import OWN

# These describe the robots and the floor of a problem with `speed`.
BODY_OPTIONS = ("turn_time", "cell_size", "robot_width", "robot_length", "acceleration")
# Each option as the parameters of a classic job have it.
CLASSIC_OPTIONS: dict[str, Any] = {
    "motion": FREE,
    "goals": OWN,
    "speed": None,
    **dict.fromkeys(BODY_OPTIONS),
    "delays": "none",
    "on_collision": ERROR,
}


def has_classic_rules(parameters: Mapping[str, Any]) -> bool:
    """Whether a one-shot job's plan solves the classic problem. Delays come only after the plan."""
    return all(
        parameters.get(key) in (None, CLASSIC_OPTIONS[key]) for key in ("motion", "goals", "speed")
    )
