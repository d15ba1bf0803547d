"""The least makespan for anonymous agents. It always finds a plan, if there is one."""

import numpy as np

from hmapp.jit.arrays import FAR, Ints
from hmapp.problem.limits import check_plan_size
from hmapp.problem.maps.areas import connected_areas
from hmapp.problem.maps.graph import Places
from hmapp.problem.one_shot.assignments import GoalChoice
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.adjacency import Adjacency
from hmapp.search.distances.breadth_first import add_source, fill_distances, new_breadth_first
from hmapp.search.region_graph import flat_graph
from hmapp.search.retiming import retimed_plan
from hmapp.search.timed_flow import fill_flow, new_timed_flow, put_off_horizon, trace_flow
from hmapp.solvers.goals.by_assignment import no_assignment_has_a_plan


def solve_by_flow(instance: Instance, context: Context) -> Plan:
    """The instance must be one that `variants.suits_flow`."""
    places = np.unique(np.concatenate(instance.goal_sets or [instance.goals]), axis=0)
    if not _has_goals_for_all(instance, places, context):
        no_assignment_has_a_plan(0)
    layout = flat_graph(instance.map)
    graph, starts, goals = layout.graph, layout.vertices(instance.starts), layout.vertices(places)
    horizon = _furthest(graph.predecessors, goals, starts)
    if len(goals) == len(starts):  # then every goal is taken
        horizon = max(horizon, _furthest(graph.neighbours, starts, goals))
    flow = new_timed_flow(graph.neighbours, starts, goals, horizon, context)
    context.progress = lambda: f"{flow.units:,} agents can be home by timestep {flow.horizon:,}"
    while True:
        check_plan_size(flow.horizon, instance.agents)
        context.prove("makespan", flow.horizon)
        if fill_flow(flow):
            break
        context.check()
        put_off_horizon(flow, context)
    context.stats.update(plan_from="flow", flow_runs=flow.expanded)
    return retimed_plan(instance, layout, trace_flow(flow))


def _has_goals_for_all(instance: Instance, goals: Places, context: Context) -> bool:
    """Whether each agent can reach a goal of its own. For anonymous agents, a plan then exists."""
    map = instance.map
    if map.one_way:
        return GoalChoice(instance, context.check).least_longest() is not None
    areas = connected_areas(map).ravel()
    agents, room = (
        np.bincount(areas[map.index(places)], minlength=areas.max() + 1)
        for places in (instance.starts, goals)
    )
    return bool((agents <= room).all())


def _furthest(edges: Adjacency, sources: Ints, targets: Ints) -> int:
    """Return the longest of the targets' distances from their nearest sources."""
    distances = np.full(len(edges.first) - 1, FAR, np.int32)
    breadth_first = new_breadth_first(len(distances))
    for source in sources.tolist():
        add_source(breadth_first, source, 0)
    fill_distances(breadth_first, edges, 0, distances)
    return int(distances[targets].max())
