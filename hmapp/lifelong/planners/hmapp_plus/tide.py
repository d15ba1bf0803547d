"""The way in which traffic leaves a lane."""

from collections.abc import Sequence

from hmapp.jit.arrays import FAR
from hmapp.lifelong.planners.hmapp_plus.timetable import Passage

_STUCK_STEPS = 4  # one who gets no nearer to its way out for so long finds no room beyond


class Tide:
    """It turns once nobody inside wants to go on, or they cannot. Until then it carries all along,
    since each who turned back for a stop would make the whole convoy behind it back out."""

    def __init__(self, length: int) -> None:
        self.way = 0  # the end by which agents leave
        self.is_backing = False  # all inside must go that way, to let others out of a full hall
        self.is_stuck = False
        self._length = length
        self._leaving: dict[int, tuple[int, int]] = {}  # by agent: least depth, and steps since

    def turn_if_due(self, inside: Sequence[Passage], coming: Sequence[Passage]) -> None:
        if self.is_stuck:
            self._turn()
            self.is_backing = True
        all_go_back = bool(inside) and all(passage.entry == self.way for passage in inside)
        self.is_backing &= all_go_back and any(passage.entry != self.way for passage in coming)
        if all_go_back and not self.is_backing:
            self._turn()

    def _turn(self) -> None:
        self.way, self._leaving = 1 - self.way, {}

    def note(self, leaving: Sequence[Passage]) -> None:
        before, self._leaving = self._leaving, {}
        for passage in leaving:
            depth = passage.depth(self.way, self._length)
            least, steps = before.get(passage.agent, (FAR, 0))
            self._leaving[passage.agent] = (depth, 0) if depth < least else (least, steps + 1)
        self.is_stuck = any(steps >= _STUCK_STEPS for _, steps in self._leaving.values())
