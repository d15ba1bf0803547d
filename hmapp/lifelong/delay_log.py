"""A simulator's random delays, which nobody is told before they happen."""

from array import array

import numpy as np

from hmapp.jit.arrays import IntGrid
from hmapp.lifelong.floor import Mask
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.runtime.context import Context


class DelayLog:
    def __init__(self, delays: RandomDelays | None, agents: int, context: Context) -> None:
        self._draws = delays and delays.draw(agents, context.random(delays.purpose))
        self._late_until = np.zeros(agents, np.int32)
        self._rows = array("i")
        self.steps = 0  # for which delays have been drawn

    def next_step(self) -> Mask:
        """Draw the delays of one more step, and return who is late in it."""
        assert self._draws
        agents, lengths = next(self._draws)
        self._late_until[agents] = self.steps + lengths
        for agent in agents.tolist():
            self._rows.extend((agent, self.steps, self._late_until[agent]))
        self.steps += 1
        return self._late_until >= self.steps

    def record(self, steps: int) -> IntGrid | None:
        """Return the delays that began within those steps, as `Run.delays` has them."""
        whole = len(self._rows) // 3 * 3  # the run's thread may be writing a row
        rows = np.array(self._rows[:whole], np.int32).reshape(-1, 3)
        return rows[rows[:, 1] < steps] if self._draws else None
