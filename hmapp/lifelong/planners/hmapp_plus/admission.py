"""How many agents may be under way. Past some number a crowd packs, and then gets less done.

As in the perimeter control of city traffic, the others wait outside: an agent that makes a stop in
a quiet place rests there until its turn comes. The number falls while too many agents crawl, and
rises again when they do not.
"""

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE
from hmapp.lifelong.planners.hmapp_plus.progress import Progress
from hmapp.lifelong.situation import Situation
from hmapp.runtime.context import Context
from hmapp.search.adjacency import edges_of
from hmapp.search.windows.flows import Flows
from hmapp.search.windows.state_graph import StateGraph

# A jam at a bottleneck forms long after its agents have set out. So at first only so many go as
# would load the busiest vertex with this many agents a step, or this many times the mean.
_FIRST_PEAK, _FIRST_PEAK_OVER_MEAN = 1.2, 4
_LEAST_SHARE = 0.25  # of the fleet is always admitted,
_LEAST_SHARE_IF_FULL = 0.7  # and more on a full floor, which has no room for the others
# One that stands in a single lane blocks it. So all are admitted unless enough vertices have over
# two neighbours: holding begins at the first share, and is in full at the second.
_WIDE_SHARES = (0.5, 0.8)

_PACE_MEMORY = 16  # steps
_CRAWL = 0.25  # an agent crawls if a smaller share of those brought it nearer
_TOLERANCE, _TOLERANCE_IF_FULL = 0.005, 0.09  # the share of those under way that may crawl
# Agents that are held for each further one that crawls. On long ways many are coming already.
_HELD_AT_ONCE, _HELD_PER_STEP_OF_LEG = 2.0, 0.02
_HELD_PER_LEG = 0.5  # more, in the time of a usual way from stop to stop

_USE_MEMORY = 32  # steps
_QUIET = 0.5  # a vertex is quiet if it was taken in a smaller share of those
_LONGEST_REST = 2.0  # times a usual way from stop to stop


class Admission:
    def __init__(
        self, agents: int, graph: StateGraph, density: float, flows: Flows, context: Context
    ) -> None:
        self._agents, self._leg = agents, max(flows.leg, _PACE_MEMORY)
        vertices = graph.vertices
        wide = float(np.mean(np.bincount(edges_of(graph.neighbours)[:, 0], minlength=vertices) > 2))
        in_lanes = float(np.interp(wide, _WIDE_SHARES, (1, 0)))
        self._least = agents * max(_LEAST_SHARE, _LEAST_SHARE_IF_FULL * density, in_lanes)
        peak = max(_FIRST_PEAK, _FIRST_PEAK_OVER_MEAN * density)
        self._level = self._within_limits(agents * peak / max(flows.peak_load, peak))
        self._tolerance = _TOLERANCE + _TOLERANCE_IF_FULL * density
        self._gain = max(_HELD_AT_ONCE, _HELD_PER_STEP_OF_LEG * self._leg)
        self._paces, self._use = np.ones(agents), np.full(vertices, density)
        self._rested = np.zeros(agents, np.int32)  # steps, of those who rest now
        self.admitted = round(self._level)
        self.crawlers = np.zeros(agents, bool)
        self._stats = context.stats
        self._stats.update(fewest_admitted=self.admitted, steps_of_rest=0)

    def _within_limits(self, agents: float) -> float:
        return min(max(agents, self._least), self._agents)

    def resting(self, situation: Situation, arrived: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Who is to have no goal in this step. Those who have rested longest go on first."""
        vertices, rested = situation.vertices, self._rested
        self._use *= 1 - 1 / _USE_MEMORY
        self._use[vertices] += 1 / _USE_MEMORY
        has_goal = situation.goals[:, 0] != NONE
        rested += rested > 0
        rested[arrived & (self._use[vertices] < _QUIET)] = 1
        rested[~has_goal | (rested > _LONGEST_REST * self._leg)] = 0
        queue, too_many = np.flatnonzero(rested), max(int(has_goal.sum()) - self.admitted, 0)
        rested[queue[rested[queue].argsort(kind="stable")][too_many:]] = 0
        self._stats["steps_of_rest"] += min(len(queue), too_many)
        return rested > 0

    def note(self, progress: Progress) -> float:
        """After each step. Returns the share of those under way that crawl."""
        self._paces += ((progress.stalled == 0) - self._paces) / _PACE_MEMORY
        going = int(progress.under_way.sum())
        self.crawlers[:] = progress.under_way & (self._paces < _CRAWL)
        crawling = int(self.crawlers.sum()) / max(going, 1)
        excess = (crawling - self._tolerance) * going
        self._level = self._within_limits(self._level - _HELD_PER_LEG * excess / self._leg)
        self.admitted = round(self._within_limits(self._level - self._gain * max(excess, 0)))
        self._stats["fewest_admitted"] = min(self._stats["fewest_admitted"], self.admitted)
        return crawling
