"""Local guidance (Arita and Okumura 2026): a short path per agent that avoids the others' paths.

PIBT tries the first step of each. The paths are carried on from step to step, and one is planned
anew only if its agent has left it, if it collides soon, or if it has grown old.
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, zeroed
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.adjacency import BLOCK, slots_of
from hmapp.search.guidance.costs import STEP, StepCosts, best_change, cost_change, detour
from hmapp.search.lacam.lacam import LacamSearch, search_configurations
from hmapp.search.paths.windowed_astar import (
    WindowedAStar,
    collisions,
    count_steps,
    new_windowed_astar,
    plan_window,
    planned_vertex,
)

_COLLISION_COST = 2 * STEP + 2  # just over a step aside and back
_TURN_COST = 3 * STEP // 4  # an agent that has to wait can often turn meanwhile
_EXPANSIONS = 40  # for each step of a window, before its search gets hasty
# Near ties among a hub's neighbours would use those up. On other maps the bonus only adds cost.
_DEPTH_BONUS = STEP // 4
_HUB = 32  # neighbours
_SOON = 3  # steps; a collision further ahead often goes away by itself
_OLD = 6  # steps after which a path is planned anew, since its way may have cleared
# Giving way can go on for ever. So an agent minds collisions the less, the longer it gets no
# nearer, and after this many steps it is left to PIBT.
_MOST_STALLED = 64
_STATE_BYTES = 32


class LocalGuidance(Struct):
    search: WindowedAStar
    ages: Ints = filled(FAR, "search.windows")  # of the paths; FAR for one that is not in the table
    behind: Ints = zeroed("ages")  # how much further each agent is from its goal than it has been
    stalled: Ints = zeroed("ages")  # steps since then
    headings: Ints = zeroed("ages")  # of agents that turn


def new_local_guidance(
    costs: StepCosts, window: int, turning: bool, random: np.random.Generator, context: Context
) -> LocalGuidance:
    successors = (_EXPANSIONS * window + window + 1) * (costs.to_goal.neighbours.widest + 1)
    search = new_windowed_astar(costs, window, _STATE_BYTES * successors, random, context)
    search.patience = _EXPANSIONS * window
    search.turn_cost = _TURN_COST * turning
    search.depth_bonus = _DEPTH_BONUS * (costs.to_goal.neighbours.widest > _HUB)
    return LocalGuidance(search=search)


@kernel
def search_with_advice(lacam: LacamSearch, guidance: LocalGuidance, most_expanded: int) -> int:
    """As `search_configurations`. Only a node's first successor is advised, so the rest differ."""
    found, advice = NONE, lacam.pibt.advice
    while found == NONE and lacam.stack_size and lacam.expanded < most_expanded:
        if lacam.signal.stop != RUNNING:
            break
        index = lacam.stack[lacam.stack_size - 1]
        if lacam.nodes[index].dictated == 0 and not lacam.shaking:
            _advance_paths(guidance, lacam.vertices[index], lacam.orders[index], advice)
        found = search_configurations(lacam, lacam.expanded + 1)
        for agent in range(len(advice)):
            advice[agent] = NONE
    return found


@kernel
def _advance_paths(guidance: LocalGuidance, vertices: Ints, order: Ints, advice: Ints) -> None:
    """The agents are on `vertices` now. Fill `advice` with the next vertex of each one's path."""
    search, ages = guidance.search, guidance.ages
    search.time += 1
    now, end, mask = search.time, search.time + search.window, search.windows.shape[1] - 1
    for agent in range(len(vertices)):
        if ages[agent] != FAR:
            if planned_vertex(search, agent, now) == vertices[agent]:
                count_steps(search, agent, now, now, -1)
                search.windows[agent, end & mask] = _best_step(search, agent, end - 1)
                count_steps(search, agent, end, end, 1)
                ages[agent] += 1
            else:
                count_steps(search, agent, now, end - 1, -1)
                ages[agent] = FAR
        _note_progress(guidance, agent, vertices[agent])
        search.windows[agent, now & mask] = vertices[agent]
    for rank in range(len(order) - 1, -1, -1):
        agent = order[rank]
        if ages[agent] == FAR or _is_stale(guidance, agent):
            if ages[agent] != FAR:
                count_steps(search, agent, now + 1, end, -1)
            calm = max(_MOST_STALLED - guidance.stalled[agent], 0)
            search.collision_cost = _COLLISION_COST * calm // _MOST_STALLED
            search.heading = guidance.headings[agent]
            plan_window(search, agent)
            count_steps(search, agent, now + 1, end, 1)
            ages[agent] = 0
        stuck = guidance.stalled[agent] >= _MOST_STALLED
        advice[agent] = NONE if stuck else planned_vertex(search, agent, now + 1)


@kernel
def _note_progress(guidance: LocalGuidance, agent: int, vertex: int) -> None:
    costs = guidance.search.costs
    before = planned_vertex(guidance.search, agent, guidance.search.time - 1)
    for heading in range(BLOCK if guidance.search.turn_cost and vertex != before else 0):
        if costs.to_goal.neighbours.heads[before * BLOCK + heading] == vertex:
            guidance.headings[agent] = heading
    behind = guidance.behind[agent] + cost_change(costs, agent, before, vertex)
    if behind < 0 or vertex == costs.to_goal.goals[agent]:
        guidance.behind[agent] = guidance.stalled[agent] = 0
    else:
        guidance.behind[agent] = min(behind, FAR)
        guidance.stalled[agent] += 1


@kernel
def _best_step(search: WindowedAStar, agent: int, time: int) -> int:
    costs, neighbours = search.costs, search.costs.to_goal.neighbours
    vertex = planned_vertex(search, agent, time)
    if vertex != costs.to_goal.goals[agent]:
        best = best_change(costs, agent, vertex)
        for slot in range(*slots_of(neighbours, vertex)):
            if detour(costs, agent, vertex, slot, best) == 0:
                return neighbours.heads[slot]
    return vertex


@kernel
def _is_stale(guidance: LocalGuidance, agent: int) -> bool:
    search, old = guidance.search, guidance.ages[agent] >= _OLD
    vertex = planned_vertex(search, agent, search.time)
    if vertex != search.costs.to_goal.goals[agent] and old:
        return True
    for depth in range(1, 1 + (search.window if old else min(search.window, _SOON))):
        came_from, vertex = vertex, planned_vertex(search, agent, search.time + depth)
        if collisions(search, came_from, vertex, search.time + depth) > 1:  # one is its own
            return True
    return False
