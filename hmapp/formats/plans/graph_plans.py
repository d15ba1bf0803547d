"""Plans on a graph: paths.json, with each agent's vertex names from time 0 to its arrival."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.plans.grid_plans import MOST_MEGABYTES, SCHEDULE, read_plan, read_schedule
from hmapp.formats.text import read_text
from hmapp.formats.yaml_nodes import Node
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.problem.one_shot.plan import Plan

_VERSION = 1


def format_paths(graph: Graph, plan: Plan, *, with_last_waits: bool = False) -> Iterator[str]:
    names = np.array([json.dumps(name, ensure_ascii=False) for name in graph.names], object)
    yield f'{{"format_version": {_VERSION}, "paths": ['
    for agent in range(plan.agents):
        path = plan.path(agent)[:, 0]
        if with_last_waits:
            path = np.pad(path, (0, plan.shape[0] - len(path)), "edge")
        yield f"{',' * (agent > 0)}\n[{', '.join(names[path])}]"
    yield "\n]}\n"


def read_plan_on(map: Map, path: Path, names: Sequence[str] = ()) -> Plan:
    """Read a plan of any form on a grid or a graph. `names` orders a YAML schedule's agents."""
    if not isinstance(map, Graph):
        return read_plan(path, names, map)
    text = read_text(path, MOST_MEGABYTES)
    if SCHEDULE.search(text):

        def vertex(step: Node) -> list[int]:
            name = step.fields("a step", "v")["v"].text("v")
            return [map.vertex(name, f"{step.where}: the step's")]

        return read_schedule(Node.parse(path, text), names, vertex)
    listed = enumerate(_listed_paths(path, text))
    return Plan.from_paths([_places(map, each, f"{path}, path {agent}") for agent, each in listed])


def _listed_paths(path: Path, text: str) -> list[object]:
    wanted = 'a plan on a graph is {"paths": [["A", "B"], ...]}'
    try:  # a number may be a name, so it keeps its spelling
        document = json.loads(text, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not JSON, {error.msg}; {wanted}") from None
    except RecursionError:
        document = None
    if not isinstance(document, dict) or not isinstance(paths := document.get("paths"), list):
        raise InputError(f"{path} has no list of paths: {wanted}")
    if str(document.get("format_version", _VERSION)).removesuffix(".0") != str(_VERSION):
        raise InputError(f"{path} has a format_version that this hmapp does not know")
    if not paths:
        raise InputError(f"{path} holds no plan: its list of paths is empty")
    return paths


def _places(graph: Graph, names: object, where: str) -> Places:
    if not (isinstance(names, list) and names and all(isinstance(name, str) for name in names)):
        raise InputError(f"{where}: expected a list of one vertex name or more")
    return np.array([[graph.vertex(name, f"{where}:")] for name in names], np.int32)
