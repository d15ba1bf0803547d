"""Which goals are open to which agents, where they have a choice."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.jit.arrays import NONE, nones
from hmapp.problem.limits import check_goal_pairs
from hmapp.problem.maps.graph import Map, Places
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.instance import Instance

Mask = NDArray[np.bool_]


class OpenGoals(NamedTuple):
    places: Places
    is_open: Mask  # [agent, goal]


def open_goals(instance: Instance) -> OpenGoals:
    """Return all the goals of an instance that has a choice, and who may take each."""
    if instance.goal_sets is None:
        return OpenGoals(instance.goals, np.ones((instance.agents, instance.agents), bool))
    return _merge(instance.map, instance.goal_sets, instance.anonymous)


def share_out(map: Map, goal_sets: Sequence[Places], *, anonymous: bool, where: str = "") -> Places:
    """Give each agent a goal of its set, and no two the same. Raise InputError if that cannot be.

    With `anonymous`, an agent may take a goal of any set.
    """
    for agent, own in enumerate(goal_sets):
        if isinstance(map, Grid) and not (is_free := map.is_free(own)).all():
            cell = map.show(own[is_free.argmin()])
            raise InputError(f"{where}agent {agent}'s possible goal {cell} is no free cell")
    places, is_open = _merge(map, goal_sets, anonymous)
    taken = largest_matching(is_open)
    if (taken == NONE).any():
        served = f"at most {np.count_nonzero(taken != NONE):,} of the {len(taken):,} agents"
        advice = "an agent with an empty list of possible goals may end anywhere"
        raise InputError(f"{where}{served} can have a possible goal to themselves; {advice}")
    return places[taken]


def largest_matching(is_open: Mask) -> NDArray[np.int32]:
    """Return a goal for as many agents as can have one, and NONE for the others."""
    # SciPy is slow to load. Its matching for sparse graphs can take a minute in a maze.
    from scipy.optimize import linear_sum_assignment

    agents, goals = linear_sum_assignment(~is_open)
    taken = nones(len(is_open))
    taken[agents] = np.where(is_open[agents, goals], goals, NONE)
    return taken


def _merge(map: Map, goal_sets: Sequence[Places], anonymous: bool) -> OpenGoals:
    """List each goal once. If some agent may end anywhere, every free place is a goal."""
    sizes = np.array([len(own) for own in goal_sets])
    listed = map.index(np.concatenate(goal_sets))
    indices = np.unique(listed) if sizes.all() else np.flatnonzero(map.free)
    check_goal_pairs(len(goal_sets), len(indices))
    is_open = np.zeros((len(goal_sets), len(indices)), bool)
    is_open[np.arange(len(sizes)).repeat(sizes), indices.searchsorted(listed)] = True
    if anonymous:
        is_open |= is_open.any(axis=0)
    is_open[sizes == 0] = True
    return OpenGoals(map.places(indices), is_open)
