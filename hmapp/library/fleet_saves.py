"""The saved form of a `Fleet`: its state and its options, as plain JSON data with a version."""

import gc
import hashlib
import itertools
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any

import msgspec
import numpy as np

from hmapp.errors import InputError
from hmapp.fleet.state import Count, FleetState, Time, places_in_order
from hmapp.library.fleet_setup import FleetOptions, FleetSetup, RobotOptions, battery_of
from hmapp.library.graphs import in_users_terms
from hmapp.library.user_warnings import warn_user
from hmapp.problem.maps.graph import Graph, Map

_KIND = "hmapp fleet"
_VERSION = 1
_MILLIMETRES = 3  # decimal places; a floor that differs by less is the same


@dataclass(kw_only=True)
class SavedBattery:
    runtime: float
    charge_time: float
    low: float
    chargers: list[Count] | None  # by `PlaceNumbers`, if the user has listed them


@dataclass(kw_only=True)
class SavedFleet:
    kind: str = _KIND
    format_version: int = _VERSION
    floor: str  # a digest
    robot_options: RobotOptions
    solver: str | None  # None stands for a planner of the user's
    planning: dict[str, Any]
    battery: SavedBattery | None
    clock_reading: Time | None
    robot_count: Count  # with those that were removed
    robot_numbers: list[Count]  # of the state's robots
    state: FleetState


def as_json_data(saved: SavedFleet) -> dict[str, Any]:
    return msgspec.to_builtins(saved, enc_hook=lambda number: number.item())  # for NumPy's


@contextmanager
def without_collections() -> Iterator[None]:
    """Put off Python's garbage collection.

    A save makes thousands of lists, and no cycles. They would set off collections of the user's
    whole program, each of which takes several times as long as the save.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def saved_battery(setup: FleetSetup) -> SavedBattery | None:
    if not (battery := setup.options.battery):
        return None
    chargers = None if battery.chargers is None else setup.places.numbers[setup.chargers].tolist()
    return SavedBattery(
        runtime=battery.runtime, charge_time=battery.charge_time, low=battery.low, chargers=chargers
    )


def read_saved(given: Any, map: Map) -> SavedFleet:
    """Check the form of what `Fleet.save` has returned, and that it is for this floor."""
    if not (isinstance(given, Mapping) and given.get("kind") == _KIND):
        raise InputError(f"that is not what Fleet.save returns: {given!r:.60}")
    version = given.get("format_version")
    if isinstance(version, int) and version > _VERSION:
        raise InputError(f"the saved fleet has format_version {version}: it needs a later hmapp")
    if version != _VERSION:
        raise damaged(f"its format_version is {version!r:.60}")
    try:
        saved = msgspec.convert(given, SavedFleet)
    except msgspec.ValidationError as fault:
        raise damaged(fault) from None
    numbers = saved.robot_numbers
    is_rising = all(a < b for a, b in itertools.pairwise([*numbers, saved.robot_count]))
    if not (is_rising and len(numbers) == len(saved.state.robots)):
        raise damaged("its robots' numbers do not fit")
    if saved.floor != floor_digest(map):
        raise InputError(
            f"the fleet was saved for another floor than {map.name}: the places, the edges, or "
            "their lengths, coordinates or rules differ"
        )
    return saved


def damaged(cause: object) -> InputError:
    return InputError(f"the saved fleet is damaged: {cause}")


def restored_options(
    saved: SavedFleet, map: Map, given: dict[str, Any], has_clock: bool
) -> FleetOptions:
    """Return the saved options, with those that the user has `given` anew."""
    given = dict(given)
    for name in (each.name for each in fields(RobotOptions) if each.name in given):
        if given.pop(name) != (stored := getattr(saved.robot_options, name)):
            raise InputError(f"{name} was {stored!r}, and cannot change: the clearances rest on it")
    if (solver := given.pop("solver", saved.solver)) is None:
        raise InputError("the fleet had a planner of your own: give that again, as solver")
    if "starts" in given:
        raise InputError("restore takes no starts: the save has where the robots are")
    battery = given.pop("battery", stored_battery := _battery(saved, map))
    if stored_battery and isinstance(battery, Mapping):
        battery = stored_battery | dict(battery)
    if saved.clock_reading is not None and not has_clock:
        warn_user("the fleet had a clock. Without one, it tells the time by the calls of plan")
    is_same_planner = saved.solver == solver or not (saved.solver or isinstance(solver, str))
    planning = (saved.planning if is_same_planner else {}) | given
    return FleetOptions(
        robots=saved.robot_options,
        solver=solver,
        planning=planning,
        battery=battery_of(battery),
        has_clock=has_clock,
    )


def _battery(saved: SavedFleet, map: Map) -> dict[str, Any] | None:
    """Return the saved battery as the option that a user would give."""
    if not (saved.battery and saved.battery.chargers):
        return vars(saved.battery) if saved.battery else None
    indices = places_in_order(map)
    if max(saved.battery.chargers) >= len(indices):
        raise damaged("a charger is on no place")
    chargers = in_users_terms(map, map.places(indices[saved.battery.chargers]))
    return vars(saved.battery) | {"chargers": [*chargers]}


def floor_digest(map: Map) -> str:
    """Digest all that clearances rest on, in any order of the floor's places.

    Saved fleets store this, so the way in which it is worked out must never change.
    """
    if not isinstance(map, Graph):
        return _digest([map.free.shape, np.packbits(map.free).tolist()])
    order = places_in_order(map)
    numbers = order.argsort().tolist()

    def edge(ends: Any) -> list[int]:
        return [numbers[end] for end in ends]

    def rounded(array: Any) -> Any:
        return None if array is None else (array.round(_MILLIMETRES) + 0.0).tolist()  # no -0.0

    edges = np.array(numbers)[map.edges]
    rows = np.lexsort(edges.T)
    rules = map.rules
    blocks = [
        (sorted(edge(block.vertices)), sorted(edge(each) for each in block.edges))
        for block in rules.blocks.values()
    ]
    return _digest(
        [
            sorted(map.names),
            edges[rows].tolist(),
            None if map.measures is None else rounded(map.measures[rows]),
            None if map.coordinates is None else rounded(map.coordinates[order]),
            sorted((edge(ends), rounded(curve)) for ends, curve in map.curves.items()),
            sorted(edge(rules.passthrough)),
            sorted(blocks),
            [sorted(edge(each) for each in own) for own in (rules.only_empty, rules.only_loaded)],
        ]
    )


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
