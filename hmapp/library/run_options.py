"""The options of `hmapp.simulate`, sorted into the groups that they have on the command line.

An option goes by the last part of its name, as in `stops=2`. Its whole name will do too, and so
will a dict for its group, as in `delays={"rate": 0.1}`.
"""

import dataclasses
import os
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from hmapp.choices import shipped_choices
from hmapp.errors import InputError
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.library.catalogue import map_options_of, planner_options
from hmapp.library.orders import _checked
from hmapp.library.user_warnings import warn_user
from hmapp.lifelong.assignment import Assignment, Greedy, Matching
from hmapp.lifelong.options import ShiftOptions, TaskOptions
from hmapp.options import check_choice, suggest
from hmapp.problem.battery import LinearBattery
from hmapp.problem.lifelong.delays import RandomDelays

_CLASSES: dict[str, type] = {
    "tasks": TaskOptions,
    "assignment": Matching,
    "delays": RandomDelays,
    "battery": LinearBattery,
}
_USUAL_CHOICES = {"assignment": "matching", "delays": "random", "battery": "linear"}
_SHIFT_OPTIONS = [field.name for field in dataclasses.fields(ShiftOptions)]
_OF_THE_RUN = ["steps", "motion", "unit_edges", "lead_time_target", *_SHIFT_OPTIONS]


class RunOptions:
    def __init__(self, map: object, options: Mapping[str, Any]) -> None:
        """`map` is what names the map, since a choice of the command has options of its own."""
        self._names = {group: _names_of(kind) for group, kind in _CLASSES.items()}
        self._names |= {"map": map_options_of(map), "run": _OF_THE_RUN, "solver": planner_options()}
        self._groups: dict[str, dict[str, Any]] = {group: {} for group in self._names}
        self._choices: dict[str, str] = {}
        self._given: dict[str, str] = {}  # by the command's name of each option: the user's
        self._warned: set[str] = set()
        for group in _CLASSES:
            if options.get(group) is not None:
                self._take_group(group, options[group])
        for key, value in options.items():
            if key not in _CLASSES:
                self._take(*self._place_of(key), value, key)
        self.of_map = self._groups["map"]
        self.of_run = self._groups["run"]
        self.of_solver = self._groups["solver"]

    def _take_group(self, group: str, given: Any) -> None:
        if group == "tasks" and isinstance(given, str | os.PathLike):
            return self._take(group, "file", given, group)
        self._given[group] = group
        if isinstance(given, Mapping):
            self._choices[group] = _USUAL_CHOICES.get(group, "")
            for name, value in given.items():
                self._take(*self._place_of(f"{group}.{name}"), value, f"{group}.{name}")
        elif group != "tasks" and isinstance(given, str):
            check_choice(group, given, shipped_choices(group))
            self._choices[group] = given
        else:
            what = "the name of a file" if group == "tasks" else "a choice's name"
            raise InputError(f"{group} must be {what}, or a dict of options; not {given!r:.60}")

    def _place_of(self, key: str) -> tuple[str, str]:
        """Return the group of the option, and its name there."""
        prefix, _, name = key.rpartition(".")
        prefix = "solver" if prefix == "search" else prefix
        names = {group: own for group, own in self._names.items() if prefix in ("", group)}
        groups = [group for group, own in names.items() if name in own]
        if not groups:
            advice = suggest(name, [*_CLASSES, *(each for own in names.values() for each in own)])
            raise InputError(f"unknown option {key}" + (f"; {advice}" if advice else ""))
        groups = [group for group in groups if self._is_chosen(group)] or groups
        if len(groups) > 1:
            ways = " or ".join(f'{group}={{"{name}": ...}}' for group in groups)
            raise InputError(f"{name} is an option of {' and of '.join(groups)}: write {ways}")
        return groups[0], name

    def _is_chosen(self, group: str) -> bool:
        return group not in _USUAL_CHOICES or self._choices.get(group) == _USUAL_CHOICES[group]

    def _take(self, group: str, name: str, value: Any, key: str) -> None:
        if name in self._groups[group]:
            raise InputError(f"{key} is given twice")
        if not self._is_chosen(group):
            raise InputError(f'{key} needs {group}="{_USUAL_CHOICES[group]}"')
        self._groups[group][name] = value.item() if isinstance(value, np.generic) else value
        if value is not None:
            self._given[f"{group}.{name}" if group in _CLASSES else name] = key

    def tasks(self) -> TaskOptions:
        given = self._groups["tasks"]
        if not isinstance(file := given.get("file"), str | os.PathLike | None):
            raise InputError(f"the file of tasks must be a file's name, not {file!r:.60}")
        _checked({name: given[name] for name in _names_of(OrderOptions) if name in given})
        return TaskOptions(**given, in_turn=self._choices.get("assignment") == "none" or None)

    def assignment(self) -> Assignment | None:
        if self._is_chosen("assignment"):
            return Matching(**self._groups["assignment"])
        return Greedy() if self._choices.get("assignment") == "greedy" else None

    def delays(self) -> RandomDelays | None:
        return RandomDelays(**self._groups["delays"]) if self._is_chosen("delays") else None

    def shift(self) -> ShiftOptions | None:
        given = {name: self.of_run.get(name) for name in _SHIFT_OPTIONS}
        return None if given["speed"] is None else ShiftOptions(**given)  # type: ignore[arg-type]

    def battery(self) -> LinearBattery | None:
        if not self._is_chosen("battery"):
            return None
        if not self.shift():
            raise InputError("a battery needs a run in seconds: give a speed")
        return LinearBattery(**self._groups["battery"])

    def warn_of(self, idle: Collection[str], why: str) -> None:
        """Warn, once each, of those options that are given. `idle` may also name whole groups."""
        for name, key in self._given.items():
            if (name in idle or name.partition(".")[0] in idle) and name not in self._warned:
                self._warned.add(name)
                warn_user(f"{key} has no effect {why}")

    def warn_of_idle(self) -> None:
        """Warn of the options that have no effect, with the others as they are."""
        if self.assignment():
            self.warn_of(["tasks.reveal"], "with assignment")
        else:
            self.warn_of(["tasks.pool"], "without assignment")
        if self.tasks().file:
            self.warn_of(["tasks.stops", "tasks.rate"], "with a file of tasks")
        if self.shift():
            of_steps = ["steps", "step_time", "real_time", "tasks.reveal", "unit_edges"]
            self.warn_of(of_steps, "with speed")
        else:
            self.warn_of([*_SHIFT_OPTIONS, "lead_time_target"], "without speed")


def _names_of(kind: type) -> list[str]:
    return [field.name for field in dataclasses.fields(kind) if field.name != "in_turn"]
