"""How each agent is getting on along its *leg*, which is the way to its next stop.

An agent *stalls* in each step that leaves it no nearer to that stop than it has been before.
"""

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.lifelong.floor import Mask
from hmapp.search.windows.astar import Windows

_LEGS_REMEMBERED = 50  # by the moving average of the loss
_QUEUE_LOSS = 0.1  # the share of a step that counts as lost when an agent waits for its turn


class Progress:
    arrived: Mask  # who has made a stop since the note before
    under_way: Mask  # who has a goal, and is not waiting for its turn

    def __init__(self, agents: int) -> None:
        self.goals = np.full(agents, NONE)  # the next stops, as of the last note
        self.cost_left = np.full(agents, np.inf)  # to the stop; infinite for an agent without one
        self.ages = np.zeros(agents, int)  # the steps since the leg began
        self.stalled = np.zeros(agents, int)  # the steps in a row for which it has stalled
        self.lost = np.zeros(agents)  # all stalled steps of the leg, and a share of those in queues
        self.usual_loss = 0.0  # what an agent loses on a whole leg
        self._least_cost = self.cost_left.copy()
        self._time = 0

    def note(self, windows: Windows, time: int, arrived: Mask, waited: Mask) -> None:
        """Update all figures before a plan. Those who `waited` for their turn have not stalled."""
        steps = time - self._time
        self._time = time
        goals = windows.goals[:, 0]
        rows = windows.rows[:, 0]
        has_goal = rows != NONE
        self.arrived = arrived
        for loss in self.lost[arrived].tolist():
            self.usual_loss += (loss - self.usual_loss) / _LEGS_REMEMBERED
        is_new_leg = arrived | (goals != self.goals) | (goals == NONE)
        self.goals = goals.copy()
        self.under_way = has_goal & ~waited
        self.cost_left = np.where(has_goal, windows.tables[rows, windows.paths[:, 0]], np.inf)
        self._least_cost[is_new_leg | ~self.under_way] = np.inf
        stalls = has_goal & (self.cost_left >= self._least_cost)
        self._least_cost = np.minimum(self._least_cost, self.cost_left)
        self.stalled = np.where(stalls, self.stalled + steps, 0)
        lost = self.lost + steps * stalls + steps * _QUEUE_LOSS * waited
        self.lost = np.where(is_new_leg, 0, lost)
        self.ages = np.where(is_new_leg, 0, self.ages + steps)
