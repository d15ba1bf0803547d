"""A robot's battery. Its *level* is the share of a full charge that is left, from 0 to 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hmapp.errors import InputError
from hmapp.options import check_number, check_whole


@dataclass(frozen=True, kw_only=True)
class LinearBattery:
    """The level rises at one rate on a charger. Anywhere else it falls at one rate, also at rest.

    Real robots use less while they stand, so a fleet that is sized by this errs on the safe side.
    """

    runtime: float = 8 * 3600.0  # the seconds from full to flat
    charge_time: float = 3600.0  # and from flat to full
    low: float = 0.2  # the level that a robot should still have when it gets to a charger
    # How many chargers there are, or their places. Unset, they are those that the layout marks.
    chargers: int | Sequence[Any] | None = None

    def __post_init__(self) -> None:
        check_number("battery.runtime", self.runtime, 10, 1e9)
        check_number("battery.charge_time", self.charge_time, 10, 1e9)
        check_number("battery.low", self.low, 0, 0.9)
        if isinstance(self.chargers, Sequence):
            if not self.chargers:
                raise InputError("battery.chargers must list at least one place")
        elif self.chargers is not None:
            check_whole("battery.chargers", self.chargers, 1)

    @property
    def charging_share(self) -> float:
        """The share of its time that a robot must spend on a charger, to go on for ever."""
        return self.charge_time / (self.runtime + self.charge_time)
