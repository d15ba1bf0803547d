"""The instance that a config asks for."""

import contextlib
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from omegaconf import DictConfig

from hmapp.errors import InputError, UnavailableError
from hmapp.formats.benchmarks import benchmark_map, benchmark_scenario, pogema_set, scenario_file
from hmapp.formats.instances import open_source, read_agents, read_instance
from hmapp.formats.map_choices import benchmark_grid, file_grid, pogema_grid
from hmapp.formats.text import split_choice, user_path
from hmapp.lab.inputs import Options, map_file, map_is
from hmapp.lab.options.config import build
from hmapp.lab.options.messages import warn_of_caveats
from hmapp.lab.records.documents import JobRecord
from hmapp.lab.terminal import warn
from hmapp.lifelong.options import LIFELONG, TURNING
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.metres import check_unit_edges
from hmapp.problem.maps.obedience import refuse_unobeyed, rules_ignored_in_steps
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import ANONYMOUS, Instance, Variant
from hmapp.search.guidance.option import USER_WEIGHTS, guidance_kind


def load_instance(
    config: DictConfig,
    at_goal: str | None = None,
    agents: int | None = None,
    map: Map | None = None,
) -> Instance:
    """The config's instance. `at_goal` and `agents` replace its own, and `map` saves loading."""
    agents = agents or config.agents
    # A lifelong run takes only the starts, and with a speed, turns are a matter of seconds.
    turning = config.motion == TURNING and config.problem != LIFELONG and config.speed is None
    variant = Variant(at_goal or config.at_goal, turning, config.goals == ANONYMOUS)
    if config.scenario is None and (path := map_file(config)):
        return read_instance(path, agents, config.seed, variant)
    map = map or load_map(config)
    if config.scenario is None:
        return random_instance(map, agents, config.seed, variant)
    return read_agents(scenario_file(config.scenario, map), map, agents, variant)


def accept_map(record: JobRecord, config: DictConfig, map: Map) -> None:
    """Refuse what the run cannot obey, or in steps warn of it, and note how the map was read."""
    is_in_steps = config.problem != LIFELONG or config.speed is None
    if is_in_steps and not config.unit_edges:
        check_unit_edges(map, "unit_edges=true", "give a speed")
    if not is_in_steps:
        refuse_unobeyed(map)
    elif ignored := rules_ignored_in_steps(map):
        warn(ignored)
    warn_of_caveats(map)
    if isinstance(map, Graph):
        note_reading(record, map.reading)
    if config.problem != LIFELONG and (guidance := guidance_file(config)):
        from hmapp.formats.weights import read_weights  # other jobs start sooner without

        read_weights(user_path(guidance), map)  # so that a wrong file leaves the folder as it was


def note_reading(record: JobRecord, lines: Sequence[str]) -> None:
    """Keep the lines that say how a table was read, if there was one."""
    if lines:
        record.info.tables.append("\n".join(lines))


def task_file(options: Options) -> str | None:
    return options["tasks"]["file"] if options["problem"] == LIFELONG else None


def guidance_file(options: Options) -> str | None:
    """The file of weights that one of our solvers is given. A user's solver has its own options."""
    guidance = options["solver"].get("guidance")
    is_ours = str(options["solver"].get("_target_")).startswith("hmapp.")
    is_file = isinstance(guidance, str) and guidance_kind(guidance) == USER_WEIGHTS
    return guidance if is_ours and is_file else None


def input_files(options: Options) -> list[Path]:
    """The map's files, the scenario, tasks, weights, an external program, and what they include."""
    paths = [user_path(value) for key, value in options["map"].items() if key != "partition"]
    if map_is(benchmark_grid, options):
        paths = [benchmark_map(options["map"]["name"])]
    if map_is(pogema_grid, options):
        paths = [pogema_set(options["map"]["name"])]
    if benchmark_scenario(scenario := options["scenario"]):
        paths.append(scenario_file(scenario, load_map(options)))
    elif scenario is not None:
        paths.append(user_path(scenario))
    if program := shutil.which(user_path(options["solver"].get("program") or "")):
        paths.append(Path(program))
    if path := map_file(options):
        if path not in paths:
            paths.append(path)
        paths += _included_files(path)
    if tasks := task_file(options):
        paths.append(user_path(tasks))
    if guidance := guidance_file(options):
        paths.append(user_path(guidance))
    return [file for file, _ in map(split_choice, paths) if os.path.isfile(file)]


def _included_files(path: Path) -> list[Path]:
    if os.path.isfile(split_choice(path)[0]):  # a pipe can be read only once
        with contextlib.suppress(InputError):
            return open_source(path).included_files()
    return []


def check_own_files(config: DictConfig) -> None:
    """Raise InputError if the user's map or scenario is not there, or what the map includes."""
    paths = [user_path(config.map.path)] if map_is(file_grid, config) else []
    paths += [file for path in paths for file in _included_files(path)]
    if config.scenario is not None and not benchmark_scenario(config.scenario):
        paths.append(user_path(config.scenario))
    if tasks := task_file(config):
        paths.append(user_path(tasks))
    for path, _ in map(split_choice, paths):
        if not path.exists():
            raise InputError(f"cannot find {path.absolute()}")


def check_benchmark_files(config: DictConfig) -> None:
    """Raise UnavailableError if one is missing. Other faults are left for the job to record."""
    try:
        map = load_map(config)
        if config.scenario is not None:
            scenario_file(config.scenario, map)
    except UnavailableError:
        raise
    except InputError:
        return


def load_map(options: Options) -> Map:
    return build({key: value for key, value in options["map"].items() if key != "partition"})
