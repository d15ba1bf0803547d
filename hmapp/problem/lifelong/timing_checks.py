"""The validator's checks of robots that move in their own time. They share nothing with the
executor, and know no dependency graph: only where robots were, and when they were late."""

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

_TOUCH = 1e-6  # an overlap of less, in ticks' worth of way, is none


def check_delays(instance: LifelongInstance, run: Run) -> None:
    """That the problem's delays, if those are known, could have been these."""
    if (wanted := instance.delays) and run.delays is not None:
        lengths = run.delays[:, 2] - run.delays[:, 1]
        is_odd = (lengths < wanted.least) | (lengths > wanted.most) | (wanted.rate == 0)
        for agent, begins, ends in run.delays[is_odd].tolist():
            allowed = f"last from {wanted.least} to {wanted.most}" if wanted.rate else "are none"
            fault = f"agent {agent} is late from t={begins} to {ends}, but delays {allowed}"
            raise InvalidPlanError(fault, min(begins, run.steps), [agent])


def check_late_wait(run: Run) -> InvalidPlanError | None:
    """The earliest step in which a robot acts although it is late."""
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
    for time, agent in sorted(faults)[:1]:
        return InvalidPlanError(f"agent {agent} moves while it is late at t={time}", time, [agent])
    return None


class HoldCheck:
    """A robot holds its place until it has arrived on the next, so nobody can follow it at once."""

    def __init__(self, instance: LifelongInstance) -> None:
        self._map, self._holder = instance.map, np.full(instance.map.free.size, NONE)

    def check(self, before: Ints, after: Ints, time: int) -> None:
        self._holder[before] = np.arange(len(before))
        holders = self._holder[after]
        self._holder[before] = NONE
        for agent in np.flatnonzero((after != before) & (holders != NONE)).tolist():
            place, other = self._map.show(self._map.places(after[agent])), int(holders[agent])
            fault = f"agent {agent} enters {place}, which agent {other} holds, at t={time}"
            raise InvalidPlanError(fault, time, [agent, other])


class TickCheck:
    """Squares that slide and turn tick by tick. Lengths are in the way of one tick."""

    def __init__(self, instance: LifelongInstance) -> None:
        assert instance.ticks
        assert isinstance(instance.map, Grid)
        self._grid, self._ticks = instance.map, instance.ticks.per_action
        self._size, self._cells = instance.ticks.robot_size * self._ticks, instance.starts.copy()
        self._headings, self._counts = np.zeros((2, instance.agents), np.int32)
        self._doing = np.full(instance.agents, WAIT, np.uint8)

    def check(self, actions: Flags, indices: Ints, headings: Flags, time: int) -> None:
        """The tick's actions, and the cells and headings that they are said to lead to."""
        acts, ways = actions != WAIT, np.array(STEPS)[self._headings]
        self._doing = np.where(self._counts == 0, actions, self._doing)
        ways *= (self._doing == FORWARD)[:, None]
        for agent in np.flatnonzero(~self._grid.is_free(self._cells + ways)).tolist():
            cell = self._grid.show(self._cells[agent] + ways[agent])
            fault = f"agent {agent} drives onto {cell}, which is no free cell, at t={time}"
            raise InvalidPlanError(fault, time, [agent])
        corners = self._cells * self._ticks + ways * self._counts[:, None]
        self._check_overlaps(self._cells + ways, corners, ways * acts[:, None], time)
        self._counts += acts
        ends = self._counts == self._ticks
        self._cells += ways * ends[:, None]
        turns = (self._doing == CLOCKWISE) + 3 * (self._doing == ANTICLOCKWISE)
        self._headings, self._counts[ends] = self._headings + turns * ends & 3, 0
        misplaced = (indices != self._grid.index(self._cells)) | (headings != self._headings)
        for agent in np.flatnonzero(misplaced).tolist():
            fault = f"agent {agent} is not where its actions lead at t={time}"
            raise InvalidPlanError(fault, time, [agent])

    def _check_overlaps(self, ahead: Places, corners: Places, speeds: Places, time: int) -> None:
        """Only robots that are on or between the same cells can overlap."""
        here, there = self._grid.index(self._cells), self._grid.index(ahead)
        agents = np.concatenate([np.arange(len(here)), np.flatnonzero(here != there)])
        cells = np.concatenate([here, there[here != there]])
        agents, cells = agents[order := cells.argsort(kind="stable")], cells[order]
        apart = 1
        while (share := np.flatnonzero(cells[apart:] == cells[:-apart])).size:
            ones, others = agents[share], agents[share + apart]
            hits = self._overlap(corners[ones] - corners[others], speeds[ones] - speeds[others])
            for pair in np.column_stack([ones, others])[hits].tolist():
                fault = f"agents {min(pair)} and {max(pair)} overlap at t={time}"
                raise InvalidPlanError(fault, time, sorted(pair))
            apart += 1

    def _overlap(self, offsets: Places, speeds: Places) -> NDArray[np.bool_]:
        """Whether there is a moment of the tick at which they do, along both axes."""
        reach = self._size - _TOUCH
        with np.errstate(divide="ignore"):
            edges = (np.array([-reach, reach])[:, None, None] - offsets) / speeds
        begins, ends = edges.min(axis=0).max(axis=1), edges.max(axis=0).min(axis=1)
        return np.maximum(begins, 0) <= np.minimum(ends, 1)
