"""What a region tries, when its search fails, before HMAPP has to restart."""

from collections import Counter
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hmapp.hierarchy.regions.ecbs import RegionalSearch
from hmapp.hierarchy.regions.handover import Handover
from hmapp.hierarchy.regions.making_way import make_way
from hmapp.hierarchy.regions.undo_crossings import rewind, take_back
from hmapp.options import check_whole

_CLEARINGS = 10
_MOST_CULPRITS = 8  # more are a queue
_CLEARING_SLACK, _CLEARING_STALL = 64, 8  # steps, and tree nodes


class Recovery(Protocol):
    def plan_region(
        self, handover: Handover, regional: RegionalSearch, region: int, counts: Counter[str]
    ) -> str | None:
        """Have the region's visits planned, or say why that could not be done."""


@dataclass(frozen=True)
class NoRecovery:
    """As in the paper: any failure is a restart."""

    def plan_region(
        self, handover: Handover, regional: RegionalSearch, region: int, counts: Counter[str]
    ) -> str | None:
        return regional.solve(region)


@dataclass(frozen=True, kw_only=True)
class LocalRecovery:
    """Allow longer waits and detours; then take back the crossings of the visits that conflict.

    An agent whose crossing is taken back is ready to cross again, and then plans around the others.
    Recovered regions are no longer within w of their best.
    """

    stall_limit: int = 150  # tree nodes that may bring no fewer conflicts, before a search gives up
    rounds: int = 6

    def __post_init__(self) -> None:
        check_whole("recovery.stall_limit", self.stall_limit, 1)
        check_whole("recovery.rounds", self.rounds, 1)

    def plan_region(
        self, handover: Handover, regional: RegionalSearch, region: int, counts: Counter[str]
    ) -> str | None:
        reason = regional.solve(region, 0, self.stall_limit)
        for attempt in range(self.rounds):
            if reason is None or handover.schedule.signal.stop:
                break
            counts["recoveries"] += 1
            if attempt == 1 and _clear_the_way(handover, regional, region):
                counts["ways_cleared"] += 1
                return None
            if attempt:
                taken = rewind(handover, region)
                taken = taken or sum(take_back(handover, visit) for visit in regional.culprits())
                counts["taken_back"] += taken
                handover.taken_back += taken
                if handover.taken_back > len(handover.schedule.visits):
                    return f"{reason}, and the crossings taken back outnumber the visits"
            reason = regional.solve(region, 16 << attempt, self.stall_limit * (attempt + 1))
        return reason


def _clear_the_way(handover: Handover, regional: RegionalSearch, region: int) -> bool:
    """For a few agents that are parked in the way. Returns whether the region is planned."""
    for _ in range(_CLEARINGS):
        culprits = np.array(regional.culprits(), np.int32)
        if len(culprits) > _MOST_CULPRITS or not make_way(handover.schedule, region, culprits):
            return False
        if regional.solve(region, _CLEARING_SLACK, _CLEARING_STALL) is None:
            return True
    return False
