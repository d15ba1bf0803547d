import threading

import pytest

from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.hierarchy.regions.ecbs import RegionalEcbs
from hmapp.runtime.context import Settings
from hmapp.solvers.castar import CooperativeAStar
from hmapp.solvers.ecbs import Ecbs, Eecbs
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.lns import Lns
from hmapp.solvers.solving import solve
from hmapp.solvers.whca import Whca
from tests.builders import ALCOVE, NO_ROOM_TO_PASS, instance_of, plan_of

ENDLESS = [
    Ecbs(joint_search=False),
    Ecbs(w=1, joint_search=False),
    Eecbs(joint_search=False),
    CooperativeAStar(reorderings=10**9),
    Whca(patience=10**9),
    Lns(),
    Hmapp(partitioner=MergedPartitioner(), regional=RegionalEcbs(node_limit=10**9)),
    Hmapp(partitioner=MergedPartitioner(), patience=10**9),
]


class Scripted:
    def __init__(self, action):
        self.solve = lambda instance, context: action()


@pytest.mark.parametrize("solver", ENDLESS)
def test_the_time_limit_ends_a_search_for_a_plan_that_does_not_exist(solver):
    result = solve(NO_ROOM_TO_PASS, solver, Settings(time_limit=0.2))
    assert (result.status, result.plan) == ("timeout", None)
    assert any(result.stats.values())


@pytest.mark.parametrize("solver", ENDLESS)
def test_ctrl_c_ends_a_search(solver):
    def press_once_searching(progress):
        if "preparing" not in progress:
            raise KeyboardInterrupt

    assert solve(NO_ROOM_TO_PASS, solver, on_progress=press_once_searching).status == "interrupted"


def test_ctrl_c_does_not_wait_for_a_solver_that_never_checks():
    release = threading.Event()

    def press(progress):
        raise KeyboardInterrupt

    result = solve(ALCOVE, Scripted(release.wait), on_progress=press)
    release.set()
    assert (result.status, result.interrupted) == ("interrupted", True)


def test_a_walled_off_goal_is_unsolvable_before_any_solver_runs():
    instance = instance_of("..@.", ((0, 0), (1, 0)), ((1, 0), (3, 0)))
    result = solve(instance, Scripted(lambda: 1 / 0))
    assert result.status == "unsolvable"
    assert "agent 1 from (1,0) to (3,0)" in result.reason


def test_an_invalid_plan_is_never_called_solved():
    head_on = [(x, 0) for x in range(6)]
    result = solve(ALCOVE, Scripted(lambda: plan_of(head_on, head_on[::-1])))
    assert (result.status, result.plan) == ("error", None)
    assert "swap at t=3" in result.reason


def test_a_crash_is_a_result():
    result = solve(ALCOVE, Scripted(lambda: 1 / 0))
    assert result.status == "error"
    assert "ZeroDivisionError" in result.reason
