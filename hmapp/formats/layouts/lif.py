"""VDMA's Layout Interchange Format, in its versions 1.0 and 2.0.

A file has layouts, with nodes, one-way edges and stations. Version 2.0 groups the layouts by the
origin of their coordinates. Each type of vehicle has a graph of its own on each level of an origin.
"""

import contextlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject
from hmapp.formats.layouts import lif_properties
from hmapp.formats.layouts.draft import Draft
from hmapp.formats.layouts.layout import Layout
from hmapp.formats.layouts.lif_loads import allowed_loads, load_sets
from hmapp.formats.layouts.lif_rotations import Drive, barred_turns
from hmapp.formats.layouts.place_names import Station
from hmapp.formats.text import abridged
from hmapp.problem.maps.graph import Measure
from hmapp.problem.maps.markings import Loads, Traits

_NEWEST_VERSION = 2
_MOST_SHOWN = 12


class _Floor(NamedTuple):
    """The layouts that are read as one."""

    origin: str
    names: list[str]
    layouts: list[JsonObject]


class _Element(NamedTuple):
    """A node or an edge."""

    part: JsonObject
    description: str
    by_type: dict[str, JsonObject]  # its properties for each type of vehicle that it lists

    def properties_for(self, vehicle: str) -> JsonObject | None:
        return self.by_type.get(vehicle) if self.by_type else self.part


class _Use(NamedTuple):
    """A node or an edge, as one type of vehicle may use it."""

    element: _Element
    properties: JsonObject
    loads: Loads


