"""The agents' multi-valued decision diagrams as clauses, as in MDD-SAT (Surynek et al. 2016).

A *node* is a variable which says that an agent is on a vertex at a time. Its *delay* is how late
the agent must at least arrive from there. A diagram has all nodes up to some delay, and grows by
one step of delay at a time. A clause such as "the agent is on one of these nodes" ends with "or it
is later than its diagram covers". So no clause has to be taken back when a diagram grows.

A clause says that a node needs a predecessor. None says that it needs a successor, or that it
implies its delay: such clauses cost more in propagation than they save in conflicts.
"""

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints, Record, Table, nones
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved, scratch
from hmapp.search.adjacency import Adjacency, first_slot, width
from hmapp.search.distances.region_tables import table_to_goal
from hmapp.search.paths.reservation_table import CHAINS, chain_of
from hmapp.search.paths.schedule import Schedule
from hmapp.search.sat.formula import GIVEN, Formula, add_draft, add_implication, draft, new_literal

_MOST_DELAY = 255  # of one agent; a formula that needs more counts as full


class Node(Record):
    agent: int
    vertex: int
    time: int
    next: int  # the literal after it in its chain
    older: int  # the agent's node before it


class Diagrams(Struct):
    schedule: Schedule
    formula: Formula
    # Per variable; those of other variables have time 0.
    nodes: Table[Node] = reserved("formula.variables")
    chains: Ints  # find nodes by vertex and time, as in `ReservationTable`
    newest: Ints = filled(NONE, "schedule.visits")  # per agent, its last node
    shortest: Ints  # per agent, its distance
    grown: Ints = filled(NONE, "schedule.visits")  # per agent, the highest delay of its nodes
    # [agent, delay]: the literal that it has more than that delay, or NONE.
    later: IntGrid = filled(NONE, "schedule.visits", _MOST_DELAY + 1)
    owners: Ints  # per vertex, the agent that parks on it, or NONE
    layers: Ints  # per time, heads a list through `in_layer`
    in_layer: Ints = scratch("formula.variables")


def new_diagrams(schedule: Schedule, shortest: Ints, formula: Formula) -> Diagrams:
    agents, vertices = len(schedule.visits), schedule.graph.largest_region
    owners = nones(vertices)
    if not schedule.leaves:
        owners[schedule.distances.goals] = np.arange(agents)
    return Diagrams(
        schedule=schedule,
        formula=formula,
        chains=nones(vertices * CHAINS),
        shortest=shortest,
        owners=owners,
        layers=scratch(shortest.max() + _MOST_DELAY + 1),
    )


@kernel
def node_at(diagrams: Diagrams, agent: int, vertex: int, time: int) -> int:
    """The literal that the agent is on the vertex at that time; NONE if it has no such node."""
    literal = diagrams.chains[chain_of(vertex, time)]
    while literal != NONE:
        node = diagrams.nodes[literal >> 1]
        if node.agent == agent and node.time == time:
            break
        literal = node.next
    return literal


@kernel
def _later_than(diagrams: Diagrams, agent: int, delay: int) -> int:
    """The literal that the agent has more than that delay, which is cut to _MOST_DELAY."""
    literals, delay = diagrams.later[agent], min(delay, _MOST_DELAY)
    for each in range(delay + 1 if literals[delay] == NONE else 0):
        if literals[each] == NONE:
            literals[each] = new_literal(diagrams.formula)
            if each:
                add_implication(diagrams.formula, literals[each], literals[each - 1])
    return literals[delay]


@kernel
def _beside(adjacency: Adjacency, vertex: int, action: int) -> int:
    """The vertex itself for action 0, and then those of its slots; NONE for padding."""
    if action == 0:
        return vertex
    other = adjacency.heads[first_slot(adjacency, vertex) + action - 1]
    return NONE if other == vertex else other


@kernel
def node_before(diagrams: Diagrams, node: Node, action: int) -> int:
    """The literal of the node from which that action leads to this one, or NONE."""
    schedule = diagrams.schedule
    vertex = _beside(schedule.graph.predecessors, node.vertex, action)
    if vertex == NONE or (schedule.leaves and vertex == schedule.distances.goals[node.agent]):
        return NONE
    return node_at(diagrams, node.agent, vertex, node.time - 1)


@kernel
def grow_diagram(diagrams: Diagrams, agent: int) -> int:
    """Allow the agent one more step of delay. Returns the literal that it needs still more."""
    formula, schedule = diagrams.formula, diagrams.schedule
    delay, first = diagrams.grown[agent] + 1, 2 * formula.variable_count
    formula.is_full |= delay == _MOST_DELAY
    to_goal = schedule.distances.tables[table_to_goal(schedule.distances, agent, 0, NONE)]
    _add_nodes(diagrams, agent, delay, to_goal)
    if formula.is_full:
        return 0
    diagrams.grown[agent] = delay
    for literal in range(first, 2 * formula.variable_count, 2):
        _need_way_in(diagrams, literal)
        _forbid_collisions(diagrams, literal)
    _need_every_time(diagrams, agent)
    return _later_than(diagrams, agent, delay)


