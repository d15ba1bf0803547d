"""`hmapp ui`: the MLflow UI for the embedded store, on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
import webbrowser

from hmapp.errors import InputError
from hmapp.lab.terminal import say, warn
from hmapp.lab.tracking.store import MODEL_TRAINING, QUIET_MLFLOW, STORE, Store, embedded_uri
from hmapp.lab.tracking.trackers import describe_failure

_HOST = "127.0.0.1"
_VIEW = "hmapp"  # the name of the saved view
_FIGURES = ("soc", "cost_over_lower_bound", "solve_seconds", "makespan")
_LIFELONG_FIGURES = ("throughput", "stalled_since", "longest_task_steps")
_SWEEPS = 3  # so many of the newest sweeps give their options as columns
_MOST_OPTIONS = 6
_WIDTHS = {"agents": 72, "soc": 76}  # of columns, in pixels
_USUAL_WIDTH = 100


def serve_ui(port: int, open_browser: bool) -> int:
    if not STORE.exists():
        raise InputError(f"there is no {STORE} here yet: run a job first")
    if not 0 < port < 1 << 16 or _listening(port):
        raise InputError(f"port {port} is not free: choose another with --port")
    try:
        page = prepare_view(Store(embedded_uri(), None))
    except Exception as error:  # a store that is locked or read-only can still be looked at
        warn(describe_failure(None, error))
        page = "#/experiments?workflowType=machine_learning"
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", embedded_uri()]
    command += ["--host", _HOST, "--port", str(port), "--workers", "1"]
    environment = {**QUIET_MLFLOW, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", **os.environ}
    with subprocess.Popen(command, env=environment) as server:
        try:
            while server.poll() is None and not _listening(port):
                time.sleep(0.2)
            if server.poll() is None:
                address = f"http://{_HOST}:{port}/{page}"
                say(f"The MLflow UI is at {address} until Ctrl-C")
                if open_browser:
                    webbrowser.open(address)
            return server.wait()
        except KeyboardInterrupt:
            return 0
        finally:
            server.terminate()


def prepare_view(store: Store) -> str:
    """Save a view of the newest jobs in the store, and return the address of its page.

    The UI's columns can be chosen only in a saved view.
    """
    search = store.client.search_runs
    sweeps = search([store.experiment], "tags.kind = 'sweep'", max_results=_SWEEPS)
    asked = (pair for run in sweeps for pair in run.data.params.items())
    swept = [key for key, values in asked if "," in values or "(" in values]
    swept.sort(key=lambda key: (key != "solver", key in ("seed", "scenario"), key != "agents"))
    options = list(dict.fromkeys([*swept, "solver", "agents"]))[:_MOST_OPTIONS]
    jobs = search([store.experiment], "tags.kind = 'job'", max_results=1)
    figures = _LIFELONG_FIGURES if jobs and "throughput" in jobs[0].data.metrics else _FIGURES
    # On a laptop, beside MLflow's own panels, there is room for about five columns.
    keys = [*(("params", key) for key in options[:2]), *(("metrics", key) for key in figures)]
    keys += [*(("params", key) for key in options[2:]), ("tags", "status")]
    widths = {f"{kind}.`{key}`": _WIDTHS.get(key, _USUAL_WIDTH) for kind, key in keys}
    view = {
        "searchFilter": "tags.kind = 'job'",
        "orderByKey": "tags.`status`",  # by their start, jobs would be folded under their sweep
        "orderByAsc": True,
        "selectedColumns": list(widths),
        "columnOrder": list(widths),
        "columnWidths": widths,
    }
    tags = MODEL_TRAINING | {f"mlflow.sharedViewState.{_VIEW}": json.dumps(view)}
    for key, value in tags.items():
        store.client.set_experiment_tag(store.experiment, key, value)
    query = f"workflowType=machine_learning&viewStateShareKey={_VIEW}"
    return f"#/experiments/{store.experiment}/runs?{query}"


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0
