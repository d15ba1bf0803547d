"""The high level of ECBS (Barer et al. 2014), which with w = 1 is CBS (Sharon et al. 2015).

It plans all the visits of one region, at a cost of at most w times the best.
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE
from hmapp.jit.hooks import call_hook
from hmapp.jit.kernel import kernel
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING
from hmapp.search.cbs.branching import choose_conflict, split_conflict
from hmapp.search.cbs.constraint_tree import BEFORE_ROOT, add_node, clear_tree, fit_tree, move_to
from hmapp.search.cbs.node_paths import cost_origin, gather_members, plan_child, plant_root
from hmapp.search.cbs.workspace import EcbsSearch
from hmapp.search.paths.focal_queue import RANK_BITS, allowance, focal_pop, focal_push, focal_reset
from hmapp.search.paths.schedule import compact_paths

SOLVED, NO_SOLUTION, NODE_LIMIT, STOPPED = range(4)

_COST_BITS = 20
_MOST_CONFLICTS = (1 << RANK_BITS - _COST_BITS) - 1


@kernel
def solve_region(search: EcbsSearch, region: int) -> int:
    """Give the region's visits conflict-free paths. Unless SOLVED, their old paths stay."""
    search.low_level.work_limit = search.low_level.expanded + search.state_limit
    clear_tree(search.tree)
    gather_members(search, region)
    outcome = grow_tree(search, search.node_limit)
    close_tree(search, outcome == SOLVED)
    return outcome


def fit_search(search: EcbsSearch) -> None:
    """Make room for all the schedule's visits."""
    if len(search.members) < (visits := len(search.schedule.visits)):
        search.members, search.old_paths = np.empty((2, visits), np.int32)
        fit_tree(search.tree, visits)


def close_tree_at(search: EcbsSearch, node: int) -> None:
    """Keep that node's paths, with their conflicts."""
    move_to(search.tree, node)
    close_tree(search, True)


def open_tree(search: EcbsSearch, region: int) -> None:
    fit_search(search)
    clear_tree(search.tree)
    gather_members(search, region)


@kernel
def grow_tree(search: EcbsSearch, node_limit: int) -> int:
    """Search the tree that is open. After NODE_LIMIT, another call goes on with it."""
    tree, signal = search.tree, search.schedule.signal
    outcome = NO_SOLUTION
    if tree.node_count > 1 or _begin(search):
        outcome = NODE_LIMIT
    expanded = stalled = 0
    while outcome == NODE_LIMIT and signal.stop == RUNNING:
        index = _dequeue(search)
        if index == NONE:
            outcome = NO_SOLUTION
            break
        move_to(tree, index)
        if tree.conflicts.count < search.fewest_conflicts:
            stalled, search.fewest_conflicts, search.nearest = 0, tree.conflicts.count, index
            _note_culprits(search)
        if tree.conflicts.count == 0:
            outcome = SOLVED
        if outcome == SOLVED or expanded == node_limit or stalled == search.stall_limit:
            _enqueue(search, index)
            break
        if tree.node_count + 2 > len(tree.nodes):
            signal.stop = OUT_OF_MEMORY
        elif not _put_off(search, index):
            _expand(search, index)
            expanded, stalled = expanded + 1, stalled + 1
    return outcome if signal.stop == RUNNING else STOPPED


@kernel
def close_tree(search: EcbsSearch, keep: bool) -> None:
    """Keep the current node's paths, or go back to those from before."""
    if keep:
        for visit in search.members[: search.member_count]:
            search.schedule.visits[visit].outdated = False
    else:
        move_to(search.tree, BEFORE_ROOT)
    compact_paths(search.schedule, search.first_path, search.first_vertex)


@kernel
def _begin(search: EcbsSearch) -> bool:
    schedule, tree = search.schedule, search.tree
    search.first_path, search.first_vertex = schedule.path_count, schedule.vertex_count
    search.culprit_count, search.fewest_conflicts = 0, FAR
    if not plant_root(search):
        return False
    bound = tree.nodes[tree.current].bound
    focal_reset(search.queue, bound, bound + search.slack * search.member_count)
    _enqueue(search, tree.current)
    return True


@kernel
def _put_off(search: EcbsSearch, index: int) -> bool:
    """Work out the node's heuristic, now that it is due. True if that has raised its bound."""
    node = search.tree.nodes[index]
    if node.informed or not (search.wants_heuristic and search.heuristic.function):
        return False
    bound, node.informed = call_hook(search.heuristic, index), True
    if bound <= node.bound:
        return False
    node.bound = bound
    if bound != FAR:
        _enqueue(search, index)
    return True


@kernel
def _note_culprits(search: EcbsSearch) -> None:
    conflicts = search.tree.conflicts
    search.culprit_count = min(2 * conflicts.count, len(search.culprits))
    for index in range(search.culprit_count // 2):
        search.culprits[2 * index] = conflicts.rows[index].first
        search.culprits[2 * index + 1] = conflicts.rows[index].second


@kernel
def _enqueue(search: EcbsSearch, index: int) -> None:
    node = search.tree.nodes[index]
    if search.push.function:
        call_hook(search.push, index)
        return
    cost = max(node.cost, node.bound)
    excess = min(max(node.cost - search.queue.base, 0), (1 << _COST_BITS) - 1)
    rank = min(node.conflicts, _MOST_CONFLICTS) << _COST_BITS | excess
    focal_push(search.queue, index, node.bound, cost, rank)


@kernel
def _dequeue(search: EcbsSearch) -> int:
    return call_hook(search.pop, NONE) if search.pop.function else focal_pop(search.queue)


@kernel
def _expand(search: EcbsSearch, parent: int) -> None:
    tree = search.tree
    search.expanded += 1
    left, right = add_node(tree, parent), add_node(tree, parent)
    search.queue.items[left].level = search.queue.items[right].level = NONE  # not open so far
    if search.split.function:
        call_hook(search.split, left)
    else:
        conflict = tree.conflicts.rows[choose_conflict(search.branching)]
        split_conflict(search.branching, conflict, tree.nodes[left], tree.nodes[right])
    left_open = plan_child(search, left)
    if left_open and _try_bypass(search, left):
        return
    right_open = plan_child(search, right)
    if right_open and _try_bypass(search, right):
        return
    if left_open:
        _enqueue(search, left)
    if right_open:
        _enqueue(search, right)


@kernel
def _try_bypass(search: EcbsSearch, index: int) -> bool:
    """Let the child's paths stand in for its parent's, if they are as cheap and conflict less."""
    paths, child = search.schedule.paths, search.tree.nodes[index]
    parent = search.tree.nodes[child.parent]
    if not search.bypass or child.conflicts >= parent.conflicts or child.cost > search.queue.bound:
        return False
    for path in range(child.first_path, child.end_path):
        old = paths[path].replaces
        origin = cost_origin(search, paths[path].visit)
        lower = parent.bound if search.for_makespan else paths[old].lower - origin
        is_cheap = search.flex or paths[path].finish - origin <= allowance(search.queue.w, lower)
        if child.first_path <= old < child.end_path or not is_cheap:
            return False
    for path in range(child.first_path, child.end_path):
        paths[path].lower = paths[paths[path].replaces].lower
    child.end_constraint = child.first_constraint
    child.lower, child.bound, child.informed = parent.lower, parent.bound, parent.informed
    search.bypasses += 1
    _enqueue(search, index)
    return True
