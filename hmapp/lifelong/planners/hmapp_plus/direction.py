"""The direction of the traffic in a lane in which agents cannot pass each other."""

from hmapp.jit.arrays import FAR
from hmapp.lifelong.planners.hmapp_plus.timetable import Passage

_STUCK_STEPS = 4  # an agent that gets no nearer to the exit for so long finds no room beyond it


class LaneDirection:
    """The direction reverses once nobody inside wants to go on, or they cannot.

    Until then everybody is carried along, since each agent that turned back for a stop would make
    the whole convoy behind it back out.
    """

    def __init__(self) -> None:
        self.exit = 0  # the end by which agents leave, 0 or 1
        self.is_stuck = False  # some agent finds no room beyond the exit
        self.is_backing_out = False  # all inside must go back, to let others out of a full hall
        # For each agent that is leaving: its least distance to the exit, and the steps since then.
        self._leaving: dict[int, tuple[int, int]] = {}

    def reverse_if_due(self, inside: list[Passage], coming: list[Passage]) -> None:
        if self.is_stuck:
            self._reverse()
            self.is_backing_out = True
        all_oppose = {passage.entry for passage in inside} == {self.exit}
        self.is_backing_out &= all_oppose and any(passage.entry != self.exit for passage in coming)
        if all_oppose and not self.is_backing_out:
            self._reverse()

    def _reverse(self) -> None:
        self.exit = 1 - self.exit
        self._leaving = {}

    def note(self, leaving: list[Passage]) -> None:
        """See whether the agents that head for the exit are getting nearer to it."""
        before = self._leaving
        self._leaving = {}
        for passage in leaving:
            depth = passage.depth(self.exit)
            least, steps = before.get(passage.agent, (FAR, 0))
            self._leaving[passage.agent] = (depth, 0) if depth < least else (least, steps + 1)
        self.is_stuck = any(steps >= _STUCK_STEPS for _, steps in self._leaving.values())
