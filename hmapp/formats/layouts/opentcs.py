"""The plant models of openTCS: points, paths and locations, in millimetres."""

import math
from xml.etree.ElementTree import Element

from hmapp.errors import InputError
from hmapp.formats.layouts.layout import Draft, Layout
from hmapp.formats.xml_files import parse_xml
from hmapp.problem.maps.graph import Measure

_LEFT_OUT = {
    "block": "blocks",
    "peripheralOperation": "peripheral operations",
    "vehicleEnvelope": "envelopes",
    "vehicle": "its own vehicles, with their speeds and batteries",
}


class OpenTcs(Layout):
    def drafts(self) -> list[Draft]:
        root, draft = parse_xml(self.path, self.text), Draft(self.path)
        for tag, what in _LEFT_OUT.items():
            draft.leave_out(what, root.find(f".//{{*}}{tag}") is not None)
        if not (points := root.findall("{*}point")):
            return []
        for point in points:
            name = self._text(point, "name")
            draft.add_vertex(name, [self._position(point, axis) for axis in "xy"])
            draft.parking += [name] * (point.get("type") == "PARK_POSITION")
        for path in root.iterfind("{*}path"):
            self._add_path(draft, path)
        for location in root.iterfind("{*}location"):
            self._add_location(draft, location)
        return [draft]

    def _add_path(self, draft: Draft, path: Element) -> None:
        """A speed of 0 bars that direction."""
        if _is_locked(path):
            draft.leave_out("locked paths, which nobody takes")
            return
        ends = [self._text(path, key) for key in ("sourcePoint", "destinationPoint")]
        length = self._metres(path, "length", math.nan)
        forwards = self._metres(path, "maxVelocity", math.inf)
        for (tail, head), limit in (
            (ends, forwards),
            (ends[::-1], self._metres(path, "maxReverseVelocity", 0)),
        ):
            if limit:
                draft.add_edge(
                    tail, head, Measure(length, abs(limit)), f"the path {path.get('name')}"
                )

    def _add_location(self, draft: Draft, location: Element) -> None:
        name = self._text(location, "name")
        points = [self._text(link, "point") for link in location.iterfind("{*}link")]
        for stranger in (point for point in points if point not in draft):
            raise InputError(f"{self.path}: {name} is linked to {stranger!r}, which is no point")
        draft.leave_out("a location's links after its first", len(points) > 1)
        for point in points[:1]:
            draft.add_alias(name, point)
            draft.stations += [point] * (not _is_locked(location))

    def _text(self, element: Element, key: str) -> str:
        if (text := element.get(key)) is None:
            raise InputError(f"{self.path}: {_described(element)} has no {key}")
        return text

    def _position(self, point: Element, axis: str) -> float:
        """Before version 6 it had another name."""
        old = f"{axis}Position"
        return self._metres(point, old if old in point.attrib else f"position{axis.upper()}")

    def _metres(self, element: Element, key: str, default: float | None = None) -> float:
        if key not in element.attrib and default is not None:
            return default
        try:
            number = float((text := self._text(element, key)).replace(",", "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or (key == "length" and number < 0):
            fault = f"the {key} of {_described(element)} must be a number of millimetres"
            raise InputError(f"{self.path}: {fault}, not {text!r}")
        return number / 1000


def _is_locked(element: Element) -> bool:
    return element.get("locked", "").strip().lower() in ("true", "1")


def _described(element: Element) -> str:
    tag = element.tag.rpartition("}")[2]
    return f"the {tag} {name}" if (name := element.get("name")) else f"a {tag}"
