"""The floor as a plan must see it: with what the user has closed, and what stuck robots hold."""

import numpy as np

from hmapp.fleet.execution.dependency_graph import DependencyGraph, held_actions
from hmapp.jit.arrays import Ints
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.planner import Obstacles

STUCK_STEPS = 8  # a robot that is expected to stay late for so long is driven around from afar
LASTING_STEPS = 100  # and for so long, those with no way around it stop queueing behind it


class Closures:
    """Keeps four floors, each with more closed than the one before.

    Nothing is closed on `open_floor`. Clearances go by `by_user`. Forecasts go by
    `obstacles.lasting`, which also lacks what paused and long stuck robots hold. New routes go by
    `floor`, which lacks what any stuck robot holds.
    """

    def __init__(self, floor: Floor, robots: int) -> None:
        self.open_floor = floor
        self.by_user = floor
        # These three are as the last `update` has left them.
        self.floor = floor
        self.is_given_up = np.zeros(robots, bool)  # nobody is to wait for that robot any longer
        self.obstacles = Obstacles(np.zeros(robots, bool), floor)

    def set_place(self, vertex: int, is_closed: bool) -> None:
        closed = self.by_user.closed.copy()
        closed[vertex] = is_closed
        self.by_user = self.by_user.with_closed(closed, self.by_user.closed_edges)

    def set_edge(self, one: int, other: int, is_closed: bool) -> None:
        """Close or reopen both ways between two vertices."""
        ways = {(one, other), (other, one)}
        edges = self.by_user.closed_edges | ways if is_closed else self.by_user.closed_edges - ways
        self.by_user = self.by_user.with_closed(self.by_user.closed, edges)

    def update(self, graph: DependencyGraph, delays: Ints) -> None:
        """`delays` has the steps for which each robot is expected to stay late."""
        closed = self.by_user.closed.copy()
        lasting = self.by_user.closed.copy()
        self.is_given_up = delays >= LASTING_STEPS
        if (stuck := delays >= STUCK_STEPS).any():
            held = held_actions(graph) & stuck[graph.robots]
            vertices = graph.states[held] >> graph.heading_bits
            closed[vertices] = True
            lasting[vertices[self.is_given_up[graph.robots[held]]]] = True
        edges = self.by_user.closed_edges
        self.floor = self.floor.with_closed(closed, edges)
        self.obstacles = Obstacles(stuck, self.obstacles.lasting.with_closed(lasting, edges))
