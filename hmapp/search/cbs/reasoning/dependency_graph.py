"""The weighted dependency graph heuristic (Li et al. 2019), for the sum of costs.

Each pair of agents in conflict gets a small constraint tree of its own. The paper keeps that tree's
bound as the edge's weight. Here the edge keeps what its open nodes cost *each* agent, which says
more: one step's delay for an agent that must yield thirty settles nothing.
"""

from hmapp.jit.arrays import FAR, NONE, IntGrid, Ints, Longs
from hmapp.jit.hooks import Hook, call_hook, hook_for
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.cbs.conflicts import adopt_path, withdraw_path
from hmapp.search.cbs.constraint_tree import BEFORE_ROOT, clear_tree
from hmapp.search.cbs.constraints import constrain
from hmapp.search.cbs.ecbs import NO_SOLUTION, grow_tree
from hmapp.search.cbs.reasoning.mutexes import INDEPENDENT
from hmapp.search.cbs.reasoning.signatures import concerns, sign_node
from hmapp.search.cbs.reasoning.splitting import MOST_STAKE, Reasoning, pair_key, verdict
from hmapp.search.cbs.reasoning.vertex_cover import OPTIONS, Cover, least_delay, new_cover
from hmapp.search.cbs.workspace import EcbsSearch
from hmapp.search.paths.schedule import path_of, store_path

_PAIR_NODES = 16
_EDGES_PER_AGENT = 16  # any more are left out


class DependencyGraph(Struct):
    reasoning: Reasoning
    pair: EcbsSearch  # on a schedule of its own, with w = 1
    grow_pair: Hook
    cover: Cover
    keys: Longs = reserved("reasoning.keys")
    options: IntGrid = reserved("keys", 2 * OPTIONS)  # beside them, as in `Cover`
    # [open node of the pair's tree, side]: its delays.
    leaves: IntGrid = scratch(_PAIR_NODES + 1, 2)
    weighed: int = 0


def new_dependency_graph(reasoning: Reasoning, pair: EcbsSearch) -> DependencyGraph:
    agents = len(pair.schedule.visits)
    pair.member_count, pair.warm_start = 2, True
    return DependencyGraph(
        reasoning=reasoning,
        pair=pair,
        grow_pair=hook_for(grow_tree, pair),
        cover=new_cover(agents, _EDGES_PER_AGENT * agents),
    )


@kernel
def bound_by_dependencies(graph: DependencyGraph, index: int) -> int:
    """The search's `heuristic` hook."""
    reasoning, cover, tree = graph.reasoning, graph.cover, graph.reasoning.branching.tree
    sign_node(reasoning.signatures)
    cover.edge_count = 0
    for row in range(tree.conflicts.count):
        conflict = tree.conflicts.rows[row]
        one, other = min(conflict.first, conflict.second), max(conflict.first, conflict.second)
        key = pair_key(reasoning, one, other)
        options = graph.options[key % len(graph.keys)]
        if graph.keys[key % len(graph.keys)] != key:
            _weigh(graph, one, other, options)
            graph.keys[key % len(graph.keys)] = key
        if tree.schedule.signal.stop != RUNNING:
            return 0
        if options[0] == FAR:
            return FAR
        is_dependent = options[0] or options[1]
        reasoning.stakes[key % len(graph.keys)] = _stake(options) if is_dependent else 0
        if is_dependent and cover.edge_count < len(cover.ends):
            cover.ends[cover.edge_count, 0], cover.ends[cover.edge_count, 1] = one, other
            for column in range(2 * OPTIONS):
                cover.options[cover.edge_count, column] = options[column]
            cover.edge_count += 1
    return tree.nodes[index].lower + least_delay(cover)


@kernel
def _stake(options: Ints) -> int:
    """A split with a costly side, or with one side only, leaves the least to search."""
    if options[2] == FAR:
        return MOST_STAKE
    highest = 0
    for option in range(0, 2 * OPTIONS, 2):
        if options[option] != FAR:
            highest = max(highest, options[option] + options[option + 1])
    return min(highest, MOST_STAKE)


@kernel
def _weigh(graph: DependencyGraph, one: int, other: int, options: Ints) -> None:
    pair = graph.pair
    for column in range(2 * OPTIONS):
        options[column] = FAR
    if verdict(graph.reasoning, one, other) == INDEPENDENT:
        options[0] = options[1] = 0
        return
    graph.weighed += 1
    pair.members[0], pair.members[1] = one, other
    _copy_constraints(graph)
    for agent in pair.members[:2]:
        _copy_path(graph, agent)
    if (
        pair.schedule.signal.stop == RUNNING
        and call_hook(graph.grow_pair, _PAIR_NODES) != NO_SOLUTION
    ):
        _condense(graph.leaves[: _collect_leaves(graph)], options)
    for agent in pair.members[:2]:
        withdraw_path(pair.tree.conflicts, agent)
    pair.schedule.path_count = pair.schedule.vertex_count = pair.schedule.reservations.latest = 0


@kernel
def _copy_constraints(graph: DependencyGraph) -> None:
    """Only those that the pair's key covers."""
    tree, own, members = graph.reasoning.branching.tree, graph.pair.tree, graph.pair.members
    clear_tree(own)
    index, top = tree.current, own.nodes[BEFORE_ROOT]
    while index != NONE:
        node = tree.nodes[index]
        for position in range(node.first_constraint, node.end_constraint):
            row = tree.constraints[position]
            if concerns(tree, row, members[0]) or concerns(tree, row, members[1]):
                constrain(
                    own, top, row.rule, row.visit, row.came_from, row.vertex, row.time, row.until
                )
        index = node.parent


@kernel
def _copy_path(graph: DependencyGraph, agent: int) -> None:
    schedule, own = graph.reasoning.branching.tree.schedule, graph.pair.schedule
    path = path_of(schedule, agent)
    own.visits[agent].outdated = False
    index = store_path(own, agent, schedule.vertices[path.offset : path.offset + path.length])
    if index != NONE:
        own.paths[index].lower = path.lower
        adopt_path(graph.pair.tree.conflicts, index)


@kernel
def _collect_leaves(graph: DependencyGraph) -> int:
    pair, paths, count = graph.pair, graph.pair.schedule.paths, 0
    for leaf in range(1, pair.tree.node_count):
        if pair.queue.items[leaf].level != NONE and pair.schedule.signal.stop == RUNNING:
            delays, index = graph.leaves[count], leaf
            delays[0] = delays[1] = 0
            while index != BEFORE_ROOT:
                node = pair.tree.nodes[index]
                for path in range(node.first_path, node.end_path):
                    side = int(paths[path].visit == pair.members[1])
                    # The copies of the two paths came first.
                    delays[side] = max(delays[side], paths[path].lower - paths[side].lower)
                index = node.parent
            count += 1
    return count


@kernel
def _condense(leaves: IntGrid, options: Ints) -> None:
    """Keep the leaves that no other undercuts for both agents. The last option covers any rest."""
    count, ceiling = 0, FAR
    while True:
        first, second = FAR, FAR
        for leaf in range(len(leaves)):
            if leaves[leaf, 1] < ceiling and (leaves[leaf, 0], leaves[leaf, 1]) < (first, second):
                first, second = leaves[leaf, 0], leaves[leaf, 1]
        if first == FAR:
            return
        if count < OPTIONS:
            options[2 * count] = first
            count += 1
        options[2 * count - 1] = ceiling = second
