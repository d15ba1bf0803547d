"""The route graphs of Nav2's route server: GeoJSON in metres, in which each edge is one-way.

As there, an edge is as long as the straight line between its nodes, however it is drawn.
"""

import math

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject
from hmapp.formats.layouts.draft import Draft
from hmapp.formats.layouts.layout import Layout
from hmapp.problem.maps.graph import Measure

_LINES = ("LineString", "MultiLineString")
# Nav2 itself passes over a cost that may be overridden, as long as it has any scorer of edges.
_LEFT_OUT = {"operations": "operations", "cost": "costs", "class": "semantic classes"}
_SCORES = ("penalty", "abs_time_taken")  # by which Nav2's scorers choose between routes


class Nav2Graph(Layout):
    def drafts(self) -> list[Draft]:
        draft = Draft(self.path)
        edges = []
        frames = set()
        for feature in JsonObject(self.path, self.text).parts("features"):
            geometry = feature.part("geometry", optional=True)
            own = feature.part("properties", optional=True)
            given = own.entries | own.part("metadata", optional=True).entries
            for key, what in _LEFT_OUT.items():
                draft.leave_out(what, given.get(key))
            if geometry.entries.get("type") in _LINES:
                edges.append(own)
            elif geometry.entries.get("type") == "Point":
                self._check_has(own, "a point", "id")
                draft.add_vertex(name := own.name("id"), _point(geometry))
                frames.add(str(given.get("frame") or "map").lstrip("/"))
                if isinstance(given.get("name"), str):
                    draft.add_alias(given["name"], name)
        for edge in edges:
            self._check_has(edge, "a line", "startid", "endid")
            what = f"the edge {edge.name('id')}" if edge.has("id") else "an edge"
            draft.add_edge(edge.name("startid"), edge.name("endid"), _measure(edge), what)
            for key in _scores(edge):
                advice = "Remove that, or slow the edge with an abs_speed_limit"
                draft.cannot_obey(f"{what} has {key}, but robots take the quickest way. {advice}")
        if len(frames) > 1:
            one, other, *_ = sorted(frames)
            fault = f"it has nodes in the frames {one!r} and {other!r}, and no transform"
            draft.cannot_obey(f"{fault}. Give all coordinates in one frame")
        return [draft] if edges else []

    def _check_has(self, properties: JsonObject, what: str, *keys: str) -> None:
        for key in keys:
            if not properties.has(key):
                fault = f"is GeoJSON, but no Nav2 route graph: {what} has no {key}"
                raise InputError(f"{self.path} {fault}")


def _point(geometry: JsonObject) -> tuple[float, float]:
    axes = geometry.holding(dict(zip("xy", geometry.get("coordinates", list), strict=False)))
    return axes.number("x"), axes.number("y")


def _scores(edge: JsonObject) -> list[str]:
    """Describe what the edge has that makes Nav2 prefer or avoid it, besides length and speed."""
    given = edge.entries | edge.part("metadata", optional=True).entries
    found = [f"the {key} {given[key]!r:.20}" for key in _SCORES if not _is_nothing(given.get(key))]
    if str(given.get("overridable")).lower() == "false":
        found.append("a cost that is not overridable")
    return found


def _is_nothing(value: object) -> bool:
    return not str(value or "").strip("0., ")


def _measure(edge: JsonObject) -> Measure:
    """Read an edge's limits. `speed_limit` is a percentage of the robot's speed, and 0 is none."""
    metadata = edge.part("metadata", optional=True)
    limit = metadata.number("abs_speed_limit", 0)
    percent = metadata.number("speed_limit", 0)
    share = percent / 100 if 0 < percent < 100 else 1
    return Measure(math.nan, limit if limit > 0 else math.inf, share)
