"""Algorithms 1 and 2 of Zhang et al. (2021), from the high-level plans on."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.hierarchy.handover import (
    Handover,
    admit_entrants,
    advance_time,
    fix_crossings,
)
from hmapp.hierarchy.recovery import Recovery
from hmapp.hierarchy.regional import RegionalSearch
from hmapp.jit.arrays import NONE


class RegionalFailure(Exception):  # noqa: N818 (the paper's word)
    """A region could not be planned, so HMAPP has to restart."""


@dataclass
class Coordinator:
    handover: Handover
    regional: RegionalSearch
    recovery: Recovery
    counts: Counter[str]
    # Who replans first decides who is delayed, so in a fixed order a restart can repeat a failure.
    region_order: NDArray[np.int64]
    region: int | None = None  # the last to be solved, or tried

    def plan_all_regions(self) -> None:
        """Algorithm 1, lines 3 to 23. On return, the schedule holds a path for every visit."""
        handover = self.handover
        for region in self._regions(handover.schedule.first_in_region != NONE):
            self._solve(region)
        while advance_time(handover):
            for region in self._regions(handover.awaited):
                if admit_entrants(handover, region):
                    self._replan(region)
            for region in self._regions(handover.delayed):
                self._replan(region)

    def _regions(self, marked: NDArray[Any]) -> list[int]:
        return self.region_order.compress(marked.take(self.region_order)).tolist()

    def _replan(self, region: int) -> None:
        """Algorithm 2."""
        self.counts["replans"] += 1
        self._solve(region)
        fix_crossings(self.handover, region)

    def _solve(self, region: int) -> None:
        self.region = region
        if reason := self.recovery.plan_region(self.handover, self.regional, region, self.counts):
            raise RegionalFailure(f"region {region} {reason}")
