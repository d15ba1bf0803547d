"""What a valid shift tells of its batteries, and whether its chargers are enough."""

import math
from typing import NamedTuple

import numpy as np

from hmapp.problem.lifelong.stalls import Stall
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.shifts.levels import Levels
from hmapp.problem.shifts.shift import Shift, ShiftRun

_DUST = 1e-9  # so that rounding does not cost a charger one of its robots


class _Supply(NamedTuple):
    """The robots and the chargers of one zone."""

    robots: int
    chargers: int
    most_robots: int  # that these chargers keep going, if they never stand empty
    least_chargers: int  # that keep these robots going, likewise
    description: str

    @property
    def is_short(self) -> bool:
        return self.robots > self.most_robots


def _supply(shift: Shift, zone: int) -> _Supply:
    assert shift.battery
    map = shift.instance.map
    share = shift.battery.charging_share
    robots = int((shift.zones == zone).sum())
    chargers = int((mutually_reachable(map).ravel()[[*shift.chargers]] == zone).sum())
    most = math.floor(chargers / share + _DUST)
    where = ""
    if robots < len(shift.zones):
        start = shift.instance.starts[shift.zones == zone][0]
        where = f"in the zone of {map.show(start)}, "
    keep = "1 charger keeps" if chargers == 1 else f"{chargers} chargers keep"
    going = f"at most {most:,} {'robot' if most == 1 else 'robots'} going"
    there = "there is 1" if robots == 1 else f"there are {robots:,}"
    description = f"{where}{keep} {going}, and {there}"
    return _Supply(robots, chargers, most, math.ceil(robots * share - _DUST), description)


def battery_figures(shift: Shift, run: ShiftRun, levels: Levels) -> dict[str, float | str]:
    """Return the figures of the batteries and the chargers, by their names in a job's `stats`."""
    supplies = [_supply(shift, zone) for zone in np.unique(shift.zones).tolist()]
    offered = len(shift.chargers) * run.seconds
    figures: dict[str, float | str] = {
        "ran_flat": len(levels.flat),
        "lowest_level": float(levels.at_begins.min(initial=levels.last.min())),
        "mean_last_level": float(levels.last.mean()),
        "chargers": len(shift.chargers),
        "charger_utilisation": float(levels.rising.sum() / offered) if offered else 0.0,
        "least_chargers": sum(supply.least_chargers for supply in supplies),
    }
    if short := [supply.description for supply in supplies if supply.is_short]:
        figures["too_few_chargers"] = "; ".join(short)
    return figures


def charging_until(shift: Shift, levels: Levels | None, zone: int) -> float:
    """Return the last time at which the level of one of the zone's robots rose, or else 0."""
    if not levels:
        return 0.0
    counts = (shift.zones[levels.robots] == zone) & (levels.rising > 0)
    return float((levels.begins + levels.rising)[counts].max(initial=0))


def charging_stall(shift: Shift, zone: int, since: float) -> Stall:
    """Describe a zone whose robots do nothing but charge, for longer than a full charge takes."""
    what = "the robots only charged, or waited for a charger"
    description = f"stalled since {since:.0f} s: {what}: {_supply(shift, zone).description}"
    return Stall(int(since), np.flatnonzero(shift.zones == zone).tolist(), description)


def flat_stall(shift: Shift, run: ShiftRun, levels: Levels, earlier: Stall | None) -> Stall:
    """Describe a run that ends with a flat robot. `earlier` is any stall that it was in by then."""
    robot, *others = levels.flat
    place = run.timeline.indices[run.timeline.last_rows(shift.instance.agents)[robot]]
    who = f"robot {robot} ran flat at {shift.instance.map.show_index(place)}"
    who += f", as did {len(others)} more" * bool(others)
    when = f"{run.seconds:,.0f} s"
    if earlier:
        description = f"{earlier.description}; then, after {when}, {who}"
        return Stall(earlier.since, earlier.agents, description)
    supply = _supply(shift, int(shift.zones[robot]))
    why = supply.description
    if not supply.is_short:
        why = (
            f"it got to no free charger in time, although {why}. Try more chargers, or a higher "
            "battery.low"
        )
    return Stall(int(run.seconds), levels.flat, f"stalled after {when}, when {who}: {why}")
