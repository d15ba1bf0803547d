import json

import pytest

from hmapp.lab import upload_process
from tests.commands import SMALL, free_port, open_store, run_py, wait_for


@pytest.fixture(autouse=True)
def no_upload_process(monkeypatch):
    monkeypatch.setattr(upload_process, "_process", None)


def test_its_warning_and_advice_reach_the_user_after_the_result(tmp_path):
    uri = f"http://127.0.0.1:{free_port()}"
    run = run_py(tmp_path, *SMALL.split(), "agents=3", f"tracking.uri={uri}")
    assert (run.code, run.err.count(f"warning: cannot use the MLflow store {uri}")) == (0, 1)
    assert run.out.index("solved") < run.out.index("to send it later: hmapp sync")


@pytest.mark.parametrize("dies", [False, True])
def test_the_run_gets_to_mlflow_once_even_if_the_upload_process_dies(
    hmapp, tmp_path, empty_store, dies
):
    (tmp_path / "outputs").mkdir()
    (tmp_path / "outputs/mlflow.db").write_bytes(empty_store.read_bytes())
    upload_process.start_upload_process([])
    process = upload_process._process
    if dies:
        process.kill()
    run = hmapp(f"{SMALL} agents=3 tracking=mlflow")
    (stored,) = open_store(tmp_path)[1].values()
    assert stored.data.tags["hmapp.id"] == json.loads(run.files("job.json")[0].read_text())["id"]
    assert (process.poll() == 0) != dies


def test_it_ends_with_the_program():
    upload_process.start_upload_process(["agents=3"])
    upload_process.pause_upload_process()
    upload_process._process.stdin.close()
    assert wait_for(lambda: upload_process._process.poll() == 0, seconds=60)


@pytest.mark.parametrize("line", ["tracking=none", "-m agents=1,2", "+experiment=scale", "ui"])
def test_only_a_tracked_single_run_has_one(line):
    upload_process.start_upload_process(line.split())
    assert upload_process._process is None
