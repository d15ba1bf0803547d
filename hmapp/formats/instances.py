"""Maps and agents from files of either kind. The suffix tells YAML from MovingAI's formats."""

from pathlib import Path

from hmapp.formats.maps import read_map
from hmapp.formats.scenarios import read_scenario
from hmapp.formats.yaml_instances import YamlFile
from hmapp.problem.generators import random_instance
from hmapp.problem.grid import Grid
from hmapp.problem.instance import Instance


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def read_grid(path: Path) -> Grid:
    return YamlFile(path).grid() if is_yaml(path) else read_map(path)


def holds_agents(map_file: Path) -> bool:
    return is_yaml(map_file) and YamlFile(map_file).has_agents


def read_or_draw_agents(map_file: Path, grid: Grid, agents: int | None, seed: int) -> Instance:
    """For a map that comes without a scenario. `grid` is the file's own."""
    if is_yaml(map_file) and (file := YamlFile(map_file)).has_agents:
        return file.instance(grid, agents)
    return random_instance(grid, agents, seed)


def read_agents(path: Path, grid: Grid, agents: int | None = None) -> Instance:
    """The first `agents` agents of the file, or all of them, on `grid`."""
    if not is_yaml(path):
        return read_scenario(path, grid, agents)
    file = YamlFile(path)
    file.check_map_is(grid)
    return file.instance(grid, agents)
