"""The floor as a plan must see it: a robot that is stuck closes all the places that it holds."""

import numpy as np

from hmapp.fleet.execution.dependency_graph import DependencyGraph, held_actions
from hmapp.jit.arrays import Ints
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.planner import Obstacles

STUCK_STEPS = 8  # that a robot is expected to stay late, for it to be driven around from afar
LASTING_STEPS = 100  # likewise, for those who have no way around it to stop queueing behind it


class Closures:
    def __init__(self, floor: Floor, robots: int) -> None:
        self.open_floor = floor
        self.by_user = floor  # with only those places and edges closed that the user has closed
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
