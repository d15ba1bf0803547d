"""A planner of single steps, as one for robots that move in their own time.

It is asked for steps from where the robots' paths end, as if they were there already.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.lifelong.planners.waiting import wait_where_blocked
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Floor, Planner, Situation
from hmapp.runtime.context import Context

_BACKLOG = 3  # steps beyond those promised; a robot whose path is longer gets no more for now


class Stepwise:
    def __init__(self, planner: Planner, referee: Referee) -> None:
        self._planner, self._referee, self._steps, self._time = planner, referee, 0, -1

    def prepare(self, situation: Situation, context: Context) -> None:
        self.window = situation.promised_steps + _BACKLOG + 1
        if hasattr(self._planner, "prepare"):
            self._planner.prepare(situation, context)

    def revise_paths(
        self, situation: Situation, paths: IntGrid, promised: Ints, context: Context
    ) -> tuple[IntGrid, NDArray[np.bool_]]:
        """With a step for each that has passed, and at least one."""
        count, self._time = min(max(situation.time - self._time, 1), self.window), situation.time
        is_held = (paths[:, self.window - 1 :] != paths[:, -1:]).any(axis=1)
        is_held |= promised >= self.window
        closed = situation.floor.closed
        if situation.lasting and _is_cut_off(situation.floor, situation.goals, paths).any():
            situation = replace(situation, floor=situation.lasting)  # they drive up to queue
        for number in range(count):
            states = paths[:, -1].copy()
            share = replace(
                situation,
                time=self._steps,
                states=states.copy(),
                goals=_goals_after(situation, paths),
                spent=lambda done=number: situation.spent() * count - done,  # type: ignore[misc]
            )
            self._steps += 1
            wanted = self._referee.judge(states, self._planner.plan(share, context), self._steps)
            bits = situation.floor.graph.heading_bits
            is_barred = closed[wanted >> bits] & (wanted >> bits != states >> bits)
            wanted = np.where(is_held | is_barred, states, wanted)
            after = wait_where_blocked(situation.floor.graph, states, wanted, may_rotate=False)
            paths = np.column_stack([paths, after])
        return paths, np.ones(len(paths), bool)


def _goals_after(situation: Situation, paths: IntGrid) -> IntGrid:
    """Without the stops that the paths make, nor any from the first that is cut off."""
    floor, goals = situation.floor, situation.goals.copy()
    for vertices in paths.T[1:] >> floor.graph.heading_bits:
        arrives = vertices == goals[:, 0]
        goals[arrives, :-1], goals[arrives, -1] = goals[arrives, 1:], NONE
    goals[_is_cut_off(floor, goals, paths)] = NONE
    return goals


def _is_cut_off(floor: Floor, goals: IntGrid, paths: IntGrid) -> NDArray[np.bool_]:
    if not floor.closed.any():
        return np.zeros(len(goals), bool)
    stops, ends = goals[:, 0], paths[:, -1]
    is_cut_off = stops != NONE
    if not floor.graph.layout.map.one_way:  # one table then settles it for most
        is_near = np.isfinite(floor.reach(floor.hub)) & ~floor.closed
        is_cut_off &= ~(is_near[stops] & is_near[ends >> floor.graph.heading_bits])
    for robot in np.flatnonzero(is_cut_off):
        is_cut_off[robot] = np.isinf(floor.distances(int(stops[robot]))[ends[robot]])
    return is_cut_off
