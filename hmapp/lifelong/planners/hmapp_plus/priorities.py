"""Whose delay counts most. The search lowers the sum of all delays, each times its agent's weight.

Agents near the end of a task weigh more, and so do those who have stalled and those for whom others
wait. The *steepness* says how much the first are favoured: it is the logarithm of the weight of
the agent nearest to its task's end, over that of the farthest.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import NONE, Floats
from hmapp.lifelong.planner import Terms, Workload
from hmapp.lifelong.planners.hmapp_plus.progress import Progress
from hmapp.runtime.context import Context
from hmapp.search.windows.astar import Windows


@dataclass(frozen=True)
class PriorityParameters:
    base_weight: int = 16
    """The weight of the median agent. Weights are whole numbers, so this leaves room below it."""
    most_weight: int = 2**20
    """No agent weighs more."""
    steepness: float = 12.0
    """The steepness on a full floor. It is scaled by the cube of the share of full vertices, since
    favouring some costs throughput where there is room for all."""
    vertices_per_robot: float = 1.7
    """How many vertices a robot counts as filling if it keeps a gap. Without the steepness that
    follows from this, a crowd of them packs into the middle of the floor."""
    steepness_with_pool: float = 5.0
    """The most steepness where the League's assignment has already picked the short tasks."""
    steepness_per_crawling: float = 150.0
    """Times the share of agents that crawl, the least steepness. Jams end only if some go first."""
    steepness_in_jams: float = 10.0
    """Crawling agents raise the steepness no higher than this."""
    ageing: float = 0.15
    """The share of its weight that an agent gains with each step that it stalls, as in PIBT."""
    redraw_chance: float = 0.1
    """The chance in each step that an agent's ageing gets a new random exponent. Two agents who
    block each other have stalled equally long, so chance must decide between them."""


_TUNED = PriorityParameters()


class Priorities:
    def __init__(self, agents: int, density: float, terms: Terms, context: Context) -> None:
        if not terms.is_in_step:
            density = min(density * _TUNED.vertices_per_robot, 1)
        self._steepness = _TUNED.steepness * density**3
        self._is_league_in_step = terms.may_starve and terms.is_in_step
        self._random = context.random("windows")
        self._exponents = np.ones(agents)

    def weights(
        self,
        windows: Windows,
        workload: Workload,
        progress: Progress,
        awaited_by: Floats,
        crawling_share: float,
    ) -> Floats:
        """Return each agent's weight for this step.

        `awaited_by` has how many agents wait for each to pass a lane, and `crawling_share` is the
        share of the fleet that is barely getting on.
        """
        agents = len(awaited_by)
        redrawn = self._random.random(agents) < _TUNED.redraw_chance
        self._exponents[redrawn] = self._random.uniform(0, 2, redrawn.sum())
        cost_left = progress.cost_left + _cost_of_later_stops(windows, workload)
        ranks = cost_left.argsort(kind="stable").argsort() / agents
        steepness = self._steepness
        if self._is_league_in_step and workload.open_tasks:
            steepness = min(steepness, _TUNED.steepness_with_pool)
        in_jams = min(_TUNED.steepness_per_crawling * crawling_share, _TUNED.steepness_in_jams)
        if in_jams > steepness:
            steepness = in_jams
            ranks = np.minimum(ranks / np.isfinite(cost_left).mean(), 1)  # among those with goals
        favour = np.maximum(_TUNED.base_weight * np.exp(steepness * (0.5 - ranks)), 1)
        weights = favour * (1 + _TUNED.ageing * progress.stalled) ** self._exponents
        return np.minimum(weights * (1 + awaited_by), _TUNED.most_weight)


def _cost_of_later_stops(windows: Windows, workload: Workload) -> Floats:
    """Return the cost from each agent's next stop to its task's last.

    A leg from one stop to the next that has no table counts as the mean of those that have.
    """
    legs = np.maximum(workload.stops_left - 1, 0)
    if not legs.any():
        return np.zeros(len(legs))
    rows = windows.rows[:, 1:]
    origins = windows.goals[:, :-1] << windows.heading_bits  # the states there that face east
    known = (rows != NONE) & (np.arange(rows.shape[1]) < legs[:, None])
    costs = np.zeros(rows.shape)
    costs[known] = windows.tables[rows[known], origins[known]]
    return costs.sum(axis=1) + (legs - known.sum(axis=1)) * costs.sum() / max(known.sum(), 1)
