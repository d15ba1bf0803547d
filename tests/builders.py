"""Instances for tests: drawn as text, or at random."""

from dataclasses import dataclass, replace

import numpy as np
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

from hmapp.errors import InputError
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.problem.maps.areas import connected_areas, sparse_matrix
from hmapp.problem.maps.generators import random_grid
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.goal_sets import share_out
from hmapp.problem.one_shot.instance import AT_GOAL, Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.solvers.castar import CooperativeAStar
from hmapp.solvers.dmapf import Dmapf
from hmapp.solvers.ecbs import Ecbs, Eecbs
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.hmapp_plus import HmappPlus
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.lns import Lns
from hmapp.solvers.pbs import Pbs
from hmapp.solvers.sdp import Sdp
from hmapp.solvers.whca import Whca


def letters(drawing):
    return np.array([list(row) for row in drawing.split()])


def grid_of(drawing):
    return Grid(letters(drawing) != "@")


def instance_of(drawing, *tasks):
    """Each task is (start, goal)."""
    cells = np.array(tasks, np.int32)
    return Instance(grid_of(drawing), cells[:, 0].copy(), cells[:, 1].copy())


def plan_of(*paths):
    length = max(map(len, paths))
    padded = [[*path, *[path[-1]] * (length - len(path))] for path in paths]
    return Plan(np.array(padded, np.int32).swapaxes(0, 1))


@dataclass
class DrawnPartitioner:
    """Each letter of the drawing is a region."""

    drawing: str

    def colour(self, instance, context):
        return letters(self.drawing).view(np.int32)


def crowded_instance(width, height, blocked, agents, seed):
    """Random agents, but no more than fill half of the largest area."""
    grid = random_grid(width, height, blocked, seed)
    room = np.bincount(connected_areas(grid)[grid.free]).max()
    return random_instance(grid, max(1, min(agents, room // 2)), seed)


def instances(sides, agents):
    return st.builds(
        crowded_instance,
        st.integers(*sides),
        st.integers(*sides),
        st.sampled_from([0, 0.1, 0.2, 0.3]),
        st.integers(*agents),
        st.integers(0, 10**6),
    )


def graph_instance(edges, *tasks, at_goal="stay"):
    """Edges are words such as a-b, or a>b for one way. Each task is two letters."""
    names = sorted({*edges} - {*" ->"})
    pairs = [(names.index(word[0]), names.index(word[2])) for word in edges.split()]
    back = [pair[::-1] for pair, word in zip(pairs, edges.split(), strict=True) if word[1] == "-"]
    places = np.array([[[names.index(name)] for name in task] for task in tasks], np.int32)
    graph = Graph.of(names, pairs + back)
    return Instance(graph, places[:, 0].copy(), places[:, 1].copy(), at_goal=at_goal)


def random_graph_instance(vertices, extra_edges, one_way, agents, at_goal, seed):
    """A tree with more edges, a share of them one-way. Each goal can be reached, if only alone."""
    random = np.random.default_rng(seed)
    tree = [(vertex, random.integers(max(vertex - 4, 0), vertex)) for vertex in range(1, vertices)]
    ends = random.integers(vertices, size=int(extra_edges * vertices))
    others = np.column_stack([ends, (ends + random.integers(1, 9, len(ends))) % vertices])
    edges = random.permuted(np.concatenate([tree, others]), axis=1)
    two_way = edges[random.random(len(edges)) >= one_way, ::-1]
    graph = Graph.of(range(vertices), np.concatenate([edges, two_way]))
    reachable = np.isfinite(shortest_path(sparse_matrix(vertices, graph.edges)))
    tasks = {}
    for start in random.permutation(vertices)[:agents]:
        taken = list(tasks.values()) * (at_goal == "stay")
        if len(goals := np.setdiff1d(np.flatnonzero(reachable[start]), taken)):
            tasks[start] = random.choice(goals)
    starts, goals = (graph.places(np.array([*ends])) for ends in (tasks, tasks.values()))
    return Instance(graph, starts, goals, at_goal=at_goal)


def graph_instances(vertices, agents, extra_edges=(0, 0.3, 1, 3)):
    return st.builds(
        random_graph_instance,
        st.integers(*vertices),
        st.sampled_from(extra_edges),
        st.sampled_from([0, 0.3, 1]),
        st.integers(*agents),
        st.sampled_from(AT_GOAL),
        st.integers(0, 10**6),
    )


def with_goal_sets(instance, seed):
    """Each agent may take its goal or up to two other places. Now and then one may end anywhere."""
    random, map = np.random.default_rng(seed), instance.map
    free = np.flatnonzero(map.free)
    sets = tuple(
        np.vstack([goal, map.places(random.choice(free, random.integers(3)))])[
            : 9 * (random.random() > 0.1)
        ]
        for goal in instance.goals
    )
    try:
        return replace(instance, goals=share_out(map, sets, anonymous=False), goal_sets=sets)
    except InputError:  # agents that leave may have shared their goals
        return instance


def tiny_variant(variant, seed):
    """An instance of the variant that is small enough for exhaustive search."""
    random = np.random.default_rng(seed)
    turning = variant == "turning" or random.random() < 0.15
    at_goal = "leave" if random.random() < 0.2 else "stay"
    agents = 2 + (random.random() < (0.15 if turning else 0.7))
    if turning or random.random() < 0.6:
        width, height = (3, 2) if turning and agents > 2 else (random.integers(2, 5), 3)
        grid = random_grid(int(width), height, random.choice([0, 0.2, 0.35]), seed)
        room = np.bincount(connected_areas(grid)[grid.free]).max()
        drawn = random_instance(grid, int(min(agents, room)), seed)
        instance = replace(drawn, turning=turning, at_goal=at_goal)
    else:
        shape = random.integers(4, 9), random.choice([0, 0.3, 1]), random.choice([0, 0.3, 1])
        drawn = random_graph_instance(*shape, agents, "stay", seed)
        instance = replace(drawn, at_goal=at_goal)
    if variant == "goal sets":
        return replace(with_goal_sets(instance, seed), anonymous=random.random() < 0.2)
    return replace(instance, anonymous=variant == "anonymous")


CROWD = crowded_instance(24, 24, 0.15, 120, seed=0)
ALCOVE = instance_of("...... @@@.@@", ((0, 0), (5, 0)), ((5, 0), (0, 0)))
SOLVERS = {
    "hmapp": Hmapp(partitioner=MergedPartitioner()),
    "hmapp_plus": HmappPlus(),
    "ecbs": Ecbs(),
    "cbs": Ecbs(w=1),
    "eecbs": Eecbs(),
    "castar": CooperativeAStar(),
    "whca": Whca(),
    "dmapf": Dmapf(partitioner=MergedPartitioner()),
    "lacam": Lacam(),
    "lns": Lns(),
    "pbs": Pbs(),
    "sdp": Sdp(),
}
NO_ROOM_TO_PASS = instance_of("....", ((0, 0), (3, 0)), ((3, 0), (0, 0)))
