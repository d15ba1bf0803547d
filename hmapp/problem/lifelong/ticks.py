"""Where actions lead that take several ticks each."""

import numpy as np

from hmapp.jit.arrays import NONE, FlagGrid, Flags, IntGrid, Ints
from hmapp.problem.lifelong.instance import (
    ANTICLOCKWISE,
    CLOCKWISE,
    FORWARD,
    WAIT,
    LifelongInstance,
)
from hmapp.problem.maps.grid import STEPS, Grid


def poses_after(instance: LifelongInstance, agent: int, actions: Flags) -> tuple[Ints, Ints]:
    """Return the agent's cell and heading at its start, and after each of these whole actions.

    A cell is given by its index, which is NONE off the map.
    """
    grid = instance.map
    assert isinstance(grid, Grid)
    headings = np.append(0, quarter_turns(actions).cumsum()) & 3
    shifts = np.array(STEPS)[headings[:-1]] * (actions == FORWARD)[:, None]
    cells = np.vstack([instance.starts[agent], shifts]).cumsum(axis=0)
    return np.where(grid.contains(cells), grid.index(cells), NONE), headings


def poses_by_tick(
    instance: LifelongInstance, actions: FlagGrid
) -> tuple[IntGrid, FlagGrid, FlagGrid]:
    """Return the cells, the headings, and the ticks into an action, each as [time, agent]."""
    assert instance.ticks
    ticks = instance.ticks.per_action
    indices = np.empty((instance.agents, len(actions) + 1), np.int32)
    headings, counts = np.empty((2, *indices.shape), np.uint8)
    for agent, letters in enumerate(actions.T):
        done, counts[agent] = np.divmod(np.append(0, (letters != WAIT).cumsum()), ticks)
        cells, facing = poses_after(instance, agent, whole_actions(letters, ticks))
        indices[agent], headings[agent] = cells[done], facing[done]
    return indices.T.copy(), headings.T.copy(), counts.T.copy()


def whole_actions(letters: Flags, ticks: int) -> Flags:
    """Return one letter for each action of an agent, from its letters for each tick.

    An action that has begun goes on, whatever letter its later ticks have.
    """
    return letters[letters != WAIT][::ticks]


def quarter_turns(letters: Flags) -> IntGrid:
    """Return 1 for each letter that turns clockwise, -1 for anticlockwise, and otherwise 0."""
    return (letters == CLOCKWISE).astype(np.int32) - (letters == ANTICLOCKWISE)
