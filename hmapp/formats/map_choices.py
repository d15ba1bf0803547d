"""The choices of `map` in conf/map: the functions that read their files, and a way to make any.

The command makes a choice through Hydra. The library does without, from the same files.
"""

import pkgutil
from collections.abc import Mapping
from typing import Any

from hmapp.choices import shipped_folder
from hmapp.errors import InputError
from hmapp.formats.benchmarks import benchmark_map, league_problem, pogema_set
from hmapp.formats.instances import read_map
from hmapp.formats.text import user_path
from hmapp.options import suggest
from hmapp.problem.maps.graph import Map

_MISSING, _FOLLOWS_SEED = "???", "${seed}"  # as Hydra writes them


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


def make_map(choice: str, options: Mapping[str, Any], seed: int) -> Map:
    """Make the map of that choice, with `options` in place of its defaults.

    The map's own seed is the option `map_seed`, since `seed` is that of the whole run.
    """
    import yaml  # the command has no need of it for this

    node = yaml.safe_load((shipped_folder("conf") / "map" / f"{choice}.yaml").read_bytes())
    make = pkgutil.resolve_name(node.pop("_target_"))
    node.pop("partition", None)  # it is an option of the solver
    keys = {"map_seed" if key == "seed" else key: key for key in node}
    for option in options:
        if option not in keys:
            advice = suggest(option, keys) or f"it takes {', '.join(keys)}"
            raise InputError(f"the map {choice} has no option {option}; {advice}")
    arguments = {}
    for option, key in keys.items():
        if option in options:
            arguments[key] = options[option]
        elif node[key] == _MISSING:
            raise InputError(f"the map {choice} needs {option}=...")
        else:
            arguments[key] = seed if node[key] == _FOLLOWS_SEED else node[key]
    return make(**arguments)
