"""Windowed Hierarchical Cooperative A* (Silver 2005).

The agents plan a window ahead, one after another, move half of it, and plan again in a new order.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import Ints, int_range
from hmapp.jit.kernel import kernel
from hmapp.options import check_whole
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.runtime.stalls import Stalls
from hmapp.search.distances.goal_tables import NeedsGoalTables, distance_next_to, flat_distances
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.paths.windowed_astar import (
    LARGEST_WINDOW,
    WindowedAStar,
    count_steps,
    new_windowed_astar,
    plan_window,
)
from hmapp.search.paths.workspace import SEARCH_SHARE

# Turning the order by the golden section soon puts either agent of any pair first.
_ROTATION = 0.381966


@dataclass(frozen=True, kw_only=True)
class Whca(NeedsGoalTables):
    window: int = 16
    patience: int = 100  # rounds in a row that may leave the agents no nearer to their goals

    def __post_init__(self) -> None:
        check_whole("solver.window", self.window, 1, LARGEST_WINDOW)
        check_whole("solver.patience", self.patience, 1)

    def solve(self, instance: Instance, context: Context) -> Plan:
        layout, to_goal = flat_distances(instance, context)
        memory, random = context.memory(SEARCH_SHARE), context.random("paths")
        search = new_windowed_astar(plain_costs(to_goal), self.window, memory, random, context)
        windows, distances = search.windows, to_goal.shortest.copy()
        stride, stats = max(self.window // 2, 1), context.stats
        stats.update(rounds=0, reorderings=0)
        context.progress = lambda: (
            f"timestep {stats['rounds'] * stride}, {np.count_nonzero(distances)} on their way"
        )
        trace = [windows[:, :1].copy()]
        stalls = Stalls()
        while left := distances.sum():
            if stalls.note(left) == self.patience:
                away = np.count_nonzero(distances)
                raise NoPlan(Status.FAILED, f"{stalls.describe('rounds')}; {away} have not arrived")
            context.require(4 * len(windows) * (self.window + 1) * len(trace), "the plan")
            self._plan_round(search, _priorities(distances, stats["rounds"]), context)
            trace.append(windows[:, 1 : stride + 1].copy())
            _advance(search, distances, stride)
            stats["rounds"] += 1
        return layout.plan(np.hstack(trace).T)

    def _plan_round(self, search: WindowedAStar, order: Ints, context: Context) -> None:
        """An agent that earlier ones box in goes to the front, and the round starts over."""
        for _ in range(len(order) + self.patience):
            planned = _plan_windows(search, order)
            context.stats["expanded_states"] = search.expanded
            context.check()
            if planned == len(order):
                return
            order[: planned + 1] = np.roll(order[: planned + 1], 1)
            context.stats["reorderings"] += 1
        raise NoPlan(Status.FAILED, f"every order tried boxes an agent in, last agent {order[0]}")


def _priorities(distances: Ints, round_number: int) -> Ints:
    """A rotating order, with the agents that have arrived last, so that they make way."""
    agents = len(distances)
    order = np.roll(int_range(agents), int(round_number * _ROTATION * agents))
    return order[np.argsort(distances[order] == 0, kind="stable")]


@kernel
def _plan_windows(search: WindowedAStar, order: Ints) -> int:
    """Plan the agents in `order`, each around those before it; return how many found a way."""
    planned = 0
    while planned < len(order) and plan_window(search, order[planned]):
        count_steps(search, order[planned], 1, search.window, 1)
        planned += 1
    for agent in order[:planned]:
        count_steps(search, agent, 1, search.window, -1)
    return planned


@kernel
def _advance(search: WindowedAStar, distances: Ints, steps: int) -> None:
    for agent in range(len(distances)):
        for vertex in search.windows[agent, 1 : steps + 1]:
            distances[agent] = distance_next_to(
                search.costs.to_goal, agent, distances[agent], vertex
            )
        search.windows[agent, 0] = search.windows[agent, steps]
