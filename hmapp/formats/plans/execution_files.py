"""The execution of a one-shot plan in steps as files: where the agents were, and their delays."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.plans.file_names import DELAYS_FILE, EXECUTED_ON_GRAPH, EXECUTED_ON_GRID
from hmapp.formats.plans.graph_plans import format_paths, read_plan_on
from hmapp.formats.plans.grid_plans import format_by_timestep
from hmapp.formats.plans.shift_files import table_rows
from hmapp.formats.text import format_table
from hmapp.jit.arrays import FAR, IntGrid
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.one_shot.executions import Execution
from hmapp.problem.one_shot.instance import Instance

_DELAY = ("agent", "begin", "end")


def format_execution(map: Map, execution: Execution) -> dict[str, Iterable[str]]:
    """Return the content of each file, by its name."""
    plan = execution.plan
    text = format_paths(map, plan) if isinstance(map, Graph) else format_by_timestep(plan)
    return {_executed_file(map): text, DELAYS_FILE: format_delays(execution.delays)}


def read_execution(folder: Path, instance: Instance) -> Execution | None:
    """Return the execution that a job has stored, or None if it has none."""
    path = folder / _executed_file(instance.map)
    if not path.exists():
        return None
    delays = read_delays(folder / DELAYS_FILE, instance.agents)
    return Execution(read_plan_on(instance.map, path), delays)


def _executed_file(map: Map) -> str:
    return EXECUTED_ON_GRAPH if isinstance(map, Graph) else EXECUTED_ON_GRID


def format_delays(delays: IntGrid) -> Iterator[str]:
    return format_table(_DELAY, delays.tolist())


def read_delays(path: Path, agents: int) -> IntGrid:
    """Return rows of an agent, and the times from and until which it is late."""
    listed = []
    for row in table_rows(path, _DELAY):
        agent, begin, end = map(row.whole, _DELAY)
        if (
            agent is None
            or begin is None
            or end is None
            or agent >= agents
            or not begin < end < FAR
        ):
            wanted = f"an agent from 0 to {agents - 1}, and when its delay begins and ends"
            raise InputError(f"{row.where}: expected {wanted}")
        listed.append((agent, begin, end, row.where))
    listed.sort()
    for (agent, _, end, _), (other, begin, _, where) in itertools.pairwise(listed):
        if agent == other and begin < end:
            raise InputError(f"{where}: this delay of agent {agent} overlaps another")
    return np.array([each[:3] for each in listed], np.int32).reshape(-1, 3)
