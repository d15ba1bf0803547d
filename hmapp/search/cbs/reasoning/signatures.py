"""Names for what constrains each agent, under which work done at one node is found at another.

An agent that is held on its goal constrains everybody. That counts only for those who could pass
there in time, so most names stay the same from node to node. Flat schedules only.
"""

from hmapp.jit.arrays import NONE, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.search.cbs.constraint_tree import Constraint, Tree
from hmapp.search.cbs.constraints import FINISHES_BY
from hmapp.search.distances.region_tables import table_to_goal
from hmapp.search.paths.schedule import path_of

_MASK = (1 << 62) - 1
_DETOUR = 2  # steps beyond an agent's lower bound within which a held goal is in its way


class Signatures(Struct):
    tree: Tree
    codes: Longs = zeroed("tree.schedule.visits")  # per agent
    complete: Ints = zeroed("codes")  # per agent: `stamp` once the held goals are in its code
    held: Ints = scratch("tree.nodes")  # the constraints that hold an agent on its goal
    held_count: int = 0
    stamp: int = 0


@kernel
def mix(code: int, value: int) -> int:
    """Hash one more number into a code of 62 bits."""
    code = (int(code) + int(value) + 1) * 0x1E3779B97F4A7C15 & _MASK
    code = (code ^ code >> 31) * 0x3F58476D1CE4E5B9 & _MASK
    return code ^ code >> 29


@kernel
def sign_node(signatures: Signatures) -> None:
    """Turn to the current node."""
    tree, codes = signatures.tree, signatures.codes
    signatures.stamp += 1
    signatures.held_count = 0
    for agent in range(len(codes)):
        codes[agent] = 0
    index = tree.current
    while index != NONE:
        node = tree.nodes[index]
        for position in range(node.first_constraint, node.end_constraint):
            row = tree.constraints[position]
            codes[row.visit] = codes[row.visit] + _code(row) & _MASK
            if row.rule == FINISHES_BY and signatures.held_count < len(signatures.held):
                signatures.held[signatures.held_count] = position
                signatures.held_count += 1
        index = node.parent


@kernel
def signature(signatures: Signatures, agent: int) -> int:
    """Of the agent, its lower bound, and the constraints that `concern` it."""
    tree = signatures.tree
    if signatures.complete[agent] != signatures.stamp:
        code = signatures.codes[agent]
        for position in signatures.held[: signatures.held_count]:
            row = tree.constraints[position]
            if row.visit != agent and concerns(tree, row, agent):
                code = code + _code(row) & _MASK
        lower = path_of(tree.schedule, agent).lower
        signatures.codes[agent] = mix(mix(code, agent), lower)
        signatures.complete[agent] = signatures.stamp
    return signatures.codes[agent]


@kernel
def concerns(tree: Tree, constraint: Constraint, agent: int) -> bool:
    if constraint.visit == agent or constraint.rule != FINISHES_BY:
        return constraint.visit == agent
    distances, visit = tree.schedule.distances, tree.schedule.visits[agent]
    there = distances.tables[table_to_goal(distances, constraint.visit, 0, NONE), visit.start]
    # With turning, this is the goal's pose that faces east. Others are at most _DETOUR nearer.
    held = constraint.vertex << tree.schedule.heading_bits
    onwards = distances.tables[table_to_goal(distances, agent, 0, NONE), held]
    return max(there, constraint.time) + onwards <= tree.schedule.paths[visit.path].lower + _DETOUR


@kernel
def _code(row: Constraint) -> int:
    code = mix(mix(row.rule, row.vertex << 2), row.came_from)
    return mix(mix(code, row.time), row.until)
