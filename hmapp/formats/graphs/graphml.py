"""GraphML, as networkx, yEd, Gephi, igraph and OSMnx write it.

networkx's own reader would make a vertex of a misspelt end, and refuses mixed directions.
"""

import html
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ErrorString

from hmapp.errors import InputError
from hmapp.formats.sources import Source
from hmapp.problem.limits import check_fits, check_graph_size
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
_BYTES_PER_CHARACTER = 20


class GraphMl(Source[Graph]):
    is_for_graphs = True

    def __init__(self, path: Path, text: str) -> None:
        super().__init__(path)
        self._text = text

    def map(self) -> Graph:
        root = self._parse()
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
        edges, lengths = [], []
        for graph in root.iterfind(".//{*}graph"):
            for edge in graph.iterfind("{*}edge"):
                ends = [self._end(edge, role, numbers) for role in ("source", "target")]
                edges += [ends] if self._is_directed(edge, graph) else [ends, ends[::-1]]
                data = edge_data.of(edge)
                lengths += [data[key] for key in _LENGTHS if data.get(key)][:1]
        points = [_point(node, node_data.of(node)) for node in nodes]
        remark = length_remark(str(self.path), lengths)
        return Graph.of([*numbers], edges, points, self.path.stem, remark)

    def _parse(self) -> Element:
        from defusedxml import DefusedXmlException, ElementTree

        check_fits(_BYTES_PER_CHARACTER * len(self._text), f"reading {self.path}")
        try:  # it is decoded already, whatever its declaration says
            return ElementTree.fromstring(re.sub(r"<\?xml\s[^>]*>", "", self._text, count=1))
        except DefusedXmlException:
            raise InputError(f"{self.path} declares XML entities, which are not read") from None
        except ParseError as error:
            where = f"{self.path}, line {error.position[0]}"
            raise InputError(f"{where}: broken XML, {ErrorString(error.code)}") from None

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


def format_graphml(graph: Graph) -> str:
    names = [f'"{html.escape(name)}"' for name in graph.names]
    points = [[]] * len(names) if graph.coordinates is None else graph.coordinates.tolist()
    axes = "xyz"[: len(points[0])]
    edges = graph.listed_edges

    def node(name: str, point: list[float]) -> str:
        pairs = zip(axes, point, strict=True)
        data = "".join(f'<data key="{axis}">{value!r}</data>' for axis, value in pairs)
        return f"<node id={name}>{data}</node>"

    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *(f'<key id="{axis}" for="node" attr.name="{axis}" attr.type="double"/>' for axis in axes),
        f'<graph edgedefault="{"directed" if graph.one_way else "undirected"}">',
        *map(node, names, points),
        *(f"<edge source={names[tail]} target={names[head]}/>" for tail, head in edges.tolist()),
        "</graph>",
        "</graphml>\n",
    ]
    return "\n".join(lines)
