"""A w that the user gave is kept, however they gave it."""

from pathlib import Path

import pytest

import hmapp as library

LANE = "map=lane.map scenario=lane.scen regional.node_limit=5"


@pytest.fixture(autouse=True)
def lane(hmapp):
    """Five tree nodes are too few for two agents to pass each other there, unless w grows."""
    Path("lane.map").write_text(f"type octile\nheight 2\nwidth 30\nmap\n{'.' * 30}\n@.{'@' * 28}")
    Path("lane.scen").write_text("0 lane.map 30 2 0 0 29 0 29\n0 lane.map 30 2 29 0 0 0 29")
    Path("mine/experiment").mkdir(parents=True)
    Path("mine/experiment/tight.yaml").write_text("# @package _global_\nw: 1.2")


ALONE = "solver=hmapp_plus solver.complete_search=false recovery=restart"


@pytest.mark.parametrize(
    ("words", "is_raised"),
    [
        ("", True),
        ("w=1.2", False),
        ("-m w=1.2", False),
        ("regional.w=1.2", False),
        ("experiment=tight --config-dir mine", False),
        ("w=1.2 solver.loosen=true", True),
        ("solver.loosen=false", False),
        ("solver=sdp recovery=restart", True),
        ("solver=sdp recovery=restart w=1.2", False),
        (ALONE, True),
        (f"{ALONE} w=1.2", False),
        (f"{ALONE} w=1.2 solver.loosen=true", True),
    ],
)
def test_restarts_raise_only_a_w_that_nobody_gave(hmapp, no_charts, words, is_raised):
    (result,) = hmapp(f"{LANE} {words}").results
    assert ("loosened_w" in result["stats"]) == is_raised


@pytest.mark.parametrize("solver", ["hmapp", "sdp"])
@pytest.mark.parametrize(
    ("options", "is_raised"), [({}, True), ({"w": 1.2}, False), ({"w": 1.2, "loosen": True}, True)]
)
def test_and_so_they_do_in_the_library(solver, options, is_raised):
    instance = library.load("lane.map", "lane.scen")
    result = library.solve(instance, solver, node_limit=5, recovery="restart", **options)
    assert ("loosened_w" in result.stats) == is_raised
