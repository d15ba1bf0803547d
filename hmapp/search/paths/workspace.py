"""Setting up a schedule for an instance, within the solve's memory budget."""

import numpy as np

from hmapp.jit.arrays import Ints
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import GoalTables
from hmapp.search.distances.region_tables import measure_distances, new_distances
from hmapp.search.paths.schedule import Schedule, assign_routes, new_schedule
from hmapp.search.region_graph import VertexLayout

# Shares of the budget. Arrays are reserved in full but take up memory only as they fill.
DISTANCES_SHARE = 0.35
SCHEDULE_SHARE = 0.25
SEARCH_SHARE = 0.4


def border_table_bytes(agents: int, pairs: int) -> int:
    return 5 * agents * pairs


def require_border_tables(agents: int, pairs: int, context: Context) -> None:
    size = border_table_bytes(agents, pairs)
    context.require(size, "the distances at the region borders", "high_level=abstract")


def open_schedule(
    instance: Instance, layout: VertexLayout, context: Context, share: float = 1
) -> Schedule:
    """A schedule with its distances measured, and no visits yet."""
    graph, goals = layout.graph, layout.vertices(instance.goals)
    require_border_tables(len(goals), len(graph.pairs), context)
    distances = new_distances(graph, goals, context.memory(share * DISTANCES_SHARE))
    measure_distances(distances, layout, context)
    return new_schedule(
        distances, instance.leaves, context.memory(share * SCHEDULE_SHARE), context.signal
    )


def open_flat_schedule(
    instance: Instance, layout: VertexLayout, context: Context, share: float = 1
) -> Schedule:
    """A schedule in which visit i takes agent i from its start to its goal."""
    return _one_visit_each(
        open_schedule(instance, layout, context, share), layout.vertices(instance.starts)
    )


def empty_flat_schedule(
    layout: VertexLayout, to_goal: GoalTables, memory: int, context: Context
) -> Schedule:
    """The same, for searches that take their distances from `to_goal`."""
    distances = new_distances(layout.graph, to_goal.goals, memory=0)
    schedule = new_schedule(distances, to_goal.leaves, memory, context.signal)
    return _one_visit_each(schedule, to_goal.starts)


def twin_schedule(schedule: Schedule, memory: int) -> Schedule:
    """A flat schedule for the same agents and distances, with no paths yet."""
    twin = new_schedule(schedule.distances, schedule.leaves, memory, schedule.signal)
    return _one_visit_each(twin, np.asarray(schedule.visits)["start"])


def _one_visit_each(schedule: Schedule, starts: Ints) -> Schedule:
    assign_routes(schedule, starts, np.zeros_like(starts), np.ones_like(starts))
    return schedule
