"""`hmapp.Instance`: a one-shot problem in the user's own terms, around the inner instance."""

from collections.abc import Collection, Mapping, Sequence, Set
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
from hmapp.lifelong.options import FREE, MOTIONS, TURNING
from hmapp.options import check_choice, check_switch, check_whole
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.graph import Graph, Map, Places
from hmapp.problem.maps.metres import check_unit_edges
from hmapp.problem.maps.obedience import rules_ignored_in_steps
from hmapp.problem.one_shot import instance
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.goal_sets import share_out
from hmapp.problem.one_shot.instance import STAY, Variant


class Instance:
    """A map, with a start and a goal for each agent. It keeps copies, and never changes.

    On a grid, `blocked[y, x]` is true or 1 on obstacles, and `starts` and `goals` hold an (x, y)
    per agent. On a networkx `graph` they hold its nodes. If its edges differ in length, solving it
    needs `unit_edges=True`, which accepts that each takes one step.

    With `anonymous=True`, any agent may take any goal. `potential_goals` may take the place of
    `goals`, with a list of places for each agent; one with an empty list may end anywhere. With
    `motion="turning"`, agents begin facing east, move only forwards, and take a step to turn.
    """

    def __init__(
        self,
        *,
        blocked: ArrayLike | None = None,
        graph: Any = None,
        starts: ArrayLike | Sequence[Any],
        goals: ArrayLike | Sequence[Any] | None = None,
        potential_goals: Sequence[ArrayLike | Sequence[Any]] | None = None,
        anonymous: bool = False,
        motion: str = FREE,
        names: Sequence[str] = (),
        at_goal: str = STAY,
        unit_edges: bool = False,
    ) -> None:
        starts = within_agent_limit(starts, "starts")
        names = within_agent_limit(names, "names")
        variant = as_variant(at_goal, motion, anonymous)
        if (goals is None) == (potential_goals is None):
            raise InputError("an instance needs either goals or potential_goals")
        goals = within_agent_limit(goals, "goals")
        made = as_map(blocked, graph)
        first = as_places(made, starts, "starts")
        if len(names) not in (0, len(first)):
            raise InputError(f"there are {len(names)} names for {len(first)} agents")
        if potential_goals is None:
            sets, last = None, as_places(made, goals, "goals")
        else:
            sets = _as_goal_sets(made, potential_goals, len(first))
            last = share_out(made, sets, anonymous=anonymous)
        self._inner = instance.Instance(
            made,
            first,
            last,
            names=tuple(map(str, names)),
            goal_sets=sets,
            **variant._asdict(),
        )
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
        anonymous: bool = False,
        motion: str = FREE,
        at_goal: str = STAY,
        unit_edges: bool = False,
    ) -> Self:
        """Draw starts and goals in the largest connected area, as the command draws them."""
        check_whole("agents", agents, 1)
        check_agent_count(agents)
        check_whole("seed", seed, 0)
        made = as_map(blocked, graph)
        warn_of_caveats(made)
        drawn = random_instance(made, agents, seed, as_variant(at_goal, motion, anonymous))
        return cls._wrapping(drawn, unit_edges)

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
        """One for each agent. Where agents have a choice, this is just one way to assign them."""
        return in_users_terms(self._inner.map, self._inner.goals)

    @property
    def potential_goals(self) -> tuple[NDArray[Any], ...] | None:
        """Each agent's possible goals, or None if the instance was not given such sets."""
        sets = self._inner.goal_sets
        return None if sets is None else tuple(in_users_terms(self._inner.map, own) for own in sets)

    @property
    def anonymous(self) -> bool:
        return self._inner.anonymous

    @property
    def motion(self) -> str:
        return TURNING if self._inner.turning else FREE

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
        if self._inner.turning:
            warn_user("no file holds the motion: give motion='turning' to load")
        if self.anonymous:
            warn_user("no file says that goals are anonymous: give anonymous=True to load")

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


def _as_goal_sets(map: Map, given: Any, agents: int) -> tuple[Places, ...]:
    lists = within_agent_limit(given, "potential_goals")
    if isinstance(lists, str) or not isinstance(lists, Collection) or len(lists) != agents:
        raise InputError(f"potential_goals must have a list for each of the {agents} agents")
    sets = []
    for agent, own in enumerate(lists):
        if isinstance(own, Collection) and not isinstance(own, str) and len(own) == 0:
            sets.append(np.empty((0, map.free.ndim), np.int32))
        else:
            listed = list(own) if isinstance(own, Set) else own
            sets.append(as_places(map, listed, f"potential_goals[{agent}]"))
    return tuple(sets)


def as_variant(at_goal: str, motion: str, anonymous: bool) -> Variant:
    check_choice("motion", motion, MOTIONS)
    check_switch("anonymous", anonymous)
    return Variant(at_goal, motion == TURNING, anonymous)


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
        check_unit_edges(map, "unit_edges=True", "give a speed")
    if ignored := rules_ignored_in_steps(map):
        warn_user(ignored)


def unwrap(given: Instance) -> instance.Instance:
    """Return the inner instance, and refuse an argument that is no `Instance`."""
    if not isinstance(given, Instance):
        wanted = "make one with hmapp.load or hmapp.Instance"
        raise InputError(f"expected an instance, not {type(given).__name__}: {wanted}")
    return given._inner
