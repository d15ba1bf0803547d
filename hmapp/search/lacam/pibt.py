"""PIBT (Okumura et al. 2022) with the swap rule of Okumura (2023): one step for all agents.

Each agent, by priority, takes its best free neighbour and pushes whoever stands there. Where two
meet in a corridor, the one with a junction behind it backs off and pulls the other along.

What is best follows from the agent's costs to its goal, unless the caller has ranked its options.
"""

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints, LongGrid, Longs, Record, Table, int_range, nones
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved, scratch, zeroed
from hmapp.runtime.random_numbers import Rng, new_rng, random_below
from hmapp.search.adjacency import (
    Adjacency,
    adjacency_of_edges,
    edges_of,
    first_slot,
    is_among,
    pair_keys,
    slots_of,
    width,
)
from hmapp.search.distances.goal_tables import GoalTables, is_dead_end
from hmapp.search.guidance.costs import STEP, StepCosts, best_change, cost_change, detour, wait_cost

_SEVERAL = -2  # ways on, in place of a vertex
_SWAP_LOOKAHEAD = 512  # cells of a corridor; looking further at each step would take quadratic time
_LOT_BITS, _SLOT_BITS = 16, 24
_LOTS = 1 << _LOT_BITS
_MOST_OPTIONS = 32  # at a hub, an agent tries only its best few, and minds as many bystanders
_TIE_BREAK = STEP * _LOTS // _MOST_OPTIONS
# Costs with traffic in them are rarely equal, so what only breaks ties needs a weight. In 1 / STEP:
_HINDRANCE_COST = 6  # for each neighbour in whose way a move would be
_NOISE = 12  # at most; without chance, PIBT goes round in circles
# Then an agent goes by distance alone: tolls would have it pushed the same way for ever.
_MOST_HOMECOMINGS = 3


class _Turn(Record):
    agent: int
    options: int
    tried: int
    partner: int  # to pull along, or NONE


class Pibt(Struct):
    to_goal: GoalTables
    costs: StepCosts
    rng: Rng
    agents: int
    two_way: Adjacency  # the edges along which an agent can back off, and pull another
    degrees: Ints
    heading_for: Ints  # the agent whose goal each is heading for: as a rule, its own
    advice: Ints = filled(NONE, "agents")  # the vertex that each is to try first, or NONE
    # [agent, rank]: vertices, with its own among them, and then NONE. Empty if the costs decide.
    ranked: IntGrid = scratch(0, 0)
    may_swap: bool = True
    homecomings: Ints = zeroed("agents")
    now: Ints  # each agent's vertex
    then: Ints = filled(NONE, "agents")  # and its next, or NONE
    standing: Ints  # each vertex's agent, or NONE
    arriving: Ints = filled(NONE, "standing")
    turns: Table[_Turn] = reserved("agents")  # the chain of agents that push one another
    options: LongGrid  # beside `turns`: where each may go, best first
    # In an option's key, beside its detour, in parts of 1 / _LOTS
    hindrance_cost: int
    noise: int


def new_pibt(costs: StepCosts, random: np.random.Generator) -> Pibt:
    to_goal = costs.to_goal
    agents, vertices = len(to_goal.starts), len(to_goal.neighbours.first) - 1
    edges, two_way = edges_of(to_goal.neighbours), to_goal.neighbours
    if to_goal.one_way:
        is_two_way = np.isin(pair_keys(*edges.T), pair_keys(*edges.T[::-1]))
        two_way = adjacency_of_edges(vertices, edges[is_two_way])
    standing = nones(vertices)
    standing[to_goal.starts] = np.arange(agents)
    has_traffic = len(costs.tables) and not len(costs.waits)  # a user's weights count as they are
    return Pibt(
        to_goal=to_goal,
        costs=costs.but(guided=costs.guided.copy()),
        hindrance_cost=_HINDRANCE_COST * _LOTS if has_traffic else _TIE_BREAK,
        noise=_NOISE * _LOTS if has_traffic else _TIE_BREAK,
        rng=new_rng(random),
        agents=agents,
        degrees=np.bincount(edges[:, 0], minlength=vertices).astype(np.int32),
        two_way=two_way,
        heading_for=int_range(agents),
        now=to_goal.starts.copy(),
        standing=standing,
        options=scratch(agents, min(to_goal.neighbours.widest + 1, _MOST_OPTIONS)),
    )


