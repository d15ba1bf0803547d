"""Checks the robots' charges, and works out their batteries' levels from them.

Each robot starts full. Within a charge its level rises, up to 1. At all other times it falls.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import Floats, Ints, nones
from hmapp.problem.one_shot.validator import first_true
from hmapp.problem.shifts.faults import fault
from hmapp.problem.shifts.holds import SAME_TIME, TOLERANCE
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.spans import seconds_within


@dataclass(frozen=True, eq=False, kw_only=True)
class Levels:
    # For each charge, robot by robot and in the order of time:
    robots: Ints
    places: Ints
    begins: Floats
    ends: Floats
    at_begins: Floats  # the level
    at_ends: Floats
    rising: Floats  # the seconds from its begin for which the battery is not yet full
    # For each robot:
    last: Floats  # its level at the run's end
    flat: list[int]  # the robots that have nothing left then


def check_levels(shift: Shift, run: ShiftRun, working: list[list[float]]) -> Levels | None:
    """Return the levels of a run whose timeline is valid, or None if it has no batteries.

    `working` has the spans in which each robot has a task. Raise InvalidPlanError for a charge that
    cannot be, and for a run that goes on after a robot ran flat.
    """
    charges = np.sort(run.charges, order=["robot", "begins", "ends"])
    battery = shift.battery
    if not battery:
        if len(charges):
            raise fault(charges["begins"][0], "charges without a battery", int(charges["robot"][0]))
        return None
    robots = shift.instance.agents
    levels = Levels(
        robots=charges["robot"],
        places=nones(len(charges)),
        begins=charges["begins"],
        ends=charges["ends"],
        at_begins=np.zeros(len(charges)),
        at_ends=np.zeros(len(charges)),
        rising=np.zeros(len(charges)),
        last=np.zeros(robots),
        flat=[],
    )
    firsts = levels.robots.searchsorted(np.arange(robots + 1)).tolist()
    flat_times = []
    for robot, rows in enumerate(run.timeline.by_robot(robots)):
        own = slice(firsts[robot], firsts[robot + 1])
        levels.places[own] = _check_charges(
            shift, run, robot, rows, levels.begins[own], levels.ends[own], working[robot]
        )
        flat_times.append(_follow_level(shift, levels, own))
    flat_at = np.array(flat_times)
    if flat_at.min() < run.seconds - SAME_TIME:
        raise fault(flat_at.min(), "runs flat, though the run goes on,", int(flat_at.argmin()))
    levels.last[:] = ((flat_at - run.seconds) / battery.runtime).clip(0, 1)
    levels.flat.extend(np.flatnonzero(flat_at <= run.seconds + SAME_TIME).tolist())
    return levels


def _check_charges(
    shift: Shift,
    run: ShiftRun,
    robot: int,
    rows: slice,
    begins: Floats,
    ends: Floats,
    working: list[float],
) -> Ints:
    """Check the charges of one robot, which has those rows of the timeline. Return their places."""

    def refuse(is_wrong: np.ndarray, what: str) -> None:
        if (charge := first_true(is_wrong)) is not None:
            place = shift.instance.map.show_index(places[charge])
            raise fault(begins[charge], what.format(place=place), robot)

    timeline = run.timeline
    stays = timeline.rows_at(rows, begins.clip(0) + TOLERANCE)
    places = timeline.indices[stays]
    departures = np.nan_to_num(timeline.departures[stays], nan=run.seconds)
    is_in_time = (begins >= 0) & (begins <= ends) & (ends <= run.seconds + TOLERANCE)
    refuse(~is_in_time, "has a charge out of its time")
    refuse(begins < np.append(0, ends[:-1]) - TOLERANCE, "begins a charge within another")
    refuse(ends > departures + TOLERANCE, "does not stay on {place} for its charge")
    refuse(~np.isin(places, shift.chargers), "charges on {place}, which is no charger,")
    has_task = seconds_within(np.array(working), begins, ends) > SAME_TIME
    refuse(has_task, "has a task during the charge that it begins")
    return places


def _follow_level(shift: Shift, levels: Levels, own: slice) -> float:
    """Enter the levels of one robot's charges. Return when it runs flat, if it takes no more."""
    battery = shift.battery
    assert battery
    flat_at = battery.runtime
    for charge in range(own.start, own.stop):
        begins = float(levels.begins[charge])
        ends = float(levels.ends[charge])
        if flat_at < begins - SAME_TIME:
            break
        before = min(max((flat_at - begins) / battery.runtime, 0), 1)
        after = min(before + (ends - begins) / battery.charge_time, 1)
        levels.at_begins[charge] = before
        levels.at_ends[charge] = after
        levels.rising[charge] = (after - before) * battery.charge_time
        flat_at = ends + after * battery.runtime
    return flat_at
