"""The maps that are read from files. Users' own YAML files name these functions, so they stay."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from omegaconf import DictConfig

from hmapp.formats.benchmarks import benchmark_map, league_problem, pogema_set
from hmapp.formats.instances import open_source, read_map
from hmapp.formats.tasks.league_problems import LeagueProblem
from hmapp.formats.text import user_path
from hmapp.problem.maps.graph import Map

Options = Mapping[str, Any] | DictConfig  # a config, or the part of one that a job has stored


def file_grid(path: str) -> Map:
    return read_map(user_path(path))


def benchmark_grid(name: str) -> Map:
    return read_map(benchmark_map(name))


def pogema_grid(name: str, seed: int = 0) -> Map:
    """POGEMA numbers the maps of a set by their seeds."""
    from hmapp.formats.maps.pogema import numbered_map  # other maps start sooner without

    return numbered_map(pogema_set(name), seed)


def league_grid(name: str) -> Map:
    return read_map(league_problem(name))


def map_is(source: Callable[[str], Map], options: Options) -> bool:
    return bool(options["map"].get("_target_") == f"{source.__module__}.{source.__name__}")


def map_file(options: Options) -> Path | None:
    """The map's file, if it may hold more than a map."""
    if map_is(league_grid, options):
        return league_problem(options["map"]["name"])
    return user_path(options["map"]["path"]) if map_is(file_grid, options) else None


def league_problem_of(options: Options) -> LeagueProblem | None:
    source = open_source(path) if (path := map_file(options)) and path.is_file() else None
    return source if isinstance(source, LeagueProblem) else None
