"""One-shot PIBT (Okumura et al. 2022): steps are taken until all agents are on their goals at once.

An agent's priority is the time since it was last on its goal. Of equals, the one with the longer
journey goes first. The solver is not complete, so it may fail where there is a plan.
"""

from typing import Any

import numpy as np

from hmapp.jit.arrays import IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.guidance.option import USER_WEIGHTS, guidance_kind
from hmapp.search.guidance.weights import own_step_costs
from hmapp.search.lacam.pibt import Pibt, move_agents, new_pibt, place_agents
from hmapp.solvers.stepping import Stepping

_STEPS_AT_ONCE = 32  # between two looks at the clock


def solve_with_pibt(instance: Instance, context: Context, *, guidance: Any, swap: bool) -> Plan:
    layout, to_goal = flat_distances(instance, context)
    is_weighted = guidance_kind(guidance) == USER_WEIGHTS
    costs = own_step_costs(guidance, instance, context) if is_weighted else plain_costs(to_goal)
    pibt = new_pibt(costs, context.random("pibt"))
    pibt.may_swap = swap
    seniority = np.argsort(-to_goal.shortest, kind="stable").astype(np.int32)
    order = seniority.copy()
    vertices = to_goal.starts
    stepping = Stepping(to_goal, context)
    while not stepping.is_done:
        steps = np.empty((_STEPS_AT_ONCE, instance.agents), np.int32)
        count = _take_steps(pibt, vertices, seniority, order, steps)
        stepping.add(steps[:count])
        vertices = steps[count - 1]
    return layout.plan(stepping.trace())


@kernel
def _take_steps(pibt: Pibt, vertices: Ints, seniority: Ints, order: Ints, steps: IntGrid) -> int:
    """Fill `steps` from `vertices` on, or until all agents are home. Return how many were taken."""
    for time in range(len(steps)):
        place_agents(pibt, steps[time - 1] if time else vertices)
        while not move_agents(pibt, order):
            pass  # an agent at a hub has run out of options, and stays; the others go on
        for agent in range(len(order)):
            steps[time, agent] = pibt.then[agent]
        if _reorder(pibt.then, pibt.to_goal.goals, seniority, order) == 0:
            return time + 1
    return len(steps)


@kernel
def _reorder(vertices: Ints, goals: Ints, seniority: Ints, order: Ints) -> int:
    """Move the agents that are home to the end of the order. Return the number of the others."""
    away = 0
    for rank in range(len(order)):
        if vertices[order[rank]] != goals[order[rank]]:
            order[away] = order[rank]
            away += 1
    rank = away
    for agent in seniority:
        if vertices[agent] == goals[agent]:
            order[rank] = agent
            rank += 1
    return away
