import contextlib
import io
import pickle
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import hmapp
from hmapp.library.catalogue import choices
from tests.commands import ROOT

BLOCKED = [[0, 0, 0, 0, 0, 0], [1, 1, 1, 0, 1, 1]]
ALCOVE = {"blocked": BLOCKED, "starts": [(0, 0), (5, 0)], "goals": [(5, 0), (0, 0)]}
FLOOR = ROOT / "examples/floor.map", ROOT / "examples/floor.scen"


@pytest.fixture
def alcove():
    return hmapp.Instance(**ALCOVE)


def test_the_public_names():
    """Each of these is a promise: add to the list, and never take away."""
    assert set(hmapp.__all__) == {
        *("simulate", "RunResult"),
        *("Instance", "load", "solve", "validate", "Result", "Status", "RouteRequest", "Context"),
        *("HmappError", "InputError", "LimitError", "UnavailableError", "InvalidPlanError"),
        *("NoPlanError", "SolverError", "OutputError", "__version__"),
        *("LifelongPlanner", "Situation", "Floor", "SolveContext", "Fleet", "load_orders"),
    }
    assert all(getattr(hmapp, name).__doc__ for name in hmapp.__all__)
    assert not hasattr(hmapp, "Plan")


def test_neither_hydra_nor_mlflow_is_loaded(tmp_path):
    script = (
        f"import sys, hmapp; result = hmapp.solve(hmapp.load({str(FLOOR[0])!r}, agents=5));"
        "result._repr_html_();"
        "print(result.solved, {'hydra', 'omegaconf', 'mlflow'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == b"True set()\n"
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", [name for name in choices("solver") if name != "external"])
def test_every_solver_gives_paths_that_agree_with_its_figures(name):
    instance = hmapp.load(*FLOOR, agents=8)
    result = hmapp.solve(instance, name, time_limit=60)
    assert (result.solved, result.status, result.reason) == (True, "solved", None)
    assert np.array_equal([path[0] for path in result.paths], instance.starts)
    assert np.array_equal([path[-1] for path in result.paths], instance.goals)
    assert [len(path) - 1 for path in result.paths] == result.costs.tolist()
    assert result.positions.shape == (result.makespan + 1, 8, 2)
    assert hmapp.validate(instance, result.paths).soc == result.soc >= result.soc_lower_bound


def test_a_cell_is_x_then_y(alcove):
    result = hmapp.solve(alcove, "cbs")
    assert (result.soc, result.makespan, result.moves, result.soc_lower_bound) == (12, 7, 12, 10)
    assert [3, 1] in np.concatenate(result.paths).tolist()
    assert not alcove.blocked[1, 3]


def test_arrays_are_copied_in_and_read_only_out():
    blocked, starts = np.zeros((3, 2), order="F"), np.array([[1, 2]], np.int32)
    instance = hmapp.Instance(blocked=blocked, starts=starts, goals=[[0.0, 0.0]])
    blocked[:], starts[:] = 1, 0
    result = hmapp.solve(instance)
    assert result.soc == 3
    for array in (instance.starts, instance.goals, result.paths[0], result.positions, result.costs):
        assert not array.flags.writeable
    assert pickle.loads(pickle.dumps(result)).paths[0].tolist() == result.paths[0].tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"blocked": [0, 0]}, "must have rows and columns"),
        ({"blocked": [[0, 0], [0]]}, "differ in length"),
        ({"blocked": [[0, 255]]}, "only 0 and 1, not 255"),
        ({"blocked": [[0, np.nan]]}, "only 0 and 1, not nan"),
        ({"blocked": ["..", ".@"]}, "list of numbers"),
        ({"blocked": [[1]]}, "no free cell"),
        ({"starts": []}, "one \\(x, y\\) or more"),
        ({"starts": [(0, 0)]}, "one \\(x, y\\) per agent"),
        ({"starts": [(0.5, 0), (5, 0)]}, "whole numbers of cells, not 0.5"),
        ({"starts": [(2**32, 0), (5, 0)]}, "not 4294967296"),
        ({"starts": [(0, 0), (0, 5)], "goals": [(0, 5), (0, 0)]}, "are x and y swapped"),
        ({"goals": [(1, 0), (1, 0)]}, "share the goal"),
        ({"names": ["one"]}, "1 names for 2 agents"),
    ],
)
def test_a_wrong_instance_is_named(change, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.Instance(**ALCOVE | change)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "astar"}, "solver must be .*lacam.*, not 'astar'"),
        ({"timelimit": 3}, "did you mean time_limit"),
        ({"solver.window": 3}, "did you mean window"),
        ({"w": 0.5}, "w must be a number"),
        ({"high_level": 3}, "high_level must be abstract or congestion or random_shortest"),
        ({"partition": (2, 2)}, "such as 7x5"),
        ({"solver": "lacam", "objective": "makespan"}, "cannot honour"),
        ({"solver": "external"}, "no program is given"),
    ],
)
def test_a_wrong_option_is_named(alcove, options, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.solve(alcove, **options)


def test_an_idle_option_gets_a_warning(alcove):
    with pytest.warns(UserWarning, match="w has no effect on solver=cbs") as warned:
        assert hmapp.solve(alcove, "cbs", w=5).soc == 12
    assert warned[0].filename == __file__


def test_no_plan_is_a_result_and_has_no_paths():
    result = hmapp.solve(hmapp.Instance(**ALCOVE | {"blocked": BLOCKED[:1]}), "lacam")
    assert (result.solved, result.status, result.soc) == (False, hmapp.Status.UNSOLVABLE, None)
    with pytest.raises(hmapp.NoPlanError, match="unsolvable: none of the"):
        _ = result.paths
    assert "unsolvable" in result._repr_html_()


def test_a_crash_is_a_solver_error_with_its_cause(alcove):
    class Broken:
        def plan(self, request, context):
            return 1 / 0

    with pytest.raises(hmapp.SolverError, match="crashed") as caught:
        hmapp.solve(alcove, high_level=Broken())
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    with pytest.raises(hmapp.SolverError, match="exit code 1") as caught:
        hmapp.solve(alcove, "external", program=sys.executable, arguments=["-c", "exit('oh dear')"])
    assert "oh dear" in caught.value.__notes__[0]


def test_validate_says_when_and_who(alcove):
    straight = [(x, 0) for x in range(6)]
    with pytest.raises(hmapp.InvalidPlanError, match="swap") as caught:
        hmapp.validate(alcove, [straight, straight[::-1]])
    assert (caught.value.timestep, caught.value.agents) == (3, (0, 1))


@pytest.mark.parametrize("form", ["timesteps", "eecbs"])
def test_a_saved_plan_reads_back(alcove, tmp_path, form):
    result = hmapp.solve(alcove, "cbs")
    result.save_plan(tmp_path / "plan", form)
    assert np.array_equal(hmapp.validate(alcove, tmp_path / "plan").positions, result.positions)
    with pytest.raises(hmapp.OutputError):
        result.save_plan(tmp_path / "plan/below")


def test_agents_are_drawn_alike_from_a_file_and_an_array():
    loaded = hmapp.load(FLOOR[0], agents=7, seed=3)
    drawn = hmapp.Instance.random(blocked=loaded.blocked, agents=7, seed=3)
    assert np.array_equal([loaded.starts, loaded.goals], [drawn.starts, drawn.goals])
    assert not np.array_equal(loaded.starts, hmapp.load(FLOOR[0], agents=7).starts)


def test_a_result_draws_itself(alcove):
    result = hmapp.solve(alcove, "cbs")
    assert result._repr_html_().count("<") == 4
    with contextlib.closing(Image.open(io.BytesIO(result._repr_png_()))) as image:
        assert image.width == 6 * 64


def test_options_may_be_numpy_scalars_and_slips_get_advice():
    instance = hmapp.Instance.random(blocked=np.zeros((8, 8)), agents=2)
    result = hmapp.solve(instance, bypass=np.False_, w=np.float32(1.5), partition=np.str_("2x2"))
    with pytest.raises(hmapp.InputError, match="swapaxes"):
        hmapp.validate(instance, result.positions)
    assert hmapp.validate(instance, result.positions.swapaxes(0, 1)).soc == result.soc
    with pytest.raises(hmapp.InputError, match=r"give it to hmapp\.load"):
        hmapp.solve(instance, agents=1)

    class Silent:
        def plan(self, request, context):
            pass

    with pytest.raises(hmapp.SolverError, match="the high-level planner must return"):
        hmapp.solve(instance, high_level=Silent())


def test_a_result_has_the_sums_of_delays_and_of_loss():
    instance = hmapp.Instance(blocked=[[0, 0, 0]], starts=[(0, 0)], goals=[(1, 0)])
    result = hmapp.validate(instance, [[(0, 0), (1, 0), (1, 0), (1, 0), (2, 0), (1, 0)]])
    assert (result.soc, result.sum_of_delays, result.sum_of_loss) == (5, 4, 3)
