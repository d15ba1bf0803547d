"""What a user's folder and store hold now."""

from pathlib import Path

from tests.commands import all_runs


def job_files():
    folders = [path.parent for path in Path("outputs").rglob("result.json")]
    folders = [folder for folder in folders if "mlartifacts" not in folder.parts]
    return {path: path.read_bytes() for f in folders for path in f.rglob("*") if path.is_file()}


def runs():
    client, found = all_runs(f"sqlite:///{Path.cwd()}/outputs/mlflow.db")
    return client, {run.info.run_id: run for run in found}


def run_contents():
    return {
        key: (run.info.status, run.data.metrics, run.data.params) for key, run in runs()[1].items()
    }
