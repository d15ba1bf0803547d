"""The judge of every plan. Plain NumPy, so that it shares nothing with the searches."""

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InvalidPlanError
from hmapp.problem.grid import Cells, Grid, show_cell
from hmapp.problem.instance import Instance
from hmapp.problem.limits import check_plan_size
from hmapp.problem.plan import Plan


def validate(instance: Instance, plan: Plan) -> None:
    """Raise InvalidPlanError, naming the earliest fault, unless `plan` solves `instance`."""
    positions = plan.positions
    if positions.ndim != 3 or not len(positions) or positions.shape[1:] != instance.starts.shape:
        listed = f", but {positions.shape[1]}" if positions.ndim == 3 and positions.size else ""
        raise InvalidPlanError(f"the plan does not list {instance.agents} agents{listed}")
    check_plan_size(len(positions) - 1, instance.agents)
    _check_ends("starts", positions[0], instance.starts, 0)
    occupant = np.zeros(instance.grid.free.size, np.int64)
    for time in range(1, len(positions)):
        _check_step(instance.grid, positions[time - 1], positions[time], time, occupant)
    _check_ends("ends", positions[-1], instance.goals, len(positions) - 1)


def _first(faulty: NDArray[np.bool_]) -> int | None:
    return int(faulty.argmax()) if faulty.any() else None


def _check_ends(verb: str, cells: Cells, wanted: Cells, time: int) -> None:
    if (agent := _first(np.asarray((cells != wanted).any(axis=1)))) is not None:
        places = f"on {show_cell(cells[agent])}, not on {show_cell(wanted[agent])}"
        raise InvalidPlanError(f"agent {agent} {verb} {places}", time, [agent])


def _check_step(
    grid: Grid, before: Cells, after: Cells, time: int, occupant: NDArray[np.int64]
) -> None:
    def fault(deed: str, *culprits: int) -> InvalidPlanError:
        agent = culprits[0]
        who = f"agent{'s' * (len(culprits) > 1)} {' and '.join(map(str, culprits))}"
        move = f"{show_cell(before[agent])} to {show_cell(after[agent])}"
        message = f"{who} {deed} at t={time}, as agent {agent} goes from {move}"
        return InvalidPlanError(message, time, culprits)

    if (agent := _first(~grid.is_free(after))) is not None:
        raise fault("leaves the free cells", agent)
    if (agent := _first(np.abs(after - before).sum(axis=1) > 1)) is not None:
        raise fault("jumps", agent)
    agents, left, entered = np.arange(len(after)), grid.index(before), grid.index(after)
    occupant[entered] = agents
    if (agent := _first(occupant[entered] != agents)) is not None:
        raise fault("meet", agent, occupant[entered[agent]])
    follower = occupant[left]  # stale where nobody follows, which the first comparison rules out
    swapped = (entered[follower] == left) & (left[follower] == entered) & (follower != agents)
    if (agent := _first(swapped)) is not None:
        raise fault("swap", agent, follower[agent])
