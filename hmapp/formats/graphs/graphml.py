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
from hmapp.problem.maps.attributes import edge_attributes, measure_of, roles_of, vertex_attributes
from hmapp.problem.maps.graph import Graph, length_remark

_AXES = (("x", "y", "z"), ("lon", "lat"), ("longitude", "latitude"))
_POINTS = ("coords", "coordinates", "pos", "position")
_LENGTHS = ("weight", "length", "cost", "distance")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_DIRECTED = {
    "directed": True,
    "true": True,
    "1": True,
    "undirected": False,
    "false": False,
    "0": False,
}
_Y_UP = "y_points_up"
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
        node_data, edge_data = _Data(root, "node"), _Data(root, "edge")
        edges, lengths, measures = [], [], []
        for graph in root.iterfind(".//{*}graph"):
            for edge in graph.iterfind("{*}edge"):
                ends = [self._end(edge, role, numbers) for role in ("source", "target")]
                back, forth = _arrowheads(edge) or (False, self._is_directed(edge, graph))
                ways = [ends] * (forth or not back) + [ends[::-1]] * (back or not forth)
                edges += ways
                measures += [measure_of(data := edge_data.of(edge))] * len(ways)
                lengths += [data[key] for key in _LENGTHS if data.get(key)][:1]
        attributes = [node_data.of(node) for node in nodes]
        points = [*map(_point, nodes, attributes)]
        for node, own in zip(nodes, attributes, strict=True):
            own["label"] = own.get("label") or _drawn_label(node) or ""
        more = roles_of(attributes) | {
            "y_up": _Data(root, "graph").of(graphs[0]).get(_Y_UP) == "true"
        }
        remark = length_remark(str(self.path), lengths)
        return Graph.of([*numbers], edges, points, self.path.stem, remark, measures, **more)

    def _end(self, edge: Element, role: str, numbers: dict[str, int]) -> int:
        if (name := edge.get(role)) is None:
            raise InputError(f"{self.path}: an edge has no {role}")
        if name not in numbers:
            raise InputError(f"{self.path}: an edge has the {role} {name!r}, which is no vertex")
        return numbers[name]

    def _is_directed(self, edge: Element, graph: Element) -> bool:
        word = edge.get("directed", graph.get("edgedefault", "undirected")).strip().lower()
        if word not in _DIRECTED:
            raise InputError(f"{self.path}: edges must be directed or undirected, not {word!r}")
        return _DIRECTED[word]


class _Data:
    """The attributes of nodes or of edges, by their names in lower case."""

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
    """Whether yEd draws one at the source, and at the target. It calls every edge directed."""
    if (arrows := edge.find(".//{*}Arrows")) is None:
        return None
    return arrows.get("source", "none") != "none", arrows.get("target", "none") != "none"


def _drawn_label(node: Element) -> str | None:
    return next(filter(str.strip, (x.text or "" for x in node.iterfind(".//{*}NodeLabel"))), None)


def format_graphml(graph: Graph) -> str:
    names = [f'"{html.escape(name)}"' for name in graph.names]
    points = [[]] * len(names) if graph.coordinates is None else graph.coordinates.tolist()
    pairs = zip(points, vertex_attributes(graph), strict=True)
    data = {
        "graph": [{_Y_UP: True} if graph.y_up else {}],
        "node": [dict(zip("xyz", point, strict=False)) | more for point, more in pairs],
        "edge": edge_attributes(graph),
    }
    keys = {
        key: (kind, type(v))
        for kind, rows in data.items()
        for row in rows
        for key, v in row.items()
    }
    whole, nodes, edges = ([*map(_format_data, rows)] for rows in data.values())
    ends = (
        f"source={names[a]} target={names[b]}" for a, b in graph.edges[graph.is_listed].tolist()
    )
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(
            f'<key id="{key}" for="{kind}" attr.name="{key}" attr.type="{_TYPES[of]}"/>'
            for key, (kind, of) in keys.items()
        ),
        f'<graph edgedefault="{"directed" if graph.is_directed else "undirected"}">{whole[0]}',
        *(f"<node id={name}>{own}</node>" for name, own in zip(names, nodes, strict=True)),
        *(
            f"<edge {pair}>{own}</edge>" if own else f"<edge {pair}/>"
            for pair, own in zip(ends, edges, strict=True)
        ),
        "</graph>",
        "</graphml>\n",
    ]
    return "\n".join(lines)


def _format_data(attributes: Mapping[str, object]) -> str:
    texts = ((key, "true" if v is True else html.escape(str(v))) for key, v in attributes.items())
    return "".join(f'<data key="{key}">{text}</data>' for key, text in texts)
