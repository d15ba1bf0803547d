"""`hmapp.simulate`. That it gives what the command gives is tested with the lab's sweeps."""

import pickle

import networkx
import numpy as np
import pytest

import hmapp

RUN = {"blocked": np.zeros((5, 5)), "agents": 4, "steps": 30, "solver": "pibt"}


def test_a_run_repeats_and_its_result_can_be_pickled():
    first, again, other = (hmapp.simulate(seed=seed, **RUN) for seed in (1, 1, 2))
    assert first.solved
    assert first.throughput == first.tasks_finished / 30 > 0
    assert np.array_equal(first.positions, pickle.loads(pickle.dumps(again)).positions)
    assert not np.array_equal(first.positions, other.positions)


def test_starts_come_from_a_list_or_an_instance():
    graph = networkx.cycle_graph("abcde")
    instance = hmapp.Instance(graph=graph, starts=["c", "a"], goals=["a", "b"])
    for floor in ({"graph": graph, "starts": ["c", "a"]}, {"map": instance}):
        assert hmapp.simulate(steps=3, solver="pibt", **floor).positions[0].tolist() == ["c", "a"]


def test_an_option_may_be_written_in_three_ways():
    forms = [{"delays": "random", "most": 9}, {"delays": {"most": 9}}]
    forms += [{"delays": "random", "delays.most": 9}, {"delays": "random"}]
    *alike, usual = (hmapp.simulate(step_work=99, **RUN, **form).positions for form in forms)
    assert all(np.array_equal(alike[0], positions) for positions in alike)
    assert not np.array_equal(alike[0], usual)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"stepz": 3}, "unknown option stepz; did you mean steps"),
        ({"tasks": {"stop": 2}}, "did you mean stops"),
        ({"delays": "random", "rate": 0.1}, "an option of tasks and of delays"),
        ({"most": 3}, 'needs delays="random"'),
        ({"assignment": "best"}, "assignment must be"),
        ({"tasks": [1, 2]}, "the name of a file"),
        ({"map": "empty"}, "needs one floor"),
        ({"starts": [(0, 0), (0, 0)]}, "start"),
        ({"starts": [(0, 0)]}, "agents=4 is over"),
        ({"steps": 0}, "steps must be"),
        ({"motion": "flying"}, "motion must be"),
        ({"battery": "linear"}, "give a speed"),
    ],
)
def test_wrong_options_are_refused(options, fault):
    with pytest.raises(hmapp.InputError, match=fault):
        hmapp.simulate(**RUN | options)


@pytest.mark.parametrize("options", [{"pool": 2}, {"dwell": 2}, {"turn_time": 1}, {"window": 5}])
def test_an_option_without_effect_gets_a_warning(options):
    with pytest.warns(UserWarning, match=f"{min(options)} has no effect"):
        hmapp.simulate(**RUN, **options)


def test_a_planner_that_breaks_the_rules_is_an_error():
    class Jumping:
        def plan(self, situation, context):
            return situation.states[::-1]

    with pytest.raises(hmapp.SolverError, match="invalid plan"):
        hmapp.simulate(**RUN | {"solver": Jumping()})
