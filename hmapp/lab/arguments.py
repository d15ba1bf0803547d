"""From a command line as people type it to one that Hydra takes."""

import os
from collections.abc import Sequence
from pathlib import Path

from hydra.core.override_parser.types import Quote, QuotedString

from hmapp.lab.config import is_part_of, override_key
from hmapp.lab.tracking.store import hide_password

_PATH_OPTIONS = (
    "map.path",
    "scenario",
    "solver.program",
    "peers.eecbs",
    "peers.lns2",
    "peers.lacam3",
)
_PLACE_OPTIONS = ("hydra.run.dir", "hydra.sweep.dir", "tracking.uri")


def hydra_arguments(arguments: Sequence[str], seen_from: Path | None = None) -> list[str]:
    """Hydra takes overrides only in one unbroken run, so gather them ahead of the flags.

    `seen_from` is the directory in which Hydra will run, if that is not the current one.
    """
    overrides = [word for word in arguments if _is_override(word) and not _took_password(word)]
    overrides = [_quote_path(word, seen_from) for word in overrides]
    return [*overrides, *(word for word in arguments if not _is_override(word))]


def amend_arguments(stored: Sequence[str], changes: Sequence[str]) -> list[str]:
    """Both are ready for Hydra. A change of launcher or tracker drops the old one's options."""
    keys = {override_key(word).replace("/", ".") for word in changes if _is_override(word)}
    wholes = keys & {"hydra.launcher", "tracking"}

    def stays(word: str) -> bool:
        key = override_key(word).replace("/", ".")
        return key not in keys and not any(is_part_of(key, whole) for whole in wholes)

    words = [*filter(stays, stored), *changes]
    return sorted(words, key=lambda word: not _is_override(word))


def quote(value: str) -> str:
    return str(QuotedString(value, Quote.single).with_quotes())


def _is_override(word: str) -> bool:
    return word.startswith("~") or ("=" in word and not word.startswith("-"))


def _took_password(override: str) -> bool:
    """Hydra stores every override in the job's folder, but not the environment."""
    key, _, value = override.partition("=")
    if secret := key == "tracking.uri" and hide_password(value) != value:
        os.environ["MLFLOW_TRACKING_URI"] = value.strip("'\"")
    return secret


def _quote_path(override: str, seen_from: Path | None) -> str:
    """Hydra's grammar refuses accents, brackets and much else that file names hold."""
    key, _, value = override.partition("=")
    escaped = "\\" in value  # by the user, in Hydra's own way
    if key not in _PATH_OPTIONS + (() if escaped else _PLACE_OPTIONS):
        return override
    if value.startswith(("'", '"', "range(", "choice(", "${")):
        return override
    paths = [value] if os.path.exists(value) or key.startswith("hydra") else value.split(",")
    if seen_from and seen_from != Path.cwd():
        paths = [_rebase(path, seen_from) for path in paths]
    return f"{key}={','.join(p if p.isascii() and p.isalnum() else quote(p) for p in paths)}"


def _rebase(path: str, directory: Path) -> str:
    if os.path.isabs(path) or not os.path.isfile(path):
        return path
    whole = Path(os.path.abspath(path))
    return str(whole.relative_to(directory) if whole.is_relative_to(directory) else whole)
