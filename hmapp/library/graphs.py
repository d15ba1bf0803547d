"""networkx graphs on the way in and out, and places in the user's own terms."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.library.arrays import as_cells, read_only
from hmapp.problem.limits import check_graph_size
from hmapp.problem.maps.attributes import (
    graph_attributes,
    is_y_up,
    listed_edges,
    measure_of,
    roles_of,
    vertex_attributes,
)
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.problem.maps.rule_attributes import with_rules


def as_graph(given: Any) -> Graph:
    import networkx

    if not isinstance(given, networkx.Graph):
        raise InputError(f"graph must be a networkx graph, not {type(given).__name__}")
    check_graph_size(len(given), given.number_of_edges())
    numbers = {label: vertex for vertex, label in enumerate(given)}
    listed = [(numbers[tail], numbers[head], data) for tail, head, data in given.edges(data=True)]
    if not given.is_directed():
        listed += [(head, tail, data) for tail, head, data in listed]
    edges = [(tail, head) for tail, head, _ in listed]
    measures = [measure_of(data) for _, _, data in listed]
    points = [_point(label, data) for label, data in given.nodes(data=True)]
    of_vertices = [data for _, data in given.nodes(data=True)]
    more = roles_of(of_vertices) | {"y_up": is_y_up(given.graph)}
    graph = Graph.of([*numbers], edges, points, str(given.name or "graph"), measures, **more)
    of_edges = [data for _, _, data in listed]
    return with_rules(
        graph, edges, measures, of_graph=given.graph, of_vertices=of_vertices, of_edges=of_edges
    )


def _point(label: object, data: Mapping[str, Any]) -> list[float]:
    """Return a node's `pos`, its `x` and `y`, or its name if that is a point, as in grid graphs."""
    point = data.get("pos", [data[axis] for axis in "xyz" if axis in data] or label)
    if not isinstance(point, tuple | list | np.ndarray):
        return []
    return [float(axis) if isinstance(axis, Real) else math.nan for axis in point]


def as_networkx(graph: Graph) -> Any:
    import networkx

    made = (networkx.DiGraph if graph.is_directed else networkx.Graph)(name=graph.name)
    made.graph.update(graph_attributes(graph))
    made.add_nodes_from(zip(graph.labels, vertex_attributes(graph), strict=True))
    if graph.coordinates is not None:
        points = zip(graph.labels, map(tuple, graph.coordinates.tolist()), strict=True)
        networkx.set_node_attributes(made, dict(points), "pos")
    labels = graph.labels
    made.add_edges_from((labels[a], labels[b], own) for a, b, own in listed_edges(graph))
    return networkx.freeze(made)


def as_places(map: Map, given: Any, what: str) -> Places:
    """Turn the user's cells or nodes into places. `what` names the argument in an error."""
    if not isinstance(map, Graph):
        return as_cells(given, what)
    if isinstance(given, str) or not isinstance(given, Iterable) or not (labels := list(given)):
        raise InputError(f"{what} must list one vertex or more")
    return np.array([[map.vertex_labelled(label, f"in {what},")] for label in labels], np.int32)


def in_users_terms(map: Map, places: Places) -> NDArray[Any]:
    """Turn places into a read-only array of the user's cells or nodes."""
    return read_only(map.label_array[places[..., 0]] if isinstance(map, Graph) else places)
