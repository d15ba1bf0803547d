"""What a graph's vertices and edges have besides their names, as GraphML and networkx keep it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from hmapp.jit.arrays import NONE
from hmapp.problem.maps.graph import Graph, Measure
from hmapp.problem.maps.rule_attributes import (
    edge_rule_attributes,
    graph_rule_attributes,
    vertex_rule_attributes,
)

_LENGTHS = ("length", "distance", "weight", "cost")
_LIMITS = ("speed_limit", "max_speed")
_LABELS = ("label", "name")
_ROLES = {"stations": "is_station", "parking": "is_parking_spot", "chargers": "is_charger"}
_Y_UP = "y_points_up"
_BETWEEN_ALIASES = "\n"


def measure_of(attributes: Mapping[str, Any]) -> Measure:
    """Read an edge's length and limits from its attributes. A limit of 0 is none."""
    length, limit = (_first_number(attributes, keys) for keys in (_LENGTHS, _LIMITS))
    share = _first_number(attributes, ["speed_share"])
    return Measure(
        length if length >= 0 else math.nan,
        limit if limit > 0 else math.inf,
        share if 0 < share <= 1 else 1.0,
    )


def _first_number(attributes: Mapping[str, Any], keys: Sequence[str]) -> float:
    """Return the value of the first of the keys that has one, or NaN if that is no number."""
    value = next((attributes[key] for key in keys if attributes.get(key) not in (None, "")), "nan")
    try:
        number = float(str(value).replace(",", "."))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def roles_of(vertices: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The graph's aliases, stations, parking places and chargers, from its vertices' attributes."""
    aliases: dict[str, int] = {}
    for vertex, attributes in enumerate(vertices):
        labels = [str(attributes[key]) for key in _LABELS if attributes.get(key) is not None]
        for alias in [*labels, *str(attributes.get("aliases", "")).split(_BETWEEN_ALIASES)]:
            add_alias(aliases, alias, vertex)
    roles: dict[str, Any] = {"aliases": aliases}
    for role, key in _ROLES.items():
        values = (str(own.get(key)).lower() for own in vertices)
        roles[role] = tuple(vertex for vertex, value in enumerate(values) if value in ("true", "1"))
    return roles


def add_alias(aliases: dict[str, int], alias: str, vertex: int) -> None:
    """Let the alias stand for the vertex. One that stands for two vertices gets NONE."""
    if (alias := " ".join(alias.split())) and aliases.setdefault(alias, vertex) != vertex:
        aliases[alias] = NONE


def is_y_up(of_graph: Mapping[str, Any]) -> bool:
    """Whether the attributes of a graph as a whole say that it is drawn with y upwards."""
    return str(of_graph.get(_Y_UP)).lower() == "true"


def graph_attributes(graph: Graph) -> dict[str, Any]:
    """Return the attributes of the graph as a whole."""
    return {**({_Y_UP: True} if graph.y_up else {}), **graph_rule_attributes(graph)}


def vertex_attributes(graph: Graph) -> list[dict[str, Any]]:
    """Return each vertex's attributes, as `roles_of` and `with_rules` read them."""
    attributes: list[dict[str, Any]] = [{} for _ in graph.labels]
    for alias, vertex in graph.aliases.items():
        if vertex != NONE and attributes[vertex].setdefault("label", alias) != alias:
            earlier = attributes[vertex].get("aliases")
            attributes[vertex]["aliases"] = _BETWEEN_ALIASES.join(filter(None, [earlier, alias]))
    for role, key in _ROLES.items():
        for vertex in getattr(graph, role):
            attributes[vertex][key] = True
    for vertex, own in vertex_rule_attributes(graph).items():
        attributes[vertex] |= own
    return attributes


def listed_edges(graph: Graph) -> list[tuple[int, int, dict[str, Any]]]:
    """Return the edges as a file lists them: a tail, a head, and its attributes.

    Those of an undirected graph are listed in one direction only.
    """
    is_listed = (graph.edges[:, 0] < graph.edges[:, 1]) | graph.is_directed
    edges = graph.edges[is_listed].tolist()
    rules = edge_rule_attributes(graph)
    if graph.measures is None:
        return [(tail, head, rules.get((tail, head), {})) for tail, head in edges]
    return [
        (tail, head, _stated(measure) | rules.get((tail, head), {}))
        for (tail, head), measure in zip(edges, graph.measures[is_listed].tolist(), strict=True)
    ]


def _stated(measure: Sequence[float]) -> dict[str, float]:
    """Return those parts of a `Measure` that differ from its defaults."""
    parts = zip(Measure._fields, measure, Measure(), strict=True)
    return {key: value for key, value, usual in parts if value != usual and not math.isnan(value)}
