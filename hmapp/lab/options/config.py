"""Reading a composed config: its objects, its flat parameters, and the options left unused."""

import contextlib
import dataclasses
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, cast

from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hmapp.choices import SOLVER_GROUPS, idle_options, with_defaults
from hmapp.errors import HmappError, InputError
from hmapp.lab.inputs import league_problem_of
from hmapp.lab.options.schema import PeersSchema, Schema, SearchSchema
from hmapp.lab.options.targets import explain_target
from hmapp.lifelong.options import LIFELONG, ShiftOptions

OPTIONS = tuple(field.name for field in dataclasses.fields(Schema))
GROUPS = ("problem", "map", "assignment", "delays", *SOLVER_GROUPS)
SHIFT_OPTIONS = tuple(field.name for field in dataclasses.fields(ShiftOptions))
LIFELONG_OPTIONS = (
    *("steps", "step_time", "step_work", "on_collision"),
    *("motion", "tasks", "assignment", "delays"),
    *SHIFT_OPTIONS,
)
# They change what a job gives, not its result.
OUTPUT_OPTIONS = ("pictures", "replay", "tune_for", "label", "best_known")
WITHOUT_A_TUNER = "without a sweeper that tunes, such as hydra/sweeper=optuna"

# These reach a solver only where its config refers to them.
_SOLVER_OPTIONS = (
    *("partition", "partitioner", "high_level", "regional", "recovery", "capacity"),
    *("w", "objective"),
    *(f"peers.{field.name}" for field in dataclasses.fields(PeersSchema)),
    *(f"search.{f.name}" for f in dataclasses.fields(SearchSchema) if f.name != "memory_gb"),
)
_ONE_SHOT_OPTIONS = (
    *("at_goal", "refine", "pictures", "best_known"),
    *("solver.hierarchy", "solver.complete_search", "solver.effort"),  # hmapp_plus's
)
_OF_EVERY_SOLVER = {"threads": "threads", "memory_gb": "search.memory_gb"}
_REFERENCE = re.compile(r"\$\{([\w.]+)\}")


def build(node: Any) -> Any:
    """Call a choice's `_target_`, and let its own complaint about a value through unwrapped."""
    if OmegaConf.is_config(node):  # on a copy, since Hydra resolves what it refers to in place
        node = OmegaConf.to_container(node, resolve=True)
    try:
        return instantiate(node, _convert_="all")
    except InstantiationException as error:
        if isinstance(error.__cause__, HmappError):
            raise error.__cause__ from None
        raise InputError(explain_target(error)) from error


def unused_options(config: DictConfig) -> list[str]:
    """The options that the chosen problem and solver do not take."""
    used, waiting, idle = set(), ["solver"], _of_other_problems(config) + _switched_off(config)
    unresolved = dict(leaves(OmegaConf.to_container(config)))
    unresolved = {key: value for key, value in unresolved.items() if not is_among(key, idle)}
    while waiting:
        used.add(option := waiting.pop())
        for key, value in unresolved.items():
            if is_part_of(key, option):
                waiting.extend(set(_REFERENCE.findall(str(value))) - used)
    return [option for option in _SOLVER_OPTIONS if option not in used] + idle


def _switched_off(config: DictConfig) -> list[str]:
    """Those that the solver has, but makes no use of with its other options as they are."""
    if not str(OmegaConf.select(config, "solver._target_")).startswith("hmapp."):
        return []
    node = cast(dict[str, Any], OmegaConf.to_container(config.solver, resolve=True))
    idle = idle_options(get_object(node["_target_"]), with_defaults(node), config.refine)
    return [_OF_EVERY_SOLVER.get(key, f"solver.{key}") for key in idle]


def _of_other_problems(config: DictConfig) -> list[str]:
    if config.problem != LIFELONG:
        return list(LIFELONG_OPTIONS)
    idle = [*_ONE_SHOT_OPTIONS, "tasks.reveal" if config.assignment else "tasks.pool"]
    if config.speed is None:
        idle += SHIFT_OPTIONS[1:]
    else:
        idle += ["steps", "step_time", "tasks.reveal"]
    if config.step_work and not _has_ticks(config):  # there it is also the time between two plans
        idle.append("step_time")
    return idle + ["tasks.stops", "tasks.rate"] * bool(config.tasks.file)


def _has_ticks(config: DictConfig) -> bool:
    with contextlib.suppress(HmappError, OmegaConfBaseException):  # for the job itself to report
        return bool((league := league_problem_of(config)) and league.has_ticks)
    return False


def why_unused(key: str, config: DictConfig, solver: str) -> str:
    if key == "tune_for":
        return WITHOUT_A_TUNER
    if key == "best_known":
        return "with problem=lifelong"
    if key in ("steps", "step_time") and config.problem == LIFELONG and config.speed is not None:
        return "with speed: the run's length is duration, in seconds, and planning takes none"
    if key == "tasks.reveal" and config.problem == LIFELONG and config.speed is not None:
        return "with speed"
    if key in SHIFT_OPTIONS and config.problem == LIFELONG:
        return "without speed"
    if not is_among(key, LIFELONG_OPTIONS):
        return f"on solver={solver} as it is set up here"
    if config.problem != LIFELONG:
        return "without problem=lifelong"
    rivals = {"step_time": "step_work", "tasks.stops": "tasks.file", "tasks.reveal": "assignment"}
    rivals["tasks.rate"] = "tasks.file"
    return f"with {rivals[key]}" if key in rivals else "without assignment"


def override_key(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def is_part_of(key: str, option: str) -> bool:
    return key == option or key.startswith(f"{option}.")


def is_among(key: str, options: Iterable[str]) -> bool:
    return any(is_part_of(key, option) for option in options)


def flat_parameters(config: DictConfig, choices: Mapping[str, str | None]) -> dict[str, Any]:
    """Each option under the name that sets it on the command line, and each value once."""
    parameters = {group: name for group, name in choices.items() if name and "/" not in group}
    for key, value in leaves(OmegaConf.to_container(config)):
        repeats_another = "." in key and _REFERENCE.fullmatch(str(value))
        if (value is None and key in parameters) or key == "tasks.in_turn":  # the choice says more
            continue
        if not (repeats_another or key.endswith("._target_") or key.startswith("hydra.")):
            resolved = OmegaConf.select(config, key)
            parameters[key] = str(resolved) if OmegaConf.is_config(resolved) else resolved
    # A server's address can hold a password, and says nothing about the job.
    left_out = ["tracking", *LIFELONG_OPTIONS * (config.problem != LIFELONG)]
    return {key: value for key, value in parameters.items() if not is_among(key, left_out)}


def leaves(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
