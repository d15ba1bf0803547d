"""The choices in conf/, for the command and the library alike.

A choice's file names its class, and says only what differs from the class's defaults.
"""

import dataclasses
import pkgutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

SOLVER_GROUPS = ("solver", "partitioner", "high_level", "regional", "recovery")
LOOSENING_SOLVERS = ("hmapp.solvers.hmapp.Hmapp", "hmapp.solvers.sdp.Sdp")  # they may raise w


def shipped_folder(name: str) -> Path:
    """A folder that a wheel has inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name


def shipped_choices(group: str) -> list[str]:
    """Return the names in a group of conf/, such as the solvers or the maps."""
    return sorted(path.stem for path in (shipped_folder("conf") / group).glob("*.yaml"))


def with_defaults(node: dict[str, Any], usual: object = None) -> dict[str, Any]:
    """The node, with the options that it and its parts leave to their classes.

    `usual` is the part that the enclosing class would make for itself.
    """
    kind = pkgutil.resolve_name(node["_target_"]) if "_target_" in node else None
    completed, parts = dict(node), {}
    for field in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
        if callable(field.default_factory):
            parts[field.name] = field.default_factory()
        elif field.init and isinstance(field.default, str | int | float | tuple | None):
            default = getattr(usual, field.name) if type(usual) is kind else field.default
            completed.setdefault(field.name, default)
    for key, value in node.items():
        if isinstance(value, dict):
            completed[key] = with_defaults(value, parts.get(key))
    return completed


def idle_options(kind: Any, values: Mapping[str, Any], refine: float) -> list[str]:
    """The options, its own or those of every solver, that a solver with these values ignores."""
    idle = kind.idle_options(values) if hasattr(kind, "idle_options") else []
    return [key for key in idle if not (refine and key in ("threads", "memory_gb"))]
