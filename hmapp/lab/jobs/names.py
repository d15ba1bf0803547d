"""A job's name, on the terminal, in MLflow and on its replay."""

from collections.abc import Mapping, Sequence
from typing import Any

from hmapp.lab.options.config import is_among
from hmapp.options import without_dust


def job_name(
    parameters: Mapping[str, Any],
    unused: Sequence[str],
    varied: Sequence[str],
    typed: Sequence[str],
) -> str:
    """What sets it apart in its sweep. A label stands for all that was typed."""
    label = parameters.get("label") or ""
    keys = varied or (() if label else ["solver", "map", *typed])
    named = [key for key in dict.fromkeys(keys) if parameters.get(key) is not None]
    named = [key for key in named if key not in ("label", "best_known")]
    named = [key for key in named if not is_among(key, unused)] or named
    return " ".join(
        [label] * bool(label) + [f"{key}={without_dust(parameters[key])}" for key in named]
    )
