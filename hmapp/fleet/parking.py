"""Parking places, and sending idle robots there where routes are planned only a few moves ahead."""

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.situation import Situation
from hmapp.search.windows.state_graph import StateGraph


def parking_places(graph: StateGraph) -> Mask:
    """Mark the vertices that the layout has for parking."""
    places = np.zeros(graph.vertices, bool)
    places[graph.layout.vertex_at.ravel()[[*graph.layout.map.parking]]] = True
    return places


class Parking:
    """Each idle robot has the nearest parking place that was free, until it gets a task."""

    def __init__(self, graph: StateGraph, robots: int) -> None:
        self._places = parking_places(graph)
        self._chosen = np.full(robots, NONE, np.int32)

    def goals(self, situation: Situation, chargers: Ints) -> IntGrid:
        """Return the robots' goals, with its parking place for each idle one that is not there.

        `chargers` has each robot's, or NONE. One that has any does not park, nor do others there.
        """
        is_idle = (situation.goals[:, 0] == NONE) & (chargers == NONE)
        chosen, vertices = self._chosen, situation.vertices
        is_free = self._places & ~situation.floor.closed
        is_free[chargers[chargers != NONE]] = False
        chosen[~is_idle | ~is_free[chosen]] = NONE
        is_free[chosen[chosen != NONE]] = False
        is_there = is_idle & (chosen == NONE) & is_free[vertices]
        chosen[is_there] = vertices[is_there]
        is_free[vertices[is_there]] = False
        for robot in np.flatnonzero(is_idle & (chosen == NONE)).tolist():
            if not is_free.any():
                break
            # The ways to the robot stand in for those from it, and take one search for all places.
            ways = np.where(is_free, situation.floor.measure(int(vertices[robot])), np.inf)
            if np.isfinite(ways.min()):
                chosen[robot] = ways.argmin()
                is_free[chosen[robot]] = False
        goals = situation.goals.copy()
        goals[:, 0] = np.where(is_idle & (chosen != vertices), chosen, goals[:, 0])
        return goals
