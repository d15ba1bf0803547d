import shutil
import sys

import pytest

from hmapp.lab.cli import main
from hmapp.lab.tracking import store
from tests.commands import Run


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("store") / "mlflow.db"
    store.create_database(path)
    return path


@pytest.fixture
def quick_store(empty_store, monkeypatch):
    """Copy new MLflow databases from one that is already migrated, which saves seconds."""
    monkeypatch.setattr(store, "create_database", lambda path: shutil.copy(empty_store, path))


@pytest.fixture
def no_charts(monkeypatch):
    monkeypatch.setattr("hmapp.lab.report.writer.render_chart", lambda chart: {})


@pytest.fixture
def hmapp(tmp_path, monkeypatch, capsys, quick_store):
    """Run the command in this process, in an empty folder, untracked unless it says otherwise."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])  # --config-dir adds to it
    monkeypatch.setenv("HYDRA_FULL_ERROR", "1")
    (tmp_path / "alcove.map").write_text("type octile\nheight 2\nwidth 6\nmap\n......\n@@@.@@\n")
    tasks = "0\talcove.map\t6\t2\t0\t0\t5\t0\t5\n0\talcove.map\t6\t2\t5\t0\t0\t0\t5\n"
    (tmp_path / "alcove.scen").write_text(f"version 1\n{tasks}")

    def run(line, *more):
        words = [*line.split(), *more]
        if "=" in line and "tracking" not in line and not words[0].isalpha():
            words.append("tracking=none")
        monkeypatch.setattr(sys, "argv", ["hmapp", *words])
        code = 0
        try:
            main()
        except SystemExit as ending:
            code = ending.code
        return Run(code, *capsys.readouterr(), tmp_path)

    return run
