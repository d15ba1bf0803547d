"""The simulator's delays, which nobody is told before they happen."""

from array import array

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import IntGrid
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.runtime.context import Context


class DelayLog:
    def __init__(self, delays: RandomDelays | None, agents: int, context: Context) -> None:
        self._draws = delays and delays.draw(agents, context.random(delays.purpose))
        self._until, self._time, self._rows = np.zeros(agents, np.int32), 0, array("i")

    def next_step(self) -> NDArray[np.bool_]:
        """Who is late in it."""
        assert self._draws
        agents, lengths = next(self._draws)
        self._until[agents] = self._time + lengths
        for agent in agents.tolist():
            self._rows.extend((agent, self._time, self._until[agent]))
        self._time += 1
        return self._until >= self._time

    def record(self, steps: int) -> IntGrid | None:
        """As `Run.delays`."""
        rows = np.array(self._rows[: len(self._rows) // 3 * 3], np.int32).reshape(-1, 3)
        return rows[rows[:, 1] < steps] if self._draws else None
