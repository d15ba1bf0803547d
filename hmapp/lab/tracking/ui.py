"""`hmapp ui`: the MLflow UI for the embedded store, on loopback."""

import contextlib
import http.client
import json
import os
import socket
import subprocess
import sys
import time
import webbrowser

from hmapp.errors import InputError
from hmapp.lab.terminal import say
from hmapp.lab.tracking.store import QUIET_MLFLOW, STORE, embedded_uri

_HOST = "127.0.0.1"


def serve_ui(port: int, open_browser: bool) -> int:
    if not STORE.exists():
        raise InputError(f"there is no {STORE} here yet: run a job first")
    if not 0 < port < 1 << 16 or _listening(port):
        raise InputError(f"port {port} is not free: choose another with --port")
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", embedded_uri()]
    command += ["--host", _HOST, "--port", str(port), "--workers", "1"]
    environment = {**QUIET_MLFLOW, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", **os.environ}
    with subprocess.Popen(command, env=environment) as server:
        try:
            while server.poll() is None and not _listening(port):
                time.sleep(0.2)
            if server.poll() is None:
                address = f"http://{_HOST}:{port}/#/experiments/{_latest_experiment(port)}/runs"
                say(f"The MLflow UI is at {address} until Ctrl-C")
                if open_browser:
                    webbrowser.open(address)
            return server.wait()
        except KeyboardInterrupt:
            return 0
        finally:
            server.terminate()


def _latest_experiment(port: int) -> str:
    """The UI's own start page is about language models, with no link to these runs."""
    with contextlib.closing(http.client.HTTPConnection(_HOST, port)) as connection:
        connection.request("GET", "/api/2.0/mlflow/experiments/search?max_results=1000")
        experiments = json.load(connection.getresponse()).get("experiments", [])
    return str(max((int(experiment["experiment_id"]) for experiment in experiments), default=0))


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0
