"""Nobody enters a lane against one who must come out of it.

Those whose turn has not come are barred from the lane and its gate. If it is far off they rest:
they have no goal for now, so anybody may push them aside, and they end up where nobody passes.

The longer one has waited, the sooner its turn comes. Between two halls agents cross in convoys,
which turn round when none wants to go on, or the hall ahead is full.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from hmapp.jit.arrays import FAR, NONE, Ints, new_table
from hmapp.lifelong.planners.hmapp_plus.tide import Tide
from hmapp.lifelong.planners.hmapp_plus.timetable import Passage, Timetable
from hmapp.search.windows import passages
from hmapp.search.windows.astar import Windows

_HORIZON = 200  # steps of each agent's way in which lanes are looked for
_MOST_STEPS = 500_000  # of all agents' ways together
_MOST_HASTY_STEPS = 20_000  # where the time is worth more to the search
_SLACK = 8  # steps by which an agent sets out early, besides half of its way to the gate
_SHORTEST_QUEUE = 6  # agents; the windows alone sort out fewer, if they see far enough
_MOST_WAITING = 16  # agents who add their weight to the one that they wait for


class RightOfWay:
    def __init__(self, windows: Windows, is_hasty: bool) -> None:
        self._windows, agents = windows, len(windows.paths)
        self._foreseen = new_table(passages.Passage, 2 * agents + 1)
        self._horizon = min(
            _HORIZON, (_MOST_HASTY_STEPS if is_hasty else _MOST_STEPS) // agents + 1
        )
        self._bars, self._lanes = np.asarray(windows.bars), np.asarray(windows.lanes.lanes)
        self.waits = np.zeros(agents, bool)  # for its turn
        self.awaited_by = np.zeros(agents)
        self._tides = [Tide(length) for length in self._lanes["length"].tolist()]

    def decide(self, ages: Ints) -> None:
        """Set the windows' bars, and take the goals of those who rest out of them."""
        if not len(self._lanes):
            return
        self._bars["until"] = self.awaited_by[:] = self.waits[:] = 0
        count = passages.foresee_passages(self._windows, self._horizon, self._foreseen)
        found = np.asarray(self._foreseen)[:count]
        found = found[np.bincount(found["lane"])[found["lane"]] > 1]
        listed = [*map(Passage._make, found[found["lane"].argsort(kind="stable")].tolist())]
        self._backing, self._resting = set[int](), list[Passage]()
        in_the_way, aged = {passage.agent for passage in listed if passage.position}, ages.tolist()
        for _, of_lane in itertools.groupby(listed, key=lambda passage: passage.lane):
            self._regulate([*of_lane], aged)
        # To make way may cost a long detour, which no window would ever find worth it.
        self._windows.rows[[*self._backing]] = NONE
        for passage in self._resting:
            if passage.stop or passage.agent not in in_the_way:
                self._windows.rows[passage.agent, passage.stop :] = NONE

    def _regulate(self, of_lane: Sequence[Passage], ages: Sequence[int]) -> None:
        here = {passage.agent: passage for passage in of_lane if passage.position}
        coming = [passage for passage in of_lane if passage.agent not in here]
        length, _, second_gate = self._lanes[of_lane[0].lane].tolist()
        timetable, window = Timetable(length), self._windows.paths.shape[1] - 1
        busy = [p for p in here.values() if self._windows.rows[p.agent, 0] != NONE]
        for passage in {*here.values()} - {*busy}:
            ends = [
                p.exit for p in busy + coming if p.reach(length) >= passage.depth(p.exit, length)
            ]
            if ends:  # it is idle, and in the way
                self._send_out(passage, ends[0], timetable)
        if _is_left_to_windows(busy + coming, length, window):
            return
        tide = self._tides[of_lane[0].lane]
        if second_gate != NONE:
            tide.turn_if_due(busy, coming)
            coming = [passage.straight_on(length) for passage in coming]
            busy = [p if p.entry == tide.way else p.straight_on(length) for p in busy]
        going = self._sort_out(busy, timetable, tide)
        tide.note([p for p in busy if p.entry != tide.way or p.agent in self._backing])
        for passage, time in timetable.book_all(coming, ages):
            if time - passage.enters <= window:
                going.append(passage)
            if time > passage.enters and passage.agent not in self._backing:
                self._hold(passage, time)
        waiting = min(len(busy) + len(coming) - len(going), _MOST_WAITING)
        for passage in going:
            self.awaited_by[passage.agent] += waiting if passage.position else waiting / 2

    def _hold(self, passage: Passage, time: int) -> None:
        self._bars[passage.agent] = passage.lane, passage.entry, time
        self.waits[passage.agent] = True
        if passage.enters == 0:
            self._backing.add(passage.agent)
        elif time - passage.enters > _SLACK + passage.enters / 2:
            self._resting.append(passage)

    def _send_out(self, passage: Passage, end: int, timetable: Timetable) -> None:
        self._bars[passage.agent] = passage.lane, end, FAR
        self._backing.add(passage.agent)
        timetable.keep_clear(end, passage.depth(end, timetable.length))

    def _sort_out(self, inside: list[Passage], timetable: Timetable, tide: Tide) -> list[Passage]:
        """Those inside who may go on. Whoever is in their way backs out, with the tide."""
        length, way = timetable.length, tide.way
        going, first_out = [], 0 if tide.is_backing else FAR
        for passage in sorted(inside, key=lambda passage: -passage.depth(way, length)):
            is_out_first = passage.exit == way and passage.leaves < first_out
            if first_out == FAR or is_out_first or passage.entry != way:
                going.append(passage)
                timetable.book(passage._replace(enters=-1), -1)
                first_out = passage.leaves if is_out_first else first_out
            else:
                self._send_out(passage, way, timetable)
                self.waits[passage.agent] = not tide.is_stuck
        return going


def _is_left_to_windows(users: Sequence[Passage], length: int, window: int) -> bool:
    """A few agents share a lane better than by turns, if any two meet within sight of the gate."""
    depth = sorted([0, 0, *(passage.reach(length) for passage in users)])[-2]
    # Two who both need its far end must see the way there and back.
    sight = 2 * depth if depth >= length else depth
    return len(users) < _SHORTEST_QUEUE and sight + 2 < window
