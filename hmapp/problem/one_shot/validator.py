"""The judge of every plan. Plain NumPy, so that it shares nothing with the searches."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import Flags
from hmapp.problem.limits import check_plan_limits
from hmapp.problem.maps.graph import Map, Places
from hmapp.problem.maps.grid import STEPS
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
    if instance.turning:
        _check_first_headings(plan)
    # With a choice, an agent's goal is where it ends. Whether it may is checked last.
    goals = plan.at(last) if instance.chooses_goals else instance.goals
    occupant, parked = np.zeros(map.free.size, np.int64), np.full(map.free.size, _NOBODY)
    under_way = np.arange(instance.agents)
    for time in range(1, plan.makespan + 1):
        arrived = plan.arrivals[under_way] < time
        staying, under_way = under_way[arrived], under_way[~arrived]
        if instance.leaves:
            staying = staying[(places[staying] != goals[staying]).any(axis=1)]
        parked[map.index(places[staying])] = staying
        # Of those who will not move again, only the ones that somebody runs into matter.
        present, after = under_way, plan.at(time, under_way)
        met = parked.take(map.index(after), mode="clip")
        if met.max() != _NOBODY:
            present = np.union1d(under_way, met[met != _NOBODY])
            after = plan.at(time, present)
        check_step(map, present, places.take(present, axis=0), after, time, occupant)
        places[present] = after
        if instance.turning:
            _check_turns_of(plan, time)
    for time in range(plan.makespan + 1, last + 1) if instance.turning else ():
        _check_turns_of(plan, time)
    if instance.chooses_goals:
        _check_chosen_goals(instance, places, last)
    else:
        _check_ends(map, "ends", places, goals, last)


def first_true(faulty: NDArray[np.bool_]) -> int | None:
    """Return the index of the first true entry, or None."""
    return int(faulty.argmax()) if faulty.any() else None


def agent_fault(time: int, deed: str, *agents: int) -> InvalidPlanError:
    """Return the error for what the first of the agents does. The others are involved in it."""
    return InvalidPlanError(f"agent {agents[0]} {deed} at t={time}", time, agents)


def check_nobody(is_faulty: NDArray[np.bool_], deed: str, time: int) -> None:
    """Raise InvalidPlanError for the first agent that is faulty. `deed` says what it does."""
    if (agent := first_true(is_faulty)) is not None:
        raise agent_fault(time, deed, agent)


def _check_ends(map: Map, verb: str, places: Places, wanted: Places, time: int) -> None:
    if (agent := first_true(np.asarray((places != wanted).any(axis=1)))) is not None:
        fault = f"on {map.show(places[agent])}, not on {map.show(wanted[agent])}"
        raise InvalidPlanError(f"agent {agent} {verb} {fault}", time, [agent])


def _check_chosen_goals(instance: Instance, ends: Places, time: int) -> None:
    """Each agent must end on a goal that is open to it, and that no other has taken."""
    map, sets = instance.map, instance.goal_sets
    if sets is None:
        untaken = Counter(map.index(instance.goals).tolist())  # those who leave may share one
    else:
        untaken = Counter(set(map.index(np.concatenate(sets)).tolist()))
    listed = set(untaken)
    for agent, end in enumerate(map.index(ends).tolist()):
        if sets is None or len(sets[agent]):
            own = listed if sets is None or instance.anonymous else map.index(sets[agent])
            if end not in own:
                fault = f"ends on {map.show(ends[agent])}, which is none of its possible goals"
                raise InvalidPlanError(f"agent {agent} {fault}", time, [agent])
        elif end not in untaken:  # it may end anywhere
            untaken[end] = 1
        untaken[end] -= 1
        if untaken[end] < 0:
            fault = f"ends on {map.show(ends[agent])}, which another agent has taken"
            raise InvalidPlanError(f"agent {agent} {fault}", time, [agent])


def _check_first_headings(plan: Plan) -> None:
    if not plan.has_headings:
        raise InvalidPlanError("the agents turn, but the plan has no heading for each of its cells")
    if (agent := first_true(plan.headings_at(0) != 0)) is not None:
        raise InvalidPlanError(f"agent {agent} does not begin facing east", 0, [agent])


def _check_turns_of(plan: Plan, time: int) -> None:
    shift = plan.at(time) - plan.at(time - 1)
    check_turns(shift, plan.headings_at(time - 1), plan.headings_at(time), time)


def check_turns(shift: Places, before: Flags, after: Flags, time: int) -> None:
    """Raise InvalidPlanError unless each agent waits, turns a quarter, or moves forwards.

    `shift` is how far each has moved, and the other two are its headings.
    """
    quarters = (after - before) & 3
    moved = shift.any(axis=1)
    is_askew = (shift != np.array(STEPS)[before]).any(axis=1)
    check_nobody(quarters == 2, "turns about", time)
    check_nobody(moved & (quarters != 0), "turns as it moves", time)
    check_nobody(moved & is_askew, "does not move forward", time)


def check_step(
    map: Map,
    agents: NDArray[np.int64],
    before: Places,
    after: Places,
    time: int,
    occupant: NDArray[np.int64],
    offsets: NDArray[np.int64] | None = None,
) -> None:
    """Raise InvalidPlanError unless these agents can all go from `before` to `after` at once.

    Both have a row for each of `agents`. `occupant` is scratch space, with an entry for each place.
    Several steps can be checked as one, each on a copy of the map: `offsets` then says for each row
    where its copy begins in `occupant`.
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
    if offsets is not None:
        left, entered = left + offsets, entered + offsets
    occupant[left] = rows  # where nobody follows, an agent stands for its own follower
    occupant[entered] = rows
    if (row := first_true(occupant[entered] != rows)) is not None:
        raise fault("meet", row, occupant[entered[row]])
    follower = occupant[left]
    if (row := first_true((left[follower] == entered) & (follower != rows))) is not None:
        raise fault("swap", row, follower[row])
