import pickle

import networkx
import numpy as np
import pytest

import hmapp


def test_paths_come_in_the_graphs_own_names(tmp_path):
    graph = networkx.grid_2d_graph(3, 2)
    instance = hmapp.Instance(
        graph=graph, starts=[(0, 0), (2, 0)], goals=np.array([(2, 0), (0, 0)])
    )
    result = pickle.loads(pickle.dumps(hmapp.solve(instance, "cbs")))
    assert (result.soc, result.soc_lower_bound, result.positions.shape) == (6, 4, (5, 2))
    assert all(networkx.is_path(graph, path.tolist()) for path in result.paths)
    result.save_plan(tmp_path / "paths.json")
    result.save_replay(tmp_path / "replay.gif")
    for plan in (tmp_path / "paths.json", result.paths, result.positions.T):
        assert hmapp.validate(instance, plan).soc == 6


@pytest.mark.parametrize(
    ("at_goal", "paths", "fault"),
    [
        ("stay", ["ab", "cd"], None),
        ("stay", ["ab", "cbad"], "meet at t=1"),
        ("stay", ["ab", "ccbad"], "meet at t=2"),
        ("leave", ["ab", "ccbad"], None),
        ("leave", ["ab", "cbad"], "meet at t=1"),
        ("leave", ["ab", "ccb"], None),
        ("leave", ["abab", "ccba"], "swap at t=3"),
        ("leave", ["a", "ba"], None),
        ("stay", ["ac"], "jumps"),
        ("stay", ["cdc"], "against a one-way edge at t=2"),
    ],
)
def test_the_rules(at_goal, paths, fault):
    graph = networkx.DiGraph(["ab", "ba", "bc", "cb", "cd", "ad"])
    ends = {"starts": [path[0] for path in paths], "goals": [path[-1] for path in paths]}
    instance = hmapp.Instance(graph=graph, **ends, at_goal=at_goal)
    if fault:
        with pytest.raises(hmapp.InvalidPlanError, match=fault):
            hmapp.validate(instance, map(list, paths))
    else:
        assert hmapp.validate(instance, map(list, paths)).soc == sum(map(len, paths)) - len(paths)


def test_agents_are_drawn_where_each_vertex_leads_to_every_other():
    graph = networkx.cycle_graph(5, networkx.DiGraph)
    networkx.add_path(graph, range(4, 20))
    instance = hmapp.Instance.random(graph=graph, agents=5)
    assert {*instance.starts} == {*instance.goals} == {*range(5)}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"graph": {0: [1]}}, "networkx graph"),
        ({}, "either blocked"),
        ({"graph": networkx.path_graph(1)}, "in goals, '1' is no vertex"),
        ({"graph": networkx.Graph([(0, 1), (1, "1")])}, "written as '1'"),
        ({"graph": networkx.path_graph(2), "at_goal": "vanish"}, "stay or leave"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(hmapp.InputError, match=cause):
        hmapp.Instance(starts=[0], goals=[1], **arguments)


def test_a_pickled_instance_keeps_its_unit_edges():
    graph = networkx.Graph([("a", "b", {"length": 1}), ("b", "c", {"length": 5})])
    instance = hmapp.Instance(graph=graph, starts=["a"], goals=["c"], unit_edges=True)
    assert hmapp.solve(pickle.loads(pickle.dumps(instance)), "castar").soc == 2
