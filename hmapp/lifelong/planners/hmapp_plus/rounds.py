"""Spending a step's time on the windows: in rounds, in each of which every thread has a zone."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import ENDLESS, NONE, Flags, Ints
from hmapp.lifelong.situation import SEARCH_SHARE, Floor, Situation
from hmapp.runtime.context import Context
from hmapp.search.windows.astar import ALWAYS, Windows, measure_delays
from hmapp.search.windows.epibt import Epibt, extend, find_zones, improve

_ROUNDS = 8  # in a step; between two, the clock is read and the zones change
_ZONINGS = 7  # ways to cut the map, taken in turn, so that no border stays in an agent's way
_LEAST_WORK = 500  # expansions in a round
_MOST_WORK = 100_000  # expansions per agent in a step; more finds nothing
_MOST_WORK_IF_LATE = 5000  # for robots in their own time, whose delays undo the finer points
# Expansions per agent, as a mean of the last few steps. With fewer, windows run out faster than
# they are planned, and it is better to miss steps. Extending pays only with time for more.
_STARVING_WORK, _WORK_FOR_EXTENDING = 6, 16
_MEMORY = 4  # steps
_AGENTS_PER_ZONE = 16  # at least, or most paths would cross a border
_MOST_ZONES = 255  # a zone's number is a byte


class Rounds:
    def __init__(
        self,
        windows: Windows,
        floor: Floor,
        room: Flags,
        new_epibt: Callable[[int, Ints], Epibt],
        context: Context,
    ) -> None:
        """`new_epibt` takes a zone, and the array that will have each agent's."""
        agents, self._random = len(windows.paths), context.random("windows")
        self._windows, self._team, self._stats = windows, context.team, context.stats
        zones = min(self._team.size, max(agents // _AGENTS_PER_ZONE, 1), _MOST_ZONES)
        self._zonings = [_zones(floor, room, zones, self._random) for _ in range(_ZONINGS)]
        self._zone_of = np.zeros(agents, np.int32)
        self._searches = [new_epibt(zone, self._zone_of) for zone in range(zones)]
        self._rounds, self._speed = 0, 0.0  # in expansions per thread in a whole step's time
        self._usual_work = 2.0 * _WORK_FOR_EXTENDING

    def run(self, situation: Situation, is_fixed: NDArray[np.bool_], may_extend: bool) -> None:
        """The paths of fixed agents stay as they are."""
        windows, self._is_fixed = self._windows, is_fixed
        order = self._random.permutation(len(is_fixed)).astype(np.int32)
        if may_extend and self._usual_work >= _WORK_FOR_EXTENDING:
            windows.promised[:] = windows.paths.shape[1] - 2
            measure_delays(windows)
            self._round(extend, order)
            windows.promised[:] = 0
        measure_delays(windows)
        work = self._improve(situation, order, SEARCH_SHARE)
        if situation.following == ALWAYS and not situation.step_work:
            is_starving = self._usual_work < _STARVING_WORK
            while is_starving and work < _STARVING_WORK:
                until = math.ceil(situation.spent() - SEARCH_SHARE) + SEARCH_SHARE
                work += self._improve(situation, order, until)
            self._usual_work += (min(work, 2 * _WORK_FOR_EXTENDING) - self._usual_work) / _MEMORY
        self._stats["chains"] = sum(epibt.chains for epibt in self._searches)
        self._stats["expanded_states"] = sum(epibt.search.expanded for epibt in self._searches)

    def _improve(self, situation: Situation, order: Ints, until: float) -> float:
        """Returns the expansions per agent; infinite if it had no use for more.

        Kernels cannot read the clock, so the speed of one round sets the next one's work.
        """
        per_agent = _MOST_WORK if situation.following == ALWAYS else _MOST_WORK_IF_LATE
        most = situation.step_work or per_agent * len(order)
        done = idle = 0
        while done < most and idle < _ZONINGS and (spent := situation.spent()) < until:
            work = most // _ROUNDS + 1
            if not situation.step_work:
                share = min(1 / _ROUNDS, 0.7 * (until - spent))
                work = min(work, max(int(share * self._speed), _LEAST_WORK))
            expanded = self._round(improve, order, work)
            done, idle = done + expanded, 0 if expanded else idle + 1
            speed = expanded / max(situation.spent() - spent, 1e-6)
            # A short round is mostly overhead, so it can raise the estimate but not lower it.
            self._speed = speed if expanded >= work > _LEAST_WORK else max(self._speed, speed)
        return done * len(self._searches) / len(order) if idle < _ZONINGS else math.inf

    def _round(self, search: Callable[..., None], *arguments: object) -> int:
        """Returns the expansions of the busiest thread."""
        self._rounds += 1
        zones, searches = self._zonings[self._rounds % _ZONINGS], self._searches
        find_zones(self._windows, zones, self._zone_of)
        self._zone_of[self._is_fixed] = NONE
        for epibt in searches:
            epibt.search.zones, epibt.search.locked[:] = zones, ENDLESS * self._is_fixed
        before = [epibt.search.expanded for epibt in searches]
        self._team.run(lambda member: search(searches[member], *arguments), len(searches))
        return max(e.search.expanded - then for e, then in zip(searches, before, strict=True))


def _zones(floor: Floor, room: Flags, count: int, random: np.random.Generator) -> Flags:
    """Bands of equal size around a random vertex."""
    vertices, zones = np.flatnonzero(room), np.zeros(len(room), np.uint8)
    ranks = floor.reach(random.choice(vertices))[vertices].argsort(kind="stable").argsort()
    zones[vertices] = ranks * count // len(vertices)
    return zones
