"""Arithmetic on states. Each function takes single numbers and arrays alike.

A state is a vertex. For agents that turn, it is four times the vertex plus a heading, which counts
quarter turns clockwise from east.
"""

from typing import Any

from hmapp.search.windows.state_graph import StateGraph

HEADINGS = 4


def moved_to(graph: StateGraph, state: Any, vertex: Any) -> Any:
    """Return the state on that vertex which has this state's heading."""
    return vertex * HEADINGS + state % HEADINGS if graph.turning else vertex


def turned(state: Any, quarters: Any) -> Any:
    """Return the state after so many quarter turns clockwise."""
    return state - state % HEADINGS + (state + quarters) % HEADINGS


def quarters_to(state: Any, heading: Any) -> Any:
    """Return how many quarter turns clockwise, from 0 to 3, give the state that heading."""
    return (heading - state) % HEADINGS


def neighbours_by_heading(graph: StateGraph, vertex: Any) -> Any:
    """Return, for each heading, the vertex to which a step forwards leads on a grid."""
    return graph.neighbours.heads.reshape(-1, HEADINGS)[vertex]
