import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hmapp.runtime.context import Settings
from hmapp.solvers.castar import CooperativeAStar
from hmapp.solvers.ecbs import Ecbs
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.solving import solve
from hmapp.solvers.whca import Whca
from tests.builders import (
    CROWD,
    instances,
)


@settings(max_examples=60)
@given(instances(sides=(4, 16), agents=(2, 50)), st.integers(1, 3))
def test_refinement_never_raises_a_cost_or_breaks_a_plan(instance, threads):
    first = solve(instance, Lacam(), Settings(time_limit=0.3)).plan
    assume(first)
    result = solve(instance, Lacam(), Settings(refine=0.03, threads=threads))
    assert result.status == "solved", result.reason
    costs = [soc for _, soc in result.cost_history]
    assert costs == sorted(costs, reverse=True)
    assert (costs[0], costs[-1]) == (first.soc, result.plan.soc)
    assert result.plan.makespan <= first.makespan


@pytest.mark.parametrize("solver", [Lacam(), Whca(), CooperativeAStar(), Ecbs(w=2)])
def test_refinement_improves_any_solvers_plan_and_ctrl_c_keeps_it(solver):
    first = solve(CROWD, solver).plan.soc
    solve(CROWD, solver, Settings(refine=0.01, threads=2))  # Ctrl-C would cancel a compile

    def press_once_improved(progress):
        if "refining" in progress and f"{first:,}" not in progress:
            raise KeyboardInterrupt

    result = solve(CROWD, solver, Settings(refine=100, threads=2), press_once_improved)
    assert (result.status, result.interrupted) == ("solved", True)
    assert result.plan.soc == first - result.stats["refine_gain"] < first


@pytest.mark.parametrize("threads", [1, 2])
def test_kicks_never_cost_the_best_plan(monkeypatch, threads):
    monkeypatch.setattr("hmapp.search.lns.refinement._STALL", -1)  # after every round
    monkeypatch.setattr("hmapp.search.lns.refinement._STALL_SHARE", -1)
    result = solve(CROWD, Lacam(), Settings(refine=0.3, threads=threads))
    assert result.status == "solved", result.reason
    assert result.plan.soc == min(soc for _, soc in result.cost_history)
