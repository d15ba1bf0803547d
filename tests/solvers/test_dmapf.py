import sys
from importlib.util import find_spec

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmapp.errors import InputError
from hmapp.hierarchy.partitions.partitioners import MergedPartitioner, RectangularPartitioner
from hmapp.problem.one_shot.validator import validate
from hmapp.runtime.context import Settings
from hmapp.solvers.dmapf import Dmapf
from hmapp.solvers.solving import solve
from tests.builders import ALCOVE, NO_ROOM_TO_PASS, crowded_instance, instance_of, instances

needs_clingo = pytest.mark.skipif(not find_spec("clingo"), reason="needs the asp extra")


def dmapf(partition, **options):
    return Dmapf(partitioner=RectangularPartitioner(partition=partition), **options)


def test_a_missing_clingo_is_refused_with_the_way_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "clingo", None)
    with pytest.raises(InputError, match=r"pip install '\.\[asp\]'"):
        dmapf("2x2")


@pytest.mark.parametrize(
    ("option", "value"), [("patience", 0), ("conflict_limit", 0.5), ("conflict_limit", 2**32)]
)
def test_a_wrong_option_is_named(option, value):
    with pytest.raises(InputError, match=f"solver.{option}"):
        dmapf("2x2", **{option: value})


@needs_clingo
@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    instances(sides=(3, 8), agents=(1, 6)),
    st.sampled_from([RectangularPartitioner, MergedPartitioner]),
    st.sampled_from(["1x1", "1x2", "2x2", "3x3"]),
)
def test_plans_on_random_maps_are_valid(instance, partitioner, partition):
    solver = Dmapf(partitioner=partitioner(partition=partition), patience=4, conflict_limit=200)
    result = solve(instance, solver)
    assert result.status in ("solved", "failed"), result.reason
    if result.plan is not None:
        validate(instance, result.plan)


@needs_clingo
@pytest.mark.parametrize("blocked", [0, 0.1, 0.2])
def test_maps_with_and_without_obstacles_are_solved(blocked):
    assert solve(crowded_instance(12, 12, blocked, 16, 1), dmapf("3x3")).status == "solved"


@needs_clingo
@pytest.mark.parametrize("partition", ["1x1", "1x2", "1x3"])
def test_agents_pass_each_other_in_an_alcove(partition):
    assert solve(ALCOVE, dmapf(partition)).status == "solved"


@needs_clingo
def test_agents_on_their_goals_need_no_round():
    result = solve(instance_of("..", ((0, 0), (0, 0))), dmapf("1x2"))
    assert (result.plan.makespan, result.stats["rounds"]) == (0, 0)


@needs_clingo
def test_an_early_agent_waits_at_the_border_for_a_slow_one_in_another_region():
    instance = instance_of("." * 10 + " " + "." * 10, ((4, 0), (5, 0)), ((0, 1), (5, 1)))
    result = solve(instance, dmapf("2x2"))
    first_beyond_border = (result.plan.positions[..., 0] >= 5).argmax(axis=0)
    assert first_beyond_border.tolist() == [5, 5]
    assert result.stats["rounds"] == 1


@needs_clingo
def test_the_seed_decides_the_plan_and_the_threads_do_not():
    instance = crowded_instance(12, 12, 0.1, 24, 2)
    first, threaded, reseeded = (
        solve(instance, dmapf("2x2"), Settings(seed=seed, threads=threads)).plan.positions
        for seed, threads in ((0, 1), (0, 3), (1, 1))
    )
    assert np.array_equal(first, threaded)
    assert not np.array_equal(first, reseeded)


@needs_clingo
@pytest.mark.parametrize("partition", ["1x1", "1x2", "1x4"])
def test_rounds_without_progress_end_in_failure(partition):
    result = solve(NO_ROOM_TO_PASS, dmapf(partition, patience=3))
    assert result.status == "failed"
    assert "3 rounds in a row" in result.reason
    assert result.stats["rounds"] >= 3


@needs_clingo
def test_a_program_beyond_the_memory_budget_is_a_failure():
    result = solve(crowded_instance(12, 12, 0, 24, 0), dmapf("1x1"), Settings(memory_gb=0.001))
    assert result.status == "failed"
    assert "finer partition" in result.reason


@needs_clingo
def test_the_time_limit_ends_the_rounds():
    result = solve(NO_ROOM_TO_PASS, dmapf("1x2", patience=10**9), Settings(time_limit=0.3))
    assert (result.status, result.plan) == ("timeout", None)
    assert "rounds" in result.stats


@needs_clingo
def test_ctrl_c_ends_the_rounds():
    def press_once_playing(progress):
        if "round" in progress:
            raise KeyboardInterrupt

    solver = dmapf("1x2", patience=10**9)
    assert solve(NO_ROOM_TO_PASS, solver, on_progress=press_once_playing).status == "interrupted"
