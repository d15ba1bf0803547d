"""Starting a new tree from the paths of the old one's best node, on a flat schedule.

Deep in a tree, agents still give way to paths that have long since changed. Without the constraints
they can take that delay back, which leaves more of the bound for the conflicts that remain.
"""

from hmapp.jit.arrays import NONE
from hmapp.jit.kernel import kernel
from hmapp.runtime.random_numbers import Rng, shuffle
from hmapp.search.cbs.conflicts import adopt_path, withdraw_path
from hmapp.search.cbs.ecbs import close_tree_at, open_tree
from hmapp.search.cbs.workspace import EcbsSearch
from hmapp.search.paths.focal_astar import find_path
from hmapp.search.paths.focal_queue import allowance
from hmapp.search.paths.query import open_query
from hmapp.search.paths.schedule import tidy_paths


def restart_tree(search: EcbsSearch, floor: int, rng: Rng) -> None:
    close_tree_at(search, search.nearest)
    _tighten(search, rng)
    tidy_paths(search.schedule)
    search.floor, search.warm_start = floor, True
    open_tree(search, 0)


@kernel
def _tighten(search: EcbsSearch, rng: Rng) -> None:
    """Replan each late agent at no more cost, and keep the path if it has no more conflicts."""
    schedule, conflicts, low_level = search.schedule, search.tree.conflicts, search.low_level
    shuffle(rng, search.members[: search.member_count])
    for agent in search.members[: search.member_count]:
        old, alone = schedule.visits[agent].path, schedule.visits[agent].earliest_finish
        finish, before = schedule.paths[old].finish, conflicts.count
        if finish > alone:
            withdraw_path(conflicts, agent)
            open_query(low_level.query, agent)
            low_level.queue.flex = finish - allowance(low_level.queue.w, alone)
            found = find_path(low_level, 0, 0)
            if found != NONE:
                adopt_path(conflicts, found)
                if conflicts.count <= before and schedule.paths[found].finish <= finish:
                    continue
                withdraw_path(conflicts, agent)
            adopt_path(conflicts, old)
