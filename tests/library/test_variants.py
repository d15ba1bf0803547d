import pickle

import networkx
import numpy as np
import pytest

import hmapp

LANE = [[0, 0, 0, 0]]
ROOM = [[0, 0, 0], [0, 0, 0]]


def test_a_plan_with_turns_comes_back_from_its_paths_and_its_file(tmp_path):
    instance = hmapp.Instance(blocked=ROOM, starts=[(0, 0)], goals=[(1, 1)], motion="turning")
    result = hmapp.solve(instance, "cbs")
    assert result.paths[0].tolist() == [[0, 0, 0], [1, 0, 0], [1, 0, 1], [1, 1, 1]]
    assert (result.soc, result.soc_lower_bound, result.moves) == (3, 3, 2)
    assert np.array_equal(result.positions[:, 0], result.paths[0])
    result.save_plan(file := tmp_path / "plan.txt")
    assert file.read_text().splitlines()[2] == "2:(1,0,Y_PLUS),"
    assert hmapp.validate(instance, file).soc == hmapp.validate(instance, result.paths).soc == 3
    result.save_plan(file, "eecbs")
    with pytest.raises(hmapp.InvalidPlanError, match="no heading"):
        hmapp.validate(instance, file)


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        ([(0, 0, 1), (0, 1, 1)], "does not begin facing east"),
        ([(0, 0, 0), (0, 1, 0)], "does not move forward at t=1"),
        ([(0, 0, 0), (0, 1, 1)], "turns as it moves at t=1"),
        ([(0, 0, 0), (0, 0, 1), (0, 1, 1), (0, 1, 3)], "turns about at t=3"),
    ],
)
def test_the_validator_holds_agents_to_their_headings(path, fault):
    instance = hmapp.Instance(blocked=ROOM, starts=[(0, 0)], goals=[(0, 1)], motion="turning")
    with pytest.raises(hmapp.InvalidPlanError, match=fault):
        hmapp.validate(instance, [path])


@pytest.mark.parametrize(
    ("choice", "paths", "fault"),
    [
        ({"goals": [(1, 0), (2, 0)], "anonymous": True}, [[(0, 0)], [(3, 0), (2, 0)]], "none of"),
        ({"potential_goals": [[(3, 0)], [(0, 0)]]}, [[(0, 0)], [(3, 0)]], "none of its"),
        (
            {"goals": [(1, 0), (2, 0)], "anonymous": True, "at_goal": "leave"},
            [[(0, 0), (1, 0)], [(3, 0), (2, 0), (1, 0)]],
            "another agent has taken",
        ),
    ],
)
def test_the_validator_holds_agents_to_their_possible_goals(choice, paths, fault):
    instance = hmapp.Instance(blocked=LANE, starts=[(0, 0), (3, 0)], **choice)
    with pytest.raises(hmapp.InvalidPlanError, match=fault):
        hmapp.validate(instance, paths)


def test_the_makespan_has_a_bound_of_its_own():
    # The second agent is home already, but then the first would take six steps.
    blocked = np.ones((4, 4), bool)
    blocked[0] = blocked[-1] = blocked[:, 0] = blocked[:, -1] = False
    starts, goals = [(0, 0), (3, 0)], [(3, 0), (3, 3)]
    instance = hmapp.Instance(blocked=blocked, starts=starts, goals=goals, anonymous=True)
    result = hmapp.solve(instance, objective="makespan")
    assert (result.solver, result.makespan, result.proven_lower_bound) == ("hmapp_plus", 3, 3)


def test_sets_of_goals_are_saved_and_loaded(tmp_path):
    graph = networkx.path_graph("abcd")
    instance = hmapp.Instance(graph=graph, starts=["a", "b"], potential_goals=[["c", "d"], []])
    instance.save(tmp_path / "a.yaml")
    for again in (hmapp.load(tmp_path / "a.yaml"), pickle.loads(pickle.dumps(instance))):
        assert [own.tolist() for own in again.potential_goals] == [["c", "d"], []]
        assert hmapp.solve(again, "cbs").positions[-1].tolist() == ["c", "d"]
    with pytest.raises(hmapp.InputError, match="can hold sets"):
        instance.save(tmp_path / "a.graphml", tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ({"potential_goals": [[(2, 0)], [(2, 0)]]}, "at most 1 of the 2 agents"),
        ({"potential_goals": [[(2, 0)], [(9, 0)]]}, r"agent 1's possible goal \(9,0\)"),
        ({"potential_goals": [[(2, 0)]]}, "a list for each of the 2 agents"),
        ({}, "either goals or potential_goals"),
        ({"goals": [(2, 0), (3, 0)], "motion": "spinning"}, "motion"),
    ],
)
def test_a_wrong_variant_is_refused(given, fault):
    with pytest.raises(hmapp.InputError, match=fault):
        hmapp.Instance(blocked=LANE, starts=[(0, 0), (1, 0)], **given)


def test_too_large_a_choice_is_refused_at_once():
    with pytest.raises(hmapp.LimitError, match="agents x goals"):
        hmapp.load("empty", agents=5001, goals="anonymous")
