"""A plan as users give it: a path for each agent."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hmapp.errors import InputError
from hmapp.jit.arrays import Flags
from hmapp.library.agent_lists import within_agent_limit
from hmapp.library.arrays import as_cells, as_numbers
from hmapp.library.graphs import as_places, in_users_terms
from hmapp.problem.maps.grid import Cells
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan

Paths = Iterable[ArrayLike | Sequence[Any]] | Mapping[int, Any]


def as_plan(instance: Instance, given: Any) -> Plan:
    """Make a plan of a path for each agent, given in a list or by the agents' numbers."""
    given = within_agent_limit(given, "the plan")
    if isinstance(given, Mapping) and given.keys() == set(range(len(given))):
        given = [given[agent] for agent in range(len(given))]
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"a plan must list a path for each agent, not be a {type(given).__name__}")
    if not (paths := list(given)):
        raise InputError("a plan must list a path for each agent, and this one lists none")
    row = in_users_terms(instance.map, instance.starts).shape
    row = (instance.agents, 3) if instance.turning else row
    if len(paths) != instance.agents and getattr(given, "shape", ())[1:] == row:
        raise InputError("the plan is indexed [timestep, agent]: pass plan.swapaxes(0, 1)")
    for agent, path in enumerate(paths):
        if not isinstance(path, Iterable):
            fault = f"path {agent} is {path!r:.40}"
            raise InputError(f"{fault}: a plan is a path for each agent, and nothing else")
    if instance.turning:
        poses = [_as_poses(path, f"path {agent}") for agent, path in enumerate(paths)]
        return Plan.from_paths([cells for cells, _ in poses], [headings for _, headings in poses])
    return Plan.from_paths([as_places(instance.map, p, f"path {i}") for i, p in enumerate(paths)])


def _as_poses(path: Any, what: str) -> tuple[Cells, Flags]:
    poses = as_numbers(path, what)
    if poses.shape[1:] != (3,) or not np.isin(poses[:, 2], range(4)).all():
        wanted = "(x, y, heading), with headings from 0 for east to 3 for north"
        raise InputError(f"with motion=turning, {what} must list {wanted}")
    return as_cells(poses[:, :2], what), poses[:, 2].astype(np.uint8)
