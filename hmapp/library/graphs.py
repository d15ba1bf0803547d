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
from hmapp.problem.maps.attributes import edge_attributes, measure_of, roles_of, vertex_attributes
from hmapp.problem.maps.graph import Graph, Map, Places, length_remark


def as_graph(given: Any) -> Graph:
    import networkx

    if not isinstance(given, networkx.Graph):
        raise InputError(f"graph must be a networkx graph, not {type(given).__name__}")
    check_graph_size(len(given), given.number_of_edges())
    numbers = {label: vertex for vertex, label in enumerate(given)}
    listed = [(numbers[tail], numbers[head], data) for tail, head, data in given.edges(data=True)]
    listed += [] if given.is_directed() else [(head, tail, data) for tail, head, data in listed]
    edges, measures = [edge[:2] for edge in listed], [measure_of(edge[2]) for edge in listed]
    points = [_point(label, data) for label, data in given.nodes(data=True)]
    lengths = [data.get("weight", data.get("length", 1)) for *_, data in given.edges(data=True)]
    remark = length_remark("the graph", lengths)
    roles = roles_of([data for _, data in given.nodes(data=True)])
    return Graph.of(
        [*numbers], edges, points, str(given.name or "graph"), remark, measures, **roles
    )


def _point(label: object, data: Mapping[str, Any]) -> list[float]:
    """From `pos`, from `x` and `y`, or from a name that is a point, as in networkx's grids."""
    point = data.get("pos", [data[axis] for axis in "xyz" if axis in data] or label)
    if not isinstance(point, tuple | list | np.ndarray):
        return []
    return [float(axis) if isinstance(axis, Real) else math.nan for axis in point]


def as_networkx(graph: Graph) -> Any:
    import networkx

    made = (networkx.DiGraph if graph.is_directed else networkx.Graph)(name=graph.name)
    made.add_nodes_from(zip(graph.labels, vertex_attributes(graph), strict=True))
    if graph.coordinates is not None:
        points = zip(graph.labels, map(tuple, graph.coordinates.tolist()), strict=True)
        networkx.set_node_attributes(made, dict(points), "pos")
    pairs = zip(graph.edges[graph.is_listed].tolist(), edge_attributes(graph), strict=True)
    made.add_edges_from((graph.labels[a], graph.labels[b], own) for (a, b), own in pairs)
    return networkx.freeze(made)


def as_places(map: Map, given: Any, what: str) -> Places:
    if not isinstance(map, Graph):
        return as_cells(given, what)
    if isinstance(given, str) or not isinstance(given, Iterable) or not (labels := list(given)):
        raise InputError(f"{what} must list one vertex or more")
    return np.array([[map.vertex_labelled(label, f"in {what},")] for label in labels], np.int32)


def in_users_terms(map: Map, places: Places) -> NDArray[Any]:
    return read_only(map.label_array[places[..., 0]] if isinstance(map, Graph) else places)
