import sys
import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from packaging.requirements import Requirement

from hmapp.hierarchy.partitions.balanced import balanced_colours
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.problem.maps.generators import empty_grid
from hmapp.problem.maps.graph_generators import roadmap_graph
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.runtime.context import Context
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.solving import solve
from tests.builders import graph_instances
from tests.commands import ROOT


@pytest.fixture
def no_metis(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymetis", None)


@pytest.mark.usefixtures("no_metis")
@given(graph_instances(vertices=(4, 40), agents=(1, 2)), st.integers(2, 9))
def test_bisection_gives_parts_of_nearly_one_size(instance, parts):
    parts = min(parts, len(instance.map.free) // 2)
    sizes = np.bincount(balanced_colours(instance.map, parts, Context()))
    assert (len(sizes), np.ptp(sizes) <= 1) == (parts, True)


@pytest.mark.usefixtures("no_metis")
def test_its_borders_are_short():
    grid = empty_grid(32, 32)
    sides = balanced_colours(grid, 16, Context()).ravel()[grid.edges]
    squares = 2 * 2 * 3 * 32  # the edges, both ways, that 4 x 4 squares would cut
    assert (sides[:, 0] != sides[:, 1]).sum() < 2 * squares


@pytest.mark.parametrize("method", ["metis", "bisection"])
def test_a_graph_is_solved_either_way_and_the_result_says_which(request, method):
    pytest.importorskip("pymetis") if method == "metis" else request.getfixturevalue("no_metis")
    instance = random_instance(roadmap_graph(1500, 6, 0, 0), 100, seed=0)
    result = solve(instance, Hmapp(partitioner=MergedPartitioner()))
    assert (result.status, result.stats["partition_method"]) == ("solved", method)
    assert result.stats["regions"] > 3


@pytest.mark.parametrize(
    ("platform", "machine", "has_wheel"),
    [
        ("linux", "x86_64", True),
        ("darwin", "arm64", True),
        ("linux", "aarch64", False),
        ("win32", "AMD64", False),
    ],
)
def test_metis_is_required_only_where_it_has_a_wheel(platform, machine, has_wheel):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (metis,) = (need for need in map(Requirement, listed) if need.name == "pymetis")
    computer = {"sys_platform": platform, "platform_machine": machine}
    assert metis.marker.evaluate(computer) == has_wheel
