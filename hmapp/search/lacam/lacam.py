"""LaCAM (Okumura 2023): depth-first search over configurations, whose successors come lazily.

Each visit to a node asks PIBT for one successor, with the steps of its first few agents dictated.
In time every combination of steps is dictated, which makes the search complete. A node counts
through those combinations in mixed radix, so it stores no tree of them.

In narrow mazes PIBT goes round in circles, which dictating a few steps does not end. So on meeting
a known configuration the search may *shake* it: for some steps, half of the agents that are not
home head for another's goal, and afterwards they all get new priorities. That only adds successors.
"""

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints, Long, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch, zeroed
from hmapp.problem.limits import check_plan_size
from hmapp.runtime.context import Context
from hmapp.runtime.random_numbers import random_below, shuffle
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING, Signal
from hmapp.search.adjacency import slots_of
from hmapp.search.distances.goal_tables import is_dead_end
from hmapp.search.guidance.costs import StepCosts
from hmapp.search.lacam.pibt import Pibt, claim, move_agents, new_pibt, place_agents

_BYTES_PER_NODE = 40
_BUCKETS = 1 << 18
_HASH_MASK = (1 << 40) - 1
_SHAKE_ODDS = 3  # one known configuration in so many is shaken
_SHAKE_SCALES = 6  # a shake lasts up to 2, 4, ... or 2**6 steps, since jams come in all sizes


class _Node(Record):
    combination: Long  # the next to dictate
    dictated: int  # how many agents it covers
    twist: int  # varies the order of each agent's options
    parent: int
    next: int  # in its hash bucket; like the buckets, it holds an index plus one
    away: int  # agents not on their goals


class LacamSearch(Struct):
    pibt: Pibt
    signal: Signal
    nodes: Table[_Node]
    vertices: IntGrid = scratch("nodes", "pibt.agents")  # [node, agent]
    orders: IntGrid = scratch("nodes", "pibt.agents")  # [node, rank]: the agents by priority
    seniority: Ints  # the agents, longest journey first
    buckets: Ints = zeroed(_BUCKETS)
    stack: Ints
    may_shake: bool = True
    shaking: int = 0  # steps left
    node_count: int = 0
    stack_size: int = 0
    expanded: int = 0
    fewest_away: int = 0


