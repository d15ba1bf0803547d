"""`solver.save_guidance`: the weights that the traffic of a one-shot instance gives, as a file."""

import os

from hmapp.errors import OutputError
from hmapp.formats.text import user_path
from hmapp.formats.weights import save_weights
from hmapp.problem.maps.weights import MOST_WEIGHT
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.adjacency import tails_of
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.search.guidance.traffic import Traffic
from hmapp.search.guidance.weights import weights_of_vertices
from hmapp.solvers.hmapp_plus.budget import ROUTING_PASSES


def save_guidance(file: str, instance: Instance, context: Context) -> None:
    """Save the weights of the last round of guidance. If the solve needed none, make one now."""
    if not (traffic := context.reusable.get(Traffic)):
        traffic = Traffic(instance, context)
        traffic.settle(ROUTING_PASSES)
    layout, _ = flat_distances(instance, context)
    tails, heads = tails_of(layout.graph.neighbours), layout.graph.neighbours.heads
    is_move = tails != heads
    steps = traffic.slot_weights().clip(max=MOST_WEIGHT)
    weights = weights_of_vertices(layout, tails[is_move], heads[is_move], steps[is_move])
    try:
        save_weights(user_path(os.fspath(file)), weights)
    except OutputError as error:  # as a crash, it would take the plan with it
        raise NoPlan(Status.FAILED, f"the weights are not saved: {error}") from None
