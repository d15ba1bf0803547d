"""A job's regions, and how far planning got if it failed: enough to draw its replay again."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from hmapp.formats.plans.graph_plans import format_paths, read_plan_on
from hmapp.formats.plans.grid_plans import format_by_timestep
from hmapp.formats.text import write_atomically
from hmapp.hierarchy.partial_plan import Setback
from hmapp.hierarchy.partitions.partition import Partition
from hmapp.lab.records.documents import FORMAT_VERSION, read_document, reading
from hmapp.problem.maps.graph import Graph, Map

HIERARCHY_FILE = "hierarchy.json"
PARTIAL_PLAN_FILES = _ON_GRID, _ON_GRAPH = "partial_plan.txt", "partial_paths.json"


def write_hierarchy(folder: Path, map: Map, partition: Partition, setback: Setback | None) -> None:
    regions = partition.regions.ravel()
    # Each run of places in one region is stored as that region and the run's length.
    firsts = np.flatnonzero(np.diff(regions, prepend=regions[0] - 1))
    lengths = np.diff(firsts, append=len(regions))
    document = {
        "format_version": FORMAT_VERSION,
        "regions": np.column_stack([regions[firsts], lengths]).tolist(),
        "pairs": map.places(partition.pairs).tolist(),
        "setback": setback
        and {"region": setback.region, "agents": setback.agents, "failures": setback.failures},
    }
    if setback and isinstance(map, Graph):
        write_atomically(folder / _ON_GRAPH, format_paths(map, setback.plan, with_last_waits=True))
    elif setback:
        write_atomically(folder / _ON_GRID, format_by_timestep(setback.plan, with_last_waits=True))
    write_atomically(folder / HIERARCHY_FILE, json.dumps(document, separators=(",", ":")) + "\n")


def read_hierarchy(folder: Path, map: Map) -> dict[str, Any]:
    """The partition and any setback, as in a solver's `details`. Empty if there were no regions."""
    if not (path := folder / HIERARCHY_FILE).exists():
        return {}
    document = read_document(path)
    with reading(path):
        regions = np.repeat(*np.array(document["regions"], np.int32).T).reshape(map.free.shape)
        places = np.array(document["pairs"], np.int32).reshape(-1, 2, map.free.ndim)
        pairs = map.index(places).astype(np.int32)
        details: dict[str, Any] = {"partition": Partition(regions, pairs)}
        if stored := document["setback"]:
            failures = {int(region): count for region, count in stored["failures"].items()}
            plan = read_plan_on(map, folder / (_ON_GRAPH if isinstance(map, Graph) else _ON_GRID))
            details["setback"] = Setback(plan, stored["region"], stored["agents"], failures)
    return details
