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
    """A vertex that several want goes to one who stays there; or else to the first, or to none."""
    here, there = states >> graph.heading_bits, wanted >> graph.heading_bits
    agents, standing = np.arange(len(states)), np.full(graph.vertices, NONE)
    standing[here] = agents
    ahead, moves = standing[there], here != there
    waits = moves & (ahead != NONE) & (there[ahead] == here)
    firsts = np.flatnonzero(moves & ~waits)
    _, ranks, rivals = np.unique(there[firsts], return_index=True, return_counts=True)
    firsts = firsts[ranks[rivals == 1] if all_wait else ranks]
    going = np.zeros(len(states) + 1, bool)
    going[firsts] = going[NONE] = True
    while len(blocked := firsts[going[firsts] & ~going[ahead[firsts]]]):
        going[blocked] = False
    if not may_rotate:  # only those go whose queue has room at its head
        able, going[:-1] = firsts[going[firsts]], False
        while len(freed := able[~going[able] & going[ahead[able]]]):
            going[freed] = True
    return np.where(moves & ~going[:-1], states, wanted)
