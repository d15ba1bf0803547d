"""The route graphs of Nav2's route server: GeoJSON in metres, in which each edge is one-way.

As there, an edge is as long as the straight line between its nodes, however it is drawn.
"""

import math

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject
from hmapp.formats.layouts.layout import Draft, Layout
from hmapp.problem.maps.graph import Measure

_LINES = ("LineString", "MultiLineString")
_LEFT_OUT = {
    "operations": "operations",
    "cost": "costs",
    "penalty": "penalties",
    "abs_time_taken": "recorded times",
}


class Nav2Graph(Layout):
    def drafts(self) -> list[Draft]:
        draft, edges, frames = Draft(self.path), [], set()
        for feature in JsonObject(self.path, self.text).parts("features"):
            geometry, own = _optional(feature, "geometry"), _optional(feature, "properties")
            given = own.entries | _optional(own, "metadata").entries
            for key, what in _LEFT_OUT.items():
                draft.leave_out(what, given.get(key))
            if geometry.entries.get("type") in _LINES:
                edges.append(own)
            elif geometry.entries.get("type") == "Point":
                self._check_has(own, "a point", "id")
                draft.add_vertex(name := own.name("id"), _point(geometry))
                frames.add(str(given.get("frame") or "map"))
                if isinstance(given.get("name"), str):
                    draft.add_alias(given["name"], name)
        for edge in edges:
            self._check_has(edge, "a line", "startid", "endid")
            what = f"the edge {edge.name('id')}" if edge.has("id") else "an edge"
            draft.add_edge(edge.name("startid"), edge.name("endid"), _measure(edge), what)
        draft.leave_out("transforms between its frames", len(frames) > 1)
        return [draft] if edges else []

    def _check_has(self, properties: JsonObject, what: str, *keys: str) -> None:
        for key in (key for key in keys if not properties.has(key)):
            raise InputError(
                f"{self.path} is GeoJSON, but no Nav2 route graph: {what} has no {key}"
            )


def _optional(part: JsonObject, key: str) -> JsonObject:
    return part.part(key) if part.has(key) else JsonObject(part.path, "{}")


def _point(geometry: JsonObject) -> tuple[float, float]:
    axes = JsonObject(geometry.path, "{}")
    axes.entries = dict(zip("xy", geometry.get("coordinates", list), strict=False))
    return axes.number("x"), axes.number("y")


def _measure(edge: JsonObject) -> Measure:
    """`speed_limit` is a percentage of the robot's speed. A limit of 0 is none."""
    metadata = _optional(edge, "metadata")
    limit, percent = (metadata.number(key, 0) for key in ("abs_speed_limit", "speed_limit"))
    share = percent / 100 if 0 < percent < 100 else 1
    return Measure(math.nan, limit if limit > 0 else math.inf, share)
