"""Lanes: dead ends, and stretches with no way around, in which two agents cannot pass.

A lane's ends are numbered 0 and 1. The junction beyond an end is its *gate*. End 1 of a dead end
has none. Only a lane with a gate on a cycle counts. Deeper in a tree, those who waited for their
turn would stand in everybody's way, and for each other in circles.
"""

import numpy as np

from hmapp.jit.arrays import NONE, Flags, Ints, Record, Table, nones
from hmapp.jit.structs import Struct, reserved
from hmapp.problem.maps.graph import Edges
from hmapp.search.adjacency import Adjacency, edges_of

_SHORTEST_STRETCH = 3  # vertices; any window sees through a shorter one


class Lane(Record):
    length: int
    first_gate: int
    second_gate: int


class Lanes(Struct):
    lanes: Table[Lane]
    lane_of: Ints  # per vertex, or NONE
    positions: Ints  # per vertex: its distance from its lane's first gate


def no_lanes(vertices: int) -> Lanes:
    nowhere = nones(vertices)
    return Lanes(lanes=reserved(0), lane_of=nowhere, positions=nowhere.copy())


def find_lanes(neighbours: Adjacency, bridges: Edges) -> Lanes:
    vertices, edges = len(neighbours.first) - 1, edges_of(neighbours)
    degrees = np.bincount(bridges.ravel(), minlength=vertices)
    on_cycle = np.bincount(edges[:, 0], minlength=vertices) > degrees
    narrow = (~on_cycle & (degrees <= 2)).view(np.uint8)
    entries = edges[on_cycle[edges[:, 0]] & (narrow[edges[:, 1]] > 0)].tolist()
    chains = [_follow(neighbours, narrow, gate, first) for gate, first in entries]
    chains = [chain for chain in chains if chain[-1] == NONE or len(chain) - 2 >= _SHORTEST_STRETCH]
    chains = [*{frozenset(chain): chain for chain in chains}.values()]  # found from both ends
    found = no_lanes(vertices).but(lanes=reserved(len(chains)))
    for number, (first_gate, *inside, second_gate) in enumerate(chains):
        np.asarray(found.lanes)[number] = len(inside), first_gate, second_gate
        found.lane_of[inside], found.positions[inside] = number, range(1, len(inside) + 1)
    return found


def _follow(neighbours: Adjacency, narrow: Flags, gate: int, first: int) -> list[int]:
    """From the gate through its lane, to the other gate or NONE."""
    chain = [gate, first]
    while (here := chain[-1]) != NONE and narrow[here]:
        heads = neighbours.heads[neighbours.first[here] : neighbours.first[here + 1]]
        chain.append(next(iter({*heads.tolist()} - {*chain[-2:]}), NONE))
    return chain
