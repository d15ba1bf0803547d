"""Reading a composed config: its objects, its flat parameters, and the options left unused."""

import contextlib
import dataclasses
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from hmapp.choices import SOLVER_GROUPS, idle_options, with_defaults
from hmapp.errors import HmappError, InputError
from hmapp.lab.inputs import league_problem_of
from hmapp.lab.options.schema import PeersSchema, Schema, SearchSchema
from hmapp.lab.options.targets import explain_target
from hmapp.lab.options.variants import BODY_OPTIONS, CLASSIC_OPTIONS
from hmapp.lifelong.options import LIFELONG, ShiftOptions

OPTIONS = tuple(field.name for field in dataclasses.fields(Schema))
GROUPS = ("problem", "map", "assignment", "delays", "battery", *SOLVER_GROUPS)
SHIFT_OPTIONS = tuple(field.name for field in dataclasses.fields(ShiftOptions))
LIFELONG_OPTIONS = (
    *("steps", "step_time", "step_work", "real_time", "on_collision"),
    *("motion", "tasks", "assignment", "delays", "battery"),
    *SHIFT_OPTIONS,
)
_ONLY_LIFELONG = tuple(option for option in LIFELONG_OPTIONS if option not in CLASSIC_OPTIONS)
# These change what a job writes, or how it is judged, but not its plan or its run.
OUTPUT_OPTIONS = (
    *("pictures", "replay", "tune_for", "label", "best_known"),
    *("until_failure", "lead_time_target", "unit_edges", "solver.save_guidance"),
)
WITHOUT_A_TUNER = "without a sweeper that tunes, such as hydra/sweeper=optuna"

# These reach a solver only where its config refers to them.
_SOLVER_OPTIONS = (
    *("partition", "partitioner", "high_level", "regional", "recovery", "capacity"),
    *("w", "objective"),
    *(f"peers.{field.name}" for field in dataclasses.fields(PeersSchema)),
    *(f"search.{f.name}" for f in dataclasses.fields(SearchSchema) if f.name != "memory_gb"),
)
# hmapp_plus takes every kind of problem, and these are for its one-shot solver in steps.
_STEP_SOLVER_OPTIONS = (
    *("solver.hierarchy", "solver.complete_search", "solver.effort", "solver.loosen"),
)
_ONE_SHOT_OPTIONS = (
    *("at_goal", "goals", "refine", "pictures"),
    *_STEP_SOLVER_OPTIONS,
)
_OF_EVERY_SOLVER = {"threads": "threads", "memory_gb": "search.memory_gb"}
_OF_SWEEPS = {"tune_for": WITHOUT_A_TUNER, "until_failure": "without a sweep over agents"}
_REFERENCE = re.compile(r"\$\{([\w.]+)\}")


def resolved(value: Any) -> Any:
    """A part of a config as plain data, with its references filled in."""
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value


def build(node: Any) -> Any:
    """Call a choice's `_target_`, and let its own complaint about a value through unwrapped."""
    try:
        # On a copy, since Hydra would resolve the config's references in place.
        return instantiate(resolved(node), _convert_="all")
    except InstantiationException as error:
        if isinstance(error.__cause__, HmappError):
            raise error.__cause__ from None
        raise InputError(explain_target(error)) from error


def unused_options(config: DictConfig) -> list[str]:
    """The options that the chosen problem and solver do not take."""
    idle = [*_idle_in_this_problem(config), *_switched_off(config)]
    if config.problem == LIFELONG:
        idle += _ONE_SHOT_OPTIONS
    written = leaves(OmegaConf.to_container(config))
    unresolved = {key: value for key, value in written if not is_among(key, idle)}
    # Follow references, such as ${regional} and from there ${w}, from the solver's config onwards.
    used = set()
    waiting = ["solver"]
    while waiting:
        used.add(option := waiting.pop())
        for key, value in unresolved.items():
            if is_part_of(key, option):
                waiting.extend(set(_REFERENCE.findall(str(value))) - used)
    return [option for option in _SOLVER_OPTIONS if option not in used] + idle


def why_unused(key: str, config: DictConfig, solver: str) -> str:
    """The words that follow "KEY has no effect" in a single run's warning."""
    for option, why in (_OF_SWEEPS | _idle_in_this_problem(config)).items():
        if is_part_of(key, option):
            return why
    return f"on solver={solver} as it is set up here"


