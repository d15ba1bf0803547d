"""The constraint-tree search of a whole instance, with the parts that its options ask for."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from hmapp.jit.arrays import FAR
from hmapp.jit.hooks import hook_for
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.cbs.ecbs import NODE_LIMIT, SOLVED, fit_search, grow_tree
from hmapp.search.cbs.flat.explicit_estimation import new_estimation, pop_estimated, push_estimated
from hmapp.search.cbs.options import TreeOptions
from hmapp.search.cbs.reasoning.dependency_graph import (
    DependencyGraph,
    bound_by_dependencies,
    new_dependency_graph,
)
from hmapp.search.cbs.reasoning.mdd_cache import MddCache, new_mdd_cache
from hmapp.search.cbs.reasoning.splitting import Reasoning, new_reasoning, split_by_reasoning
from hmapp.search.cbs.workspace import EcbsSearch, new_ecbs_search, search_stats
from hmapp.search.paths.schedule import Schedule
from hmapp.search.paths.workspace import twin_schedule

_STATES_PER_NODE = 200  # what a node costs besides its paths


class FlatTree:
    """Owns the search's parts, which its hooks only point to. Each is compiled when added."""

    def __init__(self, schedule: Schedule, options: TreeOptions, memory: int) -> None:
        self.search = new_ecbs_search(schedule, options, memory * 3 // 4)
        self._options, self._memory = options, memory
        self._reasonings: list[Reasoning] = []
        self._dependencies: DependencyGraph | None = None
        fit_search(self.search)

    @property
    def work(self) -> int:
        """In expanded states, so that no choice depends on the clock."""
        searches = [self.search, *([self._dependencies.pair] if self._dependencies else [])]
        return sum(each.low_level.expanded + _STATES_PER_NODE * each.expanded for each in searches)

    @property
    def bound(self) -> int:
        """What the open tree has proved of its members' cost."""
        return max(self.search.queue.lowest, self.search.queue.floor)

    def grow(self, nodes: int, prove: Callable[[int], object], context: Context) -> bool:
        """True once it is solved. `prove` is told the bound, even if the solve has to stop."""
        outcome = grow_tree(self.search, nodes)
        if self.search.fewest_conflicts != FAR:  # or else it has no root
            prove(self.bound)
        context.check()
        if outcome not in (SOLVED, NODE_LIMIT):
            raise NoPlan(Status.UNSOLVABLE, "every branch of the constraint tree is a dead end")
        return outcome == SOLVED

    def stats(self) -> Counter[str]:
        counts = Counter(search_stats(self.search))
        for reasoning in self._reasonings[:1]:
            counts.update(
                rectangle_splits=reasoning.rectangle_splits,
                corridor_splits=reasoning.corridor_splits,
            )
        if self._dependencies:
            counts.update(weighed_pairs=self._dependencies.weighed)
        return counts

    def add_estimation(self) -> None:
        self._order = new_estimation(self.search)
        self.search.push = hook_for(push_estimated, self._order)
        self.search.pop = hook_for(pop_estimated, self._order)

    def add_reasoning(self, heuristic: bool) -> None:
        search, options = self.search, self._options
        heuristic = heuristic and bool(options.dependency_heuristic) and not search.for_makespan
        if not (options.rectangle_reasoning or options.corridor_reasoning or heuristic):
            return
        cache = new_mdd_cache(self._memory // 8)
        reasoning = self._reason(search, cache)
        if heuristic:
            schedule = twin_schedule(search.schedule, self._memory // 32)
            pair = new_ecbs_search(schedule, replace(options, w=1), self._memory * 3 // 32)
            fit_search(pair)
            self._reason(pair, cache)
            self._dependencies = new_dependency_graph(reasoning, pair)
            search.heuristic = hook_for(bound_by_dependencies, self._dependencies)

    def _reason(self, search: EcbsSearch, cache: MddCache) -> Reasoning:
        options = self._options
        reasoning = new_reasoning(
            search.branching,
            cache,
            bool(options.rectangle_reasoning),
            bool(options.corridor_reasoning),
            ranks_all=options.conflict_priorities and search.queue.w == 1,
        )
        search.split = hook_for(split_by_reasoning, reasoning)
        self._reasonings.append(reasoning)
        return reasoning
