"""Holding the solvers' claims on a variant to exhaustive search."""

from hmapp.problem.one_shot.lower_bound import lower_bounds
from hmapp.runtime.context import Settings
from hmapp.solvers.ecbs import Ecbs, Eecbs
from hmapp.solvers.solving import solve
from tests.brute_force import optimal_cost
from tests.builders import SOLVERS

VARIANTS = ("turning", "anonymous", "goal sets")
_SETTINGS = Settings(time_limit=30, memory_gb=0.25)


def check_against_exhaustive_search(instance):
    bounds = lower_bounds(instance)
    for objective in ("makespan", "soc"):
        best = optimal_cost(instance, objective)
        result = solve(instance, Ecbs(w=1, objective=objective), _SETTINGS)
        if best is None:
            assert result.status == "unsolvable", result.reason
            continue
        assert result.status == "solved", result.reason
        assert getattr(result.plan, objective) == result.bounds[objective] == best
        assert getattr(bounds, objective) <= best
    for name in ("lacam", "hmapp_plus"):
        result = solve(instance, SOLVERS[name], _SETTINGS)
        assert result.status == ("unsolvable" if best is None else "solved"), result.reason
        assert best is None or result.bounds.get("soc", 0) <= best <= result.plan.soc
    for solver in (Ecbs(w=1.2), Eecbs(w=1.2)) if best and not instance.chooses_goals else ():
        result = solve(instance, solver, _SETTINGS)
        assert result.bounds["soc"] <= best <= result.plan.soc <= 1.2 * best
