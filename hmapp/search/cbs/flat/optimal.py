"""The optimal search: the constraint tree, and if that is slow, the core search by turns.

The tree is the quicker where a few agents meet in a long corridor or a wide rectangle, and the
cores where many meet briefly. The first to finish has the plan.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from hmapp.problem.status import NoPlan
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING
from hmapp.search.cbs.flat.independence import GroupSearch
from hmapp.search.cbs.options import TreeOptions
from hmapp.search.paths.schedule import Schedule
from hmapp.search.paths.workspace import DISTANCES_SHARE

if TYPE_CHECKING:
    from hmapp.search.cbs.cores.search import CoreSearch

_HEAD_START = 2_000_000  # the tree's work; most instances end within it, and are spared the compile
_CORES_PER_TREE = 2  # in work, after that
_LEAST_MEMORY = 1 << 20


class OptimalSearch:
    """For a flat schedule that has no paths so far. In the end, `schedule` has a best plan."""

    def __init__(
        self, schedule: Schedule, options: TreeOptions, memory: int, context: Context
    ) -> None:
        self.schedule, self._context = schedule, context
        self.groups = GroupSearch(schedule, options, memory, context)
        self._cores: CoreSearch | None = None
        # They get the memory that the distance tables have left over.
        spare = context.memory(DISTANCES_SHARE) - schedule.distances.tables.nbytes
        has_cores = options.allow_cores and not schedule.heading_bits  # they know no poses
        self._cores_memory = spare if has_cores and spare >= _LEAST_MEMORY else 0

    @property
    def work(self) -> int:
        return self.groups.work + (self._cores.work if self._cores else 0)

    def stats(self) -> dict[str, int | str]:
        if not self._cores:
            return {**self.groups.stats()}
        source = {"plan_from": "core search"} if self.schedule is self._cores.schedule else {}
        return {**self.groups.stats(), **self._cores.stats(), **source}

    def turns(self) -> Iterator[int]:
        """Ends with the plan, or raises NoPlan. Yields the next turn's work, if large."""
        running = [self.groups.turns(), *([self._core_turns()] if self._cores_memory else [])]
        while True:
            tree_work = self.groups.work
            is_cores_turn = self.work - tree_work < _CORES_PER_TREE * (tree_work - _HEAD_START)
            turns = running[-1 if is_cores_turn else 0]
            try:
                upcoming = next(turns, None)
            except NoPlan:
                if len(running) == 1 or self._context.signal.stop != OUT_OF_MEMORY:
                    raise
                self._context.signal.stop, upcoming = RUNNING, 0  # the other still has room
                running.remove(turns)
            if upcoming is None:
                return
            yield upcoming

    def _core_turns(self) -> Iterator[int]:
        from hmapp.search.cbs.cores.search import CoreSearch  # most runs never need it

        shortest = np.array(np.asarray(self.schedule.visits)["earliest_finish"], np.int32)
        self._cores = CoreSearch(self.schedule, shortest, self._cores_memory, self._context)
        yield from self._cores.turns()
        self.schedule = self._cores.schedule
