"""Steps of PIBT for agents that may have to turn, and for robots that move in their own time.

The search is the one inside LaCAM, and gives each agent a vertex to move to. This module adds the
priorities, and two more things. An agent that must turn keeps that vertex as its target, until it
faces it and the way is clear. And where robots cannot move round a full cycle at once, one of them
steps out of it.
"""

from collections.abc import Callable

import numpy as np

from hmapp.jit.arrays import NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.lifelong.floor import Floor, Mask
from hmapp.lifelong.planner import Terms
from hmapp.lifelong.planners.states import moved_to, neighbours_by_heading, quarters_to, turned
from hmapp.lifelong.situation import Situation
from hmapp.lifelong.waiting import wait_where_blocked
from hmapp.search.lacam.pibt import Pibt, claim, move_agents, place_agents


class PibtSteps:
    def __init__(
        self,
        pibt: Pibt,
        situation: Situation,
        terms: Terms,
        random: np.random.Generator,
        best_of: Callable[[int, Ints], int],
    ) -> None:
        """`best_of` gives the one that an agent likes best of some vertices next to it."""
        self._pibt = pibt
        self._graph = situation.floor.graph
        self._terms = terms
        self._best_of = best_of
        # An agent's priority is the steps since its last stop, plus a fraction that breaks ties.
        self._priorities = random.random(pibt.agents)
        self._targets = np.full(pibt.agents, NONE, np.int32)
        self._last_answer = situation.states

    def take(self, situation: Situation, arrived: Mask, staying: Ints) -> Ints:
        """Return the next states. `staying` has the one that each takes if it keeps its vertex."""
        states, vertices = situation.states, situation.vertices
        self._priorities = np.where(arrived, self._priorities % 1, self._priorities + 1)
        self._priorities[situation.goals[:, 0] == NONE] %= 1
        if not np.array_equal(states, self._last_answer):  # some agent was held up
            self._targets[:] = NONE
        order = np.argsort(-self._priorities).astype(np.int32)
        _choose_vertices(self._pibt, vertices, self._targets, order)
        if not self._terms.is_in_step:
            self._break_cycles(vertices, situation.floor)
        chosen = self._pibt.then.copy()
        return self._turn_or_move(states, chosen, staying) if self._graph.turning else chosen

    def _turn_or_move(self, states: Ints, targets: Ints, staying: Ints) -> Ints:
        """Turn each agent towards its target. One that faces it moves, if the way is clear."""
        graph = self._graph
        vertices = states >> graph.heading_bits
        self._targets = targets
        headings = (neighbours_by_heading(graph, vertices) == targets[:, None]).argmax(axis=1)
        quarters = quarters_to(states, headings)
        after_turn = turned(states, np.where(quarters == 3, -1, 1))
        wanted = np.where(quarters, after_turn, moved_to(graph, states, targets))
        wanted = np.where(targets == vertices, staying, wanted).astype(np.int32)
        self._last_answer = wait_where_blocked(graph, states, wanted)
        return self._last_answer

    def _break_cycles(self, vertices: Ints, floor: Floor) -> None:
        """Send one agent of each cycle to a free neighbour: the lowest in priority that has one.

        If they only waited, PIBT would choose the same cycle for ever.
        """
        chosen = self._pibt.then
        agent_on = self._pibt.standing
        neighbours = self._pibt.to_goal.neighbours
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
                chosen[agent] = self._best_of(agent, free)
                is_taken[chosen[agent]] = True
                while in_cycle[agent]:
                    in_cycle[agent] = False
                    agent = ahead[agent]


@kernel
def _choose_vertices(pibt: Pibt, vertices: Ints, targets: Ints, order: Ints) -> None:
    """Run one step of PIBT, in which agents that have not reached their targets keep them."""
    place_agents(pibt, vertices)
    for agent in range(len(vertices)):
        if targets[agent] != vertices[agent] and targets[agent] != NONE:
            claim(pibt, agent, targets[agent])
    move_agents(pibt, order)
