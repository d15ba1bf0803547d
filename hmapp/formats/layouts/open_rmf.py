"""Open-RMF's buildings, as its traffic editor saves them, and the nav graphs made from those.

Both have levels, with vertices and the lanes between them. A building's lanes belong to numbered
graphs, its parameters are pairs of a type and a value, and it is usually in pixels.
"""

import itertools
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

from hmapp.errors import InputError
from hmapp.formats.layouts.draft import Draft
from hmapp.formats.layouts.layout import Layout
from hmapp.formats.text import YES
from hmapp.formats.yaml_nodes import Node, items_under
from hmapp.problem.maps.graph import Measure
from hmapp.problem.maps.markings import Traits

Point = tuple[float, float]

_PIXELS, _METRES, _DEGREES = "reference_image", "cartesian_meters", "wgs84"
_EARTH_RADIUS = 6_371_009  # metres
_LEFT_OUT = {
    "lift": "lifts",
    "lift_cabin": "lifts",
    "door_name": "doors",
    "orientation": "orientations",
    "orientation_constraint": "orientations",
    "dock_name": "docking",
}


class _Vertex(NamedTuple):
    point: Point  # as the file has it
    name: str
    parameters: dict[str, str]


class _Line(NamedTuple):
    """A lane, or a measurement."""

    tail: int
    head: int
    parameters: dict[str, str]
    where: str

    def number(self, key: str) -> float:
        try:
            return float((text := self.parameters.get(key, "0")).replace(",", "."))
        except ValueError:
            raise InputError(f"{self.where}: {key} must be a number, not {text!r}") from None


