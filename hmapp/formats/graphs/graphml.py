"""GraphML, as networkx, yEd, Gephi, igraph and OSMnx write it.

networkx's own reader would make a vertex of a misspelt end, and refuses mixed directions.
"""

import html
import re
from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

from hmapp.errors import InputError
from hmapp.formats.sources import Source
from hmapp.formats.xml_files import parse_xml
from hmapp.problem.limits import check_graph_size
from hmapp.problem.maps.attributes import (
    graph_attributes,
    is_y_up,
    listed_edges,
    measure_of,
    roles_of,
    vertex_attributes,
)
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.rule_attributes import with_rules

# The attributes that give a node's position: one for each axis, or one with all the numbers.
_AXES = (("x", "y", "z"), ("lon", "lat"), ("longitude", "latitude"))
_POINTS = ("coords", "coordinates", "pos", "position")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_DIRECTED = ("directed", "true", "1")
_UNDIRECTED = ("undirected", "false", "0")
_TYPES = {float: "double", bool: "boolean", str: "string"}


class GraphMl(Source[Graph]):
    is_for_graphs = True

    def __init__(self, path: Path, text: str) -> None:
        super().__init__(path)
        self._text = text

    def map(self) -> Graph:
        root = parse_xml(self.path, self._text)
        if root.tag.rpartition("}")[2] != "graphml":
            raise InputError(f"{self.path} is XML, but no GraphML")
        if len(graphs := root.findall("{*}graph")) != 1:
            raise InputError(f"{self.path} must hold one graph, not {len(graphs)}")
        if root.find(".//{*}hyperedge") is not None:
            raise InputError(f"{self.path} has a hyperedge, but an edge must join two vertices")
        # A node with a graph inside is a group, and only its members are vertices.
        nodes = [node for node in root.iterfind(".//{*}node") if node.find("{*}graph") is None]
        check_graph_size(len(nodes), 0, f"{self.path}: ")
        numbers: dict[str, int] = {}
        for node in nodes:
            if (name := node.get("id")) is None or name in numbers:
                fault = "has no id" if name is None else f"{name!r} is declared twice"
                raise InputError(f"{self.path}: a node {fault}")
            numbers[name] = len(numbers)
        node_data = _Data(root, "node")
        edge_data = _Data(root, "edge")
        edges = []
        measures = []
        of_edges = []
        for graph in root.iterfind(".//{*}graph"):
            for edge in graph.iterfind("{*}edge"):
                ends = self._end(edge, "source", numbers), self._end(edge, "target", numbers)
                back, forth = _arrowheads(edge) or (False, self._is_directed(edge, graph))
                ways = [ends, ends[::-1]]
                if back != forth:  # with two arrowheads or none, it is two-way
                    ways = [ends if forth else ends[::-1]]
                edges += ways
                of_edges += [edge_data.of(edge)] * len(ways)
                measures += [measure_of(of_edges[-1])] * len(ways)
        attributes = [node_data.of(node) for node in nodes]
        points = [*map(_point, nodes, attributes)]
        for node, own in zip(nodes, attributes, strict=True):
            own["label"] = own.get("label") or _drawn_label(node)
        of_graph = _Data(root, "graph").of(graphs[0])
        more = roles_of(attributes) | {"y_up": is_y_up(of_graph)}
        made = Graph.of([*numbers], edges, points, self.path.stem, measures, **more)
        return with_rules(
            made, edges, measures, of_graph=of_graph, of_vertices=attributes, of_edges=of_edges
        )

    def _end(self, edge: Element, role: str, numbers: dict[str, int]) -> int:
        if (name := edge.get(role)) is None:
            raise InputError(f"{self.path}: an edge has no {role}")
        if name not in numbers:
            raise InputError(f"{self.path}: an edge has the {role} {name!r}, which is no vertex")
        return numbers[name]

    def _is_directed(self, edge: Element, graph: Element) -> bool:
        word = edge.get("directed", graph.get("edgedefault", "undirected")).strip().lower()
        if word not in _DIRECTED + _UNDIRECTED:
            raise InputError(f"{self.path}: edges must be directed or undirected, not {word!r}")
        return word in _DIRECTED


