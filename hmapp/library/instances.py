"""`hmapp.Instance`: a one-shot problem in the user's own terms, around the inner instance."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.errors import InputError
from hmapp.formats.text import is_yaml, write_atomically
from hmapp.library.agent_lists import within_agent_limit
from hmapp.library.arrays import FileName, as_grid, as_path, read_only
from hmapp.library.graphs import as_graph, as_networkx, as_places, in_users_terms
from hmapp.library.navigation import Distances, Navigation
from hmapp.library.user_warnings import warn_user
from hmapp.options import check_switch, check_whole
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.metres import check_unit_edges
from hmapp.problem.maps.obedience import rules_ignored_in_steps
from hmapp.problem.one_shot import instance
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import STAY


class Instance:
    """A map, with a start and a goal for each agent. It keeps copies, and never changes.

    On a grid, `blocked[y, x]` is true or 1 on obstacles, and `starts` and `goals` hold an (x, y)
    per agent. On a networkx `graph` they hold its nodes. If its edges differ in length, solving it
    needs `unit_edges=True`, which accepts that each takes one step.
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
        unit_edges: bool = False,
    ) -> None:
        starts = within_agent_limit(starts, "starts")
        goals = within_agent_limit(goals, "goals")
        names = within_agent_limit(names, "names")
        made = as_map(blocked, graph)
        ends = as_places(made, starts, "starts"), as_places(made, goals, "goals")
        if len(names) not in (0, len(ends[0])):
            raise InputError(f"there are {len(names)} names for {len(ends[0])} agents")
        self._inner = instance.Instance(made, *ends, (), tuple(map(str, names)), at_goal)
        self._unit_edges = unit_edges
        warn_of_caveats(made)

    @classmethod
    def random(
        cls,
        *,
        blocked: ArrayLike | None = None,
        graph: Any = None,
        agents: int,
        seed: int = 0,
        at_goal: str = STAY,
        unit_edges: bool = False,
    ) -> Self:
        """Draw starts and goals in the largest connected area, as the command draws them."""
        check_whole("agents", agents, 1)
        check_agent_count(agents)
        check_whole("seed", seed, 0)
        made = as_map(blocked, graph)
        warn_of_caveats(made)
        return cls._wrapping(random_instance(made, agents, seed, at_goal), unit_edges)

    @classmethod
    def _wrapping(cls, inner: instance.Instance, unit_edges: bool = True) -> Self:
        """Make an instance of an inner one, which has passed its checks already."""
        made = cls.__new__(cls)
        made._inner = inner
        made._unit_edges = unit_edges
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
        """The agents' names, or an empty tuple if they have none."""
        return self._inner.names

    @cached_property
    def tasks(self) -> tuple[tuple[Any, Any], ...]:
        """Each agent's start and goal, as (x, y) tuples or as nodes."""
        ends = map(self._navigation.as_keys, (self._inner.starts, self._inner.goals))
        return tuple(zip(*ends, strict=True))

    def neighbours(self, place: Any) -> tuple[Any, ...]:
        """The places that one move leads to."""
        return self._navigation.next_to(self._navigation.vertex(place))

    def distances(self, goal: Any) -> Mapping[Any, float]:
        """For each place, the fewest moves from there to `goal`; infinite if there is no way.

        `numpy.asarray` makes it an array, indexed [y, x] or by the order of the graph's nodes.
        """
        return Distances(self._navigation, goal)

    def save(self, path: FileName, scenario: FileName | None = None) -> None:
        """Write files that `load` reads back: a map and a scenario, or one .yaml file with both.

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
                warn_user("the agents' names are kept only in a .yaml file")
        if self._inner.leaves:
            warn_user("no file holds at_goal: give at_goal='leave' to load")

    def _repr_png_(self) -> bytes:
        from hmapp.views.replay.frames import instance_png  # Pillow is slow to load

        return instance_png(self._inner)

    @cached_property
    def _navigation(self) -> Navigation:
        return Navigation(self._inner.map)

    def __getstate__(self) -> dict[str, Any]:
        # The cached tables are left out, because they hold memory addresses.
        return {"_inner": self._inner, "_unit_edges": self._unit_edges}

    def __repr__(self) -> str:
        map = self._inner.map
        return f"<Instance: {self.agents} agents on {map.name}, {map.describe_size()}>"


def as_map(blocked: ArrayLike | None, graph: Any) -> Map:
    if (blocked is None) == (graph is None):
        raise InputError("an instance needs either blocked, for a grid, or graph")
    return as_graph(graph) if blocked is None else as_grid(blocked)


def warn_of_caveats(map: Map) -> None:
    for caveat in map.caveats:
        warn_user(caveat)


def check_steps_are_accepted(map: Map, unit_edges: bool) -> None:
    """Refuse edges of different lengths, unless the user accepts them, and warn of any rules."""
    check_switch("unit_edges", unit_edges)
    if not unit_edges:
        check_unit_edges(map, "unit_edges=True", "drive a Fleet, with a speed")
    if ignored := rules_ignored_in_steps(map):
        warn_user(ignored)


def unwrap(given: Instance) -> instance.Instance:
    """Return the inner instance, and refuse an argument that is no `Instance`."""
    if not isinstance(given, Instance):
        wanted = "make one with hmapp.load or hmapp.Instance"
        raise InputError(f"expected an instance, not {type(given).__name__}: {wanted}")
    return given._inner
