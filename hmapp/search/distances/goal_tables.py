"""Every agent's true distances over the whole map, in two bits per vertex.

Neighbours' distances differ by at most one, so a search that knows the distance of the vertex that
it is on needs only the next one's remainder modulo 4. No distance is too long for that.
A one-way edge can lead any number of steps further from the goal, so such maps have whole tables.
An agent that turns may need five steps to undo one, so the tables of poses have a byte for each.
"""

import functools
from typing import NamedTuple

import numpy as np

from hmapp.jit.arrays import FAR, FlagGrid, IntGrid, Ints, int_range
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.search.adjacency import Adjacency
from hmapp.search.distances.whole_map import measure_whole_map
from hmapp.search.region_graph import VertexLayout, flat_graph, with_poses


class GoalTables(Struct):
    neighbours: Adjacency
    starts: Ints
    goals: Ints
    shortest: Ints  # each agent's distance from its start
    remainders: FlagGrid  # [agent, vertex // 4], or [agent, pose]
    whole: IntGrid  # [agent, vertex], in place of `remainders`; FAR where there is no way
    one_way: bool
    leaves: bool
    heading_bits: int = 0  # as in `RegionGraph`; of poses, only `distance_next_to` can be asked


def flat_distances(instance: Instance, context: Context) -> tuple[VertexLayout, GoalTables]:
    """The map as one region, with its tables. Measured once per solve, for all its stages."""
    if GoalTables not in context.reusable:
        layout = context.reusable[VertexLayout] = flat_graph(instance.map)
        context.reusable[GoalTables] = measure_goal_tables(instance, layout, context)
    return context.reusable[VertexLayout], context.reusable[GoalTables]


class _PoseTables(NamedTuple):
    layout: VertexLayout
    to_goal: GoalTables


def path_distances(instance: Instance, context: Context) -> tuple[VertexLayout, GoalTables]:
    """Do as `flat_distances` does, for searches of single paths: if agents turn, over the poses."""
    if not instance.turning:
        return flat_distances(instance, context)
    if _PoseTables not in context.reusable:
        context.reusable[_PoseTables] = _measure_pose_tables(instance, context)
    return context.reusable[_PoseTables]


def _measure_pose_tables(instance: Instance, context: Context) -> _PoseTables:
    context.require(pose_table_bytes(instance), "the distance tables of the poses")
    layout = with_poses(flat_graph(instance.map), turning=True)
    poses = len(layout.place_of)
    to_goal = GoalTables(
        neighbours=layout.graph.neighbours,
        starts=layout.vertices(instance.starts),
        goals=layout.vertices(instance.goals),
        shortest=scratch(instance.agents),
        remainders=scratch(instance.agents, poses),
        whole=scratch(instance.agents, 0),
        one_way=False,
        leaves=instance.leaves,
        heading_bits=layout.graph.heading_bits,
    )

    def store(first: int, rows: IntGrid) -> None:
        agents = slice(first, first + len(rows))
        to_goal.remainders[agents] = rows  # of which the lowest byte is kept
        to_goal.shortest[agents] = rows[np.arange(len(rows)), to_goal.starts[agents]]

    measure_whole_map(layout, to_goal.goals, int_range(poses), store, context)
    return _PoseTables(layout, to_goal)


def pose_table_bytes(instance: Instance) -> int:
    return instance.agents * 4 * int(np.count_nonzero(instance.map.free)) * instance.turning


def goal_table_bytes(instance: Instance) -> int:
    quads = int(np.count_nonzero(instance.map.free)) // 4 + 1
    return instance.agents * quads * (16 if instance.map.one_way else 1)


def require_goal_tables(instance: Instance, context: Context) -> None:
    advice = "solver=hmapp_plus, which can do without them"
    context.require(goal_table_bytes(instance), "the distance tables", advice)


class NeedsGoalTables:
    """For solvers, so that the runner can refuse an instance at once."""

    def check_size(self, instance: Instance, context: Context) -> None:
        require_goal_tables(instance, context)


def measure_goal_tables(instance: Instance, layout: VertexLayout, context: Context) -> GoalTables:
    quads = (len(layout.place_of) + 3) // 4
    one_way = instance.map.one_way
    require_goal_tables(instance, context)
    to_goal = GoalTables(
        neighbours=layout.graph.neighbours,
        starts=layout.vertices(instance.starts),
        goals=layout.vertices(instance.goals),
        shortest=scratch(instance.agents),
        remainders=scratch(instance.agents, 0 if one_way else quads),
        whole=scratch(instance.agents, 4 * quads if one_way else 0),
        one_way=one_way,
        leaves=instance.leaves,
    )

    vertices = int_range(4 * quads).clip(max=len(layout.place_of) - 1)
    measure_whole_map(layout, to_goal.goals, vertices, functools.partial(_store, to_goal), context)
    return to_goal


@kernel
def _store(to_goal: GoalTables, first_agent: int, distances: IntGrid) -> None:
    for index in range(len(distances)):
        agent, row = first_agent + index, distances[index]
        to_goal.shortest[agent] = row[to_goal.starts[agent]]
        for vertex in range(to_goal.whole.shape[1]):
            to_goal.whole[agent, vertex] = row[vertex]
        packed = to_goal.remainders[agent]
        for quad in range(len(packed)):
            low = row[4 * quad] & 3 | (row[4 * quad + 1] & 3) << 2
            packed[quad] = low | (row[4 * quad + 2] & 3) << 4 | (row[4 * quad + 3] & 3) << 6


@kernel
def remainder(to_goal: GoalTables, agent: int, vertex: int) -> int:
    return int(to_goal.remainders[agent, vertex >> 2]) >> 2 * (vertex & 3) & 3


@kernel
def distance_next_to(to_goal: GoalTables, agent: int, distance: int, neighbour: int) -> int:
    """The agent's distance from `neighbour`, given that from a vertex at most one step away."""
    if to_goal.one_way:
        return to_goal.whole[agent, neighbour]
    if to_goal.heading_bits:
        return distance + (int(to_goal.remainders[agent, neighbour]) - distance + 128 & 255) - 128
    return distance + (remainder(to_goal, agent, neighbour) - distance + 1 & 3) - 1


@kernel
def distance_from(to_goal: GoalTables, agent: int, vertex: int) -> int:
    """The agent's distance from any vertex that is connected to its goal, by walking there."""
    if to_goal.one_way:
        return to_goal.whole[agent, vertex]
    steps = 0
    while vertex != to_goal.goals[agent]:
        vertex, steps = step_nearer(to_goal, agent, vertex), steps + 1
    return steps


@kernel
def step_nearer(to_goal: GoalTables, agent: int, vertex: int) -> int:
    """The next vertex of a shortest path. The agent must not be home."""
    slot, heads = to_goal.neighbours.first[vertex], to_goal.neighbours.heads
    while distance_change(to_goal, agent, vertex, heads[slot]) >= 0:
        slot += 1
    return heads[slot]


@kernel
def distance_change(to_goal: GoalTables, agent: int, vertex: int, neighbour: int) -> int:
    """How much further from its goal the step takes the agent: -1, 0 or 1, or more if one-way."""
    if to_goal.one_way:
        return to_goal.whole[agent, neighbour] - to_goal.whole[agent, vertex]
    change = remainder(to_goal, agent, neighbour) - remainder(to_goal, agent, vertex)
    return (change + 1 & 3) - 1


@kernel
def is_dead_end(to_goal: GoalTables, agent: int, vertex: int) -> bool:
    """Whether no way leads on to the agent's goal from a vertex that it can get to."""
    return to_goal.one_way and to_goal.whole[agent, vertex] == FAR
