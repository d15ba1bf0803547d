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
from hmapp.runtime.stop_signal import INTERRUPTED
from hmapp.runtime.supervisor import supervise
from hmapp.runtime.threads import POLL_SECONDS

_NEWS_SECONDS = 0.05
_START = "import sys; sys.path[:] = sys.argv[1:]; from {} import serve; serve()"


class _Request(NamedTuple):
    directory: Path
    node: dict[str, Any]  # the solver's config
    instance: Instance
    settings: Settings


class _News(NamedTuple):
    seconds: float
    stats: dict[str, Any]
    progress: str
    details: dict[str, Any]
    plan: Plan | None  # if it is the best so far
    ending: tuple[Status, str | None] | None


class SolverProcess:
    """`own` is what `node` builds. The other process builds it anew for each job."""

    def __init__(self, own: Any, node: Any) -> None:
        self._kind, self._node, self.objective = type(own), node, objective_of(own)

    def solve(self, instance: Instance, context: Context) -> Plan:
        host, best, has_ended = _hosts.pop(self._kind, None) or _Host(), None, False
        try:
            with compile_watch.timing():  # neither starting nor building counts as solving
                host.send(_Request(Path.cwd(), self._node, instance, context.settings))
                news = host.await_news(context)
            while not (has_ended := news.ending is not None):
                best = _take(news, context) or best
                news = host.await_news(context)
        finally:
            if has_ended:
                _hosts[self._kind] = host
            else:
                host.end()
        _take(news, context)
        assert news.ending
        status, reason = news.ending
        if status != Status.SOLVED or not best:
            raise NoPlan(status, str(reason))
        return best


def _take(news: _News, context: Context) -> Plan | None:
    context.set_clock(news.seconds)
    context.stats.update(news.stats)
    context.details.update(news.details)
    context.progress = lambda: news.progress
    if news.plan:
        context.keep(news.plan)
    return news.plan


class _Host:
    def __init__(self) -> None:
        self._process = psutil.Popen(
            [sys.executable, "-c", _START.format(__name__), *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the program
        )
        self._news = _read_in_background(self._process.stdout)
        atexit.register(self.end)

    def send(self, request: _Request) -> None:
        with contextlib.suppress(OSError):  # its death shows in the news
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def await_news(self, context: Context) -> _News:
        while context.signal.stop != INTERRUPTED:
            if context.seconds() > context.settings.limit_with_grace:
                raise NoPlan(Status.TIMEOUT, context.settings.timeout_reason)
            with contextlib.suppress(queue.Empty):
                if news := self._news.get(timeout=POLL_SECONDS):
                    return news
                ending = describe_exit(self._process.wait() or 0)
                raise NoPlan(Status.ERROR, f"the solver's process ended with {ending}")
        raise KeyboardInterrupt

    def end(self) -> None:
        atexit.unregister(self.end)
        end_family(self._process)
        with contextlib.suppress(OSError):
            self._process.stdin.close()


_hosts: dict[type, _Host] = {}  # those that are idle


def _read_in_background(pipe: IO[bytes], at_end: Any = int) -> queue.SimpleQueue[Any]:
    """Each object that comes, and then None."""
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
    """The other process. What the user's code prints goes to standard error."""
    pipe, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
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
    code_digests = loaded_digests({"solver": request.node})
    context, writing, due = Context(request.settings), threading.Lock(), 0.0

    def tell(plan: Plan | None = None, ending: Any = None) -> None:
        with writing:
            stats = {str(name): _plain(value) for name, value in dict(context.stats).items()}
            news = _News(
                context.seconds(), stats, context.progress(), context.details, plan, ending
            )
            pickle.dump(news, answers)
            answers.flush()

    def tell_now_and_then(_: str) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _NEWS_SECONDS
            tell()

    context.keep, context.details["code_digests"] = tell, code_digests
    tell()
    ending = supervise(lambda: solver.solve(request.instance, context), context, tell_now_and_then)
    context.stats["process_memory_mb"] = ending.peak_memory_mb
    if ending.error:
        trace = "".join(traceback.format_exception(ending.error))
        context.details["files"] = {ERROR_FILE: trace.encode(errors="replace")}
    tell(ending=(ending.status, ending.reason))


def _plain(value: Any) -> Any:
    """As result.json can hold it."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [_plain(item) for item in list(value)]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in dict(value).items()}
    return value if type(value) in (bool, int, float, type(None)) else str(value)
