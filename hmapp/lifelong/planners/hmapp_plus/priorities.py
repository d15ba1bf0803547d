"""Whose delay counts most. Agents near the end of a task go first, and so do those left waiting."""

import numpy as np

from hmapp.jit.arrays import NONE, Floats
from hmapp.lifelong.planners.hmapp_plus.progress import Progress
from hmapp.lifelong.situation import Situation
from hmapp.search.windows.astar import Windows

_BASE_WEIGHT = 16
_MOST_WEIGHT = 1 << 20
# The log of the weight of the agent nearest to its task's end, over that of the farthest. It is
# scaled by the density cubed, since favour costs throughput where there is room for all.
_STEEPNESS = 12.0
_STEEPNESS_PER_CRAWLING, _STEEPNESS_IN_JAMS = 150.0, 10.0  # a jam dissolves only if some go first
_STEEPNESS_WITH_SELECTION = 5.0
_AGEING = 0.15  # weight gained with each step that brings an agent no nearer, as in PIBT
_REDRAW_ODDS = 0.1  # per step, of a new random exponent for an agent's ageing


class Priorities:
    def __init__(self, agents: int, density: float, random: np.random.Generator) -> None:
        self._random, self._steepness = random, _STEEPNESS * density**3
        self._exponents = np.ones(agents)

    def weights(
        self,
        windows: Windows,
        situation: Situation,
        progress: Progress,
        awaited_by: Floats,
        crawling: float,
    ) -> Floats:
        """`crawling` is the share of a large fleet that does."""
        agents, ahead = len(self._exponents), progress.ahead
        # Two who block each other have waited equally long, so chance must part them.
        redrawn = self._random.random(agents) < _REDRAW_ODDS
        self._exponents[redrawn] = self._random.uniform(0, 2, redrawn.sum())
        left = ahead + _later_legs(windows, situation)
        ranks, steepness = left.argsort(kind="stable").argsort() / agents, self._steepness
        if situation.is_league_in_step and situation.open_tasks:  # short ones are chosen already
            steepness = min(steepness, _STEEPNESS_WITH_SELECTION)
        if (in_jams := min(_STEEPNESS_PER_CRAWLING * crawling, _STEEPNESS_IN_JAMS)) > steepness:
            ranks, steepness = np.minimum(ranks / np.isfinite(left).mean(), 1), in_jams
        favour = np.maximum(_BASE_WEIGHT * np.exp(steepness * (0.5 - ranks)), 1)
        weights = favour * (1 + _AGEING * progress.stalled) ** self._exponents
        return np.minimum(weights * (1 + awaited_by), _MOST_WEIGHT)


def _later_legs(windows: Windows, situation: Situation) -> Floats:
    """The costs from each agent's next stop to its task's last. Unknown legs count as the mean."""
    legs = np.maximum(situation.task_ends - 1, 0)
    if not legs.any():
        return np.zeros(len(legs))
    rows, origins = windows.rows[:, 1:], windows.goals[:, :-1] << windows.heading_bits
    known = (rows != NONE) & (np.arange(rows.shape[1]) < legs[:, None])
    costs = np.zeros(rows.shape)
    costs[known] = windows.tables[rows[known], origins[known]]
    return costs.sum(axis=1) + (legs - known.sum(axis=1)) * costs.sum() / max(known.sum(), 1)
