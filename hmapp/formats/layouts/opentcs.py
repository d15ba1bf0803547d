"""The plant models of openTCS: points, paths and locations, in millimetres.

A path's curve is only how the editors draw it, so each path is a straight edge of its own length.
"""

import math
import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from hmapp.errors import InputError
from hmapp.formats.layouts.draft import Draft
from hmapp.formats.layouts.layout import Layout
from hmapp.formats.layouts.place_names import Station
from hmapp.formats.xml_files import parse_xml
from hmapp.problem.maps.graph import Measure
from hmapp.problem.maps.markings import Traits

_LEFT_OUT = {
    "peripheralOperation": "peripheral operations",
    "vehicleEnvelope": "envelopes",
    "vehicle": "its own vehicles, with their speeds and batteries",
}
_ROUTING_COSTS = ("tcs:routingCostForward", "tcs:routingCostReverse")  # or for a group, after that
# A vehicle's driver names its recharge operation. These are the defaults of the loopback driver
# and of the one for VDA 5050, which takes another from the vehicle's property.
_RECHARGE_OPERATIONS = {"CHARGE", "Charge"}
_RECHARGE_PROPERTY = "vda5050:rechargeOperation"
_SIDES = ("length", "width", "height")
_THOUSANDS = re.compile(r",[0-9]{3}\b")  # 1,500 may be a metre and a half, or a millimetre


