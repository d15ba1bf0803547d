"""An instance as files that `read_instance` and `read_agents` read back."""

from typing import Any

import numpy as np
import yaml

from hmapp.formats.graphs.agent_tables import format_agent_table
from hmapp.formats.graphs.graphml import format_graphml
from hmapp.formats.maps.movingai import format_map
from hmapp.formats.maps.scenarios import format_scenario
from hmapp.problem.maps.attributes import listed_edges
from hmapp.problem.maps.graph import Graph
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.lower_bound import shortest_distances


def format_two_files(instance: Instance, map_file: str) -> tuple[str, str]:
    """Return the texts of a MovingAI map and scenario, or for a graph, of GraphML and a table."""
    if isinstance(graph := instance.map, Graph):
        return format_graphml(graph), format_agent_table(graph, instance)
    return format_map(graph), format_scenario(instance, map_file, shortest_distances(instance))


def format_yaml(instance: Instance) -> str:
    """Write the grid or the roadmap, with its agents, in the form of libMultiRobotPlanning."""
    tasks: list[Any] = np.stack([instance.starts, instance.goals], axis=1).tolist()
    if isinstance(map := instance.map, Graph):
        tasks = [[map.names[vertex] for (vertex,) in task] for task in tasks]
        document = {"roadmap": _roadmap(map)}
    else:
        obstacles = np.argwhere(~map.free)[:, ::-1].tolist()
        document = {"map": {"dimensions": [map.width, map.height], "obstacles": obstacles}}
    names = instance.names or [f"agent{number}" for number in range(instance.agents)]
    agents = [{"name": n, "start": s, "goal": g} for n, (s, g) in zip(names, tasks, strict=True)]
    whole = {**document, "agents": agents}
    return yaml.safe_dump(whole, default_flow_style=None, sort_keys=False, allow_unicode=True)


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
