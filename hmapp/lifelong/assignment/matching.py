"""The cheapest matching of agents to open tasks, made anew before each plan.

The idle agents take part, in batches, and so do a few that have a task but have not begun it. Tasks
that have been passed over for long are matched first, so that none waits for ever.
"""

import math
from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import NONE, Floats
from hmapp.lifelong.assignment.distances import StepDistances, true_distances
from hmapp.lifelong.assignment.league_matching import LeagueMatching
from hmapp.lifelong.assignment.parameters import TUNED
from hmapp.lifelong.assignment.request import Request
from hmapp.lifelong.planner import Advice
from hmapp.lifelong.situation import ASSIGNMENT_SHARE
from hmapp.options import check_choice, check_number
from hmapp.runtime.context import Context
from hmapp.search.routes.travel import SECOND

_DISTANCES = ("congested", "true")
_UNSEEN_COST = 1e8  # steps, for a task that is not among an agent's nearest


@dataclass(kw_only=True)
class Matching:
    """A task costs the way to its first stop, plus `length_weight` times its own length."""

    distances: str | bool = _DISTANCES[0]
    length_weight: float = 0.3
    _floor = _for_league = None

    def __post_init__(self) -> None:
        self.distances = "true" if self.distances is True else self.distances  # as YAML reads it
        check_choice("assignment.distances", self.distances, _DISTANCES)
        check_number("assignment.length_weight", self.length_weight, 0, 100)

    def assign(self, request: Request, context: Context) -> dict[int, int]:
        advice = request.advice if self.distances == "congested" else Advice()
        context.stats["assignment_distances"] = "congested" if advice.costs else "true"
        if request.terms.may_starve and advice.tables:
            if not self._for_league:
                self._for_league = LeagueMatching(advice.tables, self.length_weight, context)
            return self._for_league.assign(request)
        self._update_distances(request, advice)

        held = dict(request.held)
        overdue = request.overdue()
        idle = _idle_agents(request)
        if urgent := [task for task in request.unheld(held) if task in overdue]:
            self._match(request, idle[: TUNED.batch], urgent[: min(len(idle), TUNED.batch)], held)
            idle = [agent for agent in idle if held[agent] == NONE]
        # An overdue task stays with its agent, unless a closed place may have cut that off.
        settled = {NONE} if request.situation.floor.has_closures else {NONE, *overdue}
        busy = [agent for agent, task in request.held.items() if task not in settled]
        busy = context.random("assignment").permutation(busy)[: TUNED.reconsidered].tolist()
        batch = TUNED.batch
        if len(idle) > batch:  # a few tasks need only the nearest of so many agents
            batch = min(batch, TUNED.agents_per_task * (len(request.unheld(held)) + 1))
        for first in range(0, len(idle) or 1, batch):
            self._match(request, idle[first : first + batch] + busy, request.unheld(held), held)
            busy = []
            if request.situation.spent() > ASSIGNMENT_SHARE:
                break
        return held

    def _update_distances(self, request: Request, advice: Advice) -> None:
        floor = request.situation.floor
        if floor is not self._floor:
            self._floor = floor
            self._true = self._ways = true_distances(request)
            self._lengths: dict[int, float] = {}  # of the open tasks that have been measured
        if advice.costs and self._ways.costs is not advice.costs:
            self._ways = StepDistances(floor, advice.costs)
        self._lengths = {t: n for t, n in self._lengths.items() if t in request.open_tasks}

    def _match(
        self, request: Request, agents: list[int], offered: list[int], held: dict[int, int]
    ) -> None:
        """Share out their own tasks and the offered ones among these agents, and update `held`."""
        from scipy.optimize import linear_sum_assignment  # slow to load

        own = [held[agent] for agent in agents]
        tasks = np.array([task for task in own if task != NONE] + offered)
        if not (agents and len(tasks)):
            return
        rows = np.array(agents)
        states = request.situation.states[rows].tolist()
        first_stops = [request.open_tasks[task][0] for task in tasks.tolist()]
        ways = self._ways.nearest(states, first_stops, TUNED.choice + own.count(NONE))
        if request.waits is not None:
            ways += request.waits[rows, None] / SECOND
        is_own = tasks == np.array(own)[:, None]
        is_near = (is_own | np.isfinite(ways)).any(axis=0)
        if not is_near.all():
            tasks, ways, is_own = tasks[is_near], ways[:, is_near], is_own[:, is_near]
        lengths = self._measure(request, tasks.tolist())
        costs = ways + self.length_weight * lengths - TUNED.switching_cost * is_own
        if request.tasks:
            releases = np.array([request.tasks[task].release for task in tasks.tolist()]) / SECOND
            costs -= TUNED.age_weight * (releases.max(initial=0) - releases)
        # An agent may keep its own task even where the search did not get that far.
        unseen = _UNSEEN_COST - (is_own & np.isfinite(lengths))
        costs = np.where(np.isfinite(ways + lengths), costs, unseen)
        costs[~request.allows(agents, tasks.tolist())] = _UNSEEN_COST
        held |= dict.fromkeys(agents, NONE)
        for row, column in zip(*linear_sum_assignment(costs), strict=True):
            if costs[row, column] < _UNSEEN_COST:
                held[agents[row]] = int(tasks[column])

    def _measure(self, request: Request, tasks: list[int]) -> Floats:
        """Return the tasks' lengths. Any that there is no time to measure counts as the longest."""
        for task in tasks:
            if task not in self._lengths and request.situation.spent() < ASSIGNMENT_SHARE:
                self._lengths[task] = self._true.length(request.open_tasks[task])
        longest = max(filter(math.isfinite, self._lengths.values()), default=0.0)
        return np.array([self._lengths.get(task, longest) for task in tasks])


def _idle_agents(request: Request) -> list[int]:
    """List them. If one batch can take all the tasks, those nearest to a task come first."""
    idle = [agent for agent, task in request.held.items() if task == NONE]
    if (
        len(idle) <= TUNED.batch
        or not 0 < len(tasks := request.unheld(request.held)) <= TUNED.batch
    ):
        return idle
    floor, states = request.situation.floor, request.situation.states[idle]
    ways = np.array([floor.measure(request.open_tasks[task][0])[states] for task in tasks])
    ranks = ways.argsort(axis=1, kind="stable").argsort(axis=1).min(axis=0)
    return [idle[at] for at in ranks.argsort(kind="stable").tolist()]
