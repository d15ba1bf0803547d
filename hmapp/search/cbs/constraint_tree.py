"""The constraint tree: its nodes, and moving the schedule from one node to another.

A node stores only its constraints and the paths that it changed. The schedule always shows the
paths of one node, the current one.
"""

from hmapp.jit.arrays import NO_INTS, NONE, Ints, Long, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved, scratch, zeroed
from hmapp.search.cbs.conflicts import Conflicts, adopt_path, new_conflicts, withdraw_path
from hmapp.search.paths.schedule import Schedule

BYTES_PER_NODE = 64
BYTES_PER_CONSTRAINT = 24
BEFORE_ROOT, ROOT = 0, 1  # the first stands for the paths as they were

_UNTOUCHED = -2


class Node(Record):
    cost: Long
    lower: Long  # the total of its paths' lower bounds
    bound: Long  # no solution below it costs less; at least `lower`
    informed: int  # whether `bound` includes the heuristic
    conflicts: int
    parent: int
    depth: int
    first_path: int  # its new paths run from here to `end_path`
    end_path: int
    first_constraint: int
    end_constraint: int


class Constraint(Record):
    rule: int  # see constraints.py
    visit: int
    vertex: int
    came_from: int
    time: int
    until: int


class Tree(Struct):
    schedule: Schedule
    conflicts: Conflicts
    nodes: Table[Node]
    constraints: Table[Constraint]
    descent: Ints = reserved("nodes")
    wanted: Ints = NO_INTS  # per visit, its path at the node being moved to
    touched: Ints = NO_INTS
    touched_count: int = 0
    node_count: int = 0
    constraint_count: int = 0
    current: int = NONE


def new_tree(schedule: Schedule, capacity: int, constraints: int, conflict_memory: int) -> Tree:
    return Tree(
        schedule=schedule,
        conflicts=new_conflicts(schedule, conflict_memory),
        nodes=reserved(capacity),
        constraints=reserved(constraints),
    )


def fit_tree(tree: Tree, visits: int) -> None:
    """Make room for a schedule with this many visits."""
    tree.wanted = filled(_UNTOUCHED, visits)
    tree.touched = scratch(visits)
    tree.conflicts.row_with = zeroed(visits)
    tree.conflicts.outsiders = zeroed(visits)


@kernel
def clear_tree(tree: Tree) -> None:
    tree.node_count = tree.constraint_count = 0
    tree.current = add_node(tree, NONE)


@kernel
def add_node(tree: Tree, parent: int) -> int:
    """A child of `parent` with no constraint and no new paths so far."""
    index = tree.node_count
    tree.node_count += 1
    node = tree.nodes[index]
    node.parent, node.informed = parent, False
    node.first_constraint = node.end_constraint = 0
    node.depth = 0 if parent == NONE else tree.nodes[parent].depth + 1
    node.first_path = node.end_path = tree.schedule.path_count
    return index


@kernel
def move_to(tree: Tree, target: int) -> None:
    """Undo the nodes up to the common ancestor, redo those down to `target`, then lay the paths."""
    nodes, schedule = tree.nodes, tree.schedule
    leaving, arriving, depth = tree.current, target, 0
    while leaving != arriving:
        if nodes[leaving].depth >= nodes[arriving].depth:
            for path in range(nodes[leaving].end_path - 1, nodes[leaving].first_path - 1, -1):
                _want(tree, schedule.paths[path].visit, schedule.paths[path].replaces)
            leaving = nodes[leaving].parent
        else:
            tree.descent[depth] = arriving
            arriving, depth = nodes[arriving].parent, depth + 1
    for level in range(depth - 1, -1, -1):
        node = nodes[tree.descent[level]]
        for path in range(node.first_path, node.end_path):
            _want(tree, schedule.paths[path].visit, path)
    for visit in tree.touched[: tree.touched_count]:
        withdraw_path(tree.conflicts, visit)
    for visit in tree.touched[: tree.touched_count]:
        if tree.wanted[visit] != NONE:
            adopt_path(tree.conflicts, tree.wanted[visit])
        tree.wanted[visit] = _UNTOUCHED
    tree.current, tree.touched_count = target, 0


@kernel
def _want(tree: Tree, visit: int, path: int) -> None:
    if tree.wanted[visit] == _UNTOUCHED:
        tree.touched[tree.touched_count] = visit
        tree.touched_count += 1
    tree.wanted[visit] = path
