"""How each agent is getting on, on its leg: the way to its next stop."""

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE
from hmapp.lifelong.situation import Situation
from hmapp.search.windows.astar import Windows

_LEGS_REMEMBERED = 50
_QUEUE_SHARE = 0.1  # of a step that is spent waiting for one's turn, which is mostly no loss


class Progress:
    def __init__(self, agents: int) -> None:
        self.ahead = np.full(agents, np.inf)  # the cost that is left; infinite if it is idle
        self.ages = np.zeros(agents, np.int32)  # steps since the leg began
        self.stalled = np.zeros(agents, np.int32)  # steps since it was last nearer than ever
        self.lost = np.zeros(agents)  # all such steps of the leg, and some of those in queues
        self.usual_loss = 0.0  # of a leg
        self.arrived = self.under_way = np.zeros(agents, bool)
        self._goals, self._nearest = np.full(agents, NONE, np.int32), self.ahead.copy()
        self._time = 0

    def arrivals(self, situation: Situation) -> NDArray[np.bool_]:
        """Who has made a stop since the last note."""
        return situation.arrived(self._goals)

    def note(self, windows: Windows, situation: Situation, waited: NDArray[np.bool_]) -> None:
        """Before each plan. One who has waited for its turn has not stalled."""
        steps, self._time = situation.time - self._time, situation.time
        states, goals, known = windows.paths[:, 0], windows.goals[:, 0], windows.rows[:, 0] != NONE
        self.arrived = self.arrivals(situation)
        for loss in self.lost[self.arrived].tolist():
            self.usual_loss += (loss - self.usual_loss) / _LEGS_REMEMBERED
        anew = self.arrived | (goals != self._goals) | (goals == NONE)
        self.ahead = np.where(known, windows.tables[windows.rows[:, 0], states], np.inf)
        self._nearest[anew | waited | ~known] = np.inf
        self.stalled = np.where(known & (self.ahead >= self._nearest), self.stalled + steps, 0)
        self.lost = np.where(
            anew, 0, self.lost + steps * (self.stalled > 0) + steps * _QUEUE_SHARE * waited
        )
        self.ages, self.under_way = np.where(anew, 0, self.ages + steps), known & ~waited
        self._goals, self._nearest = goals.copy(), np.minimum(self._nearest, self.ahead)
