"""The roadmaps of libMultiRobotPlanning: edges between named vertices, and agents on them."""

from hmapp.errors import InputError
from hmapp.formats.maps.yaml_instances import YamlSource
from hmapp.formats.text import NO, YES
from hmapp.formats.yaml_nodes import Node, items_under
from hmapp.problem.maps.attributes import measure_of
from hmapp.problem.maps.graph import Graph


def is_roadmap(root: Node) -> bool:
    """Whether the file has a roadmap, or only agents whose starts are names and not cells."""
    parts = root.fields("an instance")
    if "roadmap" in parts and not parts["roadmap"].is_empty:
        if "map" in parts:
            raise InputError(f"{parts['roadmap'].where}: the file has both a map and a roadmap")
        return True
    listed = [] if "map" in parts else items_under(parts, "agents")
    start = listed[0].fields("agent 0").get("start") if listed else None
    return start is not None and start.is_text


class Roadmap(YamlSource[Graph]):
    is_for_graphs = True
    map_key = "roadmap"

    def map(self) -> Graph:
        if not self.has_map:
            return super().map()
        fields = self._parts["roadmap"].fields("the roadmap", "edges", "undirected")
        if any(each.items("conflicts") for each in items_under(fields, "conflicts")):
            raise InputError(
                f"{fields['conflicts'].where}: hmapp does not plan with conflicts between edges; "
                "give the roadmap as it was before it was annotated"
            )
        points = _read_vertices(fields["vertices"]) if "vertices" in fields else {}
        numbers = {name: vertex for vertex, name in enumerate(points)}
        edges, measures = [], []
        for edge in fields["edges"].items("edges"):
            parts = [part.text("each part of an edge") for part in edge.items("an edge")]
            if len(parts) not in (2, 3):
                raise InputError(f"{edge.where}: an edge must be two vertices, such as [A, B]")
            if points and (unknown := [name for name in parts[:2] if name not in points]):
                raise InputError(
                    f"{edge.where}: the edge's {unknown[0]!r} is not among the vertices"
                )
            edges.append([numbers.setdefault(name, len(numbers)) for name in parts[:2]])
            measures.append(measure_of({"length": parts[2]} if parts[2:] else {}))
        waits = fields.get("allow_wait_actions")  # without it, a loop allows a wait on its vertex
        loops = {tail for tail, head in edges if tail == head}
        if waits and not _switch(waits, "allow_wait_actions") and len(loops) < len(numbers):
            raise InputError(
                f"{waits.where}: hmapp lets agents wait on every vertex; set allow_wait_actions to "
                "True if they may"
            )
        if _switch(fields["undirected"], "undirected"):
            edges += [edge[::-1] for edge in edges]
            measures *= 2
        return Graph.of([*numbers], edges, [*points.values()], self.path.stem, measures)

    def _place(self, graph: Graph, node: Node, role: str) -> list[int]:
        return [graph.vertex(node.text(f"a {role}"), f"{node.where}: the {role}")]


def _read_vertices(node: Node) -> dict[str, list[float]]:
    """Return each vertex's coordinates by its name. Those of a plain list have none."""
    if node.is_list or node.is_empty:
        return {item.text("a vertex"): [] for item in node.items("vertices")}
    return {
        name: [axis.number("a coordinate") for axis in point.items(f"the place of {name}")]
        for name, point in node.entries("vertices").items()
    }


def _switch(node: Node, what: str) -> bool:
    if (word := node.text(what).lower()) not in (*YES, *NO, "y", "n"):
        raise InputError(f"{node.where}: {what} must be True or False, not {word!r}")
    return word in (*YES, "y")
