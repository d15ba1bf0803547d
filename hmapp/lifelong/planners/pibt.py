"""Priority inheritance with backtracking, or PIBT (Okumura et al. 2022), one step at a time.

The search is the one inside LaCAM, and gives each agent a vertex to move to. This module adds two
things. An agent that must turn keeps that vertex as its target, until it faces it and the way is
clear. And where robots cannot move round a full cycle at once, one of them steps out of it.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.planner import Planner, Terms, Workload
from hmapp.lifelong.planners.states import (
    HEADINGS,
    moved_to,
    neighbours_by_heading,
    quarters_to,
    turned,
)
from hmapp.lifelong.situation import TABLE_SHARE, Situation
from hmapp.lifelong.waiting import wait_where_blocked
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import GoalTables
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.lacam.pibt import Pibt, claim, move_agents, new_pibt, place_agents
from hmapp.search.windows.dijkstra import UNREACHED, fill_costs_to, new_dijkstra


@dataclass
class LifelongPibt(Planner):
    def prepare(
        self, situation: Situation, workload: Workload, terms: Terms, context: Context
    ) -> None:
        self._terms = terms
        self._team = context.team
        self._graph = graph = situation.floor.graph
        agents = len(situation.states)
        context.require(4 * agents * graph.vertices, "the distance tables", share=0.9)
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
        random = context.random("pibt")
        self._pibt = new_pibt(plain_costs(self._tables), random)
        # An agent's priority is the steps since its last stop, plus a fraction that breaks ties.
        self._priorities = random.random(agents)
        self._targets = np.full(agents, NONE, np.int32)
        self._last_answer = situation.states
        self._floor: Floor | None = None  # the one that the tables are for
        self._update_tables(situation)

    def _update_tables(self, situation: Situation) -> None:
        """Measure the distances to each new goal, and to all goals if the floor has changed."""
        floor = situation.floor
        goals = situation.goals[:, 0]
        if floor is not self._floor:
            self._floor = floor
            self._tables.neighbours = floor.open_neighbours()
            self._searches = [
                new_dijkstra(floor.graph, floor.costs, backwards=True)
                for _ in range(self._team.size)
            ]
            self._measured_goals = np.full_like(goals, NONE)
        tables = self._tables
        closed = np.flatnonzero(floor.closed)
        outdated = iter(np.flatnonzero((goals != self._measured_goals) & (goals != NONE)).tolist())

        def measure(thread: int) -> None:
            costs = np.empty(floor.graph.size, np.uint16)
            by_heading = costs.reshape(floor.graph.vertices, -1).T
            for agent in outdated:  # the threads share this iterator
                fill_costs_to(self._searches[thread], int(goals[agent]), costs)
                tables.whole[agent] = by_heading.copy().min(axis=0) // floor.costs.unit
                tables.whole[agent, closed] = UNREACHED
                tables.goals[agent] = self._measured_goals[agent] = goals[agent]
                if not self._terms.may_go_on(situation, TABLE_SHARE):
                    return

        self._team.run(measure)

    def plan(self, situation: Situation, workload: Workload, context: Context) -> Ints:
        states, vertices = situation.states, situation.vertices
        if not situation.time:  # in the League, the first goals come only now
            self._update_tables(situation)
        arrived = vertices == self._tables.goals
        self._priorities = np.where(arrived, self._priorities % 1, self._priorities + 1)
        self._priorities[situation.goals[:, 0] == NONE] %= 1
        self._update_tables(situation)
        if self._graph.turning:
            self._prefer_few_turns(states, vertices)
            if not np.array_equal(states, self._last_answer):  # some agent was held up
                self._targets[:] = NONE
        order = np.argsort(-self._priorities).astype(np.int32)
        _choose_vertices(self._pibt, vertices, self._targets, order)
        if not self._terms.is_in_step:
            self._break_cycles(vertices, situation.floor)
        chosen = self._pibt.then.copy()
        return self._turn_or_move(states, vertices, chosen) if self._graph.turning else chosen

    def _turn_or_move(self, states: Ints, vertices: Ints, targets: Ints) -> Ints:
        """Turn each agent towards its target. One that faces it moves, if the way is clear."""
        graph = self._graph
        self._targets = targets
        headings = (neighbours_by_heading(graph, vertices) == targets[:, None]).argmax(axis=1)
        quarters = quarters_to(states, headings)
        after_turn = turned(states, np.where(quarters == 3, -1, 1))
        wanted = np.where(quarters, after_turn, moved_to(graph, states, targets))
        wanted = np.where(targets == vertices, states, wanted).astype(np.int32)
        self._last_answer = wait_where_blocked(graph, states, wanted)
        return self._last_answer

    def _break_cycles(self, vertices: Ints, floor: Floor) -> None:
        """Send one agent of each cycle to a free neighbour: the lowest in priority that has one.

        If they only waited, PIBT would choose the same cycle for ever.
        """
        chosen = self._pibt.then
        agent_on = self._pibt.standing
        neighbours = self._tables.neighbours
        # Each round doubles how far `far_ahead` looks along a queue. Only a cycle never ends.
        far_ahead = ahead = np.append(np.where(chosen == vertices, NONE, agent_on[chosen]), NONE)
        for _ in range(len(vertices).bit_length()):
            far_ahead = far_ahead[far_ahead]
        in_cycle = far_ahead != NONE
        is_taken = (agent_on != NONE) | floor.closed
        is_taken[chosen] = is_taken[-1] = True  # the last vertex is no place of the map
        cycling = np.flatnonzero(in_cycle)
        for agent in cycling[np.argsort(self._priorities[cycling])]:
            here = vertices[agent]
            around = neighbours.heads[neighbours.first[here] : neighbours.first[here + 1]]
            if in_cycle[agent] and len(free := around[~is_taken[around]]):
                self._pibt.arriving[chosen[agent]] = NONE
                chosen[agent] = free[self._tables.whole[agent, free].argmin()]
                is_taken[chosen[agent]] = True
                while in_cycle[agent]:
                    in_cycle[agent] = False
                    agent = ahead[agent]

    def _prefer_few_turns(self, states: Ints, vertices: Ints) -> None:
        """Tell PIBT each agent's best neighbour, counting the turns that it takes to face it."""
        distances = self._tables.whole
        agents = np.arange(len(states))
        around = neighbours_by_heading(self._graph, vertices)
        turns = np.array([0, 1, 2, 1])[quarters_to(states[:, None], np.arange(HEADINGS))]
        from_there = distances[agents[:, None], around]
        is_nearer = from_there < distances[agents, vertices][:, None]
        best = np.where(is_nearer, from_there + turns, np.inf).argmin(axis=1)
        self._pibt.advice[:] = np.where(is_nearer.any(axis=1), around[agents, best], NONE)


@kernel
def _choose_vertices(pibt: Pibt, vertices: Ints, targets: Ints, order: Ints) -> None:
    """Run one step of PIBT, in which agents that have not reached their targets keep them."""
    place_agents(pibt, vertices)
    for agent in range(len(vertices)):
        if targets[agent] != vertices[agent] and targets[agent] != NONE:
            claim(pibt, agent, targets[agent])
    move_agents(pibt, order)
