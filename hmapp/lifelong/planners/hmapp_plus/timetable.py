"""The order in which agents get a lane, and when each may enter.

Agents cannot pass each other in a lane. Its ends are numbered 0 and 1, and the junction beyond an
end is its *gate*. All times count in steps from now, and say when an agent is on a gate.
"""

from collections.abc import Iterator
from typing import NamedTuple

from hmapp.jit.arrays import FAR

_MOST_BOOKED = 16  # agents get a turn of their own; all behind them wait alike
# An agent that has been under way for so many steps goes before one who could enter a step sooner.
# That lead grows with the square of its age. So agents cross in convoys, yet nobody waits for ever.
_PATIENCE = 40
_PATIENCE_PER_VERTEX = 3  # of a long lane, where each change of direction costs much
_SHORT_VISIT = 6  # vertices; an agent that turns back from no deeper holds up nobody for long


class Passage(NamedTuple):
    """One agent's way through a lane, if nobody held it up.

    After `length`, the fields are those of `search.windows.passages.Passage`.
    """

    length: int  # of the lane, in vertices
    agent: int
    lane: int
    position: int  # the agent's distance from gate 0 if it is inside, and otherwise 0
    entry: int  # the end that it comes from; if it is inside, the end that it moves away from
    exit: int  # the end that it leaves by
    enters: int  # the time at which it is on the gate of its entry
    leaves: int  # the time at which it is on the gate of its exit
    stop: int  # which of its stops it heads for as it enters

    @property
    def turns_back(self) -> bool:
        return self.exit == self.entry

    def depth(self, end: int) -> int:
        """Return the steps from the position of an agent inside to that end's gate."""
        return self.length + 1 - self.position if end else self.position

    def reach(self) -> int:
        """Return the greatest distance from its exit at which the agent will be in the lane."""
        now = self.depth(self.exit) if self.position else 0
        return (self.leaves - self.enters + now) // 2 if self.turns_back else now or self.length

    def straight_on(self) -> "Passage":
        """Replace a turn deep inside with leaving by the far end, so that others can follow."""
        if not self.turns_back or self.reach() <= _SHORT_VISIT:
            return self
        steps = self.depth(1 - self.entry) if self.position else self.length + 1
        return self._replace(exit=1 - self.entry, leaves=self.enters + steps)


class Timetable:
    """The bookings of one lane. Each list has a time for each end."""

    def __init__(self) -> None:
        self._clear_from = [0, 0]  # when all who are to come out here have done so
        self._next_in = [0, 0]  # just after the last who goes in here
        self._next_out = [-FAR, -FAR]  # when the next comes out here, once the last has gone in

    def earliest(self, passage: Passage) -> int:
        """Return when the agent can enter.

        One who turns back may go in against another, if it is out again before that one.
        """
        end = passage.entry
        time = max(passage.enters, self._next_in[end])
        is_out_first = (
            passage.turns_back and time + passage.leaves - passage.enters < self._next_out[end]
        )
        return time if is_out_first else max(time, self._clear_from[end])

    def book(self, passage: Passage, time: int) -> None:
        """Enter the passage in the timetable, as beginning at that time."""
        end = passage.exit
        leaves = time + passage.leaves - passage.enters
        self._next_in[passage.entry] = time + 1
        self.keep_clear(end, leaves)
        if passage.turns_back or not time <= self._next_out[end] <= leaves:
            self._next_out[end] = leaves
        if passage.turns_back:  # an agent from the other end may follow it out
            self.keep_clear(1 - end, leaves - passage.length - 1)

    def keep_clear(self, end: int, until: int) -> None:
        self._clear_from[end] = max(self._clear_from[end], until + 1)

    def book_all(self, passages: list[Passage], ages: list[int]) -> Iterator[tuple[Passage, int]]:
        """Yield each passage with its time to enter, in the order of their turns."""
        leads = {
            p: (ages[p.agent] / max(_PATIENCE, _PATIENCE_PER_VERTEX * p.length)) ** 2
            for p in passages
        }
        for _ in range(min(len(leads), _MOST_BOOKED)):
            first = min(leads, key=lambda passage: self.earliest(passage) - leads[passage])
            del leads[first]
            time = self.earliest(first)
            self.book(first, time)
            yield first, time
        for passage in leads:
            yield passage, self.earliest(passage)
