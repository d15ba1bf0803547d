"""Spending a step's time on improving the windows, with several threads.

The floor is cut into *zones*, one for each thread, and a thread changes only paths that lie wholly
in its zone. The time is spent in *rounds*. Between two rounds the clock is read, which kernels
cannot do, and the floor is cut in another way. *Work* is counted in expansions of A*.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import ENDLESS, NONE, Flags, Ints
from hmapp.lifelong.floor import Floor, Mask
from hmapp.lifelong.planners.hmapp_plus.tuning import Tuning
from hmapp.lifelong.situation import SEARCH_SHARE, Situation
from hmapp.runtime.context import Context
from hmapp.search.windows.astar import Windows, measure_delays
from hmapp.search.windows.epibt import extend, find_zones, improve

_MOST_ZONES = 255  # a zone's number is a byte


@dataclass(frozen=True)
class RoundParameters:
    rounds: int = 8
    """How many rounds a step's time or work is divided into."""
    share_of_time_left: float = 0.7
    """No round is planned to take more of the time that is left, since its speed is a guess."""
    least_round_work: int = 500
    """The least work of a round that is sized by the clock."""
    zonings: int = 7
    """How many ways to cut the floor are taken in turn, so that no border stays in one place."""
    agents_per_zone: int = 16
    """The fewest agents for each zone. With fewer, most paths would cross a border."""
    most_work: int = 100_000
    """The most work per agent in a step. More finds nothing."""
    most_work_if_late: int = 5000
    """The same for robots in their own time, whose delays undo the finer points of a plan."""
    needed_work: int = 6
    """With less work per agent in a usual step, windows run out faster than they are planned. It
    is then better to go on searching, and miss steps."""
    work_for_extending: int = 16
    """From this work per agent in a usual step, a large fleet has time to begin each step by
    planning just the new last move of every window."""
    memory: int = 4
    """The steps over which the usual work is averaged."""


_TUNED = RoundParameters()


class Rounds:
    def __init__(self, windows: Windows, floor: Floor, tuning: Tuning, context: Context) -> None:
        agents = len(windows.paths)
        self._windows = windows
        self._context = context
        self._may_extend = tuning.is_large
        self._is_in_step = tuning.terms.is_in_step
        self._random = random = context.random("windows")
        zones = min(context.team.size, max(agents // _TUNED.agents_per_zone, 1), _MOST_ZONES)
        self._zonings = [_cut_into_zones(floor, zones, random) for _ in range(_TUNED.zonings)]
        self._zone_of = np.zeros(agents, np.int32)
        self.searches = [
            tuning.new_epibt(windows, zone, self._zone_of, random) for zone in range(zones)
        ]
        self._rounds_done = 0
        self._speed = 0.0  # the work that one thread would do in a whole step's time
        self._usual_work = 2.0 * _TUNED.work_for_extending  # per agent, in a step

    def run(self, situation: Situation, is_fixed: Mask) -> None:
        """Improve the windows for one step. The paths of the fixed agents stay as they are."""
        windows = self._windows
        self._is_fixed = is_fixed
        order = self._random.permutation(len(is_fixed)).astype(np.int32)
        if self._may_extend and self._usual_work >= _TUNED.work_for_extending:
            windows.promised[:] = windows.paths.shape[1] - 2  # all but the last move
            measure_delays(windows)
            self._round(extend, order)
            windows.promised[:] = 0
        measure_delays(windows)
        work = self._improve(situation, order, SEARCH_SHARE)
        if self._is_in_step and not situation.step_work:
            while max(work, self._usual_work) < _TUNED.needed_work:  # use the next step's time too
                until = np.ceil(situation.spent() - SEARCH_SHARE) + SEARCH_SHARE
                work += self._improve(situation, order, until)
            work = min(work, 2 * _TUNED.work_for_extending)
            self._usual_work += (work - self._usual_work) / _TUNED.memory
        self._context.stats.update(
            chains=sum(epibt.chains for epibt in self.searches),
            expanded_states=sum(epibt.search.expanded for epibt in self.searches),
        )

    def _improve(self, situation: Situation, order: Ints, until: float) -> float:
        """Run rounds until that share of the step's time has passed, or the work is used up.

        The speed of one round sets the work of the next. Return the work done per agent, or
        infinity if no zoning had anything left to improve.
        """
        per_agent = _TUNED.most_work if self._is_in_step else _TUNED.most_work_if_late
        most = situation.step_work or per_agent * len(order)
        done = idle_rounds = 0
        while done < most and (spent := situation.spent()) < until:
            work = most // _TUNED.rounds + 1
            if not situation.step_work:
                share = min(1 / _TUNED.rounds, _TUNED.share_of_time_left * (until - spent))
                work = min(work, max(int(share * self._speed), _TUNED.least_round_work))
            expanded = self._round(improve, order, work)
            done += expanded
            speed = expanded / max(situation.spent() - spent, 1e-6)
            # A short round is mostly overhead, so it can raise the estimate but not lower it.
            is_full_round = expanded >= work > _TUNED.least_round_work
            self._speed = speed if is_full_round else max(self._speed, speed)
            idle_rounds = 0 if expanded else idle_rounds + 1
            if idle_rounds == _TUNED.zonings:
                return np.inf
        return done * len(self.searches) / len(order)

    def _round(self, kernel: Callable[..., None], *arguments: object) -> int:
        """Run the kernel in each zone of the next zoning. Return the work of the busiest thread."""
        self._rounds_done += 1
        zones = self._zonings[self._rounds_done % _TUNED.zonings]
        find_zones(self._windows, zones, self._zone_of)
        self._zone_of[self._is_fixed] = NONE
        searches = self.searches
        for epibt in searches:
            epibt.search.zones = zones
            epibt.search.locked[:] = ENDLESS * self._is_fixed
        before = [epibt.search.expanded for epibt in searches]
        self._context.team.run(lambda zone: kernel(searches[zone], *arguments), len(searches))
        return max(epibt.search.expanded - before[zone] for zone, epibt in enumerate(searches))


def _cut_into_zones(floor: Floor, count: int, random: np.random.Generator) -> Flags:
    """Return each vertex's zone. The zones are rings of equal size around a random vertex."""
    area = np.flatnonzero(floor.area)
    ranks = floor.reach(random.choice(area))[area].argsort(kind="stable").argsort()
    zones = np.zeros(floor.graph.vertices, np.uint8)
    zones[area] = ranks * count // len(area)
    return zones
