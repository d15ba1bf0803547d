"""`map=NAME` and `map=PATH`, which are short for `map=movingai` and `map=file` with an option."""

import os
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Transformer

from hmapp.errors import UnavailableError
from hmapp.formats.benchmarks import benchmark_map, league_problem, unknown_map
from hmapp.formats.text import read_text, user_path
from hmapp.lab.options.arguments import quote
from hmapp.lab.options.config import override_key


def named_map(override: str) -> str | None:
    """The value, if the override sets `map` to a single one."""
    if not override.startswith("map="):
        return None
    if re.fullmatch(r"map=[a-z]\w*", override) and override != "map=null":  # parsing is slow
        return override.removeprefix("map=")
    parsed = OverridesParser.create().parse_override(override)
    single = not parsed.is_sweep_override() and isinstance(parsed.value(), str | int)
    return str(parsed.value()) if single and "${" not in override else None


def is_map_file(name: str) -> bool:
    """Whether it names a file. Hydra would take warehouse.yaml for the choice `warehouse`."""
    return "." in name and os.path.isfile(user_path(name))


def names_league_problem(arguments: Sequence[str]) -> bool:
    """Whether all the maps are League problems, and neither `problem` nor `scenario` is given."""
    words = {override_key(word): word for word in arguments}
    if words.keys() & {"problem", "scenario"}:
        return False
    word = words.get("map.path") or words.get("map", "")
    if ".json" not in word.lower() or "${" in word:
        return word == "map=league"
    from hmapp.formats.tasks.league_problems import PROBLEM

    parsed = OverridesParser.create().parse_override(word)
    names = parsed.sweep_iterator(Transformer.identity) if parsed.is_sweep_override() else None
    paths = [user_path(getattr(name, "text", name)) for name in names or [parsed.value()]]
    return all(path.is_file() and PROBLEM.match(read_text(path)) for path in paths)


def spell_out(name: str) -> list[str]:
    """The overrides that `map=NAME` is short for, if the name is no choice of `map`."""
    path = user_path(name)
    like_a_path = path.suffix or path.name != name
    if os.path.isfile(path) or (like_a_path and _why_missing(name)):
        return ["map=file", f"map.path={quote(name)}"]
    is_plain = name.isidentifier() and name.isascii()
    return ["map=movingai", f"map.name={name if is_plain else quote(name)}"]


def check_known(name: str, choices: Collection[str]) -> None:
    """Raise an error with advice if the name is meant as a benchmark's map, and there is none."""
    if os.path.isfile(user_path(name)) or not (cause := _why_missing(name)):
        return
    if not _why_missing(name, league_problem):
        way = f"map=league map.name={name.removesuffix('.json')}"
        raise UnavailableError(f"there is no map {name!r} here; for the League's, write {way}")
    if spell_out(name)[0] == "map=movingai":
        raise unknown_map(name, choices, cause)


def _why_missing(name: str, find: Callable[[str], Path] = benchmark_map) -> UnavailableError | None:
    """The error that finding this benchmark file gives, or None if it is there."""
    try:
        find(name)
    except UnavailableError as error:
        return error
    return None
