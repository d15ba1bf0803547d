"""Guidance for endless traffic: a weight for each move, from the flows that the tasks will make.

As in `guidance/routes.py`, opposing flow and crowding are dear, and best responses to them form
one-way lanes. But no agent has a route here: one tree of best paths carries all traffic to a goal.
"""

from collections.abc import Iterator

import numpy as np

from hmapp.jit.arrays import Floats, Ints, Shorts
from hmapp.jit.kernel import kernel
from hmapp.problem.maps.weights import MOST_WEIGHT
from hmapp.runtime.threads import Team
from hmapp.search.adjacency import Adjacency, find_edges, first_slot
from hmapp.search.guidance.costs import STEP
from hmapp.search.windows.dijkstra import (
    Dijkstra,
    MoveCosts,
    fill_costs_to,
    move_costs,
    new_dijkstra,
)
from hmapp.search.windows.state_graph import StateGraph

# Tolls in steps, per flow. A flow is in agents per timestep, as if none were ever held up.
_OPPOSING_TOLL = 5.0  # along the edge the other way; this forms the lanes
_CROSSING_TOLL = 0.5  # onto the vertex from other sides; it matters among narrow aisles
_CROWDING_TOLL = 0.25  # through the vertex in all; it spreads a crowd
# Agents that need not turn dodge each other cheaply, and more so where there is room beside them.
_FREE_SHARE = 0.55  # of those tolls
_FREE_AND_WIDE_SHARE = 0.3  # of the first
_WORK = 3_000_000  # rounds times states, within these bounds:
_LEAST_ROUNDS = 60
_MOST_ROUNDS = 300
_WORK_AT_ONCE = 200_000  # goals times states, for each thread between two pauses
_GOALS = 32  # per round
_MEASURED_GOALS = 256  # for the flows under weights that are given
_RATE = 0.1  # the share of the traffic that moves to better paths in an early round
_JITTER = 0.3  # of the first weights; lanes cannot form where both directions are alike