class Lif(Layout):
    phrases_for_elsewhere = (
        "at another origin",
        "on another level or layout",
        "only for another vehicle type",
    )

    def drafts(self) -> list[Draft]:
        document = JsonObject(self.path, self.text)
        _check_version(document)
        floors = self._floors(document)
        layouts = [layout for floor in floors for layout in floor.layouts]
        self._node_ids = {node.name("nodeId") for node in _all(layouts, "nodes")}
        self._stations = [*map(self._station, _all([*layouts, document], "stations"))]
        drafts = []
        for floor in floors:
            nodes = _elements(floor, "node")
            edges = _elements(floor, "edge")
            if nodes:
                for vehicle in self._vehicle_types([*nodes, *edges]):
                    drafts.append(self._draft(floor, vehicle, nodes, edges))
        return drafts

    @property
    def _asked(self) -> set[str]:
        """The names that the user gave after the #."""
        return {self.name, *self.name.split("/")} if self.name else set()

    def _vehicle_types(self, elements: Sequence[_Element]) -> list[str]:
        """Return the types that the elements list, or one without a name if they list none.

        Two spellings of one name are refused, because each would get a part of the graph.
        """
        spellings: dict[str, str] = {}
        for name in dict.fromkeys(name for element in elements for name in element.by_type):
            plain = "".join(unicodedata.normalize("NFKC", name).casefold().split()).strip(".")
            if (earlier := spellings.setdefault(plain, name)) != name:
                fault = f"the vehicle types {earlier!a} and {name!a} differ only in spelling"
                raise InputError(f"{self.path}: {fault}")
        return [*spellings.values()] or [""]

    def _floors(self, document: JsonObject) -> list[_Floor]:
        """Join the layouts of each level, except for one that is asked for by its own name."""
        listed = [("", layout) for layout in document.parts("layouts")]
        for number, origin in enumerate(document.parts("origins")):
            name = origin.name("originId") if origin.has("originId") else str(number)
            listed += [(name, layout) for layout in origin.parts("layouts")]
        groups: dict[tuple[object, ...], list[_Floor]] = defaultdict(list)
        for number, (origin_id, layout) in enumerate(listed):
            own = _names(layout, "layoutId", "layoutName") or [str(number)]
            level = _level(layout)
            is_asked_for = self._asked & {*own} - {origin_id, *level}
            key = (number,) if is_asked_for else (origin_id, *level)
            groups[key].append(_Floor(origin_id, own + level, [layout]))
        return [*map(_joined, groups.values())]

    def _station(self, part: JsonObject) -> Station:
        nodes = [each.name("interactionNodeIds") for each in part.each("interactionNodeIds")]
        station = Station(part.name("stationId"), nodes, *_names(part, "stationName"))
        for node in nodes:
            if node not in self._node_ids:
                fault = f"the station {station.id} is at {node!r}, which is no node"
                raise InputError(f"{self.path}: {fault}")
        return station

    def _draft(
        self, floor: _Floor, vehicle: str, nodes: list[_Element], edges: list[_Element]
    ) -> Draft:
        sets = _load_sets(vehicle, [*nodes, *edges])
        load_set = min(self._asked & sets, default="")
        draft = Draft(self.path, [floor.origin], floor.names, [vehicle, load_set])
        if sets and not load_set:
            draft.cannot_obey(
                f"some ways are only for certain load sets: {abridged(sorted(sets), _MOST_SHOWN)}. "
                f"Say which the robots carry, as in {self.path.name}#{self._choice_with(min(sets))}"
            )
        at_nodes = {}
        for node in _open_to(vehicle, load_set, nodes, draft):
            self._add_node(draft, node.element.part, node.properties)
            at_nodes[node.element.part.name("nodeId")] = node.loads
        drives = [
            drive
            for edge in _open_to(vehicle, load_set, edges, draft)
            if (drive := self._add_edge(draft, edge, at_nodes))
        ]
        _note_limits(draft, drives)
        for station in self._stations:
            draft.add_station(station)
            usable = {node for node in station.vertices if node in draft}
            draft.leave_out("a station's nodes after its first", len(usable) > 1)
            draft.leave_out("stations without interactionNodeIds", not station.vertices)
        return draft

    def _choice_with(self, name: str) -> str:
        return f"{self.name}/{name}" if self.name else name

    def _add_node(self, draft: Draft, node: JsonObject, properties: JsonObject) -> None:
        name = node.name("nodeId")
        position = node.part("nodePosition")
        draft.add_vertex(name, (position.number("x"), position.number("y")))
        if lif_properties.is_charger(properties):
            draft.parking.append(name)
            draft.chargers.append(name)
        for label in _names(node, "nodeName"):
            if label not in self._node_ids:
                draft.add_alias(label, name)

    def _add_edge(self, draft: Draft, use: _Use, at_nodes: dict[str, Loads]) -> Drive | None:
        """Add the edge and return it, if a robot may use both it and its two nodes."""
        edge, properties, loads = use
        ends = [edge.part.name(key) for key in ("startNodeId", "endNodeId")]
        for end in ends:
            if end not in self._node_ids:
                fault = f"{edge.description} leads to {end!r}, which is no node"
                raise InputError(f"{self.path}: {fault}")
        tail, head = ends
        if tail not in draft or head not in draft:
            draft.leave_out("edges to other levels, or to nodes that this vehicle type may not use")
            return None
        loads = loads.within(at_nodes[tail]).within(at_nodes[head])
        if not any(loads):
            return None
        points = [*map(draft.point_of, ends)]
        try:
            with _naming(edge.part, edge.description):
                measure, curve = lif_properties.edge_course(properties, *points)
        except InputError as error:
            draft.faults.append(str(error))
            draft.add_edge(tail, head, Measure())  # It still counts for which graph is the largest.
            return None
        measure = draft.at_least_straight(tail, head, measure)
        draft.add_edge(tail, head, measure, traits=Traits(loads, curve=curve))
        rows = np.array(points) if curve is None else curve
        return Drive(edge.description, tail, head, rows, properties)


