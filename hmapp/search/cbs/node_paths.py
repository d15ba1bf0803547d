"""Giving the nodes of the constraint tree their paths, costs and lower bounds.

Every node's cost is kept within w times its bound. A path kept from before the search counts
with the bound of an empty region, so the guarantee holds for a warm start as for a cold one.
"""

from hmapp.jit.arrays import NONE
from hmapp.jit.kernel import kernel
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.cbs.conflicts import adopt_path, withdraw_path
from hmapp.search.cbs.constraint_tree import BEFORE_ROOT, Constraint, Node, add_node, move_to
from hmapp.search.cbs.constraints import FINISHES_BY, pose_query
from hmapp.search.cbs.workspace import EcbsSearch
from hmapp.search.paths.focal_astar import find_path
from hmapp.search.paths.focal_queue import allowance
from hmapp.search.paths.query import earliest_finish, open_query
from hmapp.search.paths.reservation_table import END, next_crossing
from hmapp.search.paths.schedule import end_time, path_of

_FLEX_SHARES = 5  # a replan may take so many conflicts' shares of what is spare
_MOST_FLEX = 16  # steps; the low level tries all that it is given before it accepts a collision


@kernel
def gather_members(search: EcbsSearch, region: int) -> None:
    """The region's visits, but for the outsiders."""
    schedule, query = search.schedule, search.low_level.query
    search.member_count = latest = 0
    index = schedule.first_in_region[region]
    while index != NONE and schedule.signal.stop == RUNNING:
        visit = schedule.visits[index]
        if visit.path != NONE:
            latest = max(latest, end_time(schedule.paths[visit.path]))
        if search.tree.conflicts.outsiders[index]:
            index = visit.next_in_region
            continue
        search.members[search.member_count] = index
        search.member_count += 1
        if visit.outdated or visit.earliest_finish == NONE:
            open_query(query, index)
            visit.earliest_finish = earliest_finish(query)
        if visit.path != NONE:  # what an earlier tree proved of it no longer holds
            path = schedule.paths[visit.path]
            path.lower, path.examined = visit.earliest_finish, False
        index = visit.next_in_region
    schedule.reservations.latest = latest  # no matter what this thread has planned elsewhere


@kernel
def plant_root(search: EcbsSearch) -> bool:
    tree, visits, members = search.tree, search.schedule.visits, search.members
    tree.current = add_node(tree, BEFORE_ROOT)
    root = tree.nodes[tree.current]
    root.lower, root.bound = 0, search.floor
    for index in range(search.member_count):
        visit = visits[members[index]]
        root.lower = max(root.lower, visit.earliest_finish)
        search.old_paths[index] = visit.path
        if visit.outdated or not search.warm_start:
            withdraw_path(tree.conflicts, members[index])
    planned = True
    for index in range(search.member_count):
        old = search.old_paths[index]
        if visits[members[index]].path == NONE:
            planned = planned and _plan_visit(search, members[index], old, 0)
            if not planned and old != NONE:
                adopt_path(tree.conflicts, old)
    return planned and _evaluate(search)


@kernel
def plan_child(search: EcbsSearch, index: int) -> bool:
    """Replan the visits that break the child's constraints; False if one has no path."""
    tree = search.tree
    node, parent = tree.nodes[index], tree.nodes[tree.nodes[index].parent]
    move_to(tree, node.parent)
    tree.current = index
    node.first_path = node.end_path = search.schedule.path_count
    node.cost, node.lower, node.bound = parent.cost, parent.lower, parent.bound
    for position in range(node.first_constraint, node.end_constraint):
        while True:
            visit = _offender(search, node, tree.constraints[position])
            if visit == NONE:
                break
            if not _replan_visit(search, visit, _flex(search, node, visit)):
                return False
    return _evaluate(search)


