"""An instance as files that `read_instance` and `read_agents` read back."""

from dataclasses import replace
from typing import Any

import numpy as np
import yaml

from hmapp.errors import InputError
from hmapp.formats.graphs.agent_tables import format_agent_table
from hmapp.formats.graphs.graphml import format_graphml
from hmapp.formats.maps.movingai import format_map
from hmapp.formats.maps.scenarios import format_scenario
from hmapp.problem.maps.attributes import listed_edges
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.lower_bound import shortest_distances


def format_two_files(instance: Instance, map_file: str) -> tuple[str, str]:
    """Return the texts of a MovingAI map and scenario, or for a graph, of GraphML and a table."""
    if instance.goal_sets is not None:
        raise InputError("only a .yaml file can hold sets of possible goals")
    if isinstance(graph := instance.map, Graph):
        return format_graphml(graph), format_agent_table(graph, instance)
    distances = shortest_distances(replace(instance, turning=False))
    return format_map(graph), format_scenario(instance, map_file, distances)


def format_yaml(instance: Instance) -> str:
    """Write the grid or the roadmap, with its agents, in the form of libMultiRobotPlanning."""
    if isinstance(map := instance.map, Graph):
        document = {"roadmap": _roadmap(map)}
    else:
        obstacles = np.argwhere(~map.free)[:, ::-1].tolist()
        document = {"map": {"dimensions": [map.width, map.height], "obstacles": obstacles}}
    names = instance.names or [f"agent{number}" for number in range(instance.agents)]
    if instance.goal_sets is None:
        ends = [{"goal": goal} for goal in _listed(map, instance.goals)]
    else:
        ends = [{"potentialGoals": _listed(map, own)} for own in instance.goal_sets]
    tasks = zip(names, _listed(map, instance.starts), ends, strict=True)
    agents = [{"name": name, "start": start, **end} for name, start, end in tasks]
    whole = {**document, "agents": agents}
    return yaml.safe_dump(whole, default_flow_style=None, sort_keys=False, allow_unicode=True)


def _listed(map: Map, places: Places) -> list[Any]:
    rows = places.tolist()
    return [map.names[vertex] for (vertex,) in rows] if isinstance(map, Graph) else rows


def _roadmap(graph: Graph) -> dict[str, Any]:
    names = graph.names
    points = graph.coordinates
    return {
        "undirected": not graph.is_directed,
        "allow_wait_actions": True,
        "vertices": [*names] if points is None else dict(zip(names, points.tolist(), strict=True)),
        "edges": [
            [names[a], names[b], *(own[k] for k in own if k == "length")]
            for a, b, own in listed_edges(graph)
        ],
    }