@kernel
def place_agents(pibt: Pibt, vertices: Ints) -> None:
    """Stand the agents on `vertices`, with no next step chosen but for those that leave."""
    for agent in range(len(vertices)):
        pibt.standing[pibt.now[agent]] = NONE
        if pibt.then[agent] != NONE:
            pibt.arriving[pibt.then[agent]] = pibt.then[agent] = NONE
    for agent in range(len(vertices)):
        goal = pibt.to_goal.goals[agent]
        if pibt.costs.guided[agent] and vertices[agent] == goal != pibt.now[agent]:
            pibt.homecomings[agent] += 1
            pibt.costs.guided[agent] = pibt.homecomings[agent] < _MOST_HOMECOMINGS
        pibt.now[agent] = vertices[agent]
        if pibt.to_goal.leaves and vertices[agent] == goal:
            pibt.then[agent] = vertices[agent]  # it is gone by then, and claims nothing
        else:
            pibt.standing[vertices[agent]] = agent


@kernel
def claim(pibt: Pibt, agent: int, vertex: int) -> bool:
    """Send the agent to `vertex`, unless that meets or swaps with a step already chosen."""
    other = pibt.standing[vertex]
    swaps = other != NONE and other != agent and pibt.then[other] == pibt.now[agent]
    if swaps or pibt.arriving[vertex] != NONE:
        return False
    pibt.arriving[vertex], pibt.then[agent] = agent, vertex
    return True


@kernel
def move_agents(pibt: Pibt, order: Ints) -> bool:
    """Choose a step for each agent that has none; False if the steps so far leave one no room."""
    for agent in order:
        home = pibt.to_goal.goals[pibt.heading_for[agent]]
        stays = pibt.now[agent] == home and (
            pibt.advice[agent] == NONE or pibt.advice[agent] == home
        )
        settled = pibt.then[agent] != NONE or (stays and claim(pibt, agent, home))
        if not settled and not _move_agent(pibt, agent):
            return False
    return True


@kernel
def _move_agent(pibt: Pibt, first: int) -> bool:
    """Choose a step for an agent and for all that it pushes; False if it cannot even stay."""
    _begin_turn(pibt, 0, first)
    depth = 0
    while depth >= 0:
        turn = pibt.turns[depth]
        if turn.tried == turn.options:
            # It stays, so whoever pushed it has to look elsewhere.
            pibt.arriving[pibt.now[turn.agent]] = turn.agent
            pibt.then[turn.agent] = pibt.now[turn.agent]
            depth -= 1
            continue
        vertex = pibt.options[depth, turn.tried]
        turn.tried += 1
        if claim(pibt, turn.agent, vertex):
            pushed = pibt.standing[vertex]
            if pushed == NONE or pibt.then[pushed] != NONE:
                break
            depth += 1
            _begin_turn(pibt, depth, pushed)
    for level in range(depth, -1, -1):
        turn = pibt.turns[level]
        if turn.tried == 1 and turn.partner != NONE and pibt.then[turn.partner] == NONE:
            claim(pibt, turn.partner, pibt.now[turn.agent])
    return depth >= 0


