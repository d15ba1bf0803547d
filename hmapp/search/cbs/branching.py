"""Which conflict to split a node on, and the two constraints that split it.

Conflict priorities are those of ICBS (Boyarski et al. 2015); target reasoning is from Li et al.
(2021), "Pairwise symmetry reasoning for multi-agent path finding search".

Among cardinal conflicts, the pair with the costliest side goes first.
"""

from hmapp.jit.arrays import FAR, NONE
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.search.cbs.conflicts import Conflict, parked_party
from hmapp.search.cbs.constraint_tree import Node, Tree
from hmapp.search.cbs.constraints import AVOIDS, FINISHES_AFTER, FINISHES_BY, constrain, pose_query
from hmapp.search.cbs.mdd import Mdd, mark_singletons
from hmapp.search.paths.query import Query
from hmapp.search.paths.schedule import end_time, path_of


class Branching(Struct):
    tree: Tree
    query: Query
    mdd: Mdd
    target_reasoning: bool
    conflict_priorities: bool


@kernel
def split_conflict(branching: Branching, conflict: Conflict, left: Node, right: Node) -> None:
    """Give two children of the current node constraints that every solution keeps one of."""
    tree = branching.tree
    vertex, came_from, time = conflict.vertex, conflict.came_from, conflict.time
    parked = parked_party(tree.schedule, conflict)
    if branching.target_reasoning and parked != NONE:
        constrain(tree, left, FINISHES_BY, parked, NONE, vertex, time, time)
        constrain(tree, right, FINISHES_AFTER, parked, NONE, vertex, time, time)
        return
    constrain(tree, left, AVOIDS, conflict.first, came_from, vertex, time, time)
    if came_from != NONE:
        vertex, came_from = came_from, vertex
    constrain(tree, right, AVOIDS, conflict.second, came_from, vertex, time, time)


@kernel
def choose_conflict(branching: Branching) -> int:
    """The most sides whose cost must rise, then one at a goal, then the earliest."""
    conflicts = branching.tree.conflicts
    best, best_score = 0, -FAR
    for index in range(conflicts.count):
        conflict, merit = conflicts.rows[index], 0
        if branching.conflict_priorities and conflicts.count > 1:
            merit += 2 * _raises_cost(branching, conflict, conflict.first)
            merit += 2 * _raises_cost(branching, conflict, conflict.second)
        if branching.target_reasoning:
            merit += parked_party(conflicts.schedule, conflict) != NONE
        score = merit * FAR - conflict.time
        if score > best_score:
            best, best_score = index, score
    return best


@kernel
def _raises_cost(branching: Branching, conflict: Conflict, visit: int) -> bool:
    schedule = branching.tree.schedule
    path = path_of(schedule, visit)
    if path.finish != path.lower:
        return False
    if conflict.time > end_time(path):
        return True
    if not path.examined:
        pose_query(branching.tree, branching.query, visit)
        mark_singletons(branching.mdd, branching.query, path)
        path.examined = True
    step = path.offset + conflict.time - path.start_time
    return schedule.singletons[step] != 0 and (
        conflict.came_from == NONE or schedule.singletons[step - 1] != 0
    )
