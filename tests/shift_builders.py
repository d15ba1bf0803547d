"""Small shifts."""

import networkx
import numpy as np

from hmapp.library.graphs import as_graph
from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.options import Pace
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.problem.lifelong.instance import LifelongInstance
from hmapp.problem.lifelong.orders import in_release_order
from hmapp.problem.maps.division import divided
from hmapp.problem.maps.metres import with_lengths
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.shift import Shift
from hmapp.runtime.context import Settings
from hmapp.runtime.runner import run
from hmapp.simulation.shifts import ShiftSimulation


def with_drawn_lengths(floor, seed, least=0.3, most=30):
    floor, random = floor.copy(), np.random.default_rng(seed)
    for edge in floor.edges:
        floor.edges[edge]["length"] = float(np.exp(random.uniform(np.log(least), np.log(most))))
    return floor


def with_drawn_points(floor, seed):
    """They have nothing to do with the lengths, so many edges cross."""
    floor, random = floor.copy(), np.random.default_rng(seed)
    networkx.set_node_attributes(floor, {node: tuple(random.random(2)) for node in floor}, "pos")
    return floor


def shift_of(floor, starts, orders, *, pinned=False, delays=None, duration=None, **robot):
    """An order is a release, a dwell and its stops. Edges are divided for a robot with a body."""
    graph, number = with_lengths(as_graph(floor)), {node: at for at, node in enumerate(floor)}
    robot = Robot(**{"speed": 1, "length": robot.get("width", 0)} | robot)
    graph = divided(graph, robot) if robot.width else graph
    releases = np.array([release for release, *_ in orders], float)
    ids = [f"o{at}" for at in range(len(orders))]
    listed = [tuple(map(number.get, stops)) for _, _, *stops in orders]
    dwells = [(dwell,) * len(stops) for _, dwell, *stops in orders]
    instance = LifelongInstance(
        map=graph,
        starts=np.array([[number[start]] for start in starts], np.int32),
        tasks=in_release_order(releases, ids, listed, dwells, "the orders"),
        pool=0 if pinned else len(listed),
        delays=delays,
    )
    return Shift(instance=instance, robot=robot, duration=duration)


def run_shift(shift, planner=None, seed=0):
    """The validator has passed it."""
    assignment = Matching() if shift.instance.pool else None
    planner = planner or LifelongHmappPlus(guided=False)
    outcome = run(
        ShiftSimulation(shift, planner, assignment, Pace(step_work=300), Settings(seed=seed))
    )
    if outcome.error:
        raise outcome.error
    assert outcome.status.has_figures, outcome.reason
    return outcome


def floor_of(points, two_way="", one_way=""):
    """Lanes are words, each with a letter for each vertex on it."""
    floor = networkx.DiGraph()
    floor.add_nodes_from((name, {"pos": point}) for name, point in points.items())
    for lane in [*one_way.split(), *two_way.split(), *two_way[::-1].split()]:
        networkx.add_path(floor, lane)
    return floor


def tangle(seed, vertices=25, one_way=0.3):
    """A floor whose vertices are 0.5 to 5 m from their neighbours, and whose edges cross."""
    random, points = np.random.default_rng(seed), [0j]
    floor = networkx.Graph()
    while len(points) < vertices:
        near = int(random.integers(len(points))) if random.random() < 0.5 else len(points) - 1
        point = points[near] + random.uniform(0.5, 5) * np.exp(2j * np.pi * random.random())
        if min(abs(point - other) for other in points) >= 0.5:
            floor.add_edge(near, len(points))
            points.append(point)
    pairs = [(a, b) for a in floor for b in range(a) if abs(points[a] - points[b]) <= 5]
    floor.add_edges_from(random.permutation(pairs)[: vertices // 2].tolist())
    floor = floor.to_directed()
    for tail, head in random.permutation([*floor.edges]).tolist():
        if floor.has_edge(head, tail) and random.random() < one_way:
            floor.remove_edge(tail, head)
            if not networkx.has_path(floor, tail, head):
                floor.add_edge(tail, head)
    networkx.set_node_attributes(floor, {v: (p.real, p.imag) for v, p in enumerate(points)}, "pos")
    return floor