class OpenRmf(Layout):
    phrases_for_elsewhere = ("on another level", "only on the lanes of another graph")

    def drafts(self) -> list[Draft]:
        self._root = Node.parse(self.path, self.text).fields("an Open-RMF file", "levels")
        listed = self._root["levels"].entries("levels")
        self._levels = {name: level.fields(f"the level {name}") for name, level in listed.items()}
        self._vertices = {
            name: [*map(_vertex, items_under(level, "vertices"))]
            for name, level in self._levels.items()
        }
        drafts = []
        for level in self._levels:
            graphs = defaultdict(list)
            for lane in self._lines(level, "lanes"):
                graphs[int(lane.number("graph_idx"))].append(lane)
            drafts += [self._draft(level, number, graphs[number]) for number in sorted(graphs)]
        return drafts

    def _lines(self, level: str, key: str) -> list[_Line]:
        """Read the level's lanes or its measurements. `key` says which."""
        count = len(self._vertices[level])
        lines = []
        for line in items_under(self._levels[level], key):
            parts = line.items(f"each of the {key}")
            ends = [part.whole("a vertex's number") for part in parts[:2]]
            if len(ends) < 2 or not all(0 <= end < count for end in ends):
                fault = f"each of the {key} must join two of the level's {count} vertices"
                raise InputError(f"{line.where}: {fault}, which count from 0")
            lines.append(_Line(ends[0], ends[1], _parameters(parts[2:3]), line.where))
        return lines

    def _draft(self, level: str, graph: int, lanes: list[_Line]) -> Draft:
        draft = Draft(self.path, [level], [str(graph)])
        vertices = self._vertices[level]
        used = sorted({end for lane in lanes for end in (lane.tail, lane.head)})
        counts = Counter(vertices[number].name for number in used)
        names = {}  # a vertex whose name is missing or shared gets its number added
        for number, point in zip(used, self._in_metres(draft, level, used), strict=True):
            _, name, parameters = vertices[number]
            names[number] = name if name and counts[name] == 1 else f"{name or 'vertex'} {number}"
            draft.add_vertex(names[number], point)
            if _is_set(parameters, "is_parking_spot", "is_charger"):
                draft.parking.append(names[number])
            elif name:
                draft.stations.append(names[number])
            if _is_set(parameters, "is_charger"):
                draft.chargers.append(names[number])
            if _is_set(parameters, "is_passthrough_point"):
                draft.forbid_waiting(names[number])
            if group := _mutex_group(parameters):
                draft.add_to_block(group, names[number])
        for lane in lanes:
            limit = lane.number("speed_limit")
            measure = Measure(speed_limit=limit if limit > 0 else math.inf)
            group = _mutex_group(lane.parameters)
            traits = Traits(blocks=frozenset({group})) if group else None
            draft.add_edge(names[lane.tail], names[lane.head], measure, traits=traits)
            if _is_set(lane.parameters, "bidirectional", "is_bidirectional"):
                draft.add_edge(names[lane.head], names[lane.tail], measure, traits=traits)
        elements: list[_Line | _Vertex] = [*lanes, *(vertices[number] for number in used)]
        for element in elements:
            for key, what in _LEFT_OUT.items():
                draft.leave_out(what, element.parameters.get(key))
        for key, fields in (("lifts", self._root), ("doors", self._levels[level])):
            draft.leave_out(key, key in fields and not fields[key].is_empty)
        draft.refused = self._out_of_reach(level, counts)
        return draft

    def _out_of_reach(self, level: str, used: Collection[str]) -> dict[str, str]:
        """Say where each named vertex is that a graph on this level does not use."""
        causes = {}
        for other, vertices in self._vertices.items():
            for vertex in vertices:
                if not vertex.name or vertex.name in used:
                    continue
                if other == level:
                    causes[vertex.name] = f"is on no lane of {level}"
                else:
                    causes.setdefault(vertex.name, f"is on another level, {other}")
        return causes

    def _in_metres(self, draft: Draft, level: str, used: list[int]) -> list[Point]:
        points = [self._vertices[level][number].point for number in used]
        system = _PIXELS
        if len(items_under(self._levels[level], "vertices")[0].items("a vertex")) <= 3:
            system = _METRES  # only a nav graph has such short vertices
        elif node := self._root.get("coordinate_system"):
            system = node.choice("coordinate_system", (_PIXELS, _METRES, _DEGREES))
        if system == _DEGREES:  # a site is small enough to be flat
            east, north = points[0]
            northwards = math.radians(_EARTH_RADIUS)  # metres to a degree
            eastwards = northwards * math.cos(math.radians(north))
            return [((x - east) * eastwards, (y - north) * northwards) for x, y in points]
        if system == _METRES:
            return points
        if not (scale := self._scale(level)):
            fault = f"{self.path}: no measurement gives the scale of {level}"
            draft.caveats.append(f"{fault}, so a pixel is taken for a metre, as by Open-RMF")
            scale = 1
        return [(x * scale, -y * scale) for x, y in points]

    def _scale(self, level: str) -> float | None:
        """Return the metres to a pixel on the level, or None if nothing tells them.

        Fiducials are marks that lie above each other on several levels. They carry the reference
        level's scale to the others.
        """
        named = self._root.get("reference_level_name")
        reference = named.text("reference_level_name") if named else ""
        reference = reference if reference in self._levels else next(iter(self._levels))
        ours, theirs = self._fiducials(level), self._fiducials(reference)
        ratios = [
            math.dist(ours[one], ours[other]) / apart
            for one, other in itertools.combinations(sorted(ours.keys() & theirs), 2)
            if (apart := math.dist(theirs[one], theirs[other]))
        ]
        if any(ratios) and (scale := self._measured_scale(reference)):
            return scale / statistics.fmean(ratios)
        return self._measured_scale(level)

    def _measured_scale(self, level: str) -> float | None:
        vertices = self._vertices[level]
        scales = [
            line.number("distance") / pixels
            for line in self._lines(level, "measurements")
            if (pixels := math.dist(vertices[line.tail].point, vertices[line.head].point))
        ]
        return statistics.fmean(scales) if scales else None

    def _fiducials(self, level: str) -> dict[str, Point]:
        listed = (
            each.items("a fiducial") for each in items_under(self._levels[level], "fiducials")
        )
        return {parts[2].text("its name"): _point(parts) for parts in listed if len(parts) > 2}


def _vertex(node: Node) -> _Vertex:
    """Read [x, y, z, name, parameters] of a building, or [x, y, parameters] of a nav graph."""
    if len(parts := node.items("a vertex")) < 2:
        raise InputError(f"{node.where}: a vertex must begin with its x and y")
    parameters = _parameters(parts[4:5] if len(parts) > 3 else parts[2:])
    name = parts[3].text("its name") if len(parts) > 3 else parameters.get("name", "")
    return _Vertex(_point(parts), name.strip(), parameters)


def _point(parts: list[Node]) -> Point:
    return parts[0].number("x"), parts[1].number("y")


def _parameters(nodes: list[Node]) -> dict[str, str]:
    """Return the parameters in the first of the nodes as texts. The list may be empty."""
    given = nodes[0].entries("its parameters") if nodes and not nodes[0].is_empty else {}
    parameters = {}
    for key, node in given.items():
        value = node.items(key)[-1] if node.is_list and not node.is_empty else node  # [type, value]
        if value.is_text:
            parameters[key] = value.text(key)
    return parameters


def _mutex_group(parameters: dict[str, str]) -> str:
    """Return the name of the group, which the editor saves as an empty text if there is none."""
    return parameters.get("mutex", "").strip()


def _is_set(parameters: dict[str, str], *keys: str) -> bool:
    return any(parameters.get(key, "").lower() in YES for key in keys)
