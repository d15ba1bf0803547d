"""What a node or an edge of the Layout Interchange Format allows each type of vehicle.

Version 2.0 renamed most of these keys. No key changed its meaning, so both spellings are read in
any file, whichever version it claims.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject
from hmapp.formats.layouts.lif_trajectories import read_trajectory
from hmapp.problem.maps.graph import Measure

_PROPERTIES = re.compile(r"(vehicle|mobileRobot)Type(Node|Edge)Properties")
_LIKE_PROPERTIES = re.compile(r"(node|edge)_?propert", re.IGNORECASE)
_TYPE_IDS = ("vehicleTypeIds", "mobileRobotTypeIds")
_SPEED_LIMITS = ("maxSpeed", "maximumSpeed")
_ACTIONS = ("actions", "requiredActions", "feasibleActions")
_CHARGING = "startCharging"  # VDA 5050's action
_ROTATION_SPEEDS = ("maxRotationSpeed", "maximumRotationSpeed")
_ROTATIONS = ("rotationAtStartNodeAllowed", "rotationAtEndNodeAllowed", *_ROTATION_SPEEDS)
_ORIENTATIONS = ("theta", "vehicleOrientation", "vehicleOrientations", "mobileRobotOrientations")
_HEADROOMS = ("maxHeight", "maximumMobileRobotHeight")
_HEIGHTS = ("minHeight", "minimumLoadHandlingDeviceHeight", *_HEADROOMS)
_LEFT_OUT = {
    "orientations": _ORIENTATIONS,
    "limits on rotation": _ROTATIONS,
    "limits on height": _HEIGHTS,
}


class Course(NamedTuple):
    """How an edge runs."""

    measure: Measure
    curve: NDArray[np.float64] | None  # as in `Graph.curves`


def properties_by_type(part: JsonObject) -> dict[str, JsonObject]:
    """Return the properties of a node or an edge for each type of vehicle that it lists."""
    found: dict[str, JsonObject] = {}
    for key in part.entries:
        if _PROPERTIES.fullmatch(key):
            for properties in part.parts(key):
                for vehicle in _vehicle_types(properties):
                    if found.setdefault(vehicle, properties).entries != properties.entries:
                        raise InputError(f"{part.path}: {key} lists {vehicle!r} twice")
        elif _LIKE_PROPERTIES.search(key):
            raise InputError(f"{part.path}: {key} is no key of LIF 1.0 or 2.0")
    return found


def _vehicle_types(properties: JsonObject) -> list[str]:
    """Return the types that the properties are for. One of LIF 2.0 is `manufacturer.seriesName`."""
    types = [
        f"{each.name('manufacturer')}.{each.name('seriesName')}"
        for each in properties.parts("mobileRobotTypes")
    ]
    types += [each.name(key) for key in _TYPE_IDS for each in properties.each(key)]
    if properties.has("vehicleTypeId"):
        types.append(properties.name("vehicleTypeId"))
    if not types:
        raise InputError(f"{properties.path}: properties need a vehicleTypeId or mobileRobotTypes")
    return types


def headroom(properties: JsonObject) -> float:
    """Return the most metres that a vehicle with its load may be high on the edge."""
    return min(properties.number(key, math.inf) for key in _HEADROOMS)


def is_charger(properties: JsonObject) -> bool:
    return _CHARGING in _action_types(properties)


def left_out(properties: JsonObject) -> list[str]:
    """Describe those of the properties that hmapp does not model."""
    found = ["actions"] if _action_types(properties) - {_CHARGING} else []
    for what, keys in _LEFT_OUT.items():
        if any(properties.entries.get(key) not in (None, [], "BOTH") for key in keys):
            found.append(what)
    return found


def _action_types(properties: JsonObject) -> set[str]:
    actions = (action for key in _ACTIONS for action in properties.parts(key))
    return {str(action.entries.get("actionType")) for action in actions}


def edge_course(properties: JsonObject, start: Sequence[float], end: Sequence[float]) -> Course:
    """Return the speed limit of an edge between these points, and its length and curve if any."""
    if not properties.has("trajectory"):
        guide = properties.part("physicalLineGuidedProperty", optional=True)
        return Course(Measure(guide.number("length", math.nan), _speed_limit(properties)), None)
    curve = read_trajectory(properties.part("trajectory"), start, end)
    length = curve.length + sum(curve.gaps(start, end))
    return Course(Measure(length, _speed_limit(properties)), curve.fitted(start, end))


def _speed_limit(properties: JsonObject) -> float:
    limit = math.inf
    for key in filter(properties.has, properties.entries):
        if key in _SPEED_LIMITS:
            limit = min(limit, properties.number(key))
            if limit <= 0:
                raise InputError(
                    f"{properties.path}: a {key} of {limit:g} lets no vehicle move. "
                    f"Leave out the {key} for no limit, or the edge to close it"
                )
        elif "speed" in key.lower() and key not in _ROTATION_SPEEDS:
            wanted = " or ".join(_SPEED_LIMITS)
            raise InputError(f"{properties.path}: a speed limit is {wanted}, not {key}")
    return limit
