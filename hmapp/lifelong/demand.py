"""Where the tasks to come will lead, judged by those that are revealed."""

import numpy as np

from hmapp.jit.arrays import NONE, Flags, Floats
from hmapp.lifelong.situation import Situation
from hmapp.problem.maps.grid import Grid


def expected_demand(situation: Situation, room: Flags) -> Floats:
    """Each vertex's share of the stops, within `room`.

    Among vertices with one mark, a new stop is a new vertex as often as the revealed ones stand
    alone (Good 1953). That share is spread over them all.
    """
    layout, goals = situation.floor.graph.layout, situation.goals
    pooled = [stop for stops in situation.open_tasks.values() for stop in stops]
    seen = np.bincount(pooled or goals[goals != NONE], minlength=len(room)).astype(float)
    marks, demand = np.zeros(len(room), np.uint8), np.zeros(len(room))
    if isinstance(layout.map, Grid) and layout.map.marks is not None:
        marks[layout.vertex_at[layout.map.free]] = layout.map.marks[layout.map.free]
    for mark in np.unique(marks[seen > 0]):
        kind = room & (marks == mark)
        alone, total = (seen[kind] == 1).sum(), seen[kind].sum()
        demand[kind] = seen[kind] * (1 - alone / total) + alone / kind.sum()
    return demand / demand.sum()