def _switched_off(config: DictConfig) -> list[str]:
    """The options that the solver has, but makes no use of with its other options as they are."""
    if not str(OmegaConf.select(config, "solver._target_")).startswith("hmapp."):
        return []
    node = resolved(config.solver)
    idle = idle_options(get_object(node["_target_"]), with_defaults(node), config.refine)
    return [_OF_EVERY_SOLVER.get(key, f"solver.{key}") for key in idle]


def _idle_in_this_problem(config: DictConfig) -> dict[str, str]:
    """The options that have no effect on this kind of problem, each with the reason."""
    if config.problem != LIFELONG:
        return _idle_in_one_shot_problem(config)
    idle = {"best_known": "with problem=lifelong"}
    if config.assignment:
        idle["tasks.reveal"] = "with assignment"
    else:
        idle["tasks.pool"] = "without assignment"
    if config.tasks.file:
        idle |= dict.fromkeys(["tasks.stops", "tasks.rate"], "with tasks.file")
    if config.step_work and not _has_ticks(config):  # with ticks, it is also the time between plans
        idle["step_time"] = "with step_work"
    if config.speed is None:
        idle |= dict.fromkeys([*SHIFT_OPTIONS, "lead_time_target", "battery"], "without speed")
        del idle["speed"]
    else:
        why = "with speed: the run's length is duration, in seconds, and planning takes none"
        idle |= dict.fromkeys(["steps", "step_time", "real_time"], why)
        idle |= dict.fromkeys(["tasks.reveal", "unit_edges"], "with speed")
    return idle


def _idle_in_one_shot_problem(config: DictConfig) -> dict[str, str]:
    idle = dict.fromkeys([*_ONLY_LIFELONG, "lead_time_target"], "without problem=lifelong")
    if not may_collide(config):
        idle["on_collision"] = "on a solver that plans whole paths"
    if config.speed is None:
        return idle | dict.fromkeys(BODY_OPTIONS, "without speed")
    of_steps = [*_STEP_SOLVER_OPTIONS, "solver.guidance", "unit_edges", "pictures", "best_known"]
    return idle | dict.fromkeys([*of_steps, "threads", "search.memory_gb"], "with speed")


def may_collide(config: DictConfig) -> bool:
    """Whether a one-shot job's solver may be a planner of the user's, which proposes moves."""
    target = str(OmegaConf.select(config, "solver._target_"))
    if target.startswith("hmapp."):
        return False
    with contextlib.suppress(Exception):  # for the job itself to report
        kind = get_object(target)
        return hasattr(kind, "plan") or not isinstance(kind, type)
    return False


def _has_ticks(config: DictConfig) -> bool:
    with contextlib.suppress(HmappError, OmegaConfBaseException):  # for the job itself to report
        return bool((league := league_problem_of(config)) and league.has_ticks)
    return False


def override_key(override: str) -> str:
    """The option that an override sets: `solver.window` for `+solver.window=8`."""
    return override.partition("=")[0].lstrip("+~")


def is_part_of(key: str, option: str) -> bool:
    """Whether `key` is the option or lies under it, as `tasks.file` does under `tasks`."""
    return key == option or key.startswith(f"{option}.")


def is_among(key: str, options: Iterable[str]) -> bool:
    return any(is_part_of(key, option) for option in options)


def flat_parameters(config: DictConfig, choices: Mapping[str, str | None]) -> dict[str, Any]:
    """Each option under the name that sets it on the command line, and each value once."""
    parameters = {group: name for group, name in choices.items() if name and "/" not in group}
    for key, value in leaves(OmegaConf.to_container(config)):
        repeats_another = "." in key and _REFERENCE.fullmatch(str(value))
        is_empty_choice = value is None and key in parameters  # such as delays=none
        is_internal = key.endswith("._target_") or key.startswith("hydra.")
        if not (repeats_another or is_empty_choice or is_internal):
            # Weights for each seed, as in seed${seed}.csv, are one series under that name.
            chosen = value if key == "solver.guidance" else OmegaConf.select(config, key)
            parameters[key] = str(chosen) if OmegaConf.is_config(chosen) else chosen
    # A server's address can hold a password, and `assignment` already says what in_turn does.
    left_out = ["tracking", "tasks.in_turn"]
    if config.problem != LIFELONG:
        left_out += _ONLY_LIFELONG
        parameters |= {
            key: value for key, value in CLASSIC_OPTIONS.items() if _is_unset(config, key)
        }
    return {key: value for key, value in parameters.items() if not is_among(key, left_out)}


def _is_unset(config: DictConfig, key: str) -> bool:
    return OmegaConf.select(config, key) is None


def leaves(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value of a nested dictionary, with its dotted key."""
    for key, value in node.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
