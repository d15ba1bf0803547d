"""Instances for tests: drawn as text, or at random."""

from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st

from hmapp.hierarchy.partitioners import MergedPartitioner
from hmapp.problem.areas import connected_areas
from hmapp.problem.generators import random_grid, random_instance
from hmapp.problem.grid import Grid
from hmapp.problem.instance import Instance
from hmapp.problem.plan import Plan
from hmapp.solvers.castar import CooperativeAStar
from hmapp.solvers.dmapf import Dmapf
from hmapp.solvers.ecbs import Ecbs
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.hmapp_plus import HmappPlus
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.lns import Lns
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


ALCOVE = instance_of("...... @@@.@@", ((0, 0), (5, 0)), ((5, 0), (0, 0)))
SOLVERS = {
    "hmapp": Hmapp(partitioner=MergedPartitioner()),
    "hmapp_plus": HmappPlus(),
    "ecbs": Ecbs(),
    "cbs": Ecbs(w=1),
    "castar": CooperativeAStar(),
    "whca": Whca(),
    "dmapf": Dmapf(partitioner=MergedPartitioner()),
    "lacam": Lacam(),
    "lns": Lns(),
}
NO_ROOM_TO_PASS = instance_of("....", ((0, 0), (3, 0)), ((3, 0), (0, 0)))
