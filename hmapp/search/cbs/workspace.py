"""The workspace of ECBS."""

from hmapp.jit.arrays import ENDLESS, FAR, NO_INTS, Ints
from hmapp.jit.hooks import NO_HOOK, Hook
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.search.cbs.branching import Branching
from hmapp.search.cbs.constraint_tree import BYTES_PER_CONSTRAINT, BYTES_PER_NODE, Tree, new_tree
from hmapp.search.cbs.mdd import Mdd
from hmapp.search.cbs.options import EcbsOptions
from hmapp.search.paths.focal_astar import FocalAStar, new_focal_astar
from hmapp.search.paths.focal_queue import BYTES_PER_ITEM, MOST_ITEMS, FocalQueue, new_focal_queue
from hmapp.search.paths.schedule import Schedule

_MOST_CULPRITS = 64


class EcbsSearch(Struct):
    schedule: Schedule
    tree: Tree
    branching: Branching
    low_level: FocalAStar
    queue: FocalQueue
    members: Ints = NO_INTS  # the visits of the region at hand
    old_paths: Ints = NO_INTS  # beside `members`
    # The visits in conflict at the node with the fewest conflicts.
    culprits: Ints = scratch(_MOST_CULPRITS)
    # Parts that a solver may add. Each takes a node.
    split: Hook = NO_HOOK  # constrains it and its sibling, the next node
    heuristic: Hook = NO_HOOK  # gives a bound for it, the current one; FAR if it has no solution
    push: Hook = NO_HOOK  # with `pop`, it takes the place of the focal queue's order
    pop: Hook = NO_HOOK
    for_makespan: bool
    bypass: bool
    flex: bool = False
    warm_start: bool = False
    wants_heuristic: bool = False  # for the node just taken from the queue
    floor: int = 0  # a lower bound that is known beforehand
    node_limit: int = FAR
    stall_limit: int = FAR  # on the nodes in a row that bring no fewer conflicts
    state_limit: int = ENDLESS  # on those that the low level expands for one region
    slack: int = 0  # added to each visit's lower bound, which gives up the guarantee
    member_count: int = 0
    culprit_count: int = 0
    fewest_conflicts: int = FAR
    nearest: int = 0  # the node that has them
    first_path: int = 0  # of the tree at hand
    first_vertex: int = 0
    expanded: int = 0
    bypasses: int = 0


def new_ecbs_search(schedule: Schedule, options: EcbsOptions, memory: int) -> EcbsSearch:
    capacity = min(memory // 4 // (BYTES_PER_NODE + BYTES_PER_ITEM), MOST_ITEMS)
    constraints = min(memory * 3 // 16 // BYTES_PER_CONSTRAINT, FAR)
    tree = new_tree(schedule, capacity, constraints, conflict_memory=memory // 16)
    low_level = new_focal_astar(schedule, options.w, memory // 2)
    return EcbsSearch(
        schedule=schedule,
        tree=tree,
        branching=Branching(
            tree=tree,
            query=low_level.query,
            mdd=Mdd(state_at=zeroed(schedule.graph.largest_region)),
            target_reasoning=options.target_reasoning,
            conflict_priorities=options.conflict_priorities,
        ),
        low_level=low_level,
        queue=new_focal_queue(capacity, options.w),
        for_makespan=options.objective == "makespan",
        bypass=options.bypass,
    )


def search_stats(search: EcbsSearch) -> dict[str, int]:
    return {
        "expanded_nodes": search.expanded,
        "expanded_states": search.low_level.expanded,
        "bypasses": search.bypasses,
    }
