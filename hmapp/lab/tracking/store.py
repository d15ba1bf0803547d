"""Opening an MLflow store, and finding out within seconds if it cannot be used."""

import contextlib
import gc
import logging
import os
import re
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hmapp.lab.records import ARTIFACT_FOLDER

STORE = Path("outputs/mlflow.db")

# By default MLflow reports usage, and fetches a catalogue of language models.
QUIET_MLFLOW = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}

_SQLITE = "sqlite:///"
_DATABASE_SERVER = re.compile(r"(postgresql|mysql|mssql)[+:]")
_PASSWORD = re.compile(r"(://[^/:@\s]*):\S*@")
_PROBE_SECONDS, _REQUEST_SECONDS, _CREATION_SECONDS = 4, 15, 120


def embedded_uri() -> str:
    return f"{_SQLITE}{STORE.resolve().as_posix()}"


def hide_password(text: str) -> str:
    return _PASSWORD.sub(r"\1:***@", text)


class Store:
    """A client, and one experiment."""

    def __init__(self, uri: str, experiment: str) -> None:
        for name, value in QUIET_MLFLOW.items():
            os.environ.setdefault(name, value)
        local = uri.startswith(_SQLITE)
        self._database = Path(uri.removeprefix(_SQLITE).partition("?")[0]) if local else None
        self._check_unlocked()
        import filelock
        from mlflow import MlflowClient

        gc.freeze()  # or collections in the midst of a timed solve would walk all of MLflow
        logging.getLogger("mlflow").setLevel(logging.ERROR)
        logging.getLogger("alembic").setLevel(logging.WARNING)
        logging.getLogger("urllib3").setLevel(logging.ERROR)
        with _patience(_PROBE_SECONDS, retries=0), contextlib.ExitStack() as held:
            artifacts = None
            if self._database:
                artifacts = (self._database.resolve().parent / ARTIFACT_FOLDER).as_uri()
                self._database.parent.mkdir(parents=True, exist_ok=True)
                # Processes that create one database together leave it half migrated.
                held.enter_context(filelock.FileLock(f"{self._database}.lock", _CREATION_SECONDS))
                if not self._database.exists():
                    _create_database(self._database, artifacts)
            elif _DATABASE_SERVER.match(uri):
                _probe_database_server(uri)
            self.client: Any = MlflowClient(uri)
            self.experiment = self._experiment_id(experiment, artifacts)

    def _experiment_id(self, name: str, artifacts: str | None) -> str:
        from mlflow import MlflowException

        if not (known := self.client.get_experiment_by_name(name)):
            try:
                return str(self.client.create_experiment(name, artifacts))
            except MlflowException:  # another process may have been quicker
                if not (known := self.client.get_experiment_by_name(name)):
                    raise
        return str(known.experiment_id)

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        self._check_unlocked()
        with _patience(_REQUEST_SECONDS, retries=1):
            yield

    def _check_unlocked(self) -> None:
        """MLflow itself would wait for 20 seconds at each step."""
        if self._database and self._database.exists():
            with contextlib.closing(sqlite3.connect(self._database, _PROBE_SECONDS)) as probe:
                probe.execute("BEGIN EXCLUSIVE")

    def search(self, condition: str) -> list[Any]:
        """The runs that meet it and are not deleted."""
        runs, token = [], None
        while True:
            page = self.client.search_runs(
                [self.experiment], condition, max_results=200, page_token=token
            )
            runs += page
            if not (token := page.token):
                return runs


@contextlib.contextmanager
def _patience(seconds: int, retries: int) -> Iterator[None]:
    """By default MLflow tries a silent server for minutes. A user's own settings win."""
    wanted = {"TIMEOUT": seconds, "MAX_RETRIES": retries, "BACKOFF_FACTOR": 0}
    named = {f"MLFLOW_HTTP_REQUEST_{name}": str(value) for name, value in wanted.items()}
    ours = {name: value for name, value in named.items() if name not in os.environ}
    os.environ.update(ours)
    try:
        yield
    finally:
        for name in ours:
            os.environ.pop(name, None)


def _create_database(database: Path, artifacts: str) -> None:
    """Under another name, so that a kill among its migrations leaves no broken store."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    partial = database.resolve().with_name(f".{database.name}.partial")
    for leftover in (partial, partial.with_name(f"{partial.name}-journal")):
        leftover.unlink(missing_ok=True)
    SqlAlchemyStore(f"{_SQLITE}{partial.as_posix()}", artifacts).engine.dispose()
    partial.replace(database)


def _probe_database_server(uri: str) -> None:
    """MLflow would try ten times, with ever longer pauses."""
    import sqlalchemy

    timeout = "timeout" if uri.startswith("mssql") or "pg8000" in uri else "connect_timeout"
    engine = sqlalchemy.create_engine(uri, connect_args={timeout: _PROBE_SECONDS})
    engine.connect().close()
    engine.dispose()
