"""A planner of single steps, made to serve robots that move in their own time.

It is asked for steps from where the robots' paths end, as if they were there already. Nothing that
it has planned is ever revised.
"""

from dataclasses import replace

import numpy as np

from hmapp.jit.arrays import NO_INTS, NONE, IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.lifelong.floor import Floor, Mask
from hmapp.lifelong.planner import Obstacles, Planner, RevisedPaths, Terms, Workload
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.situation import Situation
from hmapp.lifelong.waiting import wait_where_blocked
from hmapp.runtime.context import Context
from hmapp.search.routes.holds import (
    add_hold,
    clear_holds,
    enter,
    free_for_move,
    new_holds,
    withdraw,
)
from hmapp.search.routes.resources import Resources, slot_between
from hmapp.search.routes.resting import Getaways, may_rest_on, new_getaways

_BACKLOG = 3  # steps beyond those promised; a robot whose path is longer gets no more for now


class Stepwise(Planner):
    revises_paths = True

    def __init__(self, planner: Planner, resources: Resources, referee: Referee) -> None:
        self._resources = resources
        self._planner = planner
        self._referee = referee
        self._steps_planned = 0  # which is the time as the planner knows it
        self._last_time = -1
        self._getaways: Getaways | None = None  # only where the table of resources has entries
        # Per robot:
        self.entries = NO_INTS  # the slot of the move by which it came to its path
        self.held_back = NO_INTS  # in how many steps it could not make the planner's move

    def prepare(
        self, situation: Situation, workload: Workload, terms: Terms, context: Context
    ) -> None:
        self.held_back = np.zeros(len(situation.states), np.int32)
        if self._resources.widest:
            self._getaways = new_getaways(new_holds(self._resources, len(situation.states)))
        self.window = terms.promised_steps + _BACKLOG + 1
        self._planner.prepare(situation, workload, terms, context)

    def revise_paths(
        self,
        situation: Situation,
        workload: Workload,
        obstacles: Obstacles,
        paths: IntGrid,
        promised: Ints,
        context: Context,
    ) -> RevisedPaths:
        """Extend the paths by a step for each that has passed, and by at least one."""
        count = min(max(situation.time - self._last_time, 1), self.window)
        self._last_time = situation.time
        has_backlog = (paths[:, self.window - 1 :] != paths[:, -1:]).any(axis=1)
        has_backlog |= promised >= self.window
        paths = np.ascontiguousarray(paths, np.int32)
        floor = situation.floor
        if _is_cut_off(floor, situation.goals, paths).any():
            situation = replace(situation, floor=obstacles.lasting)  # so they drive up to queue
        for number in range(count):
            states = paths[:, -1].copy()
            shown = replace(
                situation,
                time=self._steps_planned,
                states=states.copy(),
                goals=_goals_after(situation, paths),
                # Each of the steps gets an equal share of the time.
                spent=lambda done=number: situation.spent() * count - done,  # type: ignore[misc]
            )
            self._steps_planned += 1
            answer = self._planner.plan(shown, workload, context)
            wanted = self._referee.judge(states, answer, self._steps_planned)
            wanted = np.where(has_backlog | floor.forbids(states, wanted), states, wanted)
            allowed = wanted.astype(np.int32)
            if self._getaways:
                _wait_where_excluded(self._getaways, paths, self.entries, allowed)
            after = wait_where_blocked(floor.graph, states, allowed, may_rotate=False)
            self.held_back += after != wanted
            paths = np.column_stack([paths, after])
        return RevisedPaths(paths, np.ones(len(paths), bool))


@kernel
def _wait_where_excluded(getaways: Getaways, paths: IntGrid, entries: Ints, wanted: Ints) -> None:
    """Have each robot wait whose move is excluded by another's place, or by an earlier move.

    So does one that would get to where it may not rest, since it may have to stay there.
    """
    holds, resources = getaways.holds, getaways.holds.resources
    last = paths.shape[1] - 1
    clear_holds(holds)
    for robot in range(len(wanted)):
        here, entry = paths[robot, last], entries[robot]
        for step in range(last):
            if paths[robot, step] != here and paths[robot, step + 1] == here:
                entry = slot_between(resources, paths[robot, step], here)
        add_hold(holds, robot, here, entry, 0, 0)
    for robot in range(len(wanted)):
        index, there = holds.lasts[robot], wanted[robot]
        hold = holds.rows[index]
        if there != hold.vertex:
            slot = slot_between(resources, hold.vertex, there)
            withdraw(holds, index)
            is_free = free_for_move(holds, hold.entry, slot) == 0
            may_move = is_free and may_rest_on(getaways, there, slot, True)
            enter(holds, index)
            if may_move:
                add_hold(holds, robot, there, slot, 0, 1)
            else:
                wanted[robot] = hold.vertex


def _goals_after(situation: Situation, paths: IntGrid) -> IntGrid:
    """Return the goals that the paths leave. A robot that is cut off from its next has none."""
    goals = situation.goals.copy()
    for vertices in paths.T[1:] >> situation.floor.graph.heading_bits:
        arrives = vertices == goals[:, 0]
        goals[arrives, :-1] = goals[arrives, 1:]
        goals[arrives, -1] = NONE
    goals[_is_cut_off(situation.floor, goals, paths)] = NONE
    return goals


def _is_cut_off(floor: Floor, goals: IntGrid, paths: IntGrid) -> Mask:
    """Mark the robots that have no way from the end of their paths to their next stops."""
    if not floor.has_closures:
        return np.zeros(len(goals), bool)
    stops, ends = goals[:, 0], paths[:, -1]
    is_cut_off = stops != NONE
    if not floor.graph.layout.map.one_way:  # one table then settles it for most
        is_open = floor.area & ~floor.closed
        is_cut_off &= ~(is_open[stops] & is_open[ends >> floor.graph.heading_bits])
    for robot in np.flatnonzero(is_cut_off):
        is_cut_off[robot] = np.isinf(floor.distances(int(stops[robot]))[ends[robot]])
    return is_cut_off
