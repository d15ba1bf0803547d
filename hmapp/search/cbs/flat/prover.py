"""An optimal search beside another solver, which grants it work for its bound or its plan."""

from dataclasses import replace

from hmapp.problem.status import NoPlan
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING
from hmapp.search.cbs.flat.optimal import OptimalSearch
from hmapp.search.cbs.options import TreeOptions
from hmapp.search.paths.schedule import Schedule


class Prover:
    def __init__(
        self, schedule: Schedule, options: TreeOptions, memory: int, context: Context
    ) -> None:
        self.search = OptimalSearch(schedule, replace(options, w=1), memory, context)
        self.turns_taken = 0
        self._turns, self._signal = self.search.turns(), context.signal
        self._due: float = 0  # the work that it will have done after its next turn, at the least

    def catch_up(self, work: int) -> bool:
        """Take turns up to so much work in all. True once its schedule holds a best plan."""
        try:
            while self._due <= work:
                upcoming = next(self._turns, None)
                if upcoming is None:
                    return True
                self._due, self.turns_taken = self.search.work + upcoming, self.turns_taken + 1
        except NoPlan:
            if self._signal.stop != OUT_OF_MEMORY:
                raise
            self._signal.stop, self._due = RUNNING, float("inf")  # the other solver still has room
        return False
