"""Taking `speed`, `delays` and the options that go with them out of those of `hmapp.solve`."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.library.user_warnings import warn_user
from hmapp.lifelong.options import ShiftOptions
from hmapp.options import check_choice
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.search.guidance.option import NO_WEIGHTS_WITH_SPEED, USER_WEIGHTS, guidance_kind
from hmapp.simulation.refusals import check_delays_end

_OF_ROBOTS = tuple(field.name for field in fields(ShiftOptions) if field.name != "duration")
_OF_DELAYS = tuple(field.name for field in fields(RandomDelays))
_WITH_SPEED = ("seed", "time_limit", "refine")  # the other options are for searches in steps


def take_timing(options: dict[str, Any]) -> dict[str, Any]:
    """Return the speed and the options of the robots and the floor, or nothing without a speed."""
    given = _take(options, _OF_ROBOTS)
    if "speed" in given:
        return given
    for key in given:
        warn_user(f"{key} has no effect without speed")
    return {}


def take_delays(options: dict[str, Any]) -> RandomDelays | None:
    choice = options.pop("delays", None)
    given = _take(options, _OF_DELAYS)
    if isinstance(choice, Mapping):  # as `simulate` takes it
        if unknown := choice.keys() - {*_OF_DELAYS}:
            raise InputError(f"unknown option delays.{min(unknown)}")
        given = _take(dict(choice), _OF_DELAYS) | given
        choice = "random"
    if choice is not None:
        check_choice("delays", choice, ("none", "random"))
    if choice == "random":
        check_delays_end(delays := RandomDelays(**given))
        return delays
    if given:
        raise InputError(f"the option {min(given)} goes with delays='random'")
    return None


def check_options_with_speed(options: dict[str, Any]) -> None:
    """Refuse the solver's options that robots with a speed cannot honour, and warn of the rest."""
    if guidance_kind(options.get("guidance", "none")) == USER_WEIGHTS or options.get(
        "save_guidance"
    ):
        raise InputError(NO_WEIGHTS_WITH_SPEED)
    if options.get("objective", "soc") != "soc":
        raise InputError(f"speed cannot go with objective={options['objective']}")
    for key in options:
        if key not in (*_WITH_SPEED, "objective"):
            warn_user(f"{key} has no effect with speed")


def _take(options: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """Remove these options. Return those that are set, with NumPy's numbers as Python's."""
    taken = {key: options.pop(key, None) for key in keys}
    given = {key: value for key, value in taken.items() if value is not None}
    return {k: v.item() if isinstance(v, np.generic) else v for k, v in given.items()}
