"""VDMA's Layout Interchange Format. Each vehicle type has a graph of its own on each level."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject
from hmapp.formats.layouts.layout import Draft, Layout
from hmapp.problem.maps.graph import Measure

_OF_NODES, _OF_EDGES = "vehicleTypeNodeProperties", "vehicleTypeEdgeProperties"
_LEFT_OUT = {
    "theta": "orientations",
    "vehicleOrientation": "orientations",
    "rotationAtStartNodeAllowed": "limits on rotation",
    "rotationAtEndNodeAllowed": "limits on rotation",
    "maxRotationSpeed": "limits on rotation",
    "loadRestriction": "load restrictions",
    "minHeight": "limits on height",
    "maxHeight": "limits on height",
}
_CHARGING = "startCharging"  # VDA 5050's action
_SAMPLES = 64  # of a curve, between two knots


class Lif(Layout):
    def drafts(self) -> list[Draft]:
        self._document = document = JsonObject(self.path, self.text)
        self._layouts = document.parts("layouts")
        self._node_ids = {node.name("nodeId") for node in _all(self._layouts, "nodes")}
        return [
            self._draft(layouts, names, vehicle)
            for names, layouts in self._levels()
            for vehicle in _vehicle_types(layouts)
        ]

    def _levels(self) -> Iterator[tuple[list[str], list[JsonObject]]]:
        """The layouts of one level are one floor, unless one of them is asked for by name."""
        levels, asked = defaultdict(list), {str(self.name), *str(self.name).split("/")}
        for number, layout in enumerate(self._layouts):
            own = _names(layout, "layoutId", "layoutName") or [str(number)]
            level = _names(layout, "layoutLevelId")
            key = number if asked & {*own} else "".join(level or self._map_ids(layout))
            levels[key].append((own, level, layout))
        for (own, level, first), *others in levels.values():
            names = level or [own[0]] if others else own + level
            yield names, [first, *(layout for *_, layout in others)]

    @staticmethod
    def _map_ids(layout: JsonObject) -> list[str]:
        """Where no level is given, these tell storeys apart."""
        return sorted({name for node in layout.parts("nodes") for name in _names(node, "mapId")})

    def _draft(self, layouts: list[JsonObject], names: list[str], vehicle: str) -> Draft:
        draft = Draft(self.path, names, [vehicle])
        for node in _all(layouts, "nodes"):
            if own := _for_vehicle(draft, node, _OF_NODES, vehicle):
                name, position = node.name("nodeId"), node.part("nodePosition")
                draft.add_vertex(name, (position.number("x"), position.number("y")))
                if any(_CHARGING in _names(each, "actionType") for each in own.parts("actions")):
                    draft.parking.append(name)
        for edge in _all(layouts, "edges"):
            if own := _for_vehicle(draft, edge, _OF_EDGES, vehicle):
                self._add_edge(draft, edge, own)
        for station in _all([*layouts, self._document], "stations"):
            self._add_station(draft, station)
        for node in (node for node in _all(layouts, "nodes") if node.name("nodeId") in draft):
            for alias in _names(node, "nodeName"):
                draft.add_alias(alias, node.name("nodeId"))
        return draft

    def _add_edge(self, draft: Draft, edge: JsonObject, own: JsonObject) -> None:
        ends, what = (edge.name("startNodeId"), edge.name("endNodeId")), edge.entries.get("edgeId")
        if not all(end in draft for end in ends) and {*ends} <= self._node_ids:
            draft.leave_out("edges to other levels, or to nodes that this vehicle type may not use")
            return
        loads = own.part("loadRestriction").entries if own.has("loadRestriction") else {}
        if not (loads.get("loaded") is False and loads.get("unloaded") is False):
            limit = own.number("maxSpeed", 0)
            length = (
                _curve_length(draft, own.part("trajectory")) if own.has("trajectory") else math.nan
            )
            measure = Measure(length, limit if limit > 0 else math.inf)
            draft.add_edge(*ends, measure, f"the edge {what}" if what else "an edge")

    def _add_station(self, draft: Draft, station: JsonObject) -> None:
        nodes = [*map(str, station.get("interactionNodeIds", list))]
        for stranger in (node for node in nodes if node not in self._node_ids):
            what = f"the station {station.name('stationId')}"
            raise InputError(f"{self.path}: {what} is at {stranger!r}, which is no node")
        usable = [node for node in nodes if node in draft]
        draft.leave_out("a station's nodes after its first", len(usable) > 1)
        for node in usable[:1]:
            draft.stations.append(node)
            for alias in _names(station, "stationName", "stationId"):
                draft.add_alias(alias, node)


def _all(layouts: Sequence[JsonObject], key: str) -> Iterator[JsonObject]:
    return (part for layout in layouts for part in layout.parts(key))


def _names(part: JsonObject, *keys: str) -> list[str]:
    return [name for key in keys if part.has(key) and (name := part.name(key))]


def _vehicle_types(layouts: Sequence[JsonObject]) -> list[str]:
    nodes, edges = ([*_all(layouts, key)] for key in ("nodes", "edges"))
    named = (
        each.name("vehicleTypeId") for each in (*_all(nodes, _OF_NODES), *_all(edges, _OF_EDGES))
    )
    return [*dict.fromkeys(named)] or [""] * bool(nodes)


def _for_vehicle(draft: Draft, part: JsonObject, key: str, vehicle: str) -> JsonObject | None:
    """The properties that a node or an edge has for it. One that lists no type is open to all."""
    for own in part.parts(key) or [part]:
        if own is part or own.name("vehicleTypeId") == vehicle:
            actions = [_names(action, "actionType") for action in own.parts("actions")]
            draft.leave_out("actions", any(action != [_CHARGING] for action in actions))
            for name, what in _LEFT_OUT.items():
                draft.leave_out(what, own.entries.get(name) not in (None, [], "BOTH"))
            return own
    return None


def _curve_length(draft: Draft, trajectory: JsonObject) -> float:
    """It is a NURBS."""
    from scipy.interpolate import BSpline  # slow to load

    controls = trajectory.parts("controlPoints")
    points = np.array([(each.number("x"), each.number("y"), 1) for each in controls]).reshape(-1, 3)
    weights = np.array([each.number("weight", 1) for each in controls])
    degree = int(trajectory.number("degree", 1))
    with contextlib.suppress(ValueError, TypeError):
        knots = np.array(trajectory.get("knotVector", list, []), float)
        if len(knots) == len(points) + degree + 1 and weights.min() > 0:
            curve, spans = BSpline(knots, points * weights[:, None], degree), knots[degree:-degree]
            samples = curve(np.unique(np.linspace(spans[:-1], spans[1:], _SAMPLES)))
            steps = np.diff(samples[:, :2] / samples[:, 2:], axis=0)
            return float(np.linalg.norm(steps, axis=1).sum())
    draft.leave_out("trajectories that are no proper NURBS, whose edges count as straight")
    return math.nan
