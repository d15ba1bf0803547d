from hypothesis import given

from hmapp.runtime.context import Settings
from hmapp.solvers.castar import CooperativeAStar
from hmapp.solvers.lns import Lns
from hmapp.solvers.solving import solve
from tests.builders import (
    crowded_instance,
    instances,
)


@given(instances(sides=(5, 12), agents=(2, 20)))
def test_repair_ends_with_a_valid_plan_or_runs_out_of_time(instance):
    assert solve(instance, Lns(), Settings(time_limit=0.1)).status in ("solved", "timeout")


def test_repair_solves_what_prioritised_planning_cannot():
    instance = crowded_instance(16, 16, 0.2, 90, seed=2)
    assert solve(instance, CooperativeAStar(reorderings=0)).status == "failed"
    result = solve(instance, Lns())
    assert result.status == "solved"
    assert result.stats["repair_iterations"] > 0
