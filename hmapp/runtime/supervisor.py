"""Watching a solve: it works in a thread of its own, while this one minds the clock and Ctrl-C."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import psutil

from hmapp.errors import InvalidPlanError, LimitError
from hmapp.jit.watch import compile_watch
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import INTERRUPTED, RUNNING, TIME_UP
from hmapp.runtime.threads import POLL_SECONDS, interrupt_thread, start_thread

_GRACE_SECONDS = 0.5  # for the work to stop by itself, before it is left behind
_INTERRUPTIONS = 20  # a bare `except` swallows some


@dataclass
class Ending:
    status: Status  # SOLVED if the work returned
    reason: str | None = None
    error: BaseException | None = None  # if the solver crashed, or broke the rules
    interrupted: bool = False  # by Ctrl-C, also where the work got to its end meanwhile
    peak_memory_mb: float = 0.0  # the whole process's resident size, as sampled


def supervise(
    work: Callable[[], object],
    context: Context,
    on_progress: Callable[[str], None] | None,
    why_overdue: Callable[[], str | None] = lambda: None,
) -> Ending:
    """At the context's deadline the work is told to stop. Once overdue, it is not waited for."""
    endings: list[Ending] = []  # the first one counts
    done, process, peak, interrupted = threading.Event(), psutil.Process(), 0, False
    working: list[int] = []  # the thread, while it is in `work`

    def run() -> None:
        try:
            working.append(threading.get_ident())
            work()
            endings.append(Ending(Status.SOLVED))
        except BaseException as error:  # also a cancelled compile, or a user's sys.exit
            endings.append(_ending_of(error))
        finally:
            working.clear()
            context.close()
            done.set()

    compile_watch.cancelled = False
    try:
        start_thread(run)
        finished = False
        while not finished:
            finished = done.wait(POLL_SECONDS)
            peak = max(peak, process.memory_info().rss)
            if context.seconds() >= context.deadline and context.signal.stop == RUNNING:
                context.signal.stop = TIME_UP
            if reason := why_overdue():
                endings.append(Ending(Status.TIMEOUT, reason))
                break
            if on_progress and not finished:
                on_progress(f"{context.seconds():.0f} s, {context.progress() or 'preparing'}")
    except KeyboardInterrupt:
        interrupted = True
    finally:  # also after an error from a signal handler or the callback
        _stop(context, done, working)
    ending = endings[0] if endings else _ending_of(KeyboardInterrupt())
    ending.interrupted = interrupted or ending.status == Status.INTERRUPTED
    ending.peak_memory_mb = peak / 2**20
    return ending


def _stop(context: Context, done: threading.Event, working: list[int]) -> None:
    """Work that is deep in the compiler, asleep or in native code is left behind."""
    given_up = time.monotonic() + _GRACE_SECONDS
    while not done.is_set() and time.monotonic() < given_up:
        context.signal.stop, compile_watch.cancelled = INTERRUPTED, True
        done.wait(POLL_SECONDS)
    # Python code that never checks would go on for ever, and slow every later solve.
    for _ in range(0 if compile_watch.compiling else _INTERRUPTIONS):
        for thread in working:
            interrupt_thread(thread)
            done.wait(POLL_SECONDS)
    compile_watch.cancelled = bool(compile_watch.compiling) and not done.is_set()


def _ending_of(error: BaseException) -> Ending:
    if isinstance(error, NoPlan):
        return Ending(error.status, str(error))
    if isinstance(error, KeyboardInterrupt):
        return Ending(Status.INTERRUPTED, "stopped by Ctrl-C")
    if isinstance(error, LimitError):
        return Ending(Status.FAILED, str(error))
    if isinstance(error, MemoryError):
        advice = "try a lower search.memory_gb"
        return Ending(Status.FAILED, f"the system refused memory ({error}): {advice}")
    invalid = isinstance(error, InvalidPlanError)
    what = "gave an invalid plan" if invalid else f"crashed: {type(error).__name__}"
    return Ending(Status.ERROR, f"the solver {what}: {error}", error)
