"""The instance that a config asks for."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
from omegaconf import DictConfig

from hmapp.errors import InputError, UnavailableError
from hmapp.formats.instances import read_agents, read_grid, read_or_draw_agents
from hmapp.lab.config import build
from hmapp.lab.data import find_benchmark_file
from hmapp.problem.generators import random_instance
from hmapp.problem.grid import Grid
from hmapp.problem.instance import Instance


def file_grid(path: str) -> Grid:
    return read_grid(_as_path(path))


def benchmark_grid(name: str) -> Grid:
    return read_grid(_benchmark_map(name))


def _as_path(value: object) -> Path:
    return Path(os.path.expanduser(str(value)))


def _benchmark_map(name: str) -> Path:
    return find_benchmark_file(f"{str(name).removesuffix('.map')}.map")


def load_instance(config: DictConfig) -> Instance:
    grid = _load_grid(config)
    if config.scenario is not None:
        return read_agents(_scenario_file(config.scenario, grid), grid, config.agents)
    if _map_is(file_grid, config):
        return read_or_draw_agents(_as_path(config.map.path), grid, config.agents, config.seed)
    return random_instance(grid, config.agents, config.seed)


def input_files(config: DictConfig) -> list[Path]:
    """The map's files, the scenario, and an external solver's program."""
    paths = [_as_path(value) for key, value in config.map.items() if key != "partition"]
    if _map_is(benchmark_grid, config):
        paths = [_benchmark_map(config.map.name)]
    if (scenario := config.scenario) is not None:
        numbered = scenario.isdecimal()
        paths.append(
            _scenario_file(scenario, _load_grid(config)) if numbered else _as_path(scenario)
        )
    if program := shutil.which(_as_path(config.solver.get("program") or "")):
        paths.append(Path(program))
    return [path for path in paths if os.path.isfile(path)]


def check_own_files(config: DictConfig) -> None:
    """Raise InputError if the user's map or scenario is not there."""
    names = [config.map.path] if _map_is(file_grid, config) else []
    if config.scenario is not None and not config.scenario.isdecimal():
        names.append(config.scenario)
    for path in map(_as_path, names):
        if not path.exists():
            raise InputError(f"cannot find {path.absolute()}")


def _map_is(source: Callable[[str], Grid], config: DictConfig) -> bool:
    return bool(config.map.get("_target_") == f"{__name__}.{source.__name__}")


def check_benchmark_files(config: DictConfig) -> None:
    """Raise UnavailableError if one is missing. Other faults are left for the job to record."""
    try:
        grid = _load_grid(config)
        if config.scenario is not None:
            _scenario_file(config.scenario, grid)
    except UnavailableError:
        raise
    except InputError:
        return


def _load_grid(config: DictConfig) -> Grid:
    return build({key: value for key, value in config.map.items() if key != "partition"})


def _scenario_file(scenario: str, grid: Grid) -> Path:
    if not scenario.isdecimal():
        return _as_path(scenario)
    path = find_benchmark_file(f"{grid.name}-random-{int(scenario)}.scen")
    _check_is_benchmark_map(grid)
    return path


def _check_is_benchmark_map(grid: Grid) -> None:
    try:
        namesake = benchmark_grid(grid.name)
    except UnavailableError:
        return
    if not np.array_equal(namesake.free, grid.free):
        raise InputError(
            f"the numbered scenarios of {grid.name} were made for another map of that name: "
            f"use map=movingai map.name={grid.name}, or leave scenario unset"
        )
