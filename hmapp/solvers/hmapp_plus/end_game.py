"""Bringing home the last few agents of a stalled LaCAM, one knot of them at a time.

In a narrow maze, each shake that undoes one knot ties another elsewhere. Cut out, with only the
agents around it, a knot is a small instance, which LaCAM searches a hundred times as fast.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import IntGrid, Ints
from hmapp.problem.limits import check_plan_size
from hmapp.problem.maps.areas import sparse_matrix
from hmapp.problem.maps.graph import Edges, Graph
from hmapp.problem.one_shot.instance import Instance
from hmapp.runtime.context import Context
from hmapp.search.adjacency import edges_of
from hmapp.search.distances.goal_tables import GoalTables, measure_goal_tables, step_nearer
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.lacam.lacam import LacamSearch, agents_away, new_lacam_search, trace_to
from hmapp.search.paths.workspace import SEARCH_SHARE
from hmapp.search.region_graph import flat_graph
from hmapp.solvers.lacam import run_lacam

_MOST_AWAY = 0.02  # of the agents
_MARGINS = (6, 12, 24, 48)  # steps of room around a knot's paths
_AGENT_STEPS = 1_500_000  # for each try at a knot


def is_nearly_done(search: LacamSearch) -> bool:
    return bool(agents_away(search).min() <= _MOST_AWAY * len(search.pibt.now))


def finish_by_knots(
    search: LacamSearch, random: np.random.Generator, context: Context
) -> IntGrid | None:
    """A plan that goes on from the search's best configuration, if that has few agents away."""
    to_goal = search.pibt.to_goal
    if to_goal.leaves or not is_nearly_done(search):
        return None
    traces = [trace_to(search, int(agents_away(search).argmin()))]
    edges = edges_of(to_goal.neighbours)
    matrix = sparse_matrix(len(to_goal.neighbours.first) - 1, edges)
    while len(stray := np.flatnonzero((now := traces[-1][-1]) != to_goal.goals)):
        agent = random.choice(stray)
        knots = (_surroundings(to_goal, matrix, now, agent, margin) for margin in _MARGINS)
        tries = (_untie(to_goal, edges, now, inside, random, context) for inside in knots)
        if (trace := next((each for each in tries if each is not None), None)) is None:
            return None
        traces.append(trace[1:])
    return np.concatenate(traces)


def _untie(
    to_goal: GoalTables,
    edges: Edges,
    now: Ints,
    inside: NDArray[np.bool_],
    random: np.random.Generator,
    context: Context,
) -> IntGrid | None:
    """Everyone's steps until all the agents on the vertices `inside` are home."""
    members, vertices = np.flatnonzero(inside[now]), np.flatnonzero(inside)
    if 2 * len(members) > len(now):
        return None
    graph = Graph.of(range(len(vertices)), vertices.searchsorted(edges[inside[edges].all(axis=1)]))
    starts, goals = (
        graph.places(vertices.searchsorted(each[members])) for each in (now, to_goal.goals)
    )
    knot = measure_goal_tables(Instance(graph, starts, goals), flat_graph(graph), context)
    search = new_lacam_search(plain_costs(knot), context.memory(SEARCH_SHARE / 4), random, context)
    steps = run_lacam(search, min(_AGENT_STEPS // len(members), len(search.nodes) - 2), None)
    context.check()
    if steps is None:
        return None
    check_plan_size(len(steps), len(now))
    trace = np.tile(now, (len(steps), 1))
    trace[:, members] = vertices[steps]
    return trace


def _surroundings(
    to_goal: GoalTables, matrix: Any, now: Ints, agent: int, margin: int
) -> NDArray[np.bool_]:
    """The vertices near the agent's way home, and near those of all who stand on such vertices."""
    from scipy.sparse.csgraph import dijkstra

    ways, traced, waiting = [], set(), {agent}
    while waiting:
        for other in waiting:
            ways.append(int(now[other]))
            while ways[-1] != to_goal.goals[other]:
                ways.append(step_nearer(to_goal, other, ways[-1]))
        inside = np.isfinite(dijkstra(matrix, False, ways, limit=margin, min_only=True))
        traced |= waiting
        involved = (inside[now] | inside[to_goal.goals]) & (now != to_goal.goals)
        waiting = {*np.flatnonzero(involved).tolist()} - traced
    return inside
