"""A plan as users give it: a path for each agent."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from hmapp.errors import InputError
from hmapp.library.agent_lists import within_agent_limit
from hmapp.library.graphs import as_places, in_users_terms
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
    if len(paths) != instance.agents and getattr(given, "shape", ())[1:] == row:
        raise InputError("the plan is indexed [timestep, agent]: pass plan.swapaxes(0, 1)")
    for agent, path in enumerate(paths):
        if not isinstance(path, Iterable):
            fault = f"path {agent} is {path!r:.40}"
            raise InputError(f"{fault}: a plan is a path for each agent, and nothing else")
    return Plan.from_paths([as_places(instance.map, p, f"path {i}") for i, p in enumerate(paths)])
