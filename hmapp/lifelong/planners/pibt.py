"""PIBT (Okumura et al. 2022), one step at a time, as LaCAM has it.

An agent that turns keeps the vertex that PIBT gave it, until it faces it and the way is clear.
Where robots cannot move round a full circle at once, one of them steps out of it.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.lifelong.planners.waiting import wait_where_blocked
from hmapp.lifelong.situation import TABLE_SHARE, Floor, Situation
from hmapp.runtime.context import Context
from hmapp.search.adjacency import BLOCK
from hmapp.search.distances.goal_tables import GoalTables
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.lacam.pibt import Pibt, claim, move_agents, new_pibt, place_agents
from hmapp.search.windows.astar import ALWAYS
from hmapp.search.windows.dijkstra import UNREACHED, fill_costs_to, new_dijkstra


@dataclass
class LifelongPibt:
    def prepare(self, situation: Situation, context: Context) -> None:
        floor, agents, self._team = situation.floor, len(situation.states), context.team
        self._graph = graph = floor.graph
        context.require(4 * agents * graph.vertices, "the distance tables", share=0.9)
        vertices = situation.states >> graph.heading_bits
        to_goal = GoalTables(
            neighbours=graph.neighbours,
            starts=vertices,
            goals=vertices.copy(),
            shortest=np.zeros(agents, np.int32),
            remainders=np.empty((agents, 0), np.uint8),
            whole=np.zeros((agents, graph.vertices), np.int32),
            one_way=True,  # with turns, neighbours' distances differ by more than one
            leaves=False,
        )
        self._pibt = new_pibt(plain_costs(to_goal), context.random("pibt"))
        self._use_floor(floor, agents)
        self._promised = np.full(agents, NONE, np.int32)
        self._sent = situation.states
        self._ages = context.random("pibt").random(agents)
        self._measure(situation)

    def _use_floor(self, floor: Floor, agents: int) -> None:
        self._floor, members = floor, range(self._team.size)
        self._searches = [new_dijkstra(floor.graph, floor.costs, backwards=True) for _ in members]
        self._measured = np.full(agents, NONE, np.int32)  # the goals that the tables are for

    def _measure(self, situation: Situation) -> None:
        if situation.floor is not self._floor:
            self._use_floor(situation.floor, len(situation.states))
        closed = np.flatnonzero(self._floor.closed)
        to_goal, goals = self._pibt.to_goal, situation.goals[:, 0]
        waiting = iter(np.flatnonzero((goals != self._measured) & (goals != NONE)).tolist())

        def work(member: int) -> None:
            table = np.empty(self._graph.size, np.uint16)
            by_heading = table.reshape(self._graph.vertices, -1).T
            for agent in waiting:
                fill_costs_to(self._searches[member], int(goals[agent]), table)
                to_goal.whole[agent] = by_heading.copy().min(axis=0) // situation.floor.costs.unit
                to_goal.whole[agent, closed] = UNREACHED
                to_goal.goals[agent] = self._measured[agent] = goals[agent]
                if situation.spent() > TABLE_SHARE:
                    return

        self._team.run(work)

    def plan(self, situation: Situation, context: Context) -> Ints:
        pibt, states = self._pibt, situation.states
        vertices = states >> self._graph.heading_bits
        self._ages = np.where(vertices == pibt.to_goal.goals, self._ages % 1, self._ages + 1)
        self._ages[situation.goals[:, 0] == NONE] %= 1
        self._measure(situation)
        if self._graph.heading_bits:
            self._advise(states)
            if not np.array_equal(states, self._sent):
                self._promised[:] = NONE
        _choose(pibt, vertices, self._promised, np.argsort(-self._ages).astype(np.int32))
        if situation.following != ALWAYS:
            self._open_circles(vertices)
        if not self._graph.heading_bits:
            return pibt.then.copy()
        self._promised[:] = pibt.then
        ways = self._graph.neighbours.heads.reshape(-1, BLOCK)[vertices]
        quarters = (ways == pibt.then[:, None]).argmax(axis=1) - states & 3
        turned = states & ~3 | states + np.where(quarters == 3, 3, 1) & 3
        wanted = np.where(quarters, turned, pibt.then << 2 | states & 3)
        wanted = np.where(pibt.then == vertices, states, wanted).astype(np.int32)
        self._sent = wait_where_blocked(self._graph, states, wanted)
        return self._sent

    def _open_circles(self, vertices: Ints) -> None:
        """Or PIBT would choose the same circle for ever. The youngest who has room steps out."""
        then, neighbours = self._pibt.then, self._graph.neighbours
        standing = np.full(self._graph.vertices, NONE)
        standing[vertices] = np.arange(len(vertices))
        far = ahead = np.append(np.where(then == vertices, NONE, standing[then]), NONE)
        for _ in range(len(vertices).bit_length()):
            far = far[far]
        is_taken = (standing != NONE) | self._floor.closed
        is_taken[then] = is_taken[-1] = True  # the last is the lobby
        circling = np.flatnonzero(far != NONE)
        for agent in circling[np.argsort(self._ages[circling])]:
            here = vertices[agent]
            ways = neighbours.heads[neighbours.first[here] : neighbours.first[here + 1]]
            if far[agent] != NONE and len(ways := ways[~is_taken[ways]]):
                self._pibt.arriving[then[agent]] = NONE
                then[agent] = ways[self._pibt.to_goal.whole[agent, ways].argmin()]
                is_taken[then[agent]] = True
                while far[agent] != NONE:
                    far[agent], agent = NONE, ahead[agent]

    def _advise(self, states: Ints) -> None:
        """The neighbour from which the goal is nearest, with the turns to face it."""
        to_goal, vertices, agents = self._pibt.to_goal, states >> 2, np.arange(len(states))
        ways = self._graph.neighbours.heads.reshape(-1, BLOCK)[vertices]
        turns = np.array([0, 1, 2, 1])[np.arange(BLOCK) - states[:, None] & 3]
        ahead = to_goal.whole[agents[:, None], ways]
        nearer = ahead < to_goal.whole[agents, vertices][:, None]
        best = np.where(nearer, ahead + turns, np.inf).argmin(axis=1)
        self._pibt.advice[:] = np.where(nearer.any(axis=1), ways[agents, best], NONE)


@kernel
def _choose(pibt: Pibt, vertices: Ints, promised: Ints, order: Ints) -> None:
    place_agents(pibt, vertices)
    for agent in range(len(vertices)):
        if promised[agent] != vertices[agent] and promised[agent] != NONE:
            claim(pibt, agent, promised[agent])
    move_agents(pibt, order)