class OpenTcs(Layout):
    def drafts(self) -> list[Draft]:
        root = parse_xml(self.path, self.text)
        draft = Draft(self.path)
        if root.find("{*}element") is not None:
            raise InputError(
                f"{self.path} is in openTCS's old format, .opentcs, which is not read: "
                "open it in the Plant Overview of openTCS 4.8 to 4.14, and save it as .xml"
            )
        for tag, what in _LEFT_OUT.items():
            draft.leave_out(what, root.find(f".//{{*}}{tag}") is not None)
        if not (points := root.findall("{*}point")):
            return []
        self._blocks = self._blocks_by_member(draft, root)
        for point in points:
            name = self._text(point, "name")
            draft.add_vertex(name, [self._position(point, axis) for axis in "xy"])
            if point.get("type") == "PARK_POSITION":
                draft.parking.append(name)
            elif point.get("type") == "REPORT_POSITION":
                draft.forbid_waiting(name)
            for block in self._blocks[name]:
                draft.add_to_block(block, name)
        for path in root.iterfind("{*}path"):
            self._add_path(draft, path)
        for location in root.iterfind("{*}location"):
            self._add_location(draft, location)
        draft.chargers += _chargers(root)
        self._check_bounding_boxes(draft, root)
        return [draft]

    def _blocks_by_member(self, draft: Draft, root: Element) -> defaultdict[str, set[str]]:
        """Return the names of the blocks that each point, path or location is in.

        The type is not read. One robot at a time also keeps a block to a single direction.
        """
        known = {
            part.get("name")
            for tag in ("point", "path", "location")
            for part in root.iterfind("{*}" + tag)
        }
        blocks = defaultdict(set)
        for block in root.iterfind("{*}block"):
            for member in block.iterfind("{*}member"):
                name = self._text(member, "name")
                blocks[name].add(self._text(block, "name"))
                if name not in known:
                    fault = f"the member {name!r}, which is no point, path or location"
                    draft.cannot_obey(f"{_described(block)} has {fault}")
        return blocks

    def _check_bounding_boxes(self, draft: Draft, root: Element) -> None:
        """Note each point that has too little room for a vehicle which fits on another point.

        The editor gives all points the same box, so only boxes that differ say anything.
        """
        rooms = {
            _described(point): [self._metres(box, side, math.inf) for side in _SIDES]
            for point in root.iterfind("{*}point")
            for box in point.iterfind("{*}maxVehicleBoundingBox")
        }
        most_room = [max(sides) for sides in zip(*rooms.values(), strict=True)]
        boxes = root.iterfind("{*}vehicle/{*}boundingBox")
        vehicles = [[self._metres(box, side, 0) for side in _SIDES] for box in boxes]
        largest = [max(sides) for sides in zip(*vehicles, strict=True)] or most_room
        for point, room in rooms.items():
            if any(
                own < min(others) for own, *others in zip(room, most_room, largest, strict=True)
            ):
                draft.cannot_obey(
                    f"{point} has a maxVehicleBoundingBox that is too small for some vehicles. "
                    "Enlarge it if your robots fit, or else lock the point's paths"
                )

    def _add_path(self, draft: Draft, path: Element) -> None:
        """Add an edge for each direction whose speed is not 0, unless the path is locked.

        openTCS keeps a path's length apart from its points. It is 1 mm by default, and stays as
        it was when a point is moved, so it is not believed where it is less than the straight line.
        """
        if _is_locked(path):
            return
        for entry in path.iterfind("{*}property"):
            if (key := entry.get("name", "")).startswith(_ROUTING_COSTS):
                fault = f"{_described(path)} has a {key}, but robots take the quickest way"
                draft.cannot_obey(f"{fault}. Remove that, and lock or slow a path to be avoided")
        blocks = self._blocks[path.get("name", "")]
        traits = Traits(blocks=frozenset(blocks)) if blocks else None
        source = self._point(draft, path, "sourcePoint")
        destination = self._point(draft, path, "destinationPoint")
        given = Measure(self._metres(path, "length", math.nan))
        length = draft.at_least_straight(source, destination, given).length
        if forwards := self._metres(path, "maxVelocity", math.inf):
            draft.add_edge(source, destination, Measure(length, abs(forwards)), traits=traits)
        if backwards := self._metres(path, "maxReverseVelocity", 0):
            draft.add_edge(destination, source, Measure(length, abs(backwards)), traits=traits)

    def _add_location(self, draft: Draft, location: Element) -> None:
        name = self._text(location, "name")
        links = location.iterfind("{*}link")
        points = [self._point(draft, link, "point", f" of {name}") for link in links]
        if _is_locked(location):
            draft.refused[name] = "is a locked location"
            points = []
        draft.leave_out("a location's links after its first", len(points) > 1)
        draft.add_station(Station(name, points))
        if points:  # A vehicle holds a location while it works there.
            for block in self._blocks[name]:
                draft.add_to_block(block, points[0])

    def _point(self, draft: Draft, element: Element, key: str, owner: str = "") -> str:
        """Return the name of the point that a path or a link refers to under the key."""
        name = self._text(element, key)
        if name not in draft:
            fault = f"{_described(element)}{owner} leads to {name!r}, which is no point"
            raise InputError(f"{self.path}: {fault}")
        return name

    def _text(self, element: Element, key: str) -> str:
        if (text := element.get(key)) is None:
            raise InputError(f"{self.path}: {_described(element)} has no {key}")
        return text

    def _position(self, point: Element, axis: str) -> float:
        """Read a coordinate, which is `xPosition` before version 6 and `positionX` since."""
        old = f"{axis}Position"
        return self._metres(point, old if old in point.attrib else f"position{axis.upper()}")

    def _metres(self, element: Element, key: str, default: float | None = None) -> float:
        if key not in element.attrib and default is not None:
            return default
        text = self._text(element, key)
        try:
            number = math.nan if _THOUSANDS.search(text) else float(text.replace(",", "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or (key == "length" and number < 0):
            fault = f"the {key} of {_described(element)} must be a plain number of millimetres"
            raise InputError(f"{self.path}: {fault}, not {text!r}")
        return number / 1000


def _chargers(root: Element) -> list[str]:
    """Return the first point from which each location offers a recharge operation.

    As in openTCS's dispatcher, the location's type must allow the operation, and so must a link
    that lists operations of its own.
    """
    recharging = _RECHARGE_OPERATIONS | {
        entry.get("value", "")
        for entry in root.iterfind("{*}vehicle/{*}property")
        if entry.get("name") == _RECHARGE_PROPERTY
    }
    by_type = {
        kind.get("name"): _operations(kind) & recharging
        for kind in root.iterfind("{*}locationType")
    }
    points = []
    for location in root.iterfind("{*}location"):
        offered = by_type.get(location.get("type"))
        if offered and not _is_locked(location):
            links = location.iterfind("{*}link")
            usable = [link for link in links if offered & (_operations(link) or offered)]
            points += [link.attrib["point"] for link in usable[:1]]
    return points


def _operations(element: Element) -> set[str]:
    return {allowed.get("name", "") for allowed in element.iterfind("{*}allowedOperation")}


def _is_locked(element: Element) -> bool:
    return element.get("locked", "").strip().lower() in ("true", "1")


def _described(element: Element) -> str:
    tag = element.tag.rpartition("}")[2]
    return f"the {tag} {name}" if (name := element.get("name")) else f"a {tag}"