@kernel
def _add_nodes(diagrams: Diagrams, agent: int, delay: int, to_goal: Ints) -> None:
    """Add the agent's nodes of that delay: the successors of its old nodes, and then of the new."""
    formula, literal = diagrams.formula, diagrams.newest[agent]
    newer = formula.variable_count
    if delay == 0:
        _add_node(diagrams, agent, diagrams.schedule.visits[agent].start, 0)
    while literal != NONE:
        _add_successors(diagrams, diagrams.nodes[literal >> 1], delay, to_goal)
        literal = diagrams.nodes[literal >> 1].older
    while newer < formula.variable_count:
        _add_successors(diagrams, diagrams.nodes[newer], delay, to_goal)
        newer += 1


@kernel
def _add_successors(diagrams: Diagrams, node: Node, delay: int, to_goal: Ints) -> None:
    neighbours, agent, time = diagrams.schedule.graph.neighbours, node.agent, node.time + 1
    if diagrams.schedule.leaves and to_goal[node.vertex] == 0:
        return
    diagrams.formula.work += 1
    for action in range(width(neighbours, node.vertex) + 1):
        vertex = _beside(neighbours, node.vertex, action)
        if (
            vertex != NONE
            and time + to_goal[vertex] == diagrams.shortest[agent] + delay
            and node_at(diagrams, agent, vertex, time) == NONE
        ):
            _add_node(diagrams, agent, vertex, time)


@kernel
def _add_node(diagrams: Diagrams, agent: int, vertex: int, time: int) -> None:
    literal, chain = new_literal(diagrams.formula), chain_of(vertex, time)
    if not diagrams.formula.is_full:
        node = diagrams.nodes[literal >> 1]
        node.agent, node.vertex, node.time = agent, vertex, time
        node.next, diagrams.chains[chain] = diagrams.chains[chain], literal
        node.older, diagrams.newest[agent] = diagrams.newest[agent], literal


@kernel
def _need_way_in(diagrams: Diagrams, literal: int) -> None:
    """Add the clause that the agent is on this node only if it was on one of its predecessors."""
    formula, node = diagrams.formula, diagrams.nodes[literal >> 1]
    schedule = diagrams.schedule
    if node.time:
        draft(formula, literal ^ 1)
        for action in range(width(schedule.graph.predecessors, node.vertex) + 1):
            draft(formula, node_before(diagrams, node, action))
        add_draft(formula, GIVEN)


@kernel
def _need_every_time(diagrams: Diagrams, agent: int) -> None:
    """Add the clauses that the agent arrives, and is somewhere at each time, unless it is later."""
    formula, schedule, layers = diagrams.formula, diagrams.schedule, diagrams.layers
    shortest, delay = diagrams.shortest[agent], diagrams.grown[agent]
    later = _later_than(diagrams, agent, delay)
    draft(formula, later)
    for finish in range(shortest if schedule.leaves else shortest + delay, shortest + delay + 1):
        draft(formula, node_at(diagrams, agent, schedule.distances.goals[agent], finish))
    add_draft(formula, GIVEN)
    for time in range(shortest + delay + 1):
        layers[time] = NONE
    literal = diagrams.newest[agent]
    while literal != NONE:
        node = diagrams.nodes[literal >> 1]
        diagrams.in_layer[literal >> 1], layers[node.time] = layers[node.time], literal
        literal = node.older
    for literal in layers[: shortest if schedule.leaves else shortest + delay]:
        draft(formula, later)
        while literal != NONE:
            draft(formula, literal)
            literal = diagrams.in_layer[literal >> 1]
        add_draft(formula, GIVEN)


@kernel
def _forbid_collisions(diagrams: Diagrams, literal: int) -> None:
    """Add clauses against this node's collisions: with others' nodes, and with a parked agent."""
    formula, node = diagrams.formula, diagrams.nodes[literal >> 1]
    owner = diagrams.owners[node.vertex]
    if owner != NONE and owner != node.agent and node.time >= diagrams.shortest[owner]:
        delay = node.time - diagrams.shortest[owner]
        add_implication(formula, literal, _later_than(diagrams, owner, delay))
    rival = _next_rival(diagrams, node, diagrams.chains[chain_of(node.vertex, node.time)])
    while rival != NONE:
        add_implication(formula, literal, rival ^ 1)
        rival = _next_rival(diagrams, node, diagrams.nodes[rival >> 1].next)
    for action in range(1, width(diagrams.schedule.graph.predecessors, node.vertex) + 1):
        before = node_before(diagrams, node, action)
        if before != NONE:
            _forbid_swaps(diagrams, before, literal)


@kernel
def _forbid_swaps(diagrams: Diagrams, tail: int, head: int) -> None:
    """Add clauses against other agents' crossing the edge between these two nodes the other way."""
    nodes, node = diagrams.nodes, diagrams.nodes[head >> 1]
    chain = chain_of(nodes[tail >> 1].vertex, node.time)
    rival = _next_rival(diagrams, node, diagrams.chains[chain])
    while rival != NONE:
        before = node_at(diagrams, nodes[rival >> 1].agent, node.vertex, node.time - 1)
        if before != NONE:
            for literal in (tail, head, before, rival):
                draft(diagrams.formula, literal ^ 1)
            add_draft(diagrams.formula, GIVEN)
        rival = _next_rival(diagrams, node, nodes[rival >> 1].next)


@kernel
def _next_rival(diagrams: Diagrams, node: Node, literal: int) -> int:
    """The next node in a chain, from `literal` on, of another agent at the same time; or NONE."""
    while literal != NONE:
        other = diagrams.nodes[literal >> 1]
        if other.time == node.time and other.agent != node.agent:
            break
        literal = other.next
    return literal
