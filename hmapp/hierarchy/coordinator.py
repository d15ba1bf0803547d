"""Algorithms 1 and 2 of Zhang et al. (2021), from the high-level plans on."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from hmapp.hierarchy.allowance import Allowance
from hmapp.hierarchy.regions.ecbs import RegionalSearch
from hmapp.hierarchy.regions.handover import Handover, advance_time, fix_crossings
from hmapp.hierarchy.regions.recovery import Recovery
from hmapp.hierarchy.regions.waves import in_waves
from hmapp.hierarchy.regions.workers import Workers
from hmapp.jit.arrays import NONE, Ints
from hmapp.problem.status import NoPlan, Status
from hmapp.search.adjacency import Adjacency


class RegionalFailure(Exception):  # noqa: N818 (the paper's word)
    """A region could not be planned, so HMAPP has to restart."""


@dataclass
class Coordinator:
    handover: Handover
    workers: Workers
    regional: RegionalSearch
    recovery: Recovery
    counts: Counter[str]
    neighbours: Adjacency  # of the regions
    # Who replans first decides who is delayed, so in a fixed order a restart can repeat a failure.
    region_order: Ints
    allowance: Allowance | None
    region: int | None = None  # the last hard one

    def plan_all_regions(self) -> None:
        """Algorithm 1, lines 3 to 23. On return, every visit has had its path."""
        handover = self.handover
        self._plan(self._regions(handover.schedule.first_in_region != NONE))
        while advance_time(handover):
            for wave in in_waves(self.neighbours, self._regions(handover.first_waiting != NONE)):
                self.counts["replans"] += self._plan(wave, admit=True)
            self.counts["replans"] += self._plan(self._regions(handover.delayed))

    def _regions(self, marked: NDArray[Any]) -> Ints:
        return self.region_order.compress(marked.take(self.region_order))

    def _plan(self, regions: Ints, admit: bool = False) -> int:
        """Algorithm 2, for regions that do not affect each other. Returns how many needed it."""
        self._allow_work(len(regions))
        planned, hard = self.workers.plan(regions, admit)
        for self.region in hard:
            self.counts["hard_replans"] += 1
            self._check_allowance()
            reason = self.recovery.plan_region(
                self.handover, self.regional, self.region, self.counts
            )
            if reason:
                self._check_allowance()
                raise RegionalFailure(f"region {self.region} {reason}")
            fix_crossings(self.handover, self.region)
        return planned

    def _allow_work(self, tries: int) -> bool:
        if self.allowance is None:
            return True
        return self.regional.allow_work(self.allowance.states_by(self.handover.time), tries or 1)

    def _check_allowance(self) -> None:
        if not self._allow_work(1):
            raise NoPlan(Status.FAILED, f"it stalled at timestep {self.handover.time}")
