"""`solver=pibt`: priority inheritance with backtracking (Okumura et al. 2022), a step at a time.

This module keeps each agent's costs to its next stop, and `pibt_steps.py` takes the steps. The
class also solves one-shot problems, so that one choice of `solver` serves both kinds.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hmapp.jit.arrays import NONE, Ints, int_range
from hmapp.jit.structs import filled, zeroed
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.one_shot import SteppedSolver
from hmapp.lifelong.planner import Planner, Terms, Workload
from hmapp.lifelong.planners.pibt_steps import PibtSteps
from hmapp.lifelong.planners.states import HEADINGS, neighbours_by_heading, quarters_to
from hmapp.lifelong.situation import TABLE_SHARE, Situation
from hmapp.lifelong.weights import WeightedFloor, has_own_weights, weighted_floor
from hmapp.options import check_switch
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.runtime.context import Context
from hmapp.search.adjacency import BLOCK
from hmapp.search.distances.goal_tables import GoalTables, NeedsGoalTables
from hmapp.search.guidance.costs import OUTSIDE, STEP, StepCosts, plain_costs
from hmapp.search.guidance.option import check_guidance
from hmapp.search.guidance.weights import rounded
from hmapp.search.lacam.pibt import new_pibt
from hmapp.search.windows.dijkstra import UNREACHED, fill_costs_to, new_dijkstra
from hmapp.solvers.pibt import solve_with_pibt
from hmapp.solvers.variants import Ability


@dataclass(kw_only=True)
class LifelongPibt(Planner, NeedsGoalTables):
    guidance: Any = "none"  # or the user's weights
    swap: bool = True  # whether it has the swap rule of Okumura (2023)
    takes = (Ability.TURNING, Ability.ASSIGNED_GOALS)

    def __post_init__(self) -> None:
        check_guidance(self.guidance, ["none"])
        check_switch("solver.swap", self.swap)

    def solve(self, instance: Instance, context: Context) -> Plan:
        if instance.turning:
            return SteppedSolver(self).solve(instance, context)
        return solve_with_pibt(instance, context, guidance=self.guidance, swap=self.swap)

    def prepare(
        self, situation: Situation, workload: Workload, terms: Terms, context: Context
    ) -> None:
        self._terms = terms
        self._team = context.team
        self._graph = graph = situation.floor.graph
        self._is_weighted = has_own_weights(self)
        agents = len(situation.states)
        size = (6 if self._is_weighted else 4) * agents * graph.vertices
        context.require(size, "the distance tables", share=0.9)
        self._tables = GoalTables(
            neighbours=graph.neighbours,
            starts=situation.vertices,
            goals=situation.vertices,
            shortest=np.zeros(agents, np.int32),
            remainders=np.empty((agents, 0), np.uint8),
            whole=np.zeros((agents, graph.vertices), np.int32),
            one_way=True,  # with turns, neighbours' distances differ by more than one
            leaves=False,
        )
        weighted = weighted_floor(situation.floor, self.guidance)
        self._open_costs = weighted.costs
        costs = self._step_costs(weighted) if self._is_weighted else plain_costs(self._tables)
        random = context.random("pibt")
        self._pibt = new_pibt(costs, random)
        self._pibt.may_swap = self.swap
        self._steps = PibtSteps(self._pibt, situation, terms, random, self._nearest_to_goal)
        self._floor: Floor | None = None  # the one that the tables are for
        self._update_tables(situation)

    def _step_costs(self, weighted: WeightedFloor) -> StepCosts:
        """Return the weights as the search takes them, with room for each agent's table."""
        graph, costs = self._graph, weighted.costs
        # With turning, a state's first slot is its move forwards.
        of_edge = costs.of_slot[::BLOCK] if graph.turning else costs.of_slot
        agents = len(self._tables.goals)
        return StepCosts(
            to_goal=self._tables,
            tables=zeroed(agents, graph.vertices),
            tolls=of_edge - STEP,
            guided=filled(1, agents),
            waits=rounded(weighted.waits, costs.unit),
        )

    def _update_tables(self, situation: Situation) -> None:
        """Measure the distances to each new goal, and to all goals if the floor has changed."""
        floor = situation.floor
        goals = situation.goals[:, 0]
        if floor is not self._floor:
            self._floor = floor
            self._tables.neighbours = floor.open_neighbours()
            self._searches = [
                new_dijkstra(floor.graph, floor.restrict(self._open_costs), backwards=True)
                for _ in range(self._team.size)
            ]
            self._measured_goals = np.full_like(goals, NONE)
        tables, pibt = self._tables, self._pibt
        closed = np.flatnonzero(floor.closed)
        outdated = iter(np.flatnonzero((goals != self._measured_goals) & (goals != NONE)).tolist())

        def measure(thread: int) -> None:
            costs = np.empty(floor.graph.size, np.uint16)
            by_heading = costs.reshape(floor.graph.vertices, -1).T
            for agent in outdated:  # the threads share this iterator
                fill_costs_to(self._searches[thread], int(goals[agent]), costs)
                least = by_heading.copy().min(axis=0)
                tables.whole[agent] = least // self._open_costs.unit
                tables.whole[agent, closed] = UNREACHED
                if self._is_weighted:
                    pibt.costs.tables[agent] = np.where(least == UNREACHED, OUTSIDE, least + 1)
                    pibt.costs.guided[agent] = True
                    pibt.homecomings[agent] = 0
                tables.goals[agent] = self._measured_goals[agent] = goals[agent]
                if not self._terms.may_go_on(situation, TABLE_SHARE):
                    return

        self._team.run(measure)

    def plan(self, situation: Situation, workload: Workload, context: Context) -> Ints:
        if not situation.time:  # in the League, the first goals come only now
            self._update_tables(situation)
        arrived = situation.vertices == self._tables.goals
        self._update_tables(situation)
        if self._graph.turning:
            self._prefer_few_turns(situation.states, situation.vertices)
        return self._steps.take(situation, arrived, situation.states)

    def _nearest_to_goal(self, agent: int, vertices: Ints) -> int:
        return int(vertices[self._tables.whole[agent, vertices].argmin()])

    def _prefer_few_turns(self, states: Ints, vertices: Ints) -> None:
        """Tell PIBT each agent's best neighbour, counting the turns that it takes to face it."""
        costs = self._pibt.costs
        distances = costs.tables if self._is_weighted else self._tables.whole
        agents = int_range(len(states))
        around = neighbours_by_heading(self._graph, vertices)
        to_enter = np.array([0, 1, 2, 1])[quarters_to(states[:, None], np.arange(HEADINGS))]
        from_there = distances[agents[:, None], around]
        is_nearer = from_there < distances[agents, vertices][:, None]
        if self._is_weighted:
            tolls = costs.tolls.reshape(-1, HEADINGS)[vertices]
            to_enter = to_enter * costs.waits[vertices, None] + tolls
            is_nearer &= self._tables.whole[agents[:, None], around] != UNREACHED
        best = np.where(is_nearer, from_there + to_enter, np.inf).argmin(axis=1)
        self._pibt.advice[:] = np.where(is_nearer.any(axis=1), around[agents, best], NONE)
