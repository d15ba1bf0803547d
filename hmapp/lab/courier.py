"""A second process that takes a single run to MLflow.

Loading MLflow takes longer than all the rest of a short run. The courier does that while the
program starts, and stands still during the solve, which is timed. Nothing depends on it: without
one, the program sends the run itself.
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

_STAND_STILL = "\n"
_courier: "subprocess.Popen[str] | None" = None


def start_courier(arguments: list[str]) -> None:
    """Only if they look like those of a tracked single run."""
    global _courier
    others = ("-", "tracking=none", "experiment=", "hydra.mode=")
    if all("=" in word and not word.lstrip("+").startswith(others) for word in arguments):
        with contextlib.suppress(OSError):
            _courier = subprocess.Popen(
                [sys.executable, "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=Path(__file__).parents[2],  # so that it finds this very package
                text=True,
                start_new_session=True,  # Ctrl-C is for the program
            )
            atexit.register(_courier.kill)


def hold_courier() -> None:
    with contextlib.suppress(OSError):
        if _courier and _courier.stdin:
            os.write(_courier.stdin.fileno(), _STAND_STILL.encode())


def send_by_courier(folder: Path, uri: str | None, experiment: str) -> tuple[str, str] | None:
    """Where the run is now, and any warnings. None if there is no courier, or it has failed."""
    global _courier
    courier, _courier = _courier, None
    if courier is None:
        return None
    request = [os.getcwd(), dict(os.environ), str(folder), uri, experiment]
    try:
        whereabouts, warnings = json.loads(courier.communicate(json.dumps(request) + "\n")[0])
    except (OSError, ValueError):
        return None
    finally:
        courier.kill()
    return whereabouts, warnings


class _Gate:
    """As a finder of modules, it holds up the next import for as long as it is closed."""

    def __init__(self) -> None:
        self.open = threading.Event()

    def find_spec(self, *_: object) -> None:
        self.open.wait()


def _serve() -> None:
    gate, requests = _Gate(), queue.SimpleQueue[str]()

    def listen() -> None:
        while (line := sys.stdin.readline()) == _STAND_STILL:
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
