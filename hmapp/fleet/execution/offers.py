"""What an assignment is shown of robots that are under way."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.jit.arrays import IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.lifelong.assignment import Request


class StopsAhead(NamedTuple):
    counts: Ints  # per robot
    last_actions: Ints  # per robot: the action that makes the last of them


def after_promises(request: Request, graph: DependencyGraph) -> Request:
    """Show robots where their promised actions end. One that begins its task by then keeps it."""
    begins = (stops_ahead(graph, request.situation.goals, graph.promised).counts > 0).tolist()
    begun = {task for robot, task in request.held.items() if begins[robot]}
    return replace(
        request,
        situation=replace(request.situation, states=graph.states[graph.promised]),
        open_tasks={task: stops for task, stops in request.open_tasks.items() if task not in begun},
        held={robot: task for robot, task in request.held.items() if not begins[robot]},
    )


def stops_ahead(graph: DependencyGraph, goals: IntGrid, until: Ints) -> StopsAhead:
    """Find the stops that each robot makes from where it stands up to that action."""
    found = StopsAhead(np.zeros(len(goals), np.int32), graph.reached.copy())
    _find_stops(graph, goals, until.astype(np.int32), *found)
    return found


@kernel
def _find_stops(
    graph: DependencyGraph, goals: IntGrid, until: Ints, counts: Ints, last_actions: Ints
) -> None:
    farthest = 0
    for robot in range(len(goals)):
        farthest = max(farthest, until[robot] - graph.reached[robot])
    for robot in range(len(goals)):
        for ahead in range(farthest + 1):
            action = min(graph.reached[robot] + ahead, until[robot])
            vertex = graph.states[action] >> graph.heading_bits
            if counts[robot] < goals.shape[1] and goals[robot, counts[robot]] == vertex:
                counts[robot] += 1
                last_actions[robot] = action
