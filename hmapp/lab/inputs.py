"""The maps that are read from files. Users' own YAML files name these functions, so they stay."""

from hmapp.formats.benchmarks import benchmark_map, league_problem, pogema_set
from hmapp.formats.instances import read_map
from hmapp.formats.text import user_path
from hmapp.problem.maps.graph import Map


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