@kernel
def _offender(search: EcbsSearch, node: Node, constraint: Constraint) -> int:
    """A visit whose path is still to be replanned for one of the node's constraints, or NONE."""
    if constraint.rule != FINISHES_BY:
        is_new = node.first_path <= search.schedule.visits[constraint.visit].path < node.end_path
        return NONE if is_new else constraint.visit
    table, outsiders = search.schedule.reservations, search.tree.conflicts.outsiders
    row = next_crossing(table, constraint.vertex, constraint.time - 1, END)
    while row != END:
        visit = table.steps[row].visit
        if visit != constraint.visit and not outsiders[visit]:
            return visit
        row = next_crossing(table, constraint.vertex, constraint.time - 1, row)
    return NONE


@kernel
def _flex(search: EcbsSearch, node: Node, visit: int) -> int:
    """Flex distribution (Chan et al. 2022): what the others leave of the bound, or overdraw."""
    if not search.flex:
        return 0
    _total(search, node)
    schedule, w, origin = search.schedule, search.queue.w, cost_origin(search, visit)
    path = path_of(schedule, visit)
    taken = node.cost - (path.finish - origin) + allowance(w, path.lower - origin)
    if taken > search.queue.bound:
        return min(allowance(w, node.bound) - taken, 0)
    spare = search.queue.bound - taken
    return min(spare, _FLEX_SHARES * spare // max(node.conflicts, 1), _MOST_FLEX)


@kernel
def cost_origin(search: EcbsSearch, visit: int) -> int:
    return 0 if search.for_makespan else search.schedule.visits[visit].start_time


@kernel
def _replan_visit(search: EcbsSearch, visit: int, flex: int) -> bool:
    old = search.schedule.visits[visit].path
    withdraw_path(search.tree.conflicts, visit)
    if _plan_visit(search, visit, old, flex):
        return True
    adopt_path(search.tree.conflicts, old)
    return False


@kernel
def _plan_visit(search: EcbsSearch, visit: int, old: int, flex: int) -> bool:
    """Find a path for a visit that has given up `old`, and make it the current node's."""
    schedule, tree = search.schedule, search.tree
    if schedule.signal.stop != RUNNING:
        return False
    node, origin = tree.nodes[tree.current], cost_origin(search, visit)
    lower = origin if old == NONE else schedule.paths[old].lower
    pose_query(tree, search.low_level.query, visit)
    floor = max(node.lower, node.bound) if search.for_makespan else lower - origin
    search.low_level.queue.flex = flex
    found = find_path(search.low_level, origin, floor + search.slack)
    if found == NONE:
        return False
    path = schedule.paths[found]
    path.replaces, path.lower = old, max(path.lower, lower)
    node.end_path = found + 1
    adopt_path(tree.conflicts, found)
    return True


@kernel
def _evaluate(search: EcbsSearch) -> bool:
    """Total the current node, first replanning kept paths while they make it too costly."""
    schedule, node, w = search.schedule, search.tree.nodes[search.tree.current], search.queue.w
    _total(search, node)
    for visit in search.members[: search.member_count]:
        if search.slack or node.cost <= allowance(w, node.bound):
            break
        path, origin = path_of(schedule, visit), cost_origin(search, visit)
        lower = node.bound if search.for_makespan else path.lower - origin
        if path.finish - origin > allowance(w, lower):
            if not _replan_visit(search, visit, 0):
                return False
            _total(search, node)
    return True


@kernel
def _total(search: EcbsSearch, node: Node) -> None:
    schedule = search.schedule
    cost = lower = 0
    for index in search.members[: search.member_count]:
        visit = schedule.visits[index]
        path = schedule.paths[visit.path]
        if search.for_makespan:
            cost, lower = max(cost, path.finish), max(lower, path.lower)
        else:
            cost += path.finish - visit.start_time
            lower += path.lower - visit.start_time
    node.cost, node.lower, node.conflicts = cost, lower, search.tree.conflicts.count
    node.bound = max(node.bound, lower)