def new_lacam_search(
    costs: StepCosts, memory: int, random: np.random.Generator, context: Context
) -> LacamSearch:
    to_goal, agents = costs.to_goal, len(costs.to_goal.starts)
    capacity = min(max(memory // (8 * agents + _BYTES_PER_NODE), 2), 1 << 28)
    search = LacamSearch(
        pibt=new_pibt(costs, random),
        signal=context.signal,
        nodes=reserved(capacity),
        seniority=np.argsort(-to_goal.shortest, kind="stable").astype(np.int32),
        stack=reserved(2 * capacity),
        fewest_away=agents,
    )
    restart_search(search)
    return search


def restart_search(search: LacamSearch) -> None:
    """Forget every configuration but the first."""
    search.buckets[:] = search.node_count = search.stack_size = 0
    _visit(search, NONE, search.pibt.to_goal.starts)


def agents_away(search: LacamSearch) -> Ints:
    """For each configuration so far, how many agents are not on their goals."""
    return np.asarray(search.nodes)["away"][: search.node_count]


def trace_to(search: LacamSearch, node: int) -> IntGrid:
    parents, chain = np.asarray(search.nodes)["parent"], []
    while node != NONE:
        chain.append(node)
        node = parents[node]
    check_plan_size(len(chain) - 1, search.vertices.shape[1])
    return search.vertices[chain[::-1]]


@kernel
def search_configurations(search: LacamSearch, most_expanded: int) -> int:
    """The node with all agents on their goals; NONE if stopped, or if the stack has run empty."""
    while search.stack_size and search.expanded < most_expanded and search.signal.stop == RUNNING:
        index = search.stack[search.stack_size - 1]
        node = search.nodes[index]
        if node.away == 0:
            return index
        if node.dictated > len(search.seniority):
            search.stack_size -= 1
        elif search.node_count == len(search.nodes):
            search.signal.stop = OUT_OF_MEMORY
        elif search.shaking:
            _shake(search, index)
        elif _generate(search, index):
            _visit(search, index, search.pibt.then)
    return NONE


@kernel
def _generate(search: LacamSearch, index: int) -> bool:
    """Have PIBT complete the node's next combination, if that can be done."""
    pibt, node, order = search.pibt, search.nodes[index], search.orders[index]
    search.expanded += 1
    place_agents(pibt, search.vertices[index])
    digits, possible, last = node.combination, True, True
    for rank in range(node.dictated):
        agent, here = order[rank], pibt.now[order[rank]]
        if pibt.then[agent] != NONE:  # it has left
            continue
        options = pibt.degrees[here] + 1
        digits, digit = divmod(digits, options)
        last = last and digit == options - 1
        vertex = _option(pibt, here, (digit + (node.twist >> rank % 16)) % options)
        possible = possible and not is_dead_end(pibt.to_goal, agent, vertex)
        possible = possible and claim(pibt, agent, vertex)
    node.combination = 0 if last else node.combination + 1
    node.dictated += last
    return possible and move_agents(pibt, order)


@kernel
def _begin_shake(search: LacamSearch, index: int) -> None:
    pibt = search.pibt
    search.shaking = 1 + random_below(pibt.rng, 2 << random_below(pibt.rng, _SHAKE_SCALES))
    guide = random_below(pibt.rng, len(pibt.heading_for))
    for agent in search.orders[index][: search.nodes[index].away]:
        if random_below(pibt.rng, 2):
            pibt.heading_for[agent] = guide


@kernel
def _shake(search: LacamSearch, index: int) -> None:
    pibt, newest = search.pibt, search.node_count
    search.expanded += 1
    place_agents(pibt, search.vertices[index])
    if move_agents(pibt, search.orders[index]):
        _visit(search, index, pibt.then)
    search.shaking -= 1
    if search.shaking == 0:
        for agent in range(len(pibt.heading_for)):
            pibt.heading_for[agent] = agent
        if newest < search.node_count:  # an older node is counting through its order
            shuffle(pibt.rng, search.orders[newest][: search.nodes[newest].away])


@kernel
def _option(pibt: Pibt, here: int, number: int) -> int:
    neighbours = pibt.to_goal.neighbours
    for slot in range(*slots_of(neighbours, here)):
        neighbour = neighbours.heads[slot]
        if neighbour != here:
            if number == 0:
                return neighbour
            number -= 1
    return here


@kernel
def _visit(search: LacamSearch, parent: int, vertices: Ints) -> None:
    """Put the configuration's node on the stack, making it if it is new."""
    code = 0
    for vertex in vertices:
        code = (code * 1000003 + vertex) & _HASH_MASK
    bucket = (code ^ code >> 20) % _BUCKETS
    index = search.buckets[bucket] - 1
    while index != NONE and not _same(search.vertices[index], vertices):
        index = search.nodes[index].next - 1
    if index == NONE:
        index = _add_node(search, parent, vertices)
        search.nodes[index].next, search.buckets[bucket] = search.buckets[bucket], index + 1
    elif search.stack_size >= len(search.nodes):  # the rest of the stack is kept for new nodes
        return
    elif (
        search.may_shake and not search.shaking and random_below(search.pibt.rng, _SHAKE_ODDS) == 0
    ):
        _begin_shake(search, index)
    search.stack[search.stack_size] = index
    search.stack_size += 1


@kernel
def _same(one: Ints, other: Ints) -> bool:
    agent = 0
    while agent < len(one) and one[agent] == other[agent]:
        agent += 1
    return agent == len(one)


@kernel
def _add_node(search: LacamSearch, parent: int, vertices: Ints) -> int:
    """Priority grows with time away from the goal: agents keep their order until they arrive."""
    index, goals = search.node_count, search.pibt.to_goal.goals
    search.node_count += 1
    node, order, rank = search.nodes[index], search.orders[index], 0
    for agent in search.seniority if parent == NONE else search.orders[parent]:
        search.vertices[index, agent] = vertices[agent]
        if vertices[agent] != goals[agent]:
            order[rank] = agent
            rank += 1
    node.parent, node.away, node.twist = parent, rank, random_below(search.pibt.rng, 1 << 30)
    node.combination = node.dictated = 0
    search.fewest_away = min(search.fewest_away, rank)
    for agent in search.seniority:
        if vertices[agent] == goals[agent]:
            order[rank] = agent
            rank += 1
    return index
