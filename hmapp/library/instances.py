"""`hmapp.Instance` and `hmapp.load`."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.errors import InputError
from hmapp.formats.benchmarks import map_named, scenario_named
from hmapp.formats.instances import read_agents, read_instance, read_map
from hmapp.formats.text import is_yaml, write_atomically
from hmapp.library.arrays import FileName, as_grid, as_path, read_only
from hmapp.library.graphs import as_graph, as_networkx, as_places, in_users_terms
from hmapp.library.ways import Distances, Ways
from hmapp.options import check_whole
from hmapp.problem.maps.graph import Graph, Map, remarks_of
from hmapp.problem.one_shot import instance
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import STAY


class Instance:
    """A map, with a start and a goal for each agent. It keeps copies, and never changes.

    On a grid, `blocked[y, x]` is true or 1 on obstacles, and `starts` and `goals` hold an (x, y)
    per agent. On a networkx `graph` they hold its nodes.
    """

    def __init__(
        self,
        *,
        blocked: ArrayLike | None = None,
        graph: Any = None,
        starts: ArrayLike | Sequence[Any],
        goals: ArrayLike | Sequence[Any],
        names: Sequence[str] = (),
        at_goal: str = STAY,
    ) -> None:
        made = as_map(blocked, graph)
        ends = as_places(made, starts, "starts"), as_places(made, goals, "goals")
        if len(names) not in (0, len(ends[0])):
            raise InputError(f"there are {len(names)} names for {len(ends[0])} agents")
        self._inner = instance.Instance(made, *ends, (), tuple(map(str, names)), at_goal)
        warn_of_remark(made)

    @classmethod
    def random(
        cls,
        *,
        blocked: ArrayLike | None = None,
        graph: Any = None,
        agents: int,
        seed: int = 0,
        at_goal: str = STAY,
    ) -> Self:
        """Starts and goals drawn in the largest connected area, as the command draws them."""
        check_whole("agents", agents, 1)
        check_whole("seed", seed, 0)
        warn_of_remark(made := as_map(blocked, graph))
        return cls._around(random_instance(made, agents, seed, at_goal))

    @classmethod
    def _around(cls, inner: instance.Instance) -> Self:
        made = cls.__new__(cls)
        made._inner = inner
        return made

    @property
    def blocked(self) -> NDArray[np.bool_]:
        return read_only(~self._inner.grid.free)

    @property
    def graph(self) -> Any:
        """A frozen networkx graph, or None on a grid."""
        return as_networkx(self._inner.map) if isinstance(self._inner.map, Graph) else None

    @property
    def starts(self) -> NDArray[Any]:
        return in_users_terms(self._inner.map, self._inner.starts)

    @property
    def goals(self) -> NDArray[Any]:
        return in_users_terms(self._inner.map, self._inner.goals)

    @property
    def at_goal(self) -> str:
        return self._inner.at_goal

    @property
    def agents(self) -> int:
        return self._inner.agents

    @property
    def names(self) -> tuple[str, ...]:
        """Empty if the agents have none."""
        return self._inner.names

    @cached_property
    def tasks(self) -> tuple[tuple[Any, Any], ...]:
        """Each agent's start and goal, as (x, y) tuples or as nodes."""
        ends = map(self._ways.as_keys, (self._inner.starts, self._inner.goals))
        return tuple(zip(*ends, strict=True))

    def neighbours(self, place: Any) -> tuple[Any, ...]:
        """The places that one move leads to."""
        return self._ways.next_to(self._ways.vertex(place))

    def distances(self, goal: Any) -> Mapping[Any, float]:
        """For each place, the fewest moves from there to `goal`; infinite if there is no way.

        `numpy.asarray` makes it an array, indexed [y, x] or by the order of the graph's nodes.
        """
        return Distances(self._ways, goal)

    def save(self, path: FileName, scenario: FileName | None = None) -> None:
        """Files that `load` reads back: a map and a scenario, or one with both (.yaml).

        A name that ends in .png gives a picture.
        """
        from hmapp.formats.saving import format_two_files, format_yaml  # solving needs no writers

        first = as_path(path, "path")
        if scenario is None and first.suffix.lower() == ".png":
            return write_atomically(first, self._repr_png_())
        if is_yaml(first) != (scenario is None) or first == as_path(scenario or "", "scenario"):
            two = "a.graphml', 'a.csv" if isinstance(self._inner.map, Graph) else "a.map', 'a.scen"
            raise InputError(f"save an instance as one file, 'a.yaml', or as two, '{two}'")
        if scenario is None:
            write_atomically(first, format_yaml(self._inner))
        else:
            map_text, agents_text = format_two_files(self._inner, first.name)
            write_atomically(first, map_text)
            write_atomically(as_path(scenario, "scenario"), agents_text)
            if self.names:
                warnings.warn("the agents' names are kept only in a .yaml file", stacklevel=2)
        if self._inner.leaves:
            warnings.warn("no file holds at_goal: give at_goal='leave' to load", stacklevel=2)

    def _repr_png_(self) -> bytes:
        from hmapp.views.replay.frames import instance_png  # Pillow is slow to load

        return instance_png(self._inner)

    @cached_property
    def _ways(self) -> Ways:
        return Ways(self._inner.map)

    def __getstate__(self) -> dict[str, Any]:
        return {"_inner": self._inner}  # the tables hold addresses

    def __repr__(self) -> str:
        map = self._inner.map
        return f"<Instance: {self.agents} agents on {map.name}, {map.describe_size()}>"


def as_map(blocked: ArrayLike | None, graph: Any) -> Map:
    if (blocked is None) == (graph is None):
        raise InputError("an instance needs either blocked, for a grid, or graph")
    return as_graph(graph) if blocked is None else as_grid(blocked)


def warn_of_remark(map: Map) -> None:
    for remark in remarks_of(map):
        warnings.warn(remark, stacklevel=3)


def load(
    map: FileName,
    scenario: FileName | int | None = None,
    *,
    agents: int | None = None,
    seed: int = 0,
    at_goal: str = STAY,
) -> Instance:
    """A map and a scenario, or one file with both, in any format.

    The benchmark's files go by their names, as in `load("den312d", "even-1")`.

    It takes the first `agents` agents, or all. Where the files give none, that many (or 100) are
    drawn from `seed`.
    """
    if agents is not None:
        check_whole("agents", agents, 1)
    check_whole("seed", seed, 0)
    map_file = map_named(as_path(map, "map"))
    if scenario is None:
        inner = read_instance(map_file, agents, seed, at_goal)
    else:
        name = as_path(
            str(scenario) if isinstance(scenario, Integral | int) else scenario, "scenario"
        )
        read = read_map(map_file)
        inner = read_agents(scenario_named(name, read), read, agents, at_goal)
    warn_of_remark(inner.map)
    return Instance._around(inner)


def unwrap(given: Instance) -> instance.Instance:
    if not isinstance(given, Instance):
        wanted = "make one with hmapp.load or hmapp.Instance"
        raise InputError(f"expected an instance, not {type(given).__name__}: {wanted}")
    return given._inner