class _Data:
    """Reads the attributes of nodes, of edges or of the graph, by their names in lower case."""

    def __init__(self, root: Element, kind: str) -> None:
        keys = [key for key in root.iterfind("{*}key") if key.get("for", "all") in (kind, "all")]
        self._names = {
            key.get("id"): key.get("attr.name", key.get("id", "")).lower() for key in keys
        }
        self._defaults = {
            self._names[key.get("id")]: key.findtext("{*}default", "") for key in keys
        }

    def of(self, element: Element) -> dict[str, str]:
        data = dict(self._defaults)
        for child in element:
            if key := child.get("key"):
                data[self._names.get(key, key)] = (child.text or "").strip()
        return data


def _point(node: Element, data: dict[str, str]) -> list[float]:
    """Return the node's coordinates, or an empty list if it has none."""
    for axes in _AXES:
        values = [data.get(axis, "").replace(",", ".") for axis in axes]
        if all(map(_NUMBER.fullmatch, values[:2])):
            return [float(value) for value in values if _NUMBER.fullmatch(value)]
    for key in _POINTS:
        if numbers := _NUMBER.findall(data.get(key, "")):
            return [float(number) for number in numbers]
    box = node.find(".//{*}Geometry")  # yEd's
    values = [] if box is None else [box.get(axis, "") for axis in "xy"]
    return [float(value) for value in values if _NUMBER.fullmatch(value)]


def _arrowheads(edge: Element) -> tuple[bool, bool] | None:
    """Whether yEd draws an arrowhead at the source, and at the target. None in other files.

    yEd calls every edge directed, so only the arrowheads tell what the user meant.
    """
    if (arrows := edge.find(".//{*}Arrows")) is None:
        return None
    return arrows.get("source", "none") != "none", arrows.get("target", "none") != "none"


def _drawn_label(node: Element) -> str:
    return next(filter(str.strip, (x.text or "" for x in node.iterfind(".//{*}NodeLabel"))), "")


def format_graphml(graph: Graph) -> str:
    names = [f'"{html.escape(name)}"' for name in graph.names]
    points = [[]] * len(names) if graph.coordinates is None else graph.coordinates.tolist()
    of_graph = graph_attributes(graph)
    of_nodes = [
        dict(zip("xyz", point, strict=False)) | attributes
        for point, attributes in zip(points, vertex_attributes(graph), strict=True)
    ]
    edges = listed_edges(graph)
    of_edges = [data for _, _, data in edges]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ]
    keys: dict[str, str] = {}
    for kind, rows in {"graph": [of_graph], "node": of_nodes, "edge": of_edges}.items():
        types = {key: _TYPES[type(value)] for row in rows for key, value in row.items()}
        for key, name in types.items():
            owner = "all" if key in keys else kind  # An id may be declared only once.
            keys[key] = f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{name}"/>'
    lines += keys.values()
    default = "directed" if graph.is_directed else "undirected"
    lines.append(f'<graph edgedefault="{default}">{_format_data(of_graph)}')
    for name, own in zip(names, of_nodes, strict=True):
        lines.append(f"<node id={name}>{_format_data(own)}</node>")
    for tail, head, data in edges:
        opening = f"<edge source={names[tail]} target={names[head]}"
        lines.append(f"{opening}>{_format_data(data)}</edge>" if data else f"{opening}/>")
    return "\n".join([*lines, "</graph>", "</graphml>\n"])


def _format_data(attributes: Mapping[str, object]) -> str:
    texts = ((key, "true" if v is True else html.escape(str(v))) for key, v in attributes.items())
    return "".join(f'<data key="{key}">{text}</data>' for key, text in texts)