class Flows:
    def __init__(
        self,
        graph: StateGraph,
        lengths: Floats,
        agents: int,
        random: np.random.Generator,
        team: Team,
    ) -> None:
        """`lengths` has each move's, in steps."""
        self._graph, self._agents, self._random, self._team = graph, agents, random, team
        self._tolls, self._lengths = _Tolls(graph), lengths
        self._weights = np.minimum(lengths + _JITTER * random.random(len(lengths)), MOST_WEIGHT)
        self._rounds = min(
            max(_WORK // graph.size, _LEAST_ROUNDS), _MOST_ROUNDS, 3 * graph.vertices
        )
        self._hubs = [0]
        self._flows = np.zeros_like(self._weights)
        self.leg = 1.0  # the mean steps from one stop to the next

    @property
    def peak_load(self) -> float:
        """Agents per timestep through the busiest vertex."""
        return float(np.bincount(self._graph.tails >> self._graph.heading_bits, self._flows).max())

    def costs(self, finest_unit: int = STEP, tolls: Floats | None = None) -> MoveCosts:
        """`tolls` has further steps for entering each vertex."""
        weights = self._weights
        if tolls is not None:
            weights = np.minimum(weights + self._tolls.for_entering(tolls), MOST_WEIGHT)
        return move_costs(self._graph, self._hubs, weights, finest_unit)

    def measure(self, demand: Floats) -> None:
        """Find the flows that the lengths alone would give, and add no tolls."""
        self._weights = self._lengths
        self._hubs = self._graph.one_in_each_zone(np.flatnonzero(demand))
        trees = _Trees(self._graph, self.costs(), demand, self._team)
        goals = self._random.choice(len(demand), _MEASURED_GOALS, p=demand).astype(np.int32)
        trees.grow(goals)
        best = trees.flows.sum(axis=0)
        self._flows = best * self._agents / (best.sum() or 1)
        self.leg = best.sum() / (_MEASURED_GOALS << self._graph.heading_bits)

    def settle(self, demand: Floats) -> Iterator[None]:
        """From the weights so far, with pauses. `demand` is each vertex's share of the stops."""
        graph, rounds = self._graph, self._rounds
        self._flows = flows = np.zeros_like(self._weights)
        busiest_first = np.argsort(-demand, kind="stable")[: np.count_nonzero(demand)]
        self._hubs = graph.one_in_each_zone(busiest_first)
        self._rounds = min(rounds, _LEAST_ROUNDS)
        at_once = max(_WORK_AT_ONCE // graph.size, 1) * self._team.size
        for number in range(rounds):
            goals = self._random.choice(len(demand), _GOALS, p=demand).astype(np.int32)
            trees = _Trees(graph, self.costs(), demand, self._team)
            for first in range(0, _GOALS, at_once):
                trees.grow(goals[first:][:at_once])
                yield
            best = trees.flows.sum(axis=0)
            rate = max(_RATE * min(1, 2.1 - 2 * number / rounds), 1 / (number + 1))
            flows += rate * (best * self._agents / (best.sum() or 1) - flows)
            self.leg += rate * (best.sum() / (_GOALS << graph.heading_bits) - self.leg)
            self._weights = np.minimum(self._lengths + self._tolls.of(flows), MOST_WEIGHT)


class _Tolls:
    def __init__(self, graph: StateGraph) -> None:
        self._tails, self._heads = (
            ends >> graph.heading_bits for ends in (graph.tails, graph.moves.heads)
        )
        self._vertices, self._travels = graph.vertices, self._tails != self._heads
        self._opposite = find_edges(self._tails, self._heads, self._heads, self._tails)
        self._two_way = self._travels & (self._heads[self._opposite] == self._tails)
        self._two_way &= self._tails[self._opposite] == self._heads
        self._share = 1.0 if graph.heading_bits else _FREE_SHARE
        degrees = np.bincount(self._tails[self._travels], minlength=graph.vertices)
        is_wide = np.minimum(degrees[self._tails], degrees[self._heads]) > 2
        shares = np.where(is_wide & (not graph.heading_bits), _FREE_AND_WIDE_SHARE, self._share)
        self._opposing_tolls = _OPPOSING_TOLL * shares * self._two_way

    def for_entering(self, of_vertex: Floats) -> Floats:
        return of_vertex[self._heads] * self._travels

    def of(self, flows: Floats) -> Floats:
        load = np.bincount(self._tails, flows, self._vertices)[self._heads]
        entering = np.bincount(self._heads, flows * self._travels, self._vertices)[self._heads]
        others = _CROSSING_TOLL * (entering - flows) * self._travels + _CROWDING_TOLL * load
        return self._opposing_tolls * flows[self._opposite] + self._share * others


class _Trees:
    """The flows on the best paths to some goals, by the thread that added them."""

    def __init__(self, graph: StateGraph, costs: MoveCosts, demand: Floats, team: Team) -> None:
        self._graph, self._costs, self._team = graph, costs.of_slot, team
        self._origins = demand.repeat(1 << graph.heading_bits)
        self._searches = [new_dijkstra(graph, costs, backwards=True) for _ in range(team.size)]
        self.flows = np.zeros((team.size, len(graph.tails)))

    def grow(self, goals: Ints) -> None:
        def work(member: int) -> None:
            search, table = self._searches[member], np.empty(self._graph.size, np.uint16)
            for goal in goals[member :: self._team.size].tolist():
                fill_costs_to(search, goal, table)
                carried, flows = self._origins.copy(), self.flows[member]
                _add_flows(search, self._graph.moves, self._costs, table, carried, flows)

        self._team.run(work)


@kernel
def _add_flows(
    search: Dijkstra, moves: Adjacency, costs: Ints, table: Shorts, carried: Floats, flows: Floats
) -> None:
    """Send what each state carries down the tree that the search has just grown."""
    for rank in range(search.settled - 1, (1 << search.heading_bits) - 1, -1):
        state = search.order[rank]
        if carried[state]:
            slot = first_slot(moves, state)
            while costs[slot] + int(table[moves.heads[slot]]) != table[state]:
                slot += 1
            flows[slot] += carried[state]
            carried[moves.heads[slot]] += carried[state]
