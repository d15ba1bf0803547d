"""A user's `find_paths` in a process of its own, which can be ended whatever it is doing.

A thread would not do: native code, such as numba's or a C++ binding's, can keep the GIL for ever,
or crash. The process stays for the next job, so that the user's imports and compiling happen once.
The program validates and refines the plans, as for any solver.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple

import psutil

from hmapp.jit.watch import compile_watch
from hmapp.lab.jobs.own_code import loaded_digests
from hmapp.lab.options.config import build
from hmapp.lab.records.documents import ERROR_FILE
from hmapp.lab.terminal import outlive_readers
from hmapp.library.own_solvers import OwnSolver, objective_of
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context, Settings
from hmapp.runtime.processes import describe_exit, end_family
from hmapp.runtime.runner import supervise
from hmapp.runtime.stop_signal import INTERRUPTED
from hmapp.runtime.threads import POLL_SECONDS

_UPDATE_SECONDS = 0.05
_START = "import sys; sys.path[:] = sys.argv[1:]; from {} import serve; serve()"


class _Request(NamedTuple):
    directory: Path
    node: dict[str, Any]  # the solver's config
    instance: Instance
    settings: Settings


class _Update(NamedTuple):
    """What the worker sends now and then, with each better plan, and when its solve has ended."""

    seconds: float
    stats: dict[str, Any]
    progress: str
    details: dict[str, Any]
    plan: Plan | None  # if it is the best so far
    status: Status | None  # once the solve has ended
    reason: str | None


class SolverProcess:
    """A solver that has a worker process run the user's solver `own`.

    `node` is the config that `own` was built from. The worker builds it anew for each job.
    """

    takes = OwnSolver.takes

    def __init__(self, own: Any, node: Any) -> None:
        self._kind = type(own)
        self._node = node
        self.objective = objective_of(own)

    def solve(self, instance: Instance, context: Context) -> Plan:
        worker = _idle_workers.pop(self._kind, None) or _Worker()
        best = None
        try:
            with compile_watch.timing():  # neither starting nor building counts as solving
                worker.send(_Request(Path.cwd(), self._node, instance, context.settings))
                update = worker.await_update(context)
            while not update.status:
                _apply(update, context)
                best = update.plan or best
                update = worker.await_update(context)
        except BaseException:
            worker.end()
            raise
        _idle_workers[self._kind] = worker
        _apply(update, context)
        if update.status != Status.SOLVED or not best:
            raise NoPlan(update.status, str(update.reason))
        return best


def _apply(update: _Update, context: Context) -> None:
    context.set_clock(update.seconds)
    context.stats.update(update.stats)
    context.details.update(update.details)
    context.progress = lambda: update.progress
    if update.plan:
        context.keep(update.plan)


class _Worker:
    def __init__(self) -> None:
        self._process = psutil.Popen(
            [sys.executable, "-c", _START.format(__name__), *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the program
        )
        self._updates = _read_in_background(self._process.stdout)
        atexit.register(self.end)

    def send(self, request: _Request) -> None:
        with contextlib.suppress(OSError):  # its death shows in the updates
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def await_update(self, context: Context) -> _Update:
        while context.signal.stop != INTERRUPTED:
            if context.seconds() > context.settings.limit_with_grace:
                raise NoPlan(Status.TIMEOUT, context.settings.timeout_reason)
            with contextlib.suppress(queue.Empty):
                if update := self._updates.get(timeout=POLL_SECONDS):
                    return update
                ending = describe_exit(self._process.wait() or 0)
                raise NoPlan(Status.ERROR, f"the solver's process ended with {ending}")
        raise KeyboardInterrupt

    def end(self) -> None:
        atexit.unregister(self.end)
        end_family(self._process)
        with contextlib.suppress(OSError):
            self._process.stdin.close()


_idle_workers: dict[type, _Worker] = {}  # by the class of the user's solver


def _read_in_background(
    pipe: IO[bytes], at_end: Callable[[], object] = lambda: None
) -> queue.SimpleQueue[Any]:
    """Return a queue that gets each object from the pipe, and None when the pipe is closed."""
    objects = queue.SimpleQueue[Any]()

    def read() -> None:
        with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                objects.put(pickle.load(pipe))
        objects.put(None)
        at_end()

    threading.Thread(target=read, daemon=True).start()
    return objects


def serve() -> None:
    """Run as the worker. What the user's code prints goes to standard error, not down the pipe."""
    pipe = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    outlive_readers()
    sys.stdout = sys.stderr
    requests = _read_in_background(pipe, at_end=lambda: os._exit(0))
    while request := requests.get():
        _answer(request, answers)


def _answer(request: _Request, answers: IO[bytes]) -> None:
    os.chdir(request.directory)
    solver = OwnSolver(build(request.node))
    details = {"code_digests": loaded_digests({"solver": request.node})}
    context = Context(request.settings, details=details)
    writing = threading.Lock()  # the solver's thread sends plans, and this one sends progress
    due = 0.0

    def send(
        plan: Plan | None = None, status: Status | None = None, reason: str | None = None
    ) -> None:
        with writing:
            progress = context.seconds(), _plain(context.stats), context.progress()
            pickle.dump(_Update(*progress, context.details, plan, status, reason), answers)
            answers.flush()

    def send_if_due(_: str) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _UPDATE_SECONDS
            send()

    context.keep = send
    send()
    ending = supervise(lambda: solver.solve(request.instance, context), context, send_if_due)
    context.stats["process_memory_mb"] = ending.peak_memory_mb
    if ending.error:
        trace = "".join(traceback.format_exception(ending.error))
        context.details["files"] = {ERROR_FILE: trace.encode(errors="replace")}
    send(status=ending.status, reason=ending.reason)


def _plain(value: Any) -> Any:
    """Turn a value of the user's stats into what result.json can hold."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [_plain(item) for item in list(value)]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in dict(value).items()}
    return value if type(value) in (bool, int, float, type(None)) else str(value)
