"""Priority-based search, or PBS (Ma et al. 2019): depth first over partial orders of the agents.

Where two paths collide, it tries each of the two agents above the other, the cheaper order first.
An agent takes a shortest path around all who are above it, and of those one that meets few others.
The paths and their conflicts are those of the constraint tree's search.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import FAR, NO_INTS, NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import reserved
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.adjacency import is_among
from hmapp.search.cbs.conflicts import Conflicts, adopt_path, new_conflicts, withdraw_path
from hmapp.search.paths.focal_astar import FocalAStar, find_path, new_focal_astar
from hmapp.search.paths.query import BYTES_PER_BAN, Query, ban, open_query
from hmapp.search.paths.schedule import Schedule, cell_at, end_cell, path_of, trace_agents
from hmapp.search.paths.workspace import open_flat_schedule
from hmapp.search.region_graph import flat_graph, with_poses
from hmapp.solvers.variants import Ability

# Shares of the memory.
_STATES_SHARE = 0.25
_BANS_SHARE = 0.1
_CONFLICTS_SHARE = 0.05


@dataclass(frozen=True)
class Pbs:
    takes = (Ability.TURNING, Ability.ASSIGNED_GOALS)

    def solve(self, instance: Instance, context: Context) -> Plan:
        layout = with_poses(flat_graph(instance.map), instance.turning)
        schedule = open_flat_schedule(instance, layout, context)
        _PriorityTree(schedule, context).search()
        return layout.plan(trace_agents(schedule))


class _Node(NamedTuple):
    above: list[int]  # per agent: a bit for each agent that is above it, at any remove
    paths: Ints  # per agent
    cost: int


class _PriorityTree:
    def __init__(self, schedule: Schedule, context: Context) -> None:
        self._schedule = schedule
        self._context = context
        self._agents = len(schedule.visits)
        self._conflicts = new_conflicts(schedule, context.memory(_CONFLICTS_SHARE))
        self._astar = new_focal_astar(schedule, 1, context.memory(_STATES_SHARE))
        self._astar.query.bans = reserved(min(context.memory(_BANS_SHARE) // BYTES_PER_BAN, FAR))

    def search(self) -> None:
        """Leave paths without conflicts in the schedule, or raise NoPlan."""
        context, conflicts, stats = self._context, self._conflicts, self._context.stats
        stats["expanded_nodes"] = 0
        context.progress = lambda: (
            f"{stats['expanded_nodes']:,} nodes, {conflicts.count:,} conflicts"
        )
        for agent in range(self._agents):
            _replan(self._astar, conflicts, agent, NO_INTS)
            context.check()
        stack = [self._node([0] * self._agents)]
        while stack:
            node = stack.pop()
            _show_paths(conflicts, node.paths)
            if not conflicts.count:
                return
            stats["expanded_nodes"] += 1
            rows = np.asarray(conflicts.rows)[: conflicts.count]
            one, other = rows[["first", "second"]][rows["time"].argmin()].tolist()
            children = self._child(node, one, other), self._child(node, other, one)
            stack += sorted(filter(None, children), key=lambda child: -child.cost)
        raise NoPlan(
            Status.FAILED, "every order of the agents that it tried left one without a way"
        )

    def _child(self, parent: _Node, high: int, low: int) -> _Node | None:
        """Put `high` above `low`, and replan all who then meet one above them; or None."""
        _show_paths(self._conflicts, parent.paths)
        added = parent.above[high] | 1 << high
        lower = [
            agent for agent, bits in enumerate(parent.above) if agent == low or bits >> low & 1
        ]
        above = parent.above.copy()
        for agent in lower:
            above[agent] |= added
        # One with fewer above it is never below one with more, so each is replanned at most once.
        for agent in sorted(lower, key=lambda agent: above[agent].bit_count()):
            higher = self._agents_in(above[agent])
            if _meets_any(self._conflicts, agent, higher):
                found = _replan(self._astar, self._conflicts, agent, higher)
                self._context.check()
                if not found:
                    return None
        return self._node(above)

    def _agents_in(self, bits: int) -> Ints:
        packed = np.frombuffer(bits.to_bytes(self._agents // 8 + 1, "little"), np.uint8)
        return np.flatnonzero(np.unpackbits(packed, bitorder="little")).astype(np.int32)

    def _node(self, above: list[int]) -> _Node:
        paths = np.array(np.asarray(self._schedule.visits)["path"], np.int32)
        return _Node(above, paths, int(np.asarray(self._schedule.paths)["finish"][paths].sum()))


@kernel
def _show_paths(conflicts: Conflicts, paths: Ints) -> None:
    """Make these the agents' current paths."""
    visits = conflicts.schedule.visits
    for agent in range(len(paths)):
        if visits[agent].path != paths[agent]:
            withdraw_path(conflicts, agent)
    for agent in range(len(paths)):
        if visits[agent].path == NONE:
            adopt_path(conflicts, paths[agent])


@kernel
def _meets_any(conflicts: Conflicts, agent: int, others: Ints) -> bool:
    for index in range(conflicts.count):
        row = conflicts.rows[index]
        if agent in (row.first, row.second) and is_among(row.first + row.second - agent, others):
            return True
    return False


@kernel
def _replan(astar: FocalAStar, conflicts: Conflicts, agent: int, higher: Ints) -> bool:
    """Give the agent a path around those of the `higher` agents, or leave it without one."""
    withdraw_path(conflicts, agent)
    open_query(astar.query, agent)
    for other in higher:
        _ban_path(astar.query, other)
    path = find_path(astar, 0, 0)
    if path != NONE:
        adopt_path(conflicts, path)
    return path != NONE


@kernel
def _ban_path(query: Query, agent: int) -> None:
    schedule = query.schedule
    path = path_of(schedule, agent)
    for time in range(1, path.length):
        left, entered = cell_at(schedule, path, time - 1), cell_at(schedule, path, time)
        ban(query, NONE, entered, time, time)
        if left != entered:
            ban(query, entered, left, time, time)
    if not schedule.leaves:
        ban(query, NONE, end_cell(schedule, path), path.length, FAR)
