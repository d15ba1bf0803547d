"""What the validator has found the robots to do. The figures and the replay build on it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import Floats, Ints
from hmapp.problem.shifts.holds import Holds, Rows, Uses
from hmapp.problem.shifts.levels import Levels
from hmapp.problem.shifts.occupations import Occupations


class Standstills(NamedTuple):
    """Times for which robots stand still, robot by robot and in the order of time."""

    rows: Rows
    since: Floats
    until: Floats


@dataclass(kw_only=True)
class Accounts:
    """Spans are given by their beginnings and ends in turn, in rising order."""

    holds: Holds
    # For each order:
    takers: Ints  # the robot that has begun it, or NONE
    finishes: Floats  # when it was finished, or NaN
    stops_made: Ints
    # For each row of the timeline:
    edges: Ints  # the row in the map's `edges` of the robot's move from there, or NONE
    headings: Floats  # in radians, as a robot with a body arrives; NaN if it never moves
    angles: Floats  # by which it turns there, with a sign
    turns: Floats  # the seconds that this takes
    dwells: Floats
    is_stop: NDArray[np.bool_]  # whether it makes a stop there, with or without a dwell
    is_loaded: NDArray[np.bool_]  # as it leaves
    leaves: Floats  # when it begins to turn or sets out, or else the run's end
    # For each robot, the spans in which it:
    working: list[list[float]]  # has a task
    dwelling: list[list[float]]  # is at a stop
    loaded: list[list[float]]  # has begun a task's first stop, but not its last
    # For each stop that was made, the seconds that its robot took to get there.
    legs: list[float] = field(default_factory=list)
    # For each robot that has a task at the end:
    set_out: dict[int, float] = field(default_factory=dict)  # when it set out for its next stop
    goals: dict[int, int] = field(default_factory=dict)  # the place of that stop, if it has one
    # When robots with a task stand still, though they are not at a stop, turning or late.
    waits: Standstills = field(init=False)
    # For each part of the floor that takes one robot at a time, such as a block.
    areas: list[Uses] = field(default_factory=list)
    occupations: Occupations | None = None  # where bodies could touch
    levels: Levels | None = None  # of the batteries, if the robots have any
