"""The judge of every plan. Plain NumPy, so that it shares nothing with the searches."""

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InvalidPlanError
from hmapp.problem.limits import check_plan_limits
from hmapp.problem.maps.graph import Map, Places
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan

_NOBODY = -1


def validate(instance: Instance, plan: Plan) -> None:
    """Raise InvalidPlanError, naming the earliest fault, unless `plan` solves `instance`."""
    shape, map = plan.shape, instance.map
    if len(shape) != 3 or not shape[0] or shape[1:] != instance.starts.shape:
        listed = f", but {shape[1]}" if len(shape) == 3 and all(shape) else ""
        raise InvalidPlanError(f"the plan does not list {instance.agents} agents{listed}")
    last = shape[0] - 1
    check_plan_limits(last, instance.agents)
    places = plan.at(0).copy()
    _check_ends(map, "starts", places, instance.starts, 0)
    occupant, parked = np.zeros(map.free.size, np.int64), np.full(map.free.size, _NOBODY)
    under_way = np.arange(instance.agents)
    for time in range(1, plan.makespan + 1):
        arrived = plan.arrivals[under_way] < time
        staying, under_way = under_way[arrived], under_way[~arrived]
        if instance.leaves:
            staying = staying[(places[staying] != instance.goals[staying]).any(axis=1)]
        parked[map.index(places[staying])] = staying
        # Of those who will not move again, only the ones that somebody runs into matter.
        present, after = under_way, plan.at(time, under_way)
        met = parked.take(map.index(after), mode="clip")
        if met.max() != _NOBODY:
            present = np.union1d(under_way, met[met != _NOBODY])
            after = plan.at(time, present)
        check_step(map, present, places.take(present, axis=0), after, time, occupant)
        places[present] = after
    _check_ends(map, "ends", places, instance.goals, last)


def first_true(faulty: NDArray[np.bool_]) -> int | None:
    """Return the index of the first true entry, or None."""
    return int(faulty.argmax()) if faulty.any() else None


def _check_ends(map: Map, verb: str, places: Places, wanted: Places, time: int) -> None:
    if (agent := first_true(np.asarray((places != wanted).any(axis=1)))) is not None:
        fault = f"on {map.show(places[agent])}, not on {map.show(wanted[agent])}"
        raise InvalidPlanError(f"agent {agent} {verb} {fault}", time, [agent])


def check_step(
    map: Map,
    agents: NDArray[np.int64],
    before: Places,
    after: Places,
    time: int,
    occupant: NDArray[np.int64],
) -> None:
    """Raise InvalidPlanError unless these agents can all go from `before` to `after` at once.

    Both have a row for each of `agents`. `occupant` is scratch space, with an entry for each place.
    """

    def fault(deed: str, row: int, *others: int) -> InvalidPlanError:
        culprits = agents[[row, *others]].tolist()
        who = f"agent{'s' * len(others)} {' and '.join(str(agent) for agent in culprits)}"
        move = f"{map.show(before[row])} to {map.show(after[row])}"
        message = f"{who} {deed} at t={time}, as agent {culprits[0]} goes from {move}"
        return InvalidPlanError(message, time, culprits)

    if (row := first_true(~map.is_free(after))) is not None:
        raise fault("leaves the free cells", row)
    if (row := first_true(~map.joins(before, after))) is not None:
        wrong_way = map.joins(after, before)[row]
        raise fault("goes against a one-way edge" if wrong_way else "jumps", row)
    rows, left, entered = np.arange(len(after)), map.index(before), map.index(after)
    occupant[left] = rows  # where nobody follows, an agent stands for its own follower
    occupant[entered] = rows
    if (row := first_true(occupant[entered] != rows)) is not None:
        raise fault("meet", row, occupant[entered[row]])
    follower = occupant[left]
    if (row := first_true((left[follower] == entered) & (follower != rows))) is not None:
        raise fault("swap", row, follower[row])
