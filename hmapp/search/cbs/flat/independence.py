"""Optimal search by independence detection (Standley 2010), a turn at a time.

Agents are planned in groups, each at its own least cost and avoiding the others where that is free.
Two groups in conflict first look for other paths of that cost, and merge if they find none soon.
A small group whose tree grows large is also searched jointly, and the first to finish has it.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from hmapp.jit.arrays import NONE, Ints, int_range
from hmapp.jit.kernel import kernel
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.cbs.conflicts import Conflicts, adopt_path, new_conflicts, withdraw_path
from hmapp.search.cbs.constraint_tree import ROOT
from hmapp.search.cbs.ecbs import close_tree, close_tree_at, open_tree
from hmapp.search.cbs.flat.joint_search import (
    JointSearch,
    is_exhausted,
    joint_paths,
    new_joint_search,
    search_jointly,
)
from hmapp.search.cbs.flat.tree import FlatTree
from hmapp.search.cbs.options import TreeOptions
from hmapp.search.paths.schedule import Schedule, store_path, tidy_paths

_TURN = 32  # tree nodes
_DODGE_NODES = 16  # and half as many as the two groups took
_SEARCHES_PER_PAIR = 3  # what weighing a pair costs, in first paths
_JOINT_AFTER = 4 * _TURN  # tree nodes; most groups are done before
_JOINT_AGENTS = 6  # joint states grow exponentially with more
_JOINT_VERTICES = 32  # on so few, any number of agents has few joint states
_ACTIONS_PER_STATE = 8  # a joint search tries so many in the time of a low-level state


class GroupSearch:
    """Leaves a best plan in a flat schedule that has no paths so far."""

    def __init__(
        self, schedule: Schedule, options: TreeOptions, memory: int, context: Context
    ) -> None:
        self.schedule, self._options, self._context = schedule, options, context
        self._tree, self._memory = FlatTree(schedule, options, memory * 3 // 4), memory // 4
        self._search, self._counts = self._tree.search, Counter[str]()
        self._search.warm_start = True
        self._joint_work = 0
        self._others = 0  # the cost of those who are not in the group at hand

    @property
    def work(self) -> int:
        return self._tree.work + self._joint_work

    @property
    def open_nodes(self) -> int:
        return self._search.queue.size

    def stats(self) -> dict[str, int]:
        return {**self._tree.stats(), **self._counts}

    def turns(self) -> Iterator[int]:
        """Ends with the plan, or raises NoPlan. Yields the next turn's work, if large."""
        search, agents = self._search, len(self.schedule.visits)
        open_tree(search, 0)
        if not self._is_easy():
            self._tree.add_reasoning(heuristic=True)
            yield search.tree.conflicts.count * _SEARCHES_PER_PAIR * self.work // agents
            search.wants_heuristic = True
            if not self._options.independence_detection:
                yield from self._solve_group(int_range(agents))
            elif not self._grow(1):  # for the bound of the root's heuristic
                close_tree_at(search, ROOT)
                yield from self._merge_groups()
        self._others = 0
        self._prove(self._cost(int_range(agents)))

    def _is_easy(self) -> bool:
        """Whether a few plain splits solve it, which spares setting up and compiling the rest."""
        search = self._search
        if self._grow(0):
            return True
        if self._options.independence_detection and search.tree.conflicts.count <= _DODGE_NODES:
            if self._grow(_DODGE_NODES):
                return True
            close_tree_at(search, ROOT)
            open_tree(search, 0)
        return False

    def _merge_groups(self) -> Iterator[int]:
        everyone = int_range(len(self.schedule.visits))
        conflicts = new_conflicts(self.schedule, self._memory // 8)
        _list_conflicts(conflicts, everyone)
        group, tried = everyone.copy(), set()
        effort = np.zeros(len(everyone), int)  # per group, in tree nodes
        while conflicts.count:
            yield 0
            rows, sizes = np.asarray(conflicts.rows)[: conflicts.count], np.bincount(group)
            pairs = np.sort([group[rows["first"]], group[rows["second"]]], axis=0).T
            pair = pairs[sizes[pairs].sum(axis=1).argmin()]
            inside = (group == pair[0]) | (group == pair[1])
            members, meeting = everyone[inside], (*pair, *sizes[pair])
            self._search.tree.conflicts.outsiders[:] = ~inside
            self._others = self._cost(everyone[~inside])
            is_new = meeting not in tried  # or else they might dodge each other for ever
            tried.add(meeting)
            cost, before = self._cost(members), self._search.expanded
            if not (is_new and self._dodge(members, _DODGE_NODES + effort[pair].sum() // 2)):
                self._open(members, floor=self._others if self._search.for_makespan else 0)
                yield from self._solve_group(members)
                effort[pair[0]] = self._search.expanded - before
                if not is_new or self._cost(members) > cost:
                    group[inside] = pair[0]
                self._counts["largest_group"] = max(self._counts["largest_group"], len(members))
            _list_conflicts(conflicts, members)
            tidy_paths(self.schedule)
            self._context.check()

    def _dodge(self, members: Ints, nodes: int) -> bool:
        """Look briefly for paths that cost no more than those they have."""
        search, cost = self._search, self._cost(members)
        floor = max(cost, self._others) if search.for_makespan else cost
        self._open(members, floor)
        search.flex, search.wants_heuristic = not search.for_makespan, False
        found = self._grow(nodes) and self._cost(members) <= floor
        search.flex, search.wants_heuristic = False, True
        close_tree(search, found)
        return found

    def _open(self, members: Ints, floor: int) -> None:
        conflicts = self._search.tree.conflicts
        conflicts.count, self._search.floor = 0, floor
        _list_conflicts(conflicts, members)
        open_tree(self._search, 0)

    def _solve_group(self, members: Ints) -> Iterator[int]:
        search, joint = self._search, None
        cells = self.schedule.graph.largest_region >> self.schedule.heading_bits
        is_small = len(members) <= _JOINT_AGENTS or cells <= _JOINT_VERTICES
        began, joint_from = self._tree.work, search.expanded + _JOINT_AFTER
        while not self._grow(_TURN):
            if self._options.joint_search and is_small and search.expanded >= joint_from:
                joint = joint or new_joint_search(
                    self.schedule, members.tolist(), search.for_makespan, self._memory
                )
                if self._search_jointly(joint, self._tree.work - began):
                    close_tree(search, False)
                    self._take_paths(joint, members)
                    return
            yield 0
        close_tree(search, True)

    def _grow(self, nodes: int) -> bool:
        return self._tree.grow(nodes, self._prove, self._context)

    def _search_jointly(self, joint: JointSearch, work: int) -> bool:
        before = joint.work
        search_jointly(joint, work * _ACTIONS_PER_STATE)
        self._joint_work += (joint.work - before) // _ACTIONS_PER_STATE
        self._context.check()
        if is_exhausted(joint):
            raise NoPlan(Status.UNSOLVABLE, "a joint search has tried every state of some agents")
        self._prove(joint.bound)
        return joint.found != NONE

    def _take_paths(self, joint: JointSearch, members: Ints) -> None:
        conflicts = self._search.tree.conflicts
        self._counts["joint_searches"] += 1
        for agent in members.tolist():
            withdraw_path(conflicts, agent)
        for agent, vertices in zip(members.tolist(), joint_paths(joint), strict=True):
            path = store_path(self.schedule, agent, vertices)
            self._context.check()
            adopt_path(conflicts, path)

    def _cost(self, agents: Ints) -> int:
        paths = np.asarray(self.schedule.visits)["path"][agents]
        finishes = np.asarray(self.schedule.paths)["finish"][paths]
        return int(finishes.max(initial=0) if self._search.for_makespan else finishes.sum())

    def _prove(self, of_group: int) -> None:
        total = (
            max(of_group, self._others) if self._search.for_makespan else of_group + self._others
        )
        self._context.prove(self._options.objective, total)


@kernel
def _list_conflicts(conflicts: Conflicts, visits: Ints) -> None:
    """Bring the list up to date with these visits' paths."""
    for visit in visits:
        path = conflicts.schedule.visits[visit].path
        withdraw_path(conflicts, visit)
        adopt_path(conflicts, path)