def _note_limits(draft: Draft, drives: Sequence[Drive]) -> None:
    """Note the limits on rotation and height that could keep a vehicle from a way."""
    try:
        for fault in barred_turns(drives):
            draft.cannot_obey(fault)
        headrooms = [lif_properties.headroom(drive.properties) for drive in drives]
    except InputError as error:
        draft.cannot_obey(str(error).removeprefix(f"{draft.path}: "))
        return
    if len({*headrooms}) > 1:
        lowest = min(headrooms)
        draft.cannot_obey(
            f"{drives[headrooms.index(lowest)].description} is only {lowest:g} m high, and the "
            "height of robots is not known. Remove the limits on height that yours keep to, and "
            "use a loadRestriction where loads do not fit"
        )


def _load_sets(vehicle: str, elements: Sequence[_Element]) -> set[str]:
    """Return the names of all the load sets to which an element restricts that type of vehicle."""
    found: set[str] = set()
    for element in elements:
        if properties := element.properties_for(vehicle):
            with _naming(element.part, element.description):
                found.update(load_sets(properties))
    return found


def _check_version(document: JsonObject) -> None:
    """Refuse a later version than is known, whose limits might go unnoticed under new names."""
    version = str(document.part("metaInformation", optional=True).entries.get("lifVersion"))
    major = re.match(r"\s*[vV]?([0-9]{1,9})", version)
    if major and int(major[1]) > _NEWEST_VERSION:
        raise InputError(f"{document.path} is LIF {version}, and only 1.0 and 2.0 are read")


def _level(layout: JsonObject) -> list[str]:
    """Return the layout's level. Where it gives none, the maps of its nodes tell storeys apart."""
    maps = {name for node in layout.parts("nodes") for name in _names(node, "mapId")}
    return _names(layout, "layoutLevelId") or sorted(maps)


def _joined(floors: Sequence[_Floor]) -> _Floor:
    """Make one floor of those that share a level, under the level's name."""
    first, *others = floors
    if not others:
        return first
    names = _level(first.layouts[0]) or ["+".join(floor.names[0] for floor in floors)]
    return _Floor(first.origin, names, [layout for floor in floors for layout in floor.layouts])


def _elements(floor: _Floor, kind: str) -> list[_Element]:
    """Return the floor's nodes or its edges. `kind` is `node` or `edge`."""
    elements = []
    for part in _all(floor.layouts, f"{kind}s"):
        name = _names(part, f"{kind}Id") or _names(part, "startNodeId", "endNodeId")
        description = f"the {kind} {' to '.join(name)}"
        with _naming(part, description):
            elements.append(_Element(part, description, lif_properties.properties_by_type(part)))
    return elements


def _open_to(
    vehicle: str, load_set: str, elements: Sequence[_Element], draft: Draft
) -> Iterator[_Use]:
    """Yield the elements that this type may use, either empty or with that load set.

    If none of them lists any type, all are open. What hmapp does not model is noted in the draft.
    """
    lists_types = any(element.by_type for element in elements)
    for element in elements:
        if lists_types and not element.by_type:
            fault = f"{element.description} lists no vehicle type, though others do"
            draft.faults.append(f"{draft.path}: {fault}: list those that may use it")
        if (properties := element.properties_for(vehicle)) is None:
            continue
        with _naming(element.part, element.description):
            loads = allowed_loads(properties, load_set)
        if any(loads):
            for what in lif_properties.left_out(properties):
                draft.leave_out(what)
            yield _Use(element, properties, loads)


@contextlib.contextmanager
def _naming(part: JsonObject, description: str) -> Iterator[None]:
    """Add to a refusal which node or edge it is about."""
    try:
        yield
    except InputError as error:
        message = str(error).replace(str(part.path), f"{part.path}, {description}", 1)
        raise InputError(message) from None


def _all(parents: Sequence[JsonObject], key: str) -> Iterator[JsonObject]:
    """Yield the objects that any of the parents lists under the key."""
    return (part for parent in parents for part in parent.parts(key))


def _names(part: JsonObject, *keys: str) -> list[str]:
    """Return the values of those keys that the object has, unless they are empty."""
    return [name for key in keys if part.has(key) and (name := part.name(key))]
