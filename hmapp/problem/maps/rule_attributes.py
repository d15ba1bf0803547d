"""A graph's rules and curves, as attributes of GraphML and networkx.

A value that cannot be read does not refuse the graph, but counts as unobeyed. So a run in steps
still takes a graph that has an attribute of the same name for some other purpose.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.problem.maps.curves import LARGEST_GAP, Curve
from hmapp.problem.maps.graph import Graph, Measure
from hmapp.problem.maps.markings import Loads, Markings, Traits, marked
from hmapp.problem.maps.name_order import renumbered
from hmapp.problem.maps.rules import Edge

Attributes = Mapping[str, Any]

_PASSTHROUGH = "is_passthrough_point"
_ADDED = "is_added_point"
_MUTEX = "mutex"  # Open-RMF's word, since "block" may well be a part of a warehouse
_ONLY_EMPTY = "only_empty"
_ONLY_LOADED = "only_loaded"
_TRAJECTORY = "trajectory"
_UNOBEYED = "unobeyed"
_OF_AN_EDGE = frozenset({_MUTEX, _ONLY_EMPTY, _ONLY_LOADED, _TRAJECTORY})
_YES = ("true", "1", "1.0", "yes")
_NO = ("false", "0", "0.0", "no", "", "none", "nan")


def with_rules(
    graph: Graph,
    edges: Sequence[Edge],
    measures: Sequence[Measure],
    *,
    of_graph: Attributes,
    of_vertices: Sequence[Attributes],
    of_edges: Sequence[Attributes],
) -> Graph:
    """Give rules and curves to the graph that `Graph.of` made from these edges and measures."""
    markings = Markings(unobeyed=_lines(of_graph.get(_UNOBEYED)))
    added = []
    for vertex, own in enumerate(of_vertices):
        try:
            markings.blocks += [(name, vertex) for name in _lines(own.get(_MUTEX))]
            if _is_set(own, _PASSTHROUGH):
                markings.passthrough.add(vertex)
            if _is_set(own, _ADDED):
                added.append(vertex)
        except ValueError as fault:
            markings.unobeyed.append(f"on the vertex {graph.show_index(vertex)}, {fault}")
    for place, (edge, own) in enumerate(zip(edges, of_edges, strict=True)):
        try:
            if not _OF_AN_EDGE.isdisjoint(own):
                markings.traits[place] = _traits(graph, edge, own)
        except ValueError as fault:
            one, other = sorted(map(graph.show_index, edge))
            markings.unobeyed.append(f"on an edge between {one} and {other}, {fault}")
    return _with_added_last(marked(graph, edges, measures, markings), added)


def _with_added_last(graph: Graph, added: list[int]) -> Graph:
    own = np.setdiff1d(np.arange(len(graph.labels)), added).tolist() if added else []
    if not own:
        return graph
    graph = renumbered(graph, own + added)
    return replace(
        graph,
        added=len(added),
        stations=tuple(vertex for vertex in graph.stations if vertex < len(own)),
        parking=tuple(vertex for vertex in graph.parking if vertex < len(own)),
        chargers=tuple(vertex for vertex in graph.chargers if vertex < len(own)),
    )


def _traits(graph: Graph, edge: Edge, attributes: Attributes) -> Traits:
    loads = Loads(
        empty=not _is_set(attributes, _ONLY_LOADED), loaded=not _is_set(attributes, _ONLY_EMPTY)
    )
    if not any(loads):
        raise ValueError(f"both {_ONLY_EMPTY} and {_ONLY_LOADED} are set. To close it, remove it")
    blocks = frozenset(_lines(attributes.get(_MUTEX)))
    return Traits(loads, blocks, _curve(graph, edge, attributes.get(_TRAJECTORY)))


def _is_set(attributes: Attributes, key: str) -> bool:
    word = str(attributes.get(key)).strip().lower()
    if word not in _YES and word not in _NO:
        raise ValueError(f"{key} must be true or false, not {attributes[key]!r:.40}")
    return word in _YES


def _is_missing(value: object) -> bool:
    """Whether it is what a table has for an empty cell."""
    return value is None or (isinstance(value, float) and np.isnan(value))


def _lines(value: object) -> list[str]:
    """Return the texts of a collection, or else the lines of one text."""
    if _is_missing(value):
        return []
    if not isinstance(value, list | tuple | set | frozenset):
        value = str(value).split("\n")
    texts = map(str, value)
    return [text for text in texts if text.strip()]


def _curve(graph: Graph, edge: Edge, value: Any) -> NDArray[np.float64] | None:
    """Read a trajectory, which is a text such as `0 0, 1 2, 3 2` or a list of points."""
    if isinstance(value, str):
        value = [point.split() for point in value.split(",")] if value.strip() else None
    if _is_missing(value):
        return None
    try:
        rows = np.array(value, np.float64)
    except (ValueError, TypeError):
        rows = np.empty(0)
    if rows.ndim != 2 or rows.shape[1] != 2 or len(rows) < 2 or not np.isfinite(rows).all():
        raise ValueError(f"a {_TRAJECTORY} must list points, as in '0 0, 1.5 2, 3 2'")
    if graph.coordinates is None:
        raise ValueError(f"a {_TRAJECTORY} needs coordinates for all vertices")
    tail, head = graph.coordinates[[*edge], :2]
    curve = Curve(rows).leading_from(tail, head)
    if max(curve.gaps(tail, head)) > LARGEST_GAP:
        raise ValueError(f"the {_TRAJECTORY} must run from one of those vertices to the other")
    return curve.fitted(tail, head)


def graph_rule_attributes(graph: Graph) -> dict[str, str]:
    """Return the attributes of the graph as a whole, as `with_rules` reads them."""
    return {_UNOBEYED: "\n".join(graph.unobeyed)} if graph.unobeyed else {}


def vertex_rule_attributes(graph: Graph) -> dict[int, dict[str, Any]]:
    """Return the attributes of each vertex that has any, as `with_rules` reads them."""
    attributes: defaultdict[int, dict[str, Any]] = defaultdict(dict)
    for vertex in graph.rules.passthrough:
        attributes[vertex][_PASSTHROUGH] = True
    for vertex in range(graph.own_count, len(graph.labels)):
        attributes[vertex][_ADDED] = True
    for name, block in graph.rules.blocks.items():
        for vertex in block.vertices:
            _add_block(attributes[vertex], name)
    return dict(attributes)


def edge_rule_attributes(graph: Graph) -> dict[Edge, dict[str, Any]]:
    """Return the attributes of each edge that has any, as `with_rules` reads them."""
    attributes: defaultdict[Edge, dict[str, Any]] = defaultdict(dict)
    for edge in graph.rules.only_empty:
        attributes[edge][_ONLY_EMPTY] = True
    for edge in graph.rules.only_loaded:
        attributes[edge][_ONLY_LOADED] = True
    for name, block in graph.rules.blocks.items():
        for edge in block.edges:
            _add_block(attributes[edge], name)
    for edge, rows in graph.curves.items():
        attributes[edge][_TRAJECTORY] = ", ".join(f"{x} {y}" for x, y in rows.tolist())
    return dict(attributes)


def _add_block(attributes: dict[str, Any], name: str) -> None:
    attributes[_MUTEX] = f"{attributes[_MUTEX]}\n{name}" if _MUTEX in attributes else name
