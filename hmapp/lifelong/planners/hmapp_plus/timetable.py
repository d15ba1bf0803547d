"""The order in which agents get a lane, and when each may enter."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hmapp.jit.arrays import FAR

_MOST_BOOKED = 16  # agents; all behind them wait alike
# Steps. An agent of this age goes before one who could enter a step sooner, and that lead grows
# with the square of its age. So agents cross in convoys, and yet nobody waits for ever.
_PATIENCE = 40
_PATIENCE_PER_VERTEX = 3  # in a long lane, where each change of direction costs much
_SHORT_VISIT = 6  # vertices; one who turns back from no deeper holds up nobody for long


class Passage(NamedTuple):
    """A row of `search.windows.passages.Passage`."""

    agent: int
    lane: int
    position: int
    entry: int
    exit: int
    enters: int
    leaves: int
    stop: int

    @property
    def turns_back(self) -> bool:
        return self.exit == self.entry

    def depth(self, end: int, length: int) -> int:
        """The steps from its position to that end's gate."""
        return length + 1 - self.position if end else self.position

    def reach(self, length: int) -> int:
        """How far from its exit it is, or has yet to get."""
        now = self.depth(self.exit, length) if self.position else 0
        return (self.leaves - self.enters + now) // 2 if self.turns_back else now or length

    def straight_on(self, length: int) -> "Passage":
        """Out by the far end, rather than back from deep inside, so that others can follow it."""
        if not self.turns_back or self.reach(length) <= _SHORT_VISIT:
            return self
        steps = self.depth(1 - self.entry, length) if self.position else length + 1
        return self._replace(exit=1 - self.entry, leaves=self.enters + steps)


class Timetable:
    """Of one lane. Its times are those at which agents are on its gates, end by end."""

    def __init__(self, length: int) -> None:
        self.length = length
        self._free = [0, 0]  # once all who are to come out here have
        self._behind = [0, 0]  # just after the last who goes in here
        self._next_out = [-FAR, -FAR]  # of those who are inside when the last has gone in

    def earliest(self, passage: Passage) -> int:
        """One who turns back may go in against another, if it is out again first."""
        end = passage.entry
        time = max(passage.enters, self._behind[end])
        is_nested = (
            passage.turns_back and time + passage.leaves - passage.enters < self._next_out[end]
        )
        return time if is_nested else max(time, self._free[end])

    def book(self, passage: Passage, time: int) -> None:
        leaves, end = time + passage.leaves - passage.enters, passage.exit
        self._behind[passage.entry] = time + 1
        self.keep_clear(end, leaves)
        if passage.turns_back or not time <= self._next_out[end] <= leaves:
            self._next_out[end] = leaves
        if passage.turns_back:  # from the other end, one may follow it out
            self.keep_clear(1 - end, leaves - self.length - 1)

    def keep_clear(self, end: int, until: int) -> None:
        self._free[end] = max(self._free[end], until + 1)

    def book_all(
        self, passages: Sequence[Passage], ages: Sequence[int]
    ) -> Iterator[tuple[Passage, int]]:
        """Each with its time."""
        patience = max(_PATIENCE, _PATIENCE_PER_VERTEX * self.length)
        waiting = {passage: -((ages[passage.agent] / patience) ** 2) for passage in passages}
        for _ in range(min(len(waiting), _MOST_BOOKED)):
            first = min(waiting, key=lambda passage: self.earliest(passage) + waiting[passage])
            del waiting[first]
            yield first, (time := self.earliest(first))
            self.book(first, time)
        yield from ((passage, self.earliest(passage)) for passage in waiting)
