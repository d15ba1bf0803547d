"""A controller for robots that follow a finished plan."""

from hmapp.fleet.controller import Controller
from hmapp.fleet.execution.dependency_graph import DependencyGraph
from hmapp.fleet.motion import Motion
from hmapp.fleet.traffic import Traffic
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.options import Pace
from hmapp.lifelong.referee import Referee
from hmapp.lifelong.task_book import TaskBook
from hmapp.runtime.context import Context
from hmapp.search.windows.state_graph import StateGraph


def controller_of(
    routes: DependencyGraph, graph: StateGraph, motion: Motion, context: Context
) -> Controller:
    """Return a controller that only gives clearances along these routes."""
    floor = Floor(graph, routes.states[0] >> graph.heading_bits)
    traffic = Traffic(routes, floor, motion, TaskBook(len(routes.reached)))
    return Controller(traffic, None, None, Referee(graph, Pace(), context))
