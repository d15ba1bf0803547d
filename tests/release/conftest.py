"""What each release wrote and offered: format_1 is commit e476158, format_1_lifelong 4d4db4c, and
format_1_plants 01992d0.
"""

import contextlib
import shutil
import sqlite3
from pathlib import Path

import pytest

from tests.commands import ROOT
from tests.lab.conftest import empty_store, hmapp, no_charts, quick_store  # noqa: F401


@pytest.fixture
def release():
    return "format_1"


@pytest.fixture
def project(hmapp, no_charts, release, tmp_path, monkeypatch):  # noqa: F811
    """A user's folder with a sweep, single runs and their store. Charts are not kept."""
    project = tmp_path / "project"
    shutil.copytree(ROOT / "tests/data" / release / "project", project)
    for path in filter(Path.is_file, project.rglob("*")):
        path.write_text(path.read_text().replace("@PROJECT@", str(project)))
    monkeypatch.chdir(project)
    if not Path("outputs/mlflow.sql").exists():
        return project
    with contextlib.closing(sqlite3.connect("outputs/mlflow.db")) as store:
        store.executescript(Path("outputs/mlflow.sql").read_text())
        for run, folder in store.execute("SELECT run_uuid, value FROM tags WHERE key = 'folder'"):
            if Path(folder).exists():
                shutil.copytree(folder, f"outputs/mlartifacts/{run}/artifacts")
    return project
