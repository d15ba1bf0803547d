"""True distances for the searches: across the whole graph at its borders, and inside each region.

No agent has a table over the whole map unless the map is one region. Tables over a region are
filled on demand and share a fixed number of slots, so a large instance costs time, not memory.
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE, FlagGrid, IntGrid, Ints, Longs, int_range
from hmapp.jit.hooks import NO_HOOK, Hook
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, scratch, zeroed
from hmapp.runtime.context import Context
from hmapp.search.distances.breadth_first import (
    BreadthFirst,
    add_goal,
    add_source,
    fill_distances,
    new_breadth_first,
)
from hmapp.search.distances.whole_map import measure_whole_map
from hmapp.search.region_graph import RegionGraph, VertexLayout, pairs_of

ANY_REGION = -2  # as a next region: the goal or any exit, whichever is better
BARRED = 255  # as a toll

EMPTY_SLOT = -1


class Distances(Struct):
    graph: RegionGraph
    goals: Ints
    beyond_exit: IntGrid  # [agent, pair]: steps from the pair's exit to the goal, through the pair
    # [agent, pair]: what a high-level planner adds, to steer the choice of exit.
    tolls: FlagGrid = zeroed("beyond_exit", "graph.pairs")
    tables: IntGrid  # [slot, vertex less the first of its region]
    contents: Longs = filled(EMPTY_SLOT, "tables")  # what each slot holds
    breadth_first: BreadthFirst
    # If set, `beyond_exit` and `tolls` have one row, which it fills for the visit that it is given.
    look_ahead: Hook = NO_HOOK


def new_distances(
    graph: RegionGraph, goals: Ints, memory: int, per_agent: bool = True
) -> Distances:
    agents, pairs = len(goals), len(graph.pairs)
    rows = agents if per_agent else 1
    slots = max(1, min(agents + pairs, memory // (4 * graph.largest_region)))
    return Distances(
        graph=graph,
        goals=goals,
        beyond_exit=scratch(rows, pairs),
        tables=scratch(slots, graph.largest_region),
        breadth_first=new_breadth_first(graph.largest_region),
    )


def measure_distances(distances: Distances, layout: VertexLayout, context: Context) -> None:
    """Fill `beyond_exit`; or, if the map is one region, as many goals' tables as have a slot."""
    graph = distances.graph

    def store_borders(first: int, rows: IntGrid) -> None:
        np.minimum(rows + 1, FAR, out=distances.beyond_exit[first : first + len(rows)])

    def store_tables(first: int, rows: IntGrid) -> None:
        distances.tables[first : first + len(rows)] = rows
        for agent in range(first, first + len(rows)):
            distances.contents[agent] = _goal_table_name(distances, agent, 0, NONE)

    if len(graph.pairs):
        entries = np.asarray(graph.pairs)["entry"].copy()
        measure_whole_map(layout, distances.goals, entries, store_borders, context)
    elif len(graph.first_vertex) == 2:
        goals = distances.goals[: len(distances.contents)]
        vertices = int_range(graph.largest_region)
        measure_whole_map(layout, goals, vertices, store_tables, context)


@kernel
def _goal_table_name(distances: Distances, agent: int, region: int, next_region: int) -> int:
    regions = len(distances.graph.first_vertex) - ANY_REGION
    return (agent * regions + region) * regions + next_region - ANY_REGION


@kernel
def exit_cost(distances: Distances, agent: int, pair: int) -> int:
    row = 0 if distances.look_ahead.function else agent
    toll = distances.tolls[row, pair]
    return FAR if toll == BARRED else distances.beyond_exit[row, pair] + toll


@kernel
def forget_goal_table(distances: Distances, agent: int) -> None:
    """To be called when the agent's tolls have changed."""
    distances.contents[agent % len(distances.contents)] = EMPTY_SLOT


@kernel
def table_to_goal(distances: Distances, agent: int, region: int, next_region: int) -> int:
    """The slot with the agent's distances to its goal from `region`, by way of `next_region`.

    With NONE for `next_region` the agent stays inside. The slot is good until the next request.
    """
    graph, slot = distances.graph, agent % len(distances.contents)
    content = _goal_table_name(distances, agent, region, next_region)
    if distances.contents[slot] != content:
        if next_region < 0 and graph.region_of[distances.goals[agent]] == region:
            add_goal(distances.breadth_first, distances.goals[agent], graph.heading_bits)
        for pair in range(*pairs_of(graph, region)):
            wanted = next_region == ANY_REGION or next_region == graph.pairs[pair].target
            if wanted:
                if next_region == ANY_REGION:
                    cost = distances.beyond_exit[agent, pair]
                else:
                    cost = exit_cost(distances, agent, pair)
                if cost < FAR:
                    add_source(distances.breadth_first, graph.pairs[pair].exit, cost)
        _fill(distances, slot, region, content)
    return slot


@kernel
def table_to_exit(distances: Distances, pair: int) -> int:
    """The slot with the distances to the pair's exit from the rest of its region."""
    slot = (len(distances.goals) + pair) % len(distances.contents)
    content = EMPTY_SLOT - 1 - pair
    if distances.contents[slot] != content:
        vertex = distances.graph.pairs[pair].exit
        add_source(distances.breadth_first, vertex, 0)
        _fill(distances, slot, distances.graph.region_of[vertex], content)
    return slot


@kernel
def _fill(distances: Distances, slot: int, region: int, content: int) -> None:
    graph = distances.graph
    first, end = graph.first_vertex[region], graph.first_vertex[region + 1]
    fill_distances(
        distances.breadth_first, graph.predecessors, first, distances.tables[slot][: end - first]
    )
    distances.contents[slot] = content
