"""A job's name, on the terminal and in MLflow."""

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
    """The label, and the options that set the job apart.

    In a sweep, those are the varied ones. A single run shows its solver, its map and all that was
    typed, unless it has a label.
    """
    label = parameters.get("label")
    keys = varied or (() if label else ["solver", "map", *typed])
    named = [key for key in dict.fromkeys(keys) if parameters.get(key) is not None]
    named = [key for key in named if key not in ("label", "best_known", "until_failure")]
    named = [key for key in named if not is_among(key, unused)] or named
    words = [f"{key}={without_dust(parameters[key])}" for key in named]
    return " ".join([label, *words] if label else words)
