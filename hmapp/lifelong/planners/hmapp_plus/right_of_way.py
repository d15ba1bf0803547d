"""The right of way in lanes: nobody enters one against an agent who must come out of it.

A *lane* is a dead end, or a stretch with no way around, in which two agents cannot pass. The
junction beyond each of its ends is a *gate*. In each step, the agents' best ways are followed ahead
to see who will pass through which lane, and each lane gets a timetable (`timetable.py`).

An agent whose turn has not come is *barred* from the lane and its gate. If its turn is far off, it
*rests*: it has no goal for now, so anybody may push it aside, and it ends up where nobody passes.
The longer an agent has waited, the sooner its turn comes. Between two halls, agents cross in
convoys (`direction.py`).
"""

import itertools
from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import FAR, NONE, Ints, new_table
from hmapp.lifelong.planners.hmapp_plus.direction import LaneDirection
from hmapp.lifelong.planners.hmapp_plus.timetable import Passage, Timetable
from hmapp.search.windows import passages
from hmapp.search.windows.astar import Windows


@dataclass(frozen=True)
class RightOfWayParameters:
    horizon: int = 200
    """How many steps of each agent's way are searched for lanes."""
    fleet_steps: int = 500_000
    """The most such steps of all agents together."""
    fleet_steps_if_short_of_time: int = 20_000
    """The same, where the time is worth more to the search of the windows."""
    slack: int = 8
    """The steps by which a resting agent sets out early, besides half of its way to the gate."""
    shortest_queue: int = 6
    """Fewer agents at a lane are left to the windows, if those see far enough."""
    most_waiting: int = 16
    """How many agents may add their weight to the one that they wait for."""


_TUNED = RightOfWayParameters()


class RightOfWay:
    def __init__(self, windows: Windows, is_short_of_time: bool) -> None:
        agents = len(windows.paths)
        self._windows = windows
        self._window = windows.paths.shape[1] - 1
        steps = _TUNED.fleet_steps_if_short_of_time if is_short_of_time else _TUNED.fleet_steps
        self._horizon = min(_TUNED.horizon, steps // agents + 1)
        self._foreseen = new_table(passages.Passage, 2 * agents + 1)
        self._bars = np.asarray(windows.bars)
        self._lanes = np.asarray(windows.lanes.lanes)
        self._directions = [LaneDirection() for _ in self._lanes]
        self.waits = np.zeros(agents, bool)  # who is waiting for its turn
        self.awaited_by = np.zeros(agents)  # how many are waiting for each agent to pass

    def decide(self, ages: Ints) -> None:
        """Set the windows' bars, and take away the goals of the agents that rest or make way.

        `ages` has the steps for which each agent has been heading for its next stop.
        """
        if not self._directions:
            return
        self._bars["until"] = self.awaited_by[:] = self.waits[:] = 0
        self._making_way: set[int] = set()
        self._resting: list[Passage] = []
        shared = self._shared_passages()
        age_list = ages.tolist()
        for lane, of_lane in itertools.groupby(shared, key=lambda passage: passage.lane):
            self._regulate(lane, [*of_lane], age_list)
        # To make way may cost a long detour, which no window would find worth it with a goal.
        self._windows.rows[[*self._making_way]] = NONE
        in_lanes = {passage.agent for passage in shared if passage.position}
        for passage in self._resting:  # each still makes its stops before the lane
            if passage.stop or passage.agent not in in_lanes:
                self._windows.rows[passage.agent, passage.stop :] = NONE

    def _shared_passages(self) -> list[Passage]:
        """Return the foreseen passages through the lanes that have more than one, lane by lane."""
        count = passages.foresee_passages(self._windows, self._horizon, self._foreseen)
        found = np.asarray(self._foreseen)[:count]
        found = found[np.bincount(found["lane"])[found["lane"]] > 1]
        found = found[found["lane"].argsort(kind="stable")]
        lengths = self._lanes["length"][found["lane"]].tolist()
        return [Passage(length, *row) for length, row in zip(lengths, found.tolist(), strict=True)]

    def _regulate(self, lane: int, of_lane: list[Passage], ages: list[int]) -> None:
        """Decide who may go on in one lane, who must back out of it, and who must wait outside."""
        inside = {passage.agent: passage for passage in of_lane if passage.position}
        coming = [passage for passage in of_lane if passage.agent not in inside]
        busy = [p for p in inside.values() if self._windows.rows[p.agent, 0] != NONE]
        timetable = Timetable()
        for idle in {*inside.values()} - {*busy}:
            exits = [p.exit for p in busy + coming if p.reach() >= idle.depth(p.exit)]
            if exits:  # it is in somebody's way
                self._send_out(idle, exits[0], timetable)
        if self._is_left_to_windows(busy + coming):
            return
        direction = self._directions[lane]
        if self._lanes["second_gate"][lane] != NONE:  # it is no dead end
            direction.reverse_if_due(busy, coming)
            coming = [passage.straight_on() for passage in coming]
            busy = [p if p.entry == direction.exit else p.straight_on() for p in busy]
        going = self._choose_going(busy, timetable, direction)
        direction.note(
            [p for p in busy if p.entry != direction.exit or p.agent in self._making_way]
        )
        for passage, time in timetable.book_all(coming, ages):
            if time - passage.enters <= self._window:
                going.append(passage)
            if time > passage.enters and passage.agent not in self._making_way:
                self._bar(passage, time)
        waiting = min(len(busy) + len(coming) - len(going), _TUNED.most_waiting)
        for passage in going:
            self.awaited_by[passage.agent] += waiting if passage.position else waiting / 2

    def _is_left_to_windows(self, users: list[Passage]) -> bool:
        """A few agents share a lane better than by turns, if any two meet in sight of the gate."""
        depth = sorted([0, 0, *map(Passage.reach, users)])[-2]  # the second deepest
        # Two who both need its far end must see the way there and back.
        sight = 2 * depth if users and depth >= users[0].length else depth
        return len(users) < _TUNED.shortest_queue and sight + 2 < self._window

    def _choose_going(
        self, inside: list[Passage], timetable: Timetable, direction: LaneDirection
    ) -> list[Passage]:
        """Return those inside who may go on, and send out all who are in their way.

        They are taken from the farthest from the lane's exit. Once one of them is heading for the
        exit, a nearer agent who moves against it may go on only if it turns and is out first.
        """
        end = direction.exit
        going = []
        first_out = 0 if direction.is_backing_out else FAR  # when the first so far will be out
        for passage in sorted(inside, key=lambda passage: -passage.depth(end)):
            is_out_first = passage.exit == end and passage.leaves < first_out
            if first_out == FAR or is_out_first or passage.entry != end:
                going.append(passage)
                timetable.book(passage._replace(enters=-1), -1)  # it has entered already
                if is_out_first:
                    first_out = passage.leaves
            else:
                self._send_out(passage, end, timetable)
                self.waits[passage.agent] = not direction.is_stuck
        return going

    def _bar(self, passage: Passage, until: int) -> None:
        """Keep an agent who is outside from entering before that time."""
        self._bars[passage.agent] = passage.lane, passage.entry, until
        self.waits[passage.agent] = True
        if passage.enters == 0:  # it stands on the gate
            self._making_way.add(passage.agent)
        elif until - passage.enters > _TUNED.slack + passage.enters / 2:
            self._resting.append(passage)

    def _send_out(self, passage: Passage, end: int, timetable: Timetable) -> None:
        """Make an agent who is inside leave by that end."""
        self._bars[passage.agent] = passage.lane, end, FAR
        self._making_way.add(passage.agent)
        timetable.keep_clear(end, passage.depth(end))
