"""`hmapp.load`: an instance from whatever names a map."""

import os
from numbers import Integral
from pathlib import Path
from typing import Any

from hmapp.choices import shipped_choices
from hmapp.errors import InputError, UnavailableError
from hmapp.formats.benchmarks import league_problem, map_named, scenario_named, unknown_map
from hmapp.formats.instances import read_agents, read_instance, read_map
from hmapp.formats.job_folders import JOB_FILE, JobFolder
from hmapp.formats.map_choices import make_map
from hmapp.library.arrays import FileName, as_path
from hmapp.library.instances import Instance, as_variant, warn_of_caveats
from hmapp.library.user_warnings import warn_user
from hmapp.lifelong.options import FREE, TURNING
from hmapp.options import check_choice, check_whole
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.graph import Map
from hmapp.problem.one_shot import instance
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import ANONYMOUS, CLASSIC, GOALS, Variant


def load(
    map: FileName,
    scenario: FileName | int | None = None,
    *,
    agents: int | None = None,
    seed: int = 0,
    at_goal: str | None = None,
    motion: str | None = None,
    goals: str | None = None,
    anonymous: bool | None = None,
    unit_edges: bool = False,
    **map_options: Any,
) -> Instance:
    """Return the instance that the command would solve, given the same options.

    `map` is a file of any format, a benchmark's map as in `load("den312d", "even-1")`, a choice of
    the command as in `load("random", width=32, height=32)`, or the folder of a job. A choice's
    own seed is `map_seed`.

    It takes the first `agents` agents, or all. Where the files give none, that many (or 100) are
    drawn from `seed`. Unless they are given, `at_goal`, `motion` and `goals` are a job's own, or
    else the command's defaults. `anonymous=True` means `goals="anonymous"`, as for an `Instance`.

    If the edges differ in length, solving it needs `unit_edges=True`, here or in `solve`.
    """
    if agents is not None:
        check_whole("agents", agents, 1)
        check_agent_count(agents)
    check_whole("seed", seed, 0)
    source = find_source(map, map_options, seed)
    if goals is not None:
        check_choice("goals", goals, GOALS)
        if anonymous not in (None, goals == ANONYMOUS):
            raise InputError(f"goals={goals!r} contradicts anonymous={anonymous}")
        anonymous = goals == ANONYMOUS
    stored = source.variant if isinstance(source, JobFolder) else CLASSIC
    variant = as_variant(
        stored.at_goal if at_goal is None else at_goal,
        (TURNING if stored.turning else FREE) if motion is None else motion,
        stored.anonymous if anonymous is None else anonymous,
    )
    if scenario is None:
        inner = with_own_agents(source, agents, seed, variant)
    else:
        name = str(scenario) if isinstance(scenario, Integral | int) else scenario
        floor = map_of(source)
        scenario_file = scenario_named(as_path(name, "scenario"), floor)
        inner = read_agents(scenario_file, floor, agents, variant)
    warn_of_caveats(inner.map)
    return Instance._wrapping(inner, unit_edges)


def find_source(name: FileName, options: dict[str, Any], seed: int) -> Path | JobFolder | Map:
    """Return what the name stands for: a file, or else a choice, a benchmark's map or a folder.

    A file is left unread, because it may hold agents too.
    """
    path = as_path(name, "map")
    is_bare = name == path.name  # ./name and a Path object are not
    if is_bare and path.name in shipped_choices("map") and not os.path.isfile(path):
        _warn_of_hidden_job(path)
        return _chosen(path.name, options, seed)
    if options:
        fault = f"unknown option {min(options)} for the map {path}"
        raise InputError(f"{fault}: only these take options: {', '.join(shipped_choices('map'))}")
    if os.path.isdir(path) and not is_bare:
        return JobFolder(path)
    try:
        found = map_named(path)
    except UnavailableError as lack:
        raise unknown_map(str(path), shipped_choices("map"), lack) from None
    if os.path.isdir(found):
        return JobFolder(found)
    _warn_of_hidden_job(path)
    return found


def _chosen(choice: str, options: dict[str, Any], seed: int) -> Path | Map:
    """Make a choice of the command. Two of them name a file, which may hold agents too."""
    if choice == "file" and options.keys() == {"path"}:
        return as_path(options["path"], "path")
    if choice == "league" and options.keys() == {"name"}:
        return league_problem(options["name"])
    return make_map(choice, options, seed)


def _warn_of_hidden_job(path: Path) -> None:
    """Warn if a job's folder has the name that was taken for a map's."""
    if os.path.isfile(path / JOB_FILE):
        advice = f"for the job in the folder of that name, write './{path}'"
        warn_user(f"{path} is taken for the name of a map: {advice}")


def map_of(source: Path | JobFolder | Map) -> Map:
    if isinstance(source, Path):
        return read_map(source)
    return source.map() if isinstance(source, JobFolder) else source


def with_own_agents(
    source: Path | JobFolder | Map, agents: int | None, seed: int, variant: Variant
) -> instance.Instance:
    """Take the agents that the source lists, or draw them."""
    if isinstance(source, Path):
        return read_instance(source, agents, seed, variant)
    if isinstance(source, JobFolder):
        return source.instance(agents, variant)
    return random_instance(source, agents, seed, variant)
