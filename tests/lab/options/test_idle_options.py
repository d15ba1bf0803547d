import pytest

import hmapp as library

ALCOVE = "map=alcove.map scenario=alcove.scen replay=false"


@pytest.mark.parametrize(
    ("words", "idle"),
    [
        ("solver=lacam solver.guidance=global solver.guidance_window=5", "solver.guidance_window"),
        ("solver=lacam solver.guidance=local solver.guidance_window=5", None),
        ("solver=eecbs w=1 search.flex=false", "search.flex"),
        ("solver=external solver.program=echo threads=2", "threads"),
        ("solver=external solver.program=echo threads=2 refine=1", None),
        ("solver=lacam tune_for=moves", "tune_for"),
        ("problem=lifelong steps=1 step_work=9 solver.guidance=local", "solver.guidance=local"),
    ],
)
def test_an_option_that_does_nothing_gets_a_warning(hmapp, words, idle):
    warnings = [line for line in hmapp(f"{ALCOVE} {words}").err.splitlines() if "warning" in line]
    assert [line.split()[1] for line in warnings] == [idle] * bool(idle)


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("lacam", {"guidance_window": 5}),
        ("hmapp_plus", {"complete_search": False, "effort": 5}),
        ("hmapp", {"regional": "cbs", "loosen": False}),
    ],
)
def test_and_so_it_does_in_the_library(solver, options):
    instance = library.Instance(blocked=[[0, 0]], starts=[(0, 0)], goals=[(1, 0)])
    with pytest.warns(UserWarning, match=f"^{[*options][-1]} has no effect"):
        library.solve(instance, solver, **options)
