"""The solvers by name, built from flat options and from conf/, which is read without Hydra."""

import dataclasses
import functools
import pkgutil
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import yaml

from hmapp.choices import (
    LOOSENING_SOLVERS,
    SOLVER_GROUPS,
    idle_options,
    shipped_choices,
    shipped_folder,
    with_defaults,
)
from hmapp.errors import InputError
from hmapp.library.own_solvers import OwnSolver
from hmapp.library.user_warnings import warn_user
from hmapp.lifelong.options import ERROR, ON_COLLISION, Pace
from hmapp.options import check_choice, suggest
from hmapp.runtime.context import Settings
from hmapp.search.guidance.option import (
    GUIDED_SOLVERS,
    USER_WEIGHTS,
    check_guidance,
    check_saving,
    guidance_kind,
)
from hmapp.solvers.solving import Solver

_OF_THE_INSTANCE = {"map", "scenario", "agents", "at_goal", "motion", "goals", "anonymous"}
_NO_OPTIONS = {"hierarchy", "advice"}  # fields of solvers that a user cannot set
_LIFELONG = {"pibt", "rhcr"}
_ONLY_LIFELONG = {"rhcr"}
_OF_A_RUN = {*_OF_THE_INSTANCE, "steps", "tasks", "assignment", "delays", "battery"}
_GUIDANCE = ("global", "both", "none")  # in a lifelong run, the first two are the same


def choices(group: str) -> list[str]:
    """Return the names in a group of conf/, but for the peers and planners that `solve` lacks."""
    return [n for n in shipped_choices(group) if not (n.startswith("peer_") or n in _ONLY_LIFELONG)]


def classes_of(solver: str) -> list[type]:
    """Return the solver's class, and then those of all the parts that it may be given."""
    node = _node("solver", solver)[0]
    groups = [group for group in SOLVER_GROUPS if group in node.get("hierarchy", node)]
    return [_kind(node), *(_kind(_node(g, name)[0]) for g in groups for name in choices(g))]


def build_solver(name: Any, options: Mapping[str, Any]) -> tuple[Solver, Settings]:
    """Make a solver by its name, or wrap the user's own, and make the settings of its solve.

    As on the command line, a misspelt option is an error, and one without effect gets a warning.
    """
    if misplaced := options.keys() & _OF_THE_INSTANCE:
        advice = "give it to hmapp.load or hmapp.Instance"
        raise InputError(f"{min(misplaced)} belongs to the instance: {advice}")
    unused = _plain(options)
    _check_known(unused.keys() & _NO_OPTIONS)
    builder = _Builder(unused)
    if isinstance(name, str):
        solver = builder.choose("solver", name)
    elif hasattr(name, "plan") and not (isinstance(name, type) or hasattr(name, "find_paths")):
        solver, name = _stepped(name, unused.pop("on_collision", ERROR)), type(name).__name__
    else:
        _check_is_object_with("find_paths", name)
        solver, name = OwnSolver(name), type(name).__name__
    settings = builder.call(Settings, {})
    _check_known(unused.keys() - {"on_collision"})
    _refuse_weights(unused, name)
    if unused.pop("objective", "soc") != "soc":
        raise InputError(f"solver={name} cannot honour objective={options['objective']}")
    idle = idle_options(type(solver), vars(solver), settings.refine)
    _warn_of_idle([*unused, *(key for key in idle if key in options)], name)
    return solver, settings


def _stepped(planner: object, on_collision: str) -> Solver:
    """Make a one-shot solver of a user's planner of single steps."""
    from hmapp.lifelong.one_shot import SteppedSolver  # other solves start sooner without these
    from hmapp.lifelong.planners.shield import shielded

    check_choice("on_collision", on_collision, ON_COLLISION)
    return SteppedSolver(shielded(planner, on_collision), on_collision)


def _refuse_weights(unused: Mapping[str, Any], solver: str) -> None:
    """Weights are meant to change the result, so it would not do to go on without them."""
    if guidance_kind(guidance := unused.get("guidance", "none")) == USER_WEIGHTS:
        check_guidance(guidance)
        raise InputError(f"solver={solver} cannot follow weights: choose from {GUIDED_SOLVERS}")
    if unused.get("save_guidance") is not None:
        raise InputError(f"solver={solver} learns no weights to save: choose hmapp_plus")


def map_options_of(map: object) -> list[str]:
    """Return the options of a choice of `map`, as `hmapp.load` names them. Other maps have none."""
    if not (isinstance(map, str) and map in shipped_choices("map")):
        return []
    keys = (key for key in _read(f"map/{map}") if key not in ("_target_", "partition"))
    return ["map_seed" if key == "seed" else key for key in keys]


def planner_options() -> list[str]:
    """Return the options of all the lifelong planners, and of their pace."""
    kinds = [Pace, Settings, *(_kind(_node("solver", name)[0]) for name in sorted(_LIFELONG))]
    names = [field.name for kind in kinds for field in dataclasses.fields(kind)]
    return [name for name in (*names, "save_guidance") if name not in _OF_A_RUN]


