"""How many agents may be under way. Past some number a crowd packs, and then gets less done.

As in the perimeter control of city traffic, the others wait outside: an agent that makes a stop in
a quiet place rests there until its turn comes. An agent *crawls* if few of its last steps have
brought it nearer to its stop. The number admitted falls while too many agents crawl, and rises
again when they do not. It is set by a proportional-integral controller.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.planners.hmapp_plus.progress import Progress
from hmapp.lifelong.situation import Situation
from hmapp.runtime.context import Context
from hmapp.search.adjacency import edges_of
from hmapp.search.windows.flows import Flows
from hmapp.search.windows.state_graph import StateGraph


@dataclass(frozen=True)
class AdmissionParameters:
    """The *density* is the share of full vertices. A *leg* is the usual steps between two stops."""

    first_peak: float = 1.2
    """At first, only so many go as would load the busiest vertex with this many agents a step. A
    jam at a bottleneck forms long after its agents have set out, so feedback would be too late."""
    first_peak_over_mean: float = 4
    """That load may instead be this many times the mean load, if that is more."""
    least_share: float = 0.25
    """The share of the fleet that is always admitted."""
    least_share_if_full: float = 0.7
    """Times the density, the share that is always admitted for lack of room to rest in."""
    wide_shares: tuple[float, float] = (0.5, 0.8)
    """The shares of vertices with over two neighbours at which resting begins, and at which it is
    in full use. On a narrower floor all are admitted, since one who rests would block a lane."""

    pace_memory: int = 16
    """The steps over which an agent's pace is averaged: the share that brought it nearer."""
    crawling_pace: float = 0.25
    """An agent with a lower pace crawls."""
    tolerance: float = 0.005
    """The share of the agents under way that may crawl on an empty floor."""
    tolerance_if_full: float = 0.09
    """Times the density, the further share that may crawl."""
    least_gain: float = 2.0
    """How many agents are held back at once for each crawling one beyond the tolerance."""
    gain_per_step_of_leg: float = 0.02
    """Times the leg, that number if it is more. On long legs, many agents are coming already."""
    integral_gain: float = 0.5
    """How many more are held back for each such agent, in the time of one leg."""

    use_memory: int = 32
    """The steps over which a vertex's use is averaged: the share in which an agent was on it."""
    quiet_use: float = 0.5
    """Agents rest only on vertices with less use than this."""
    longest_rest: float = 2.0
    """The legs after which a resting agent goes on in any case."""


_TUNED = AdmissionParameters()


class Admission:
    def __init__(
        self, agents: int, graph: StateGraph, density: float, flows: Flows, context: Context
    ) -> None:
        self._agents = agents
        self._leg = max(flows.leg, _TUNED.pace_memory)
        degrees = np.bincount(edges_of(graph.neighbours)[:, 0], minlength=graph.vertices)
        share_for_lanes = np.interp(np.mean(degrees > 2), _TUNED.wide_shares, (1, 0))
        share_for_room = _TUNED.least_share_if_full * density
        self._fewest = agents * max(_TUNED.least_share, share_for_room, share_for_lanes)
        peak = max(_TUNED.first_peak, _TUNED.first_peak_over_mean * density)
        # The level is the controller's integral part: the number admitted while few agents crawl.
        self._level = self._within_limits(agents * peak / max(flows.peak_load, peak))
        self._tolerance = _TUNED.tolerance + _TUNED.tolerance_if_full * density
        self._gain = max(_TUNED.least_gain, _TUNED.gain_per_step_of_leg * self._leg)
        self._paces = np.ones(agents)
        self._use = np.full(graph.vertices, density)
        self._rested = np.zeros(agents, int)  # the steps so far of each agent that is resting
        self.admitted = round(self._level)
        self.is_crawling = np.zeros(agents, bool)  # the searches share this array
        self._stats = context.stats
        self._stats.update(fewest_admitted=self.admitted, steps_of_rest=0)

    def _within_limits(self, agents: float) -> float:
        return min(max(agents, self._fewest), self._agents)

    def choose_resting(self, situation: Situation, arrived: Mask) -> Mask:
        """Return who is to have no goal in this step. Those who have rested longest go on first."""
        vertices = situation.vertices
        self._use *= 1 - 1 / _TUNED.use_memory
        self._use[vertices] += 1 / _TUNED.use_memory
        has_goal = situation.goals[:, 0] != NONE
        rested = self._rested
        rested += rested > 0
        rested[arrived & (self._use[vertices] < _TUNED.quiet_use)] = 1
        rested[~has_goal | (rested > _TUNED.longest_rest * self._leg)] = 0
        queue = np.flatnonzero(rested)
        too_many = max(int(has_goal.sum()) - self.admitted, 0)
        newest_first = queue[rested[queue].argsort(kind="stable")]
        rested[newest_first[too_many:]] = 0
        self._stats["steps_of_rest"] += min(len(queue), too_many)
        return rested > 0

    def note(self, progress: Progress) -> float:
        """Set the number admitted after a step. Return the share of those under way that crawl."""
        self._paces += ((progress.stalled == 0) - self._paces) / _TUNED.pace_memory
        self.is_crawling[:] = progress.under_way & (self._paces < _TUNED.crawling_pace)
        under_way = progress.under_way.sum()
        crawling_share = self.is_crawling.sum() / max(under_way, 1)
        excess = (crawling_share - self._tolerance) * under_way
        self._level = self._within_limits(self._level - _TUNED.integral_gain * excess / self._leg)
        self.admitted = round(self._within_limits(self._level - self._gain * max(excess, 0)))
        self._stats["fewest_admitted"] = min(self._stats["fewest_admitted"], self.admitted)
        return crawling_share
