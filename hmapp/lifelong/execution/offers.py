"""What an assignment is shown of robots that are under way."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.lifelong.execution.dependency_graph import DependencyGraph
from hmapp.lifelong.situation import Situation


def offer(
    view: Situation, graph: DependencyGraph, held: Mapping[int, int]
) -> tuple[Situation, dict[int, int]]:
    """Robots are where their promised actions end. One that begins its task by then keeps it."""
    begins = (stops_made(graph, view.goals, graph.promised)[0] > 0).tolist()
    taken = {task for robot, task in held.items() if begins[robot]}
    free = {task: stops for task, stops in view.open_tasks.items() if task not in taken}
    shown = replace(view, states=graph.states[graph.promised], open_tasks=free)
    return shown, {robot: task for robot, task in held.items() if not begins[robot]}


def stops_made(graph: DependencyGraph, goals: IntGrid, until: Ints) -> tuple[Ints, Ints]:
    """By each robot up to that action, also where it stands; and the action of its last."""
    robots, made, at = np.arange(len(goals)), np.zeros(len(goals), np.int32), graph.reached.copy()
    goals = np.column_stack([goals, np.full(len(goals), NONE)])
    for ahead in range(int((until - graph.reached).max()) + 1):
        actions = np.minimum(graph.reached + ahead, until)
        arrives = graph.states[actions] >> graph.heading_bits == goals[robots, made]
        made += arrives
        at[arrives] = actions[arrives]
    return made, at
