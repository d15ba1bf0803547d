import pickle

import networkx
import numpy as np
import pytest

import hmapp
from hmapp.formats.weights import read_weights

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


def test_a_result_in_seconds_can_be_pickled():
    instance = hmapp.Instance(blocked=ROOM, starts=[(0, 0), (2, 0)], goals=[(2, 0), (0, 0)])
    result = hmapp.solve(instance, speed=1, cell_size=1, delays={"rate": 0.2})
    again = pickle.loads(pickle.dumps(result))
    assert (again.soc, again.executed_soc) == (result.soc, result.executed_soc)


def test_a_run_on_an_instance_keeps_its_motion():
    instance = hmapp.Instance.random(blocked=np.zeros((6, 6)), agents=3, motion="turning")
    kept, turning, free = (
        hmapp.simulate(instance, solver="pibt", steps=40, **motion).tasks_finished
        for motion in ({}, {"motion": "turning"}, {"motion": "free"})
    )
    assert kept == turning < free


@pytest.mark.parametrize("name", ["orders.csv", "floor.map", "new.xlsx", "orders.csv/w.csv"])
def test_weights_are_saved_over_nothing_else(tmp_path, name):
    for own in ("orders.csv", "floor.map"):
        (tmp_path / own).write_text("id,from,to\n")
    instance = hmapp.Instance(blocked=ROOM, starts=[(0, 0)], goals=[(2, 0)])
    with pytest.raises(hmapp.InputError):
        hmapp.solve(instance, "hmapp_plus", save_guidance=tmp_path / name)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["id,from,to\n"] * 2


def test_saved_weights_read_back_alike_in_both_forms(tmp_path):
    instance = hmapp.Instance.random(blocked=np.zeros((5, 5)), agents=16)
    read = []
    for name in ("w.csv", "w.csv", "w.npy"):  # the second time replaces the first
        hmapp.solve(instance, "hmapp_plus", save_guidance=tmp_path / name)
        read.append(read_weights(tmp_path / name, instance._inner.map).as_array())
    assert np.allclose(read[1], read[2], rtol=1e-4)
