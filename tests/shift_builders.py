"""Small shifts."""

import networkx
import numpy as np

from hmapp.library.graphs import as_graph
from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.options import Pace
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.lifelong.shifts.runner import simulate_shift
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import in_release_order
from hmapp.problem.maps.metres import with_lengths
from hmapp.problem.shifts.shift import Shift
from hmapp.runtime.context import Settings


def with_drawn_lengths(floor, seed, least=0.3, most=30):
    """And with points that have nothing to do with those."""
    floor, random = floor.copy(), np.random.default_rng(seed)
    for edge in floor.edges:
        floor.edges[edge]["length"] = float(np.exp(random.uniform(np.log(least), np.log(most))))
    networkx.set_node_attributes(floor, {node: tuple(random.random(2)) for node in floor}, "pos")
    return floor


def shift_of(floor, starts, orders, *, pinned=False, delays=None, **options):
    """An order is a release, a dwell and its stops."""
    graph, number = with_lengths(as_graph(floor)), {node: at for at, node in enumerate(floor)}
    listed = [
        (release, f"o{at}", tuple(map(number.get, stops)), (dwell,) * len(stops))
        for at, (release, dwell, *stops) in enumerate(orders)
    ]
    instance = LifelongInstance(
        map=graph,
        starts=np.array([[number[start]] for start in starts], np.int32),
        tasks=in_release_order(listed, "the orders"),
        pool=0 if pinned else len(listed),
        delays=delays,
    )
    return Shift(instance=instance, **{"speed": 1} | options)


def run_shift(shift, planner=None, seed=0):
    """The validator has passed it."""
    assignment = Matching() if shift.instance.pool else None
    planner = planner or LifelongHmappPlus(guided=False)
    outcome = simulate_shift(shift, planner, assignment, Pace(step_work=300), Settings(seed=seed))
    if outcome.ending.error:
        raise outcome.ending.error
    assert outcome.ending.status == "solved", outcome.ending.reason
    return outcome
