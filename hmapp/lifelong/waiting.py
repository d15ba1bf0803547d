"""Making any set of moves safe, by having some agents wait."""

import numpy as np

from hmapp.jit.arrays import NONE, Ints
from hmapp.search.windows.state_graph import StateGraph


def wait_where_blocked(
    graph: StateGraph,
    states: Ints,
    wanted: Ints,
    *,
    all_wait: bool = False,
    may_rotate: bool = True,
) -> Ints:
    """Return each agent's wanted state, or its present one if its move would end in a collision.

    An agent waits if it would swap places with another, or if the agent ahead of it stays. Of
    several who want one vertex, the first gets it, or with `all_wait` none does. Agents who fill a
    cycle move round it together only with `may_rotate`.
    """
    here, there = states >> graph.heading_bits, wanted >> graph.heading_bits  # their vertices
    agent_on = np.full(graph.vertices, NONE)
    agent_on[here] = np.arange(len(states))
    ahead = agent_on[there]
    moves = here != there
    swaps = (ahead != NONE) & (there[ahead] == here)
    movers = np.flatnonzero(moves & ~swaps)
    _, firsts, rivals = np.unique(there[movers], return_index=True, return_counts=True)
    movers = movers[firsts[rivals == 1] if all_wait else firsts]
    # Each mover does as the agent ahead of it does, so a queue follows its head. A cycle has no
    # head, and keeps its first value. The extra entry, for NONE, lets a mover onto a free vertex.
    goes = np.zeros(len(states) + 1, bool)
    goes[movers] = may_rotate
    goes[NONE] = True
    while len(unsettled := movers[goes[movers] != goes[ahead[movers]]]):
        goes[unsettled] = not may_rotate
    return np.where(moves & ~goes[:-1], states, wanted)
