"""The validator's checks of robots that move in their own time.

They share nothing with the executor, and know no dependency graph: only where robots were, and when
they were late.
"""

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import NONE, Flags, Ints
from hmapp.problem.lifelong.instance import (
    ANTICLOCKWISE,
    CLOCKWISE,
    FORWARD,
    WAIT,
    LifelongInstance,
    Run,
)
from hmapp.problem.maps.graph import Places
from hmapp.problem.maps.grid import STEPS, Grid
from hmapp.problem.one_shot.validator import agent_fault, check_nobody, first_true

_TOUCH = 1e-6  # an overlap of less, in ticks' worth of way, is none


def check_delays(instance: LifelongInstance, run: Run) -> None:
    """Refuse a recorded delay that the problem's delays, if they are known, do not allow."""
    if (wanted := instance.delays) and run.delays is not None:
        lengths = run.delays[:, 2] - run.delays[:, 1]
        is_odd = (lengths < wanted.least) | (lengths > wanted.most) | (wanted.rate == 0)
        if is_odd.any():
            agent, begins, ends = run.delays[is_odd.argmax()].tolist()
            allowed = f"last from {wanted.least} to {wanted.most}" if wanted.rate else "are none"
            fault = f"agent {agent} is late from t={begins} to {ends}, but delays {allowed}"
            raise InvalidPlanError(fault, min(begins, run.steps), [agent])


def first_move_while_late(run: Run) -> InvalidPlanError | None:
    """Return the fault of the earliest step in which a robot acts although it is late, if any."""
    faults = []
    for agent, begins, ends in [] if run.delays is None else run.delays.tolist():
        if run.actions is not None:
            acts = run.actions[begins:ends, agent] != WAIT
        else:
            acts = np.diff(run.indices[begins : ends + 1, agent]) != 0
            if run.headings is not None:
                acts |= np.diff(run.headings[begins : ends + 1, agent]) != 0
        if acts.any():
            faults.append((begins + int(acts.argmax()) + 1, agent))
    if not faults:
        return None
    time, agent = min(faults)
    return agent_fault(time, "moves while it is late", agent)


class HoldCheck:
    """A robot holds its place until it has arrived on the next, so nobody can follow it at once."""

    def __init__(self, instance: LifelongInstance) -> None:
        self._map = instance.map
        self._holder = np.full(instance.map.free.size, NONE)

    def check(self, before: Ints, after: Ints, time: int) -> None:
        self._holder[before] = np.arange(len(before))
        holders = self._holder[after]
        self._holder[before] = NONE
        if (agent := first_true((after != before) & (holders != NONE))) is not None:
            place, other = self._map.show_index(after[agent]), int(holders[agent])
            raise agent_fault(time, f"enters {place}, which agent {other} holds,", agent, other)


class TickCheck:
    """Follows robots as squares that slide and turn tick by tick, and refuses any overlap.

    The unit of length is the way that a robot drives in one tick.
    """

    def __init__(self, instance: LifelongInstance) -> None:
        assert instance.ticks
        assert isinstance(instance.map, Grid)
        self._grid = instance.map
        self._ticks = instance.ticks.per_action
        self._size = instance.ticks.robot_size * self._ticks
        self._cells = instance.starts.copy()
        # For each robot: its heading, how many ticks of its action are done, and that action.
        self._headings, self._counts = np.zeros((2, instance.agents), np.int32)
        self._doing = np.full(instance.agents, WAIT, np.uint8)

    def check(self, actions: Flags, indices: Ints, headings: Flags, time: int) -> None:
        """Take one tick's actions, and check that they lead to these cells and headings."""
        acts = actions != WAIT
        self._doing = np.where(self._counts == 0, actions, self._doing)
        ways = np.array(STEPS)[self._headings] * (self._doing == FORWARD)[:, None]
        if (agent := first_true(~self._grid.is_free(self._cells + ways))) is not None:
            cell = self._grid.show(self._cells[agent] + ways[agent])
            raise agent_fault(time, f"drives onto {cell}, which is no free cell,", agent)
        corners = self._cells * self._ticks + ways * self._counts[:, None]
        self._check_overlaps(self._cells + ways, corners, ways * acts[:, None], time)
        self._counts += acts
        ends = self._counts == self._ticks
        self._cells += ways * ends[:, None]
        turns = (self._doing == CLOCKWISE) + 3 * (self._doing == ANTICLOCKWISE)
        self._headings = (self._headings + turns * ends) & 3
        self._counts[ends] = 0
        misplaced = (indices != self._grid.index(self._cells)) | (headings != self._headings)
        check_nobody(misplaced, "is not where its actions lead", time)

    def _check_overlaps(self, ahead: Places, corners: Places, speeds: Places, time: int) -> None:
        """Compare each two robots that are on, or driving onto, one cell. No others can overlap."""
        here, there = self._grid.index(self._cells), self._grid.index(ahead)
        agents = np.concatenate([np.arange(len(here)), np.flatnonzero(here != there)])
        cells = np.concatenate([here, there[here != there]])
        order = cells.argsort(kind="stable")
        agents, cells = agents[order], cells[order]
        apart = 1  # in this order, the robots of one cell stand in a row
        while (share := np.flatnonzero(cells[apart:] == cells[:-apart])).size:
            ones, others = agents[share], agents[share + apart]
            hits = self._overlap(corners[ones] - corners[others], speeds[ones] - speeds[others])
            if (hit := first_true(hits)) is not None:
                pair = sorted([int(ones[hit]), int(others[hit])])
                fault = f"agents {pair[0]} and {pair[1]} overlap at t={time}"
                raise InvalidPlanError(fault, time, pair)
            apart += 1

    def _overlap(self, offsets: Places, speeds: Places) -> NDArray[np.bool_]:
        """Return for each pair whether its squares overlap along both axes at some moment.

        `offsets` and `speeds` are those of one robot as the other sees it, during this tick.
        """
        reach = self._size - _TOUCH
        with np.errstate(divide="ignore"):
            edges = (np.array([-reach, reach])[:, None, None] - offsets) / speeds
        begins, ends = edges.min(axis=0).max(axis=1), edges.max(axis=0).min(axis=1)
        return np.maximum(begins, 0) <= np.minimum(ends, 1)
