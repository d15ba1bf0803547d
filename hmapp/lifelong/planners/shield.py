"""`on_collision=pibt`: a user's planner ranks each agent's moves, and PIBT makes them safe.

This is the collision shield of Veerapaneni et al. (2024). Agents choose by priority, and each takes
its best move that is still free. One that stands in the way must choose next, and may not stay.

After the moves that it has ranked, an agent would wait, and then take any other. So one that is
pushed makes way if it can at all. With turning that may take it some steps, in which its own
ranking and that of its pusher do not count.
"""

import contextlib
import reprlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import NONE, Flags, IntGrid, Ints, nones
from hmapp.jit.kernel import kernel
from hmapp.lifelong.options import PIBT
from hmapp.lifelong.planner import OwnPlanner, Planner, Terms, Workload, as_planner
from hmapp.lifelong.planners.pibt_steps import PibtSteps
from hmapp.lifelong.planners.states import HEADINGS
from hmapp.lifelong.situation import Situation
from hmapp.runtime.context import Context
from hmapp.runtime.random_numbers import random_below
from hmapp.search.adjacency import first_slot, is_among, width
from hmapp.search.distances.goal_tables import GoalTables
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.lacam.pibt import Pibt, new_pibt
from hmapp.search.windows.state_graph import StateGraph


def shielded(given: Any, on_collision: str) -> Planner:
    """Return a planner that suits `on_collision`. Our own never collide, and need no shield."""
    needs_shield = on_collision == PIBT and not isinstance(given, Planner)
    return Shield(given) if needs_shield else as_planner(given)


class Shield(OwnPlanner):
    def prepare(
        self, situation: Situation, workload: Workload, terms: Terms, context: Context
    ) -> None:
        agents = len(situation.states)
        no_goals = GoalTables(  # the ranks take the place of goals and distances
            neighbours=situation.floor.graph.neighbours,
            starts=situation.vertices,
            goals=nones(agents),
            shortest=np.zeros(agents, np.int32),
            remainders=np.empty((agents, 0), np.uint8),
            whole=np.empty((agents, 0), np.int32),
            one_way=False,
            leaves=False,
        )
        random = context.random("shield")
        self._pibt = pibt = new_pibt(plain_costs(no_goals), random)
        pibt.ranked = nones(pibt.options.shape)
        self._steps = PibtSteps(pibt, _copy_of(situation), terms, random, self._best_ranked)
        self._last_stops = situation.goals[:, 0].copy()
        super().prepare(situation, workload, terms, context)

    def plan(self, situation: Situation, workload: Workload, context: Context) -> Ints:
        floor, states = situation.floor, situation.states
        answer = super().plan(_copy_of(situation), workload, context)
        ranked = _checked(answer, floor.graph, states, situation.time + 1)
        # The wait is added, so that every agent has a first choice and a way to stay.
        ranked = np.column_stack([ranked, states])
        is_open = ranked != NONE
        if floor.has_closures:
            origins = states.repeat(ranked.shape[1])
            is_open &= ~floor.forbids(origins, ranked.ravel()).reshape(ranked.shape)
        stays = is_open & (ranked >> floor.graph.heading_bits == situation.vertices[:, None])
        wanted = np.where(is_open, ranked >> floor.graph.heading_bits, NONE)

        neighbours = self._pibt.to_goal.neighbours = floor.open_neighbours()
        if floor.graph.turning:  # if it is pushed, an agent goes where it would like to face
            faced = neighbours.heads.reshape(-1, HEADINGS)[ranked // HEADINGS, ranked % HEADINGS]
            wanted = np.hstack([wanted, np.where(stays, faced, NONE)])
        closed = floor.closed.view(np.uint8)
        _rank_vertices(self._pibt, situation.vertices, np.ascontiguousarray(wanted), closed)

        arrived = situation.vertices == self._last_stops
        self._last_stops = situation.goals[:, 0].copy()
        agents = np.arange(len(states))
        after = self._steps.take(situation, arrived, ranked[agents, stays.argmax(axis=1)])
        context.stats["collisions"] += int((after != ranked[agents, is_open.argmax(axis=1)]).sum())
        return after

    def _best_ranked(self, agent: int, vertices: Ints) -> int:
        ranked = (vertex for vertex in self._pibt.ranked[agent] if vertex in vertices)
        return int(next(ranked, vertices[0]))


def _copy_of(situation: Situation) -> Situation:
    """The user's planner may change the arrays that it is shown."""
    return replace(situation, states=situation.states.copy(), goals=situation.goals.copy())


def _checked(answer: Any, graph: StateGraph, states: Ints, step: int) -> IntGrid:
    """Return the answer with a row for each agent, or raise InvalidPlanError."""
    ranked = _as_rows(answer)
    fits = ranked.ndim == 2 and len(ranked) == len(states) and ranked.dtype.kind in "iu"
    if not (fits and ranked.min(initial=0) >= NONE and ranked.max(initial=0) < graph.size):
        form = f"a list of states, best first, for each of the {len(states)} agents"
        raise InvalidPlanError(
            f"its answer at t={step} is not {form}: {reprlib.repr(answer)}", step
        )
    ranked = ranked.astype(np.int32)
    is_move = graph.joins(states[:, None], ranked) | (ranked == NONE)
    if not is_move.all():
        agent, rank = np.argwhere(~is_move)[0].tolist()
        move = f"from state {states[agent]} to {ranked[agent, rank]}"
        raise InvalidPlanError(f"agent {agent} has no such move at t={step}, {move}", step, [agent])
    return ranked


def _as_rows(answer: Any) -> np.ndarray:
    """Fill up short rows with NONE. A single state is a row of one."""
    with contextlib.suppress(ValueError):  # its rows differ in length
        if (array := np.asarray(answer)).size:
            return array[:, None] if array.ndim == 1 else array
    try:
        rows = [[*row] if isinstance(row, Iterable) else [row] for row in answer]
        longest = max(map(len, rows)) + 1
        return np.array([row + [NONE] * (longest - len(row)) for row in rows])
    except (ValueError, TypeError):
        return np.empty(0)


@kernel
def _rank_vertices(pibt: Pibt, vertices: Ints, wanted: IntGrid, closed: Flags) -> None:
    """Rank each agent's `wanted` vertices, and then its other neighbours from a random one on."""
    neighbours = pibt.to_goal.neighbours
    for agent in range(len(vertices)):
        ranked, here, count = pibt.ranked[agent], vertices[agent], 0
        first, slots = first_slot(neighbours, here), width(neighbours, here)
        shift = random_below(pibt.rng, slots)
        for number in range(wanted.shape[1] + slots):
            if number < wanted.shape[1]:
                vertex = wanted[agent, number]
            else:
                vertex = neighbours.heads[first + (number + shift) % slots]
            is_open = vertex == here or (vertex != NONE and not closed[vertex])
            if is_open and count < len(ranked) and not is_among(vertex, ranked[:count]):
                ranked[count] = vertex
                count += 1
        if not is_among(here, ranked[:count]):  # at a hub, the better moves may fill the row
            ranked[count - 1] = here
        for rank in range(count, len(ranked)):
            ranked[rank] = NONE
