import contextlib
import socket
import sqlite3
from pathlib import Path

import pytest
from mlflow import MlflowClient

from hmapp.lab.tracking import store
from tests.commands import SMALL, all_runs, check_mirrored, free_port, open_store, stored_jobs
from tests.scripted_solvers import ARGUMENTS

pytestmark = pytest.mark.usefixtures("no_charts")

CREATE_DATABASE = store.create_database


@pytest.fixture(autouse=True)
def little_patience(monkeypatch):
    monkeypatch.setattr(store, "_PROBE_SECONDS", 1)


@pytest.fixture(params=["refusing", "silent"])
def dead_server(request):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if request.param == "silent":
            server.listen()
        yield f"http://127.0.0.1:{server.getsockname()[1]}"


def test_an_unreachable_server_gets_one_warning_and_sync_makes_up_for_it(hmapp, dead_server):
    run = hmapp(f"seed=0,1,2 tracking.uri={dead_server}", *ARGUMENTS)
    assert (run.code, len(stored_jobs(run.folder / "sweep"))) == (0, 3)
    assert run.err.count(f"warning: cannot use the MLflow store {dead_server}") == 1
    assert f"hmapp sync sweep tracking.uri={dead_server}" in run.out
    assert hmapp(f"sync sweep tracking.uri={dead_server}").code == 1
    assert "Sent 3 of 3" in hmapp("sync sweep/1").out
    assert "Sent 0 of 3" in hmapp("sync .").out
    check_mirrored(run.folder / "sweep")


def test_a_locked_database_loses_no_result(hmapp):
    hmapp(f"{SMALL} agents=2 tracking=mlflow")
    with contextlib.closing(sqlite3.connect("outputs/mlflow.db")) as other:
        other.execute("BEGIN EXCLUSIVE")
        run = hmapp(f"{SMALL} agents=3 tracking=mlflow")
    assert (run.code, len(run.results)) == (0, 2)
    assert "database is locked" in run.err
    assert "Sent 1 of 2" in hmapp("sync").out
    assert sorted(r.data.metrics["agents"] for r in open_store(run.folder)[1].values()) == [2, 3]


@pytest.mark.parametrize("after", [False, True], ids=["before", "after"])
@pytest.mark.parametrize(
    ("step", "calls"),
    [("create_run", 0), ("create_run", 2), ("log_batch", 2), ("set_terminated", 1)],
)
def test_a_kill_at_any_step_of_logging_leaves_each_job_once(hmapp, monkeypatch, step, calls, after):
    real, allowed = getattr(MlflowClient, step), iter(range(calls))

    def dying(*arguments):
        if next(allowed, None) is not None:
            return real(*arguments)
        if after:
            real(*arguments)
        patch.setattr(store.Store, "in_use", lambda self: 1 / 0)
        raise SystemExit(137)

    with monkeypatch.context() as patch:
        patch.setattr(MlflowClient, step, dying)
        assert hmapp("seed=0,1,2 tracking=mlflow", *ARGUMENTS).code == 137
    run = hmapp("resume sweep")
    client, _, children = check_mirrored(run.folder / "sweep")
    assert len(children) == 3
    for child in children:
        assert len(client.get_metric_history(child.info.run_id, "soc")) == 1
        assert "plan.txt" in {file.path for file in client.list_artifacts(child.info.run_id)}


def test_a_kill_while_the_database_is_created_leaves_none(tmp_path, monkeypatch):
    database = tmp_path / "mlflow.db"
    with monkeypatch.context() as patch:
        patch.setattr("mlflow.store.db.utils._upgrade_db", lambda engine: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            CREATE_DATABASE(database)
    assert not database.exists()


def test_a_password_is_neither_stored_nor_shown(hmapp, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "")
    run = hmapp(f"seed=0 tracking.uri=http://me:sesame@127.0.0.1:{free_port()}", *ARGUMENTS)
    assert "http://me:***@127.0.0.1" in run.err
    stored = b"".join(path.read_bytes() for path in Path().rglob("*") if path.is_file())
    assert "sesame" not in run.out + run.err + stored.decode(errors="replace")


def test_an_untracked_sweep_can_be_sent_to_any_experiment(hmapp):
    run = hmapp("seed=0,1", *ARGUMENTS)
    assert hmapp("sync sweep tracking.experiment=later tracking.uri=sqlite:///later.db").code == 0
    assert len(all_runs(f"sqlite:///{run.folder}/later.db", "later")[1]) == 3
