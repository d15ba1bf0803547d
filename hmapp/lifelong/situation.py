"""What every lifelong planner is shown before a step. Nothing in it is still to be revealed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.lifelong.floor import Floor
from hmapp.search.windows.astar import MOST_STOPS

# How much of a step's time may have passed when each part of the work ends. A step that is missed
# costs far more than the last of its search gains.
ASSIGNMENT_SHARE = 0.25
TABLE_SHARE = 0.5
SEARCH_SHARE = 0.86


@dataclass(frozen=True)
class Situation:
    """These are the fields that the manual shows. Users' planners know it as `hmapp.Situation`."""

    floor: Floor
    time: int  # the steps taken
    steps: int  # the length of the run, or ENDLESS
    states: Ints  # per agent
    goals: IntGrid  # [agent, stop]: the vertices of its next stops, then NONE
    step_work: int | None
    spent: Callable[[], float]  # the share of the step's time; always 0 with `step_work`

    @property
    def vertices(self) -> Ints:
        return self.states >> self.floor.graph.heading_bits

    def within(self, share: float) -> Callable[[], bool]:
        """Return a test of whether less than that share of the step's time has passed."""
        return lambda: self.spent() < share


def as_goals(stops: Sequence[int]) -> list[int]:
    """Cut or pad the stops to a row of `Situation.goals`."""
    return [*stops, *[NONE] * MOST_STOPS][:MOST_STOPS]