@kernel
def _begin_turn(pibt: Pibt, depth: int, agent: int) -> None:
    turn, options = pibt.turns[depth], pibt.options[depth]
    turn.agent, turn.tried, turn.partner = agent, 0, NONE
    if len(pibt.ranked):
        turn.options = 0
        for vertex in pibt.ranked[agent]:
            options[turn.options] = vertex
            turn.options += vertex != NONE
        return
    count = turn.options = _sort_options(pibt, agent, options)
    if pibt.may_swap:
        turn.partner = _swap_partner(pibt, agent, options[0])
    if turn.partner != NONE:
        for place in range(count // 2):
            options[place], options[count - 1 - place] = options[count - 1 - place], options[place]


@kernel
def _sort_options(pibt: Pibt, agent: int, options: Longs) -> int:
    """Fill in the vertices that the agent may go to, the cheapest first. Return their number."""
    to_goal, here = pibt.to_goal, pibt.now[agent]
    heads, count = to_goal.neighbours.heads, 0
    first, slots = first_slot(to_goal.neighbours, here), width(to_goal.neighbours, here)
    target = pibt.heading_for[agent]
    best, wait = best_change(pibt.costs, target, here), wait_cost(pibt.costs, target, here)
    for slot in range(slots + 1):
        vertex = here if slot == slots else heads[first + slot]
        if (vertex != here or slot == slots) and not is_dead_end(to_goal, agent, vertex):
            key = wait if slot == slots else detour(pibt.costs, target, here, first + slot, best)
            key = key * _LOTS + pibt.hindrance_cost * _hindrance(pibt, here, vertex)
            key = 2 * key + (pibt.noise * random_below(pibt.rng, _LOTS) >> _LOT_BITS - 1)
            key = -1 if vertex == pibt.advice[agent] else key
            count = _insert(options, count, key << _SLOT_BITS | slot)
    for place in range(count):
        slot = options[place] & (1 << _SLOT_BITS) - 1
        options[place] = here if slot == slots else heads[first + slot]
    return count


@kernel
def _insert(keys: Longs, count: int, key: int) -> int:
    """Into the first `count`, which are sorted; a full array drops its largest. The new count."""
    if count == len(keys):
        if key > keys[count - 1]:
            return count
        count -= 1
    place = count
    while place and keys[place - 1] > key:
        keys[place] = keys[place - 1]
        place -= 1
    keys[place] = key
    return count + 1


@kernel
def _hindrance(pibt: Pibt, here: int, vertex: int) -> int:
    """How many agents beside `here` would find `vertex` further along their own way."""
    count, first = 0, first_slot(pibt.two_way, here)
    if vertex != here:
        for slot in range(first, first + min(width(pibt.two_way, here), _MOST_OPTIONS - 1)):
            beside = pibt.two_way.heads[slot]
            other = pibt.standing[beside]
            if other != NONE and beside != here and beside != vertex:
                count += cost_change(pibt.costs, other, here, vertex) < 0
    return count


@kernel
def _swap_partner(pibt: Pibt, agent: int, best: int) -> int:
    """An agent that this one must trade places with, by backing away from `best`; or NONE."""
    here, ahead = pibt.now[agent], pibt.standing[best]
    heads = pibt.two_way.heads
    first, end = slots_of(pibt.two_way, here)
    if best == here or (pibt.to_goal.one_way and not is_among(best, heads[first:end])):
        return NONE
    partner = NONE
    if ahead != NONE and pibt.then[ahead] == NONE and _must_swap(pibt, agent, ahead, here, best):
        partner = ahead
    for slot in range(first, end):
        beside = heads[slot]
        behind = pibt.standing[beside]
        follows = partner == NONE and behind != NONE and beside != here and beside != best
        if follows and _must_swap(pibt, behind, agent, here, best):
            partner = behind
    return partner if partner != NONE and _junction_behind(pibt, best, here) else NONE


@kernel
def _must_swap(pibt: Pibt, pusher: int, pushed: int, back: int, front: int) -> bool:
    """Whether pushing on from `back` to `front` would only shut `pushed` in."""
    to_goal, pusher, pushed = pibt.to_goal, pibt.heading_for[pusher], pibt.heading_for[pushed]
    if pusher != pushed and to_goal.goals[pusher] == to_goal.goals[pushed]:
        return False  # a shared goal is left again
    for _ in range(_SWAP_LOOKAHEAD):
        if cost_change(pibt.costs, pusher, back, front) >= 0:
            break
        onward = _way_on(pibt, back, front)
        if onward == _SEVERAL:
            return False
        if onward == NONE:
            break
        back, front = front, onward
    blocks = back == to_goal.goals[pusher] or cost_change(pibt.costs, pusher, back, front) < 0
    return blocks and cost_change(pibt.costs, pushed, front, back) < 0


@kernel
def _junction_behind(pibt: Pibt, facing: int, here: int) -> bool:
    back, front = facing, here
    for _ in range(len(pibt.standing)):
        onward = _way_on(pibt, back, front)
        if onward < 0 or onward == facing:
            return onward == _SEVERAL
        back, front = front, onward
    return False


@kernel
def _way_on(pibt: Pibt, back: int, front: int) -> int:
    """The one way on from `front`, NONE or _SEVERAL. A dead end with its owner in it is no way."""
    onward, first = NONE, first_slot(pibt.two_way, front)
    for slot in range(first, first + min(width(pibt.two_way, front), _MOST_OPTIONS)):
        vertex = pibt.two_way.heads[slot]
        if vertex != front and vertex != back:
            owner = pibt.standing[vertex]
            if pibt.degrees[vertex] > 1 or owner == NONE or pibt.to_goal.goals[owner] != vertex:
                onward = vertex if onward == NONE else _SEVERAL
    return onward
