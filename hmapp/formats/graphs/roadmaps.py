"""The roadmaps of libMultiRobotPlanning: edges between named vertices, and agents on them."""

from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.maps.yaml_instances import read_listed_agents
from hmapp.formats.sources import Agents, Source
from hmapp.formats.yaml_nodes import Node
from hmapp.problem.maps.attributes import measure_of
from hmapp.problem.maps.graph import Graph, length_remark

_TRUE, _FALSE = ("true", "yes", "on", "y", "1"), ("false", "no", "off", "n", "0")


def is_roadmap(root: Node) -> bool:
    """Also a list of agents alone, if it has names for their starts."""
    parts = root.fields("an instance")
    if "roadmap" in parts and not parts["roadmap"].is_empty:
        if "map" in parts:
            raise InputError(f"{parts['roadmap'].where}: the file has both a map and a roadmap")
        return True
    listed = parts["agents"].items("agents") if "agents" in parts and "map" not in parts else []
    start = listed[0].fields("agent 0").get("start") if listed else None
    return start is not None and start.is_text


class Roadmap(Source[Graph]):
    is_for_graphs = True

    def __init__(self, path: Path, root: Node) -> None:
        super().__init__(path)
        self._parts = root.fields("an instance")
        self.has_map, self.has_agents = "roadmap" in self._parts, "agents" in self._parts

    def map(self) -> Graph:
        if not self.has_map:
            return super().map()
        fields = self._parts["roadmap"].fields("the roadmap", "edges", "undirected")
        if "conflicts" in fields and any(_items(each) for each in _items(fields["conflicts"])):
            raise InputError(
                f"{fields['conflicts'].where}: hmapp does not plan with conflicts between edges; "
                "give the roadmap as it was before it was annotated"
            )
        points = _read_vertices(fields["vertices"]) if "vertices" in fields else {}
        numbers = {name: vertex for vertex, name in enumerate(points)}
        edges, lengths, measures = [], [], []
        for edge in fields["edges"].items("edges"):
            parts = [part.text("each part of an edge") for part in edge.items("an edge")]
            if len(parts) not in (2, 3):
                raise InputError(f"{edge.where}: an edge must be two vertices, such as [A, B]")
            if points and (unknown := [name for name in parts[:2] if name not in points]):
                raise InputError(
                    f"{edge.where}: the edge's {unknown[0]!r} is not among the vertices"
                )
            edges.append([numbers.setdefault(name, len(numbers)) for name in parts[:2]])
            lengths += parts[2:]
            measures.append(measure_of({"length": parts[2]} if parts[2:] else {}))
        waits = fields.get("allow_wait_actions")
        loops = {tail for tail, head in edges if tail == head}
        if waits and not _switch(waits, "allow_wait_actions") and len(loops) < len(numbers):
            raise InputError(
                f"{waits.where}: hmapp lets agents wait on every vertex; set allow_wait_actions to "
                "True if they may"
            )
        if _switch(fields["undirected"], "undirected"):
            edges += [edge[::-1] for edge in edges]
            measures *= 2
        remark = length_remark(str(self.path), lengths)
        return Graph.of([*numbers], edges, [*points.values()], self.path.stem, remark, measures)

    def agents(self, graph: Graph, agents: int | None) -> Agents:
        def place(node: Node, what: str) -> list[int]:
            return [graph.vertex(node.text(what), f"{node.where}: the {what.removeprefix('a ')}")]

        listed = self._parts["agents"].items("agents") if self.has_agents else []
        return read_listed_agents(self.path, listed, agents, place)


def _items(node: Node) -> list[Node]:
    return node.items("conflicts")


def _read_vertices(node: Node) -> dict[str, list[float]]:
    if node.is_list or node.is_empty:
        return {item.text("a vertex"): [] for item in node.items("vertices")}
    return {
        name: [axis.number("a coordinate") for axis in point.items(f"the place of {name}")]
        for name, point in node.entries("vertices").items()
    }


def _switch(node: Node, what: str) -> bool:
    if (word := node.text(what).lower()) not in _TRUE + _FALSE:
        raise InputError(f"{node.where}: {what} must be True or False, not {word!r}")
    return word in _TRUE
