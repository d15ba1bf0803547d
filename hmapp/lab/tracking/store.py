"""Opening an MLflow store, and finding out within seconds if it cannot be used."""

import contextlib
import gc
import importlib
import logging
import os
import re
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hmapp.lab.records.locks import holding
from hmapp.lab.tracking.database import SQLITE, artifact_root, create_database, follow_move

STORE = Path("outputs/mlflow.db")

# By default MLflow reports usage, and fetches a catalogue of language models.
QUIET_MLFLOW = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}
# Without this tag, the UI takes an experiment for one on language models.
MODEL_TRAINING = {"mlflow.experimentKind": "custom_model_development"}

_DATABASE_SERVER = re.compile(r"(postgresql|mysql|mssql)[+:]")
_PROBE_SECONDS = 4  # for a store's first answer
_REQUEST_SECONDS = 15  # for each later one
_CREATION_SECONDS = 120  # for another process to finish creating the database


def embedded_uri() -> str:
    return f"{SQLITE}{STORE.resolve().as_posix()}"


def load_mlflow(with_database: bool = False) -> None:
    """Import MLflow with its telemetry off, and with its code for databases if asked."""
    for name, value in QUIET_MLFLOW.items():
        os.environ.setdefault(name, value)
    importlib.import_module("mlflow")
    if with_database:
        with contextlib.suppress(ImportError):  # it only saves time, should the module move
            importlib.import_module("mlflow.store.tracking.sqlalchemy_store")


class Store:
    """An MLflow client with one experiment: the named one, or for None the latest."""

    def __init__(self, uri: str, experiment: str | None) -> None:
        self._database = None
        if uri.startswith(SQLITE):
            uri = SQLITE + os.path.expanduser(uri.removeprefix(SQLITE))
            self._database = Path(uri.removeprefix(SQLITE).partition("?")[0])
        self._check_unlocked()
        load_mlflow()
        from mlflow import MlflowClient

        gc.freeze()  # or collections in the midst of a timed solve would walk all of MLflow
        logging.getLogger("mlflow").setLevel(logging.ERROR)
        logging.getLogger("alembic").setLevel(logging.WARNING)
        logging.getLogger("urllib3").setLevel(logging.ERROR)
        with _http_timeouts(_PROBE_SECONDS, retries=0), contextlib.ExitStack() as held:
            if database := self._database:
                database.parent.mkdir(parents=True, exist_ok=True)
                # Processes that create one database together leave it half migrated.
                lock = holding(database.parent, _CREATION_SECONDS, f"{database.name}.lock")
                held.enter_context(lock)
                if not database.exists():
                    create_database(database)
            elif _DATABASE_SERVER.match(uri):
                _probe_database_server(uri)
            self.client: Any = MlflowClient(uri)
            self._deleted: list[str] = []  # the ids of deleted experiments of this name
            chosen = self._latest() if experiment is None else self._usable(experiment)
            self.experiment = str(chosen.experiment_id)
            self.experiment_name = str(chosen.name)
            if database:
                follow_move(database)

    def _latest(self) -> Any:
        """The experiment with the newest run."""
        every = {found.experiment_id: found for found in self.client.search_experiments()}
        newest = self.client.search_runs(list(every), max_results=1)
        return every[newest[0].info.experiment_id] if newest else self._usable("hmapp")

    def _usable(self, name: str) -> Any:
        """Return the experiment of that name, or NAME-2 and so on if the user has deleted it.

        A deleted experiment keeps its name, and takes no runs.
        """
        found = self._find_or_create(name)
        while found.lifecycle_stage != "active":
            self._deleted.append(found.experiment_id)
            found = self._find_or_create(f"{name}-{len(self._deleted) + 1}")
        return found

    def _find_or_create(self, name: str) -> Any:
        from mlflow import MlflowException

        if known := self.client.get_experiment_by_name(name):
            return known
        artifacts = self._database and artifact_root(self._database).as_uri()
        try:
            created = self.client.create_experiment(name, artifacts, MODEL_TRAINING)
        except MlflowException:  # another process may have been quicker
            if not (known := self.client.get_experiment_by_name(name)):
                raise
            return known
        return self.client.get_experiment(created)

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        """In this block, a store that is locked or silent fails within seconds."""
        self._check_unlocked()
        with _http_timeouts(_REQUEST_SECONDS, retries=1):
            yield

    def _check_unlocked(self) -> None:
        """Raise if the SQLite file is locked. MLflow would wait 20 seconds at each step."""
        if self._database and self._database.exists():
            with contextlib.closing(sqlite3.connect(self._database, _PROBE_SECONDS)) as probe:
                probe.execute("BEGIN EXCLUSIVE")

    def search(self, condition: str) -> list[Any]:
        """Return the runs that meet the condition, the deleted ones too."""
        from mlflow.entities import ViewType

        experiments = [self.experiment, *self._deleted]
        runs = []
        token = None
        while True:
            page = self.client.search_runs(
                experiments, condition, ViewType.ALL, max_results=200, page_token=token
            )
            runs += page
            if not (token := page.token):
                return runs


@contextlib.contextmanager
def _http_timeouts(seconds: int, retries: int) -> Iterator[None]:
    """Limit MLflow's requests, which by default take minutes to fail. A user's settings win."""
    wanted = {"TIMEOUT": seconds, "MAX_RETRIES": retries, "BACKOFF_FACTOR": 0}
    named = {f"MLFLOW_HTTP_REQUEST_{name}": str(value) for name, value in wanted.items()}
    ours = {name: value for name, value in named.items() if name not in os.environ}
    os.environ.update(ours)
    try:
        yield
    finally:
        for name in ours:
            os.environ.pop(name, None)


def _probe_database_server(uri: str) -> None:
    """Raise if the server does not answer. MLflow would try ten times, with ever longer pauses."""
    import sqlalchemy

    timeout = "timeout" if uri.startswith("mssql") or "pg8000" in uri else "connect_timeout"
    engine = sqlalchemy.create_engine(uri, connect_args={timeout: _PROBE_SECONDS})
    engine.connect().close()
    engine.dispose()
