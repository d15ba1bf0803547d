"""A second process that uploads a single run to MLflow.

Loading MLflow takes longer than all the rest of a short run. The upload process does that while
the program starts, and pauses during the solve, which is timed. Nothing depends on it: without
one, the program sends the run itself.

The program writes lines to the process's standard input. An empty line pauses it, and a line of
JSON names the run to send. The process answers with one line of JSON, and ends.
"""

import atexit
import contextlib
import gc
import io
import json
import os
import queue
import subprocess
import sys
import threading
from pathlib import Path

_PAUSE = "\n"
_process: "subprocess.Popen[str] | None" = None


def start_upload_process(arguments: list[str]) -> None:
    """Start the process, if the command's arguments look like those of a tracked single run."""
    global _process
    others = ("-", "tracking=none", "experiment=", "hydra.mode=")
    if all("=" in word and not word.lstrip("+").startswith(others) for word in arguments):
        with contextlib.suppress(OSError):
            _process = subprocess.Popen(
                [sys.executable, "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=Path(__file__).parents[2],  # so that it finds this very package
                text=True,
                start_new_session=True,  # Ctrl-C is for the program
            )
            atexit.register(_process.kill)


def pause_upload_process() -> None:
    """Stop it from loading modules until there is a run to send, so that it slows no solver."""
    with contextlib.suppress(OSError):
        if _process and _process.stdin:
            os.write(_process.stdin.fileno(), _PAUSE.encode())


def send_by_upload_process(folder: Path, uri: str | None, experiment: str) -> str | None:
    """Have the job in `folder` sent, show any warnings, and return the text of where its run is.

    Returns None if there is no upload process or it has failed. The caller must then send the job.
    """
    global _process
    process, _process = _process, None
    if process is None:
        return None
    request = [os.getcwd(), dict(os.environ), str(folder), uri, experiment]
    try:
        whereabouts, warnings = json.loads(process.communicate(json.dumps(request) + "\n")[0])
    except (OSError, ValueError):
        return None
    finally:
        process.kill()
    sys.stderr.write(warnings)
    return whereabouts


class _ImportGate:
    """A finder for `sys.meta_path` that finds nothing, but blocks imports while it is closed."""

    def __init__(self) -> None:
        self.open = threading.Event()

    def find_spec(self, *_: object) -> None:
        self.open.wait()


def _serve() -> None:
    """The upload process itself: load MLflow, wait for the request, and send the run."""
    gate = _ImportGate()
    requests = queue.SimpleQueue[str]()

    def listen() -> None:
        while (line := sys.stdin.readline()) == _PAUSE:
            gate.open.clear()
        if not line:  # the program has ended
            os._exit(0)
        requests.put(line)
        gate.open.set()

    gate.open.set()
    sys.meta_path.insert(0, gate)
    threading.Thread(target=listen, daemon=True).start()
    gc.disable()
    from hmapp.lab.records.documents import JobRecord
    from hmapp.lab.tracking import MlflowTracker
    from hmapp.lab.tracking.store import load_mlflow

    load_mlflow(with_database=True)
    directory, environment, folder, uri, experiment = json.loads(requests.get())
    os.chdir(directory)
    os.environ.update(environment)
    tracker = MlflowTracker(uri, experiment)
    with contextlib.redirect_stderr(said := io.StringIO()):
        tracker.track_job(JobRecord.load(Path(folder)))
    warnings = [line for line in said.getvalue().splitlines(True) if line.startswith("warning: ")]
    print(json.dumps([tracker.whereabouts(Path(folder)), "".join(warnings)]), flush=True)
    os._exit(0)


if __name__ == "__main__":
    _serve()
