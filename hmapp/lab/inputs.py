"""Which file a config's map comes from."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from hmapp.formats import map_choices
from hmapp.formats.benchmarks import league_problem
from hmapp.formats.instances import open_source
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.formats.text import user_path
from hmapp.problem.maps.graph import Map

Options = Mapping[str, Any] | DictConfig  # a config, or the part of one that a job has stored


def map_is(source: Callable[[str], Map], options: Options) -> bool:
    """Whether the map's `_target_` is that function."""
    return options["map"].get("_target_") == f"{source.__module__}.{source.__name__}"


def map_file(options: Options) -> Path | None:
    """The map's file, if it may hold more than a map."""
    if map_is(map_choices.league_grid, options):
        return league_problem(options["map"]["name"])
    return user_path(options["map"]["path"]) if map_is(map_choices.file_grid, options) else None


def league_problem_of(options: Options) -> LeagueProblem | None:
    source = open_source(path) if (path := map_file(options)) and path.is_file() else None
    return source if isinstance(source, LeagueProblem) else None
