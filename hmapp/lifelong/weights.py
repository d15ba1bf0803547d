"""The user's own weights as the costs of a lifelong run's moves, and learned costs as weights."""

import copy
from typing import Any, NamedTuple

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.weights import given_weights
from hmapp.jit.arrays import Floats, int_range
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.planner import Planner
from hmapp.problem.maps.graph import Map
from hmapp.problem.maps.weights import MoveWeights
from hmapp.search.guidance.option import USER_WEIGHTS, guidance_kind
from hmapp.search.guidance.weights import weights_between, weights_of_vertices
from hmapp.search.windows.dijkstra import MoveCosts, move_costs
from hmapp.search.windows.state_graph import StateGraph


class WeightedFloor(NamedTuple):
    costs: MoveCosts  # of the moves, when nothing is closed
    moves: Floats  # the same in steps, before rounding
    waits: Floats  # per vertex: how many times as much as usual a wait costs there


def weighted_floor(floor: Floor, guidance: Any) -> WeightedFloor:
    """Weigh the floor by the option `guidance`. With a keyword, everything costs a step."""
    graph = floor.graph
    if guidance_kind(guidance) != USER_WEIGHTS:
        return WeightedFloor(floor.open_costs, np.ones(len(graph.tails)), np.ones(graph.vertices))
    weights = given_weights(guidance, graph.layout.map)
    tails = graph.tails >> graph.heading_bits
    heads = graph.moves.heads >> graph.heading_bits
    moves = weights_between(weights, graph.layout, tails, heads)
    vertices = int_range(graph.vertices)
    waits = weights_between(weights, graph.layout, vertices, vertices)
    return WeightedFloor(move_costs(graph, floor.hubs, moves, must_fit=True), moves, waits)


def has_own_weights(planner: object) -> bool:
    return isinstance(planner, Planner) and guidance_kind(planner.guidance) == USER_WEIGHTS


def with_weights_read(planner: Any, map: Map) -> Any:
    """Return the planner with any weights read and checked, so that faults show before the run."""
    if not has_own_weights(planner):
        return planner
    ready = copy.copy(planner)
    ready.guidance = given_weights(planner.guidance, map)
    return ready


def learned_weights(graph: StateGraph, costs: MoveCosts | None) -> MoveWeights:
    """Return a planner's `learned_costs` as weights. That of a turn becomes the place's wait."""
    if costs is None:
        who = "only hmapp_plus learns any, once it has planned in steps with its own guidance"
        raise InputError(f"there are no learned weights: {who}")
    is_move = graph.tails != graph.moves.heads
    tails = graph.tails[is_move] >> graph.heading_bits
    heads = graph.moves.heads[is_move] >> graph.heading_bits
    steps = costs.of_slot[is_move] / costs.unit
    return weights_of_vertices(graph.layout, tails, heads, steps)
