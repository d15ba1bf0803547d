"""Running the command line, in this process or in a new one."""

import contextlib
import json
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
SMALL = "map=empty map.width=12 map.height=12 partition=2x2"


@dataclass
class Run:
    code: int
    out: str
    err: str
    folder: Path

    def files(self, name):
        return sorted(self.folder.glob(f"outputs/20*/**/{name}"))

    @property
    def results(self):
        return [json.loads(path.read_text()) for path in self.files("result.json")]


def run_py(folder, *arguments):
    command = [sys.executable, str(ROOT / "run.py"), *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return Run(done.returncode, done.stdout, done.stderr, folder)


@contextlib.contextmanager
def started(folder, *arguments):
    """The command in the background, with its output in log.txt. Nothing of it outlives this."""
    with (folder / "log.txt").open("a") as log:
        process = psutil.Popen(
            [sys.executable, str(ROOT / "run.py"), *arguments],
            cwd=folder,
            stdout=log,
            stderr=log,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        try:
            yield process
        finally:
            end_family(process)


def end_family(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        for member in [*process.children(recursive=True), process]:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


def wait_for(condition, seconds=300):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stored_jobs(folder):
    """Each finished job's job.json and result.json in one, by the name of its folder."""
    return {
        result.parent.relative_to(folder).as_posix(): (
            json.loads(result.with_name("job.json").read_text()) | json.loads(result.read_text())
        )
        for result in sorted(folder.rglob("result.json"))
        if "mlartifacts" not in result.parts
    }


def open_store(folder):
    """The client of the embedded store, and its runs by name."""
    client, runs = all_runs(f"sqlite:///{folder}/outputs/mlflow.db")
    return client, {run.info.run_name: run for run in runs}


def all_runs(uri, experiment="hmapp"):
    from mlflow import MlflowClient

    client = MlflowClient(uri)
    return client, client.search_runs([client.get_experiment_by_name(experiment).experiment_id])


def check_mirrored(sweep, uri=None, status="FINISHED"):
    """MLflow and the report have each job of the sweep's folder once, under one parent."""
    jobs = stored_jobs(sweep)
    client, runs = all_runs(uri or f"sqlite:///{sweep.parent}/outputs/mlflow.db")
    (parent,) = [run for run in runs if run.data.tags["kind"] == "sweep"]
    children = [run for run in runs if run is not parent]
    assert parent.info.status == status
    assert sorted(run.data.tags["hmapp.id"] for run in children) == sorted(
        job["id"] for job in jobs.values()
    )
    assert {run.data.tags["mlflow.parentRunId"] for run in children} == {parent.info.run_id}
    assert "RUNNING" not in {run.info.status for run in children}
    assert len((sweep / "results.csv").read_text().splitlines()) == 1 + len(jobs)
    return client, parent, children


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def mlflow_server(folder, port):
    """A real `mlflow server` on loopback, with a store of its own in `folder`."""
    uri = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--workers", "1"]
    command += ["--port", str(port), "--backend-store-uri", f"sqlite:///{folder}/server.db"]

    def answers():
        assert server.poll() is None, (folder / "server.log").read_text()
        with contextlib.suppress(OSError), urllib.request.urlopen(f"{uri}/health", timeout=5):
            return True

    with (folder / "server.log").open("a") as log:
        server = psutil.Popen(command, cwd=folder, stdout=log, stderr=log)
        try:
            wait_for(answers)
            yield uri
        finally:
            end_family(server)
