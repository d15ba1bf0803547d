"""What a job says of its bound, and of an instance that is too large."""

import pytest

from hmapp.problem.one_shot.proofs import describe_gap
from tests.commands import open_store

ALCOVE = "map=file map.path=alcove.map scenario=alcove.scen"


def test_the_proven_bound_reaches_results_reports_and_mlflow(hmapp, no_charts):
    done = hmapp(f"-m {ALCOVE} solver=cbs,lacam tracking=mlflow")
    assert [result["proven_lower_bound"] for result in done.results] == [12, 10]
    assert "; optimal" in done.out
    assert "% of the best" not in done.out  # only the distances bound LaCAM's cost
    assert "optimal" in done.files("summary.md")[0].read_text()
    metrics = open_store(done.folder)[1]["solver=cbs"].data.metrics
    assert (metrics["proven_lower_bound"], metrics["proven_gap"]) == (12, 0)


def test_the_bound_is_on_the_objective(hmapp):
    done = hmapp(f"{ALCOVE} solver=cbs objective=makespan")
    assert (done.results[0]["proven_lower_bound"], done.results[0]["makespan"]) == (7, 7)
    assert "optimal in makespan" in done.out


@pytest.mark.parametrize(
    ("gap", "words"), [(0.2, "20%"), (0.01201, "1.3%"), (0.00001, "0.01%"), (0.007, "0.7%")]
)
def test_a_gap_is_rounded_up(gap, words):
    assert describe_gap(gap, "soc") == f"proved within {words} of the best"


def test_a_vast_instance_is_refused_before_anything_is_measured(hmapp):
    done = hmapp("map=empty map.width=800 map.height=800 partition=auto agents=40000")
    assert (done.code, done.results[0]["status"]) == (1, "failed")
    assert "try high_level=abstract" in done.out
    assert not done.files("instance.scen")


def test_a_users_own_paths_file_is_left_alone(hmapp, tmp_path):
    (tmp_path / "paths.json").write_text("mine")
    assert hmapp(f"{ALCOVE} solver=lacam hydra.run.dir=.").code == 0
    assert (tmp_path / "paths.json").read_text() == "mine"
