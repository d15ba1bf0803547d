"""Where actions lead that take several ticks each."""

import numpy as np

from hmapp.jit.arrays import NONE, FlagGrid, Flags, IntGrid
from hmapp.problem.lifelong.instance import (
    ANTICLOCKWISE,
    CLOCKWISE,
    FORWARD,
    WAIT,
    LifelongInstance,
)
from hmapp.problem.maps.grid import STEPS, Grid


def poses_by_tick(
    instance: LifelongInstance, actions: FlagGrid
) -> tuple[IntGrid, FlagGrid, FlagGrid]:
    """Each as [time, agent]: cells, with NONE off the map; headings; and ticks into an action."""
    assert instance.ticks
    grid = instance.map
    assert isinstance(grid, Grid)
    indices = np.empty((instance.agents, len(actions) + 1), np.int32)
    headings, counts = np.empty((2, *indices.shape), np.uint8)
    for agent, letters in enumerate(actions.T):
        done, counts[agent] = np.divmod(
            np.append(0, (letters != WAIT).cumsum()), instance.ticks.per_action
        )
        whole = whole_actions(letters, instance.ticks.per_action)
        facing = np.append(0, quarter_turns(whole).cumsum()) & 3
        shifts = np.array(STEPS)[facing[:-1]] * (whole == FORWARD)[:, None]
        cells = np.vstack([instance.starts[agent], shifts]).cumsum(axis=0)
        indices[agent] = np.where(grid.contains(cells), grid.index(cells), NONE)[done]
        headings[agent] = facing[done]
    return indices.T.copy(), headings.T.copy(), counts.T.copy()


def whole_actions(letters: Flags, ticks: int) -> Flags:
    """Of one agent. An action that has begun goes on, whatever letter its later ticks have."""
    return letters[letters != WAIT][::ticks]


def quarter_turns(letters: Flags) -> IntGrid:
    """Clockwise."""
    return (letters == CLOCKWISE).astype(np.int32) - (letters == ANTICLOCKWISE)
