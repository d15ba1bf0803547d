"""The limits on rotation of the Layout Interchange Format, where they bar a way through a node.

hmapp's robots may go on from a node by any of its edges. A vehicle can too if it may rotate there
in either sense, if need be the long way round, or if it need not rotate, as when it backs out.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.formats.json_files import JsonObject
from hmapp.problem.maps.metres import SAME_SPOT
from hmapp.problem.robot import GENTLE_BEND

_AT_START = "rotationAtStartNodeAllowed"
_AT_END = "rotationAtEndNodeAllowed"
_BOTH = frozenset({"CW", "CCW"})
_SENSES = {"NONE": frozenset[str](), "CW": frozenset({"CW"}), "CCW": frozenset({"CCW"})}
_ORIENTATIONS = ("vehicleOrientations", "mobileRobotOrientations")
_FORWARDS_OR_BACKWARDS = (0.0, math.pi)


class Drive(NamedTuple):
    """An edge, as one type of vehicle drives it."""

    description: str
    tail: str
    head: str
    points: NDArray[np.float64]  # rows of an (x, y) along it
    properties: JsonObject


def barred_turns(drives: Sequence[Drive]) -> Iterator[str]:
    """Describe each pair of edges between which a vehicle would have to rotate, and may not."""
    leaving = defaultdict(list)
    for drive in drives:
        leaving[drive.tail].append(drive)
    for before in drives:
        for after in leaving[before.head]:
            may_rotate = _senses(before, _AT_END) & _senses(after, _AT_START)
            if not (may_rotate or _rotates_on_the_way(after) or _points_alike(before, after)):
                yield (
                    f"a vehicle may not rotate at the node {before.head!r}, as it must to go from "
                    f"{before.description} to {after.description}. Allow it with {_AT_END} and "
                    f"{_AT_START}, or give each way through a node of its own"
                )


def _senses(drive: Drive, key: str) -> frozenset[str]:
    return _SENSES.get(str(drive.properties.entries.get(key) or "").strip().upper(), _BOTH)


def _rotates_on_the_way(drive: Drive) -> bool:
    """Whether a vehicle may enter the edge whichever way it points."""
    entries = drive.properties.entries
    return (
        str(entries.get("rotationAllowed")).lower() == "true"
        or str(entries.get("reachOrientationBeforeEntering")).lower() == "false"
    )


def _points_alike(before: Drive, after: Drive) -> bool:
    """Whether a vehicle can go on without rotating, however it may have come."""
    arriving = _headings(before, -1)
    onwards = _headings(after, 0)
    return bool(arriving) and all(
        any(abs(math.remainder(out - came, math.tau)) <= GENTLE_BEND for out in onwards)
        for came in arriving
    )


def _headings(drive: Drive, end: int) -> list[float]:
    """Return the ways that a vehicle may point at the edge's start, 0, or at its end, -1."""
    properties = drive.properties
    angles = [each.number(key) for key in _ORIENTATIONS for each in properties.each(key)]
    if properties.has("vehicleOrientation"):
        angles.append(properties.number("vehicleOrientation"))
    if angles and str(properties.entries.get("orientationType")).upper() == "GLOBAL":
        return angles
    way = complex(*np.diff(drive.points, axis=0)[end])
    if abs(way) <= SAME_SPOT:  # Such an edge has no heading, so it shows nothing to be possible.
        return []
    return [cmath.phase(way) + angle for angle in angles or _FORWARDS_OR_BACKWARDS]
