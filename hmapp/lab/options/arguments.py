"""From a command line as people type it to one that Hydra takes."""

import itertools
import os
import re
from collections.abc import Sequence
from pathlib import Path

from hydra.core.override_parser.types import Quote, QuotedString

from hmapp.formats.text import split_choice
from hmapp.lab.options.config import is_among, override_key
from hmapp.lab.options.passwords import hide_password, move_to_environment
from hmapp.lifelong.options import LIFELONG, TURNING
from hmapp.problem.one_shot.instance import ANONYMOUS, LEAVE, STAY, Variant
from hmapp.simulation.refusals import solver_in_place_of_hmapp

_INPUT_PATHS = ("map", "map.path", "scenario", "tasks.file", "solver.program", "best_known")
_OUTPUT_PATHS = ("hydra.run.dir", "hydra.sweep.dir", "tracking.uri")
_MAP_OPTIONS = {"file": "map.path", **dict.fromkeys(("movingai", "league", "pogema"), "map.name")}
_FOLDER_FLAGS = ("--config-dir", "-cd", "--config-path", "-cp")
# As --cfg job shows them. Hydra would crash.
_NULL_CHOICES = ("assignment=null", "delays=null", "battery=null")
_HYDRA_SYNTAX = ("'", '"', "range(", "choice(", "glob(", "${")
_LIKE_A_CHOICE = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]*")


def hydra_arguments(arguments: Sequence[str], seen_from: Path | None = None) -> list[str]:
    """Hydra takes overrides only in one unbroken run, so gather them ahead of the flags.

    With `seen_from`, they are changes to a stored sweep, and Hydra will run in that directory.
    """
    untracked = "tracking=none" in arguments
    overrides, flags = [], []
    for before, word in zip(["", *arguments], arguments, strict=False):
        if before in _FOLDER_FLAGS:
            flags.append(os.path.expanduser(word))
        elif not _is_override(word):
            flag, equals, value = word.partition("=")
            flags.append(flag + equals + os.path.expanduser(value))
        elif word.startswith("label=") and word[6:7] not in ("'", '"') and word != "label=null":
            overrides.append(f"label={quote(word[6:])}")  # any text, and never a list
        elif word in _NULL_CHOICES:
            overrides.append(f"{override_key(word)}=none")
        elif not (untracked and override_key(word) == "tracking.uri" and _has_password(word)):
            overrides.append(_quote_path(_take_password(word), seen_from))
    if seen_from is None and (solver := _default_solver(arguments)):
        overrides.insert(0, f"solver={solver}")
    return overrides + flags


def _default_solver(arguments: Sequence[str]) -> str | None:
    """Return the solver for a problem that `hmapp` refuses, unless the arguments choose one.

    A sweep gets one solver for all its jobs, so that their results can be compared.
    """
    values = {override_key(word): word.partition("=")[2].split(",") for word in arguments}
    may_choose = values.keys() & {"solver", "experiment", "--config-name", "-cn"}
    if may_choose or LIFELONG in values.get("problem", ()):
        return None
    variant = Variant(
        at_goal=LEAVE if LEAVE in values.get("at_goal", ()) else STAY,
        turning=TURNING in values.get("motion", ()),
        anonymous=ANONYMOUS in values.get("goals", ()),
    )
    objective = "makespan" if "makespan" in values.get("objective", ()) else "soc"
    has_speed = values.get("speed", ["null"]) != ["null"]
    return solver_in_place_of_hmapp(variant, objective, has_speed=has_speed)


def amend_arguments(stored: Sequence[str], changes: Sequence[str]) -> list[str]:
    """Apply a resumed sweep's changes to its stored command. Both are ready for Hydra.

    A change of launcher, tracker or map drops the options of the old one.
    """
    keys = {override_key(word).replace("/", ".") for word in changes if _is_override(word)}
    replaced_groups = keys & {"hydra.launcher", "tracking"}
    if "map" in keys:
        needed = {option for choice, option in _MAP_OPTIONS.items() if f"map={choice}" in changes}
        keys |= {"map.path", "map.name"} - needed

    def stays(word: str) -> bool:
        key = override_key(word).replace("/", ".")
        return key not in keys and not is_among(key, replaced_groups)

    words = [*filter(stays, stored), *changes]
    return sorted(words, key=lambda word: not _is_override(word))


def code_folders(arguments: Sequence[str]) -> list[str]:
    """Where the classes that the user's own choices name may lie, besides Python's usual places."""
    named = config_folders(arguments)
    return [os.path.abspath(folder) for folder in (*named, os.curdir)] if named else []


def config_folders(arguments: Sequence[str]) -> list[str]:
    """The folders that `--config-dir` names, whether after a space or after `=`."""
    words = []
    for word in arguments:
        words += word.split("=", 1) if word.startswith("-") else [word]
    return [value for flag, value in itertools.pairwise(words) if flag in ("--config-dir", "-cd")]


def quote(value: str) -> str:
    return str(QuotedString(value, Quote.single).with_quotes())


def _is_override(word: str) -> bool:
    return word.startswith("~") or ("=" in word and not word.startswith("-"))


def _has_password(text: str) -> bool:
    return hide_password(text) != text


def _take_password(override: str) -> str:
    """Move any password of a tracker or a launcher from the override to the environment."""
    key, _, value = override.partition("=")
    if not (override_key(key).startswith(("tracking", "hydra")) and _has_password(override)):
        return override
    if override_key(key) == "tracking.uri" and value.count("://") == 1 and "${" not in value:
        # So a resumed sweep follows that variable, rather than call a server without its password.
        os.environ["MLFLOW_TRACKING_URI"] = value.strip("'\"").replace("\\=", "=")
        return f"{key}=${{oc.env:MLFLOW_TRACKING_URI,null}}"
    return move_to_environment(override)


def _quote_path(override: str, seen_from: Path | None) -> str:
    """Quote an override's paths, since Hydra refuses accents, brackets and much else in them."""
    key, _, value = override.partition("=")
    option = key.lstrip("+")
    is_input = option in _INPUT_PATHS or option.startswith("peers.")
    is_escaped = "\\" in value  # by the user, in Hydra's own way
    if not (is_input or (option in _OUTPUT_PATHS and not is_escaped)):
        return override
    if value.startswith(_HYDRA_SYNTAX) or "HMAPP_PASSWORD_" in value:
        return override
    if option == "map" and all(map(_LIKE_A_CHOICE.fullmatch, value.split(","))):
        return override
    paths = [value] if os.path.exists(value) or option.startswith("hydra") else value.split(",")
    if seen_from and seen_from != Path.cwd():
        paths = [_rebase(path, seen_from) for path in paths]
    return f"{key}={','.join(p if p.isascii() and p.isalnum() else quote(p) for p in paths)}"


def _rebase(path: str, directory: Path) -> str:
    """Write the path of an existing file so that it can be found from `directory`."""
    if os.path.isabs(path) or not os.path.isfile(split_choice(Path(path))[0]):
        return path
    whole = Path(os.path.abspath(path))
    return str(whole.relative_to(directory) if whole.is_relative_to(directory) else whole)