def build_planner(
    name: Any, options: Mapping[str, Any], *, of_a_run: bool = False
) -> tuple[Any, Pace, Settings]:
    """A lifelong planner: one of ours by its name, or the user's own.

    With `of_a_run`, it is left to the caller to say whether `step_time` has any effect.
    """
    from hmapp.lifelong.planners.shield import shielded  # one-shot solves start sooner without

    for key in options.keys() & _OF_A_RUN:
        raise InputError(f"{key} is for your own program to decide: it gives the places and tasks")
    builder = _Builder(unused := _plain(options))
    if not isinstance(name, str):
        _check_is_object_with("plan", name)
        planner, name = name, type(name).__name__
    else:
        check_choice("solver", name, ["hmapp_plus", *sorted(_LIFELONG)])
        if name in _LIFELONG:
            planner = builder.call(_kind(node := _node("solver", name)[0]), node)
        else:
            from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus

            check_guidance(guidance := unused.pop("guidance", "global"), _GUIDANCE)
            check_saving(file := unused.pop("save_guidance", None), guidance)
            planner = LifelongHmappPlus.with_options(guidance, file)
    idle = ["refine", *["step_time"] * bool(unused.get("step_work") and not of_a_run)]
    pace, settings = builder.call(Pace, {}), builder.call(Settings, {})
    _check_known(unused, lifelong=True)
    _refuse_weights(unused, name)
    _warn_of_idle([*unused, *options.keys() & idle], name)
    return shielded(planner, pace.on_collision), pace, settings


def _check_is_object_with(method: str, given: object) -> None:
    if isinstance(given, type) or not hasattr(given, method):
        own = f"an object with a method {method}, such as Mine()"
        raise InputError(f"a solver is a name, or {own}; not {given!r}")


def _plain(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of the options, with NumPy's numbers as Python's."""
    return {k: v.item() if isinstance(v, np.generic) else v for k, v in options.items()}


def _warn_of_idle(keys: Collection[str], solver: str) -> None:
    for key in keys:
        warn_user(f"{key} has no effect on solver={solver} as it is set up here")


class _Builder:
    """Makes a choice and its parts, as Hydra would. Each option that it uses leaves `unused`."""

    def __init__(self, unused: dict[str, Any]) -> None:
        self._unused = unused
        self._is_w_given = "w" in unused
        self._chosen = _group_defaults(_read("config"))

    def choose(self, group: str, name: Any) -> Any:
        """Make the choice of that name in the group. A user's own high-level planner is kept."""
        if group == "high_level" and hasattr(name, "plan"):
            return name
        check_choice(group, name, choices(group))
        self._chosen |= _group_defaults(_read(f"{group}/{name}"))
        node, fixed = _node(group, name)
        return self.call(_kind(node), node, fixed)

    def call(self, kind: type, node: Mapping[str, Any], fixed: frozenset[str] = frozenset()) -> Any:
        """Make a dataclass. Its fields come from the user's options, or else from conf's `node`.

        The user cannot set those that are `fixed`.
        """
        values = {}
        for key in (field.name for field in dataclasses.fields(kind)):
            given = node.get(key)
            if isinstance(given, dict) and "_target_" in given:
                values[key] = self.call(_kind(given), given)
            elif key in SOLVER_GROUPS:
                values[key] = self.choose(key, self._unused.pop(key, self._chosen[key]))
            elif key in self._unused and key not in fixed:
                values[key] = self._unused.pop(key)
            elif key == "loosen" and node["_target_"] in LOOSENING_SOLVERS:
                values[key] = not self._is_w_given
            elif key in node and not _is_reference(given):
                values[key] = given
        return kind(**values)


@functools.cache
def _read(name: str) -> dict[str, Any]:
    return yaml.safe_load((shipped_folder("conf") / f"{name}.yaml").read_bytes())


def _group_defaults(file: Mapping[str, Any]) -> dict[str, str]:
    """Return the choice that a file's list of defaults makes for each group."""
    entries = (entry for entry in file.get("defaults", ()) if isinstance(entry, dict))
    return {key.removeprefix("override /"): name for each in entries for key, name in each.items()}


def _node(group: str, name: str) -> tuple[dict[str, Any], frozenset[str]]:
    """Return a choice's options, with those of the choices that it extends, and the fixed ones.

    An option is fixed where the extended choice follows a top-level option, and this one gives it a
    value of its own.
    """
    file = _read(f"{group}/{name}")
    own = file.get(group, file)
    base: dict[str, Any] = {}
    for entry in file.get("defaults", ()):
        if isinstance(entry, str) and entry != "_self_":
            base |= _node(group, entry)[0]
    return with_defaults(base | own), frozenset(k for k in own if _is_reference(base.get(k)))


def _kind(node: Mapping[str, Any]) -> type:
    return pkgutil.resolve_name(node["_target_"])


def _is_reference(value: object) -> bool:
    """Whether a value such as ${w} refers to a top-level option, whose default is the class's."""
    return isinstance(value, str) and value.startswith("${")


def _check_known(keys: Collection[str], lifelong: bool = False) -> None:
    """Refuse the first of these options that no solver or part has."""
    if not keys:  # or it would load every choice's class
        return
    kinds = [_kind(_node(group, name)[0]) for group in SOLVER_GROUPS for name in choices(group)]
    kinds += [Pace, *(_kind(_node("solver", name)[0]) for name in _LIFELONG)] if lifelong else []
    known = {field.name for kind in (Settings, *kinds) for field in dataclasses.fields(kind)}
    known -= _NO_OPTIONS
    if unknown := [key for key in keys if key not in known]:
        advice = suggest(unknown[0].rpartition(".")[2], known)
        raise InputError(f"unknown option {unknown[0]}" + (f"; {advice}" if advice else ""))
