"""Regional solvers: conflict-free paths for all the visits of one region."""

from collections import Counter
from dataclasses import dataclass
from typing import Protocol

from hmapp.jit.arrays import ENDLESS, FAR
from hmapp.jit.hooks import Hook, hook_for
from hmapp.jit.kernel import kernel
from hmapp.options import check_switch, check_whole
from hmapp.search.cbs.ecbs import NODE_LIMIT, SOLVED, fit_search, solve_region
from hmapp.search.cbs.options import LARGEST_W, EcbsOptions
from hmapp.search.cbs.workspace import EcbsSearch, new_ecbs_search, search_stats
from hmapp.search.paths.schedule import Schedule

_DEEPER = 64  # times the node limit: some seconds of search, with the default
_MOST_LOOSENINGS = 5
_SHORT_STALL = 12  # tree nodes without fewer conflicts, after which a region counts as hard
_CROWD_SLACK = 12  # steps


class RegionalSearch(Protocol):
    def solve(self, region: int, slack: int = 0, stall_limit: int = FAR) -> str | None:
        """Give each visit of the region a path; or leave all as they were, and say why.

        Only local recovery uses the other arguments: steps by which a path may exceed the solver's
        bound, and how many nodes it may expand without progress.
        """

    def short_tries(self, views: list[Schedule]) -> list[Hook]:
        """Optional. For each thread's view, a short `solve` that gives SOLVED or not."""

    def culprits(self) -> list[int]:
        """For local recovery: the visits that the last failure came down to."""

    def allow_work(self, states: int, tries: int = 1) -> bool:
        """For hmapp_plus: fail once so many states are expanded in all. False if they are.

        So many short tries come next, and share what is left.
        """

    def relax(self) -> None:
        """Optional, for a crowd: from now on a short try that fails is repeated with slack."""

    def deepen(self) -> bool:
        """Search for longer from now on. False if it does already."""

    def loosen(self) -> bool:
        """Accept costlier paths from now on. False if it will go no further."""

    def stats(self) -> dict[str, float]: ...


class RegionalSolver(Protocol):
    def attach(self, schedule: Schedule, memory: int) -> RegionalSearch:
        """A search over the schedule's regions that uses at most `memory` bytes."""


@dataclass(frozen=True, kw_only=True)
class RegionalEcbs(EcbsOptions):
    node_limit: int = 2000
    warm_start: bool = True

    def __post_init__(self) -> None:
        check_whole("regional.node_limit", self.node_limit, 1)
        check_switch("regional.warm_start", self.warm_start)
        super().__post_init__()

    def attach(self, schedule: Schedule, memory: int) -> RegionalSearch:
        return _RegionalEcbsSearch(self, schedule, memory)


class _RegionalEcbsSearch:
    def __init__(self, options: RegionalEcbs, schedule: Schedule, memory: int) -> None:
        self._options, self._memory, self._loosenings = options, memory, 0
        self._w, self._node_limit, self._allowed = options.w, min(options.node_limit, FAR), ENDLESS
        self._is_relaxed = False
        self._searches = [new_ecbs_search(schedule, options, memory)]  # one for each thread

    def short_tries(self, views: list[Schedule]) -> list[Hook]:
        for view in views[len(self._searches) :]:
            self._searches.append(new_ecbs_search(view, self._options, self._memory))
        for search in self._searches:
            self._prepare(search, 0, _SHORT_STALL, ENDLESS)
        return [
            hook_for(_try_twice if self._is_relaxed else solve_region, search)
            for search in self._searches
        ]

    def solve(self, region: int, slack: int = 0, stall_limit: int = FAR) -> str | None:
        search = self._searches[0]
        slack = max(slack, _CROWD_SLACK * self._is_relaxed)
        self._prepare(search, slack, stall_limit, self._states_left())
        outcome = solve_region(search, region)
        self._prepare(search, 0, _SHORT_STALL, ENDLESS)
        if outcome == SOLVED:
            return None
        return "used up its tree nodes" if outcome == NODE_LIMIT else "had no solution"

    def _prepare(self, search: EcbsSearch, slack: int, stall_limit: int, states: int) -> None:
        fit_search(search)
        search.queue.w = search.low_level.queue.w = self._w
        search.node_limit, search.warm_start = self._node_limit, self._options.warm_start
        search.slack, search.stall_limit, search.state_limit = slack, stall_limit, states

    def culprits(self) -> list[int]:
        search = self._searches[0]
        return search.culprits[: search.culprit_count].tolist()

    def allow_work(self, states: int, tries: int = 1) -> bool:
        self._allowed = states
        left = self._states_left()
        for search in self._searches:  # an equal share, whichever thread takes the region
            search.state_limit = left // tries
        return left > 0

    def _states_left(self) -> int:
        return self._allowed - sum(search.low_level.expanded for search in self._searches)

    def relax(self) -> None:
        self._is_relaxed = True

    def deepen(self) -> bool:
        before, self._node_limit = self._node_limit, min(self._options.node_limit * _DEEPER, FAR)
        return self._node_limit > before

    def loosen(self) -> bool:
        """Double w's excess over 1. CBS stays CBS."""
        if self._options.w == 1 or self._loosenings == _MOST_LOOSENINGS:
            return False
        self._loosenings += 1
        self._w = min(round(1 + (self._options.w - 1) * 2**self._loosenings, 9), LARGEST_W)
        return True

    def stats(self) -> dict[str, float]:
        counts = Counter[str]()
        for search in self._searches:
            counts.update(search_stats(search))
        return {**counts, **({"loosened_w": self._w} if self._loosenings else {})}


@kernel
def _try_twice(search: EcbsSearch, region: int) -> int:
    outcome = solve_region(search, region)
    if outcome != SOLVED:
        search.slack, search.stall_limit = _CROWD_SLACK, 2 * _SHORT_STALL
        outcome = solve_region(search, region)
        search.slack, search.stall_limit = 0, _SHORT_STALL
    return outcome
