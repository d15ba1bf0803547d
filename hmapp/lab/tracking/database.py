"""A store in an SQLite file: creating it whole, and following it when its folder has moved."""

import contextlib
import os
import sqlite3
import tempfile
from pathlib import Path
from urllib.parse import urlparse

from hmapp.lab.records.documents import ARTIFACT_FOLDER

SQLITE = "sqlite:///"


def artifact_root(database: Path) -> Path:
    return database.resolve().parent / ARTIFACT_FOLDER


def create_database(database: Path) -> None:
    """Create an empty store.

    MLflow builds it in a temporary folder, so that a kill among its migrations leaves no broken
    store behind.
    """
    from mlflow import MlflowClient

    partial = database.resolve().with_name(f".{database.name}.partial")
    for leftover in (partial, partial.with_name(f"{partial.name}-journal")):
        leftover.unlink(missing_ok=True)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        draft = Path(folder, "mlflow.db")
        MlflowClient(f"{SQLITE}{draft.as_posix()}").search_experiments()
        with _connect(draft) as source, _connect(partial) as copy:
            source.backup(copy)
            default = (artifact_root(database) / "0").as_uri()  # or it would be ./mlruns
            copy.execute("UPDATE experiments SET artifact_location = ?", [default])
            copy.commit()
    partial.replace(database)


def follow_move(database: Path) -> None:
    """If the store has moved together with its artifacts, point its runs at their new place.

    MLflow stores where artifacts are as absolute addresses, and has no call to change them.
    """
    here = artifact_root(database)
    with _connect(database) as tables, tables:
        listed = tables.execute("SELECT experiment_id, artifact_location FROM experiments")
        for experiment, location in listed.fetchall():
            place = _local_path(location)
            root = place.parent if place.name == str(experiment) else place
            if root.name == ARTIFACT_FOLDER and root != here:
                _move_experiment(tables, experiment, place, root, here)


def _move_experiment(
    tables: sqlite3.Connection, experiment: int, place: Path, old: Path, new: Path
) -> None:
    """Readdress an experiment whose artifacts were at `place`, from the root `old` to `new`."""
    query = "SELECT run_uuid, artifact_uri FROM runs WHERE experiment_id = ?"
    listed = ((run, _local_path(uri)) for run, uri in tables.execute(query, [experiment]))
    runs = {run: path.relative_to(old) for run, path in listed if path.is_relative_to(old)}
    # With the same name, as outputs/ has, it is the project around that folder that has moved.
    same_name = old.parent.name == new.parent.name
    level = 1 if same_name else 0
    came_along = any(os.path.exists(new / path) for path in runs.values())
    if not (came_along or (same_name and not os.path.exists(old))):
        return  # the database alone has moved, or the artifacts were always kept elsewhere
    for run, path in runs.items():
        if os.path.exists(new / path) or not os.path.exists(old / path):
            update = "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?"
            tables.execute(update, [(new / path).as_uri(), run])
            _move_folder_tag(tables, run, old.parents[level], new.parents[level])
    update = "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?"
    tables.execute(update, [(new / place.relative_to(old)).as_uri(), experiment])


def _move_folder_tag(tables: sqlite3.Connection, run: str, old: Path, new: Path) -> None:
    """Readdress the tag that names the run's job folder, if that was under `old`."""
    which = "WHERE run_uuid = ? AND key = 'folder'"
    for (folder,) in tables.execute(f"SELECT value FROM tags {which}", [run]).fetchall():
        if Path(folder).is_relative_to(old):
            moved = new / Path(folder).relative_to(old)
            tables.execute(f"UPDATE tags SET value = ? {which}", [str(moved), run])


def _local_path(uri: str | None) -> Path:
    """Return the path of a file: address, and the empty path for any other."""
    from urllib.request import url2pathname  # slow to load

    parts = urlparse(uri or "")
    return Path(url2pathname(parts.path) if parts.scheme == "file" else "")


def _connect(database: Path) -> contextlib.closing[sqlite3.Connection]:
    return contextlib.closing(sqlite3.connect(database))
