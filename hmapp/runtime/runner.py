"""The runner, which takes work of any kind to a validated outcome.

The work runs in a thread of its own, while the caller's thread minds the clock and Ctrl-C. So a
solver that hangs or crashes loses nothing that it has handed in.
"""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

import psutil

from hmapp.errors import CompilerError, InvalidPlanError, LimitError
from hmapp.jit.watch import compile_watch
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.runtime.ctrl_c import ctrl_c
from hmapp.runtime.stop_signal import INTERRUPTED, RUNNING, TIME_UP
from hmapp.runtime.threads import POLL_SECONDS, interrupt_thread, start_thread

OnProgress = Callable[[str], None] | None

_GRACE_SECONDS = 0.5  # for the work to stop by itself, before it is left behind
_INTERRUPTIONS = 20  # a bare `except` in a user's code swallows some


@dataclass(kw_only=True)
class Outcome:
    """How some work ended. Each kind of problem has a subclass, with its plan or its run."""

    status: Status  # SOLVED if the work came to its end
    reason: str | None = None  # for any other status
    error: BaseException | None = None  # if the solver crashed, or broke the rules
    interrupted: bool = False  # Ctrl-C has cut the work short, which may still leave a plan
    solve_seconds: float = 0.0
    peak_memory_mb: float = 0.0  # the whole process's resident size, as sampled
    stats: dict[str, Any] = field(default_factory=dict)


Concluded = TypeVar("Concluded", bound=Outcome, covariant=True)


class Work(Protocol[Concluded]):
    """A solver on a one-shot instance, or a simulator with its planner."""

    context: Context

    def perform(self) -> None:
        """Do the work, and call `context.check()` often. Raise NoPlan to give up."""

    def why_overdue(self) -> str | None:
        """Give a reason once the work is no longer to be waited for. Another thread asks this."""

    def conclude(self, ending: Outcome) -> Concluded:
        """Validate what the work has achieved, however it ended, and add that to `ending`."""


def run(work: Work[Concluded], on_progress: OnProgress = None) -> Concluded:
    """Supervise the work, and have it concluded.

    A Ctrl-C stops the work, but not the validation. It is not raised, but left in `ctrl_c.pressed`.
    """
    with ctrl_c.deferred():
        ending = supervise(work.perform, work.context, on_progress, work.why_overdue)
        ending.interrupted = ctrl_c.pressed or ending.status == Status.INTERRUPTED
        return work.conclude(ending)


def supervise(
    perform: Callable[[], object],
    context: Context,
    on_progress: OnProgress,
    why_overdue: Callable[[], str | None] = lambda: None,
) -> Outcome:
    """Call `perform` in another thread, and wait until it ends, is overdue or is interrupted.

    At the context's deadline it is told to stop, but still waited for.
    """
    endings: list[Outcome] = []  # either thread may add one, and the first counts
    working: list[int] = []  # the thread's identity, while it is in `perform`
    done = threading.Event()
    process = psutil.Process()
    peak_bytes = 0

    def perform_and_report() -> None:
        try:
            working.append(threading.get_ident())
            perform()
            endings.append(Outcome(status=Status.SOLVED))
        except BaseException as error:  # also a cancelled compile, or a user's sys.exit
            endings.append(_ending_of(error))
        finally:
            working.clear()
            context.close()
            done.set()

    compile_watch.cancelled = False
    try:
        start_thread(perform_and_report)
        with contextlib.suppress(KeyboardInterrupt), ctrl_c.allowed():
            finished = False
            while not finished:
                finished = done.wait(POLL_SECONDS)
                peak_bytes = max(peak_bytes, process.memory_info().rss)
                if context.seconds() >= context.deadline and context.signal.stop == RUNNING:
                    context.signal.stop = TIME_UP
                if reason := why_overdue():
                    endings.append(Outcome(status=Status.TIMEOUT, reason=reason))
                    break
                if on_progress and not finished:
                    on_progress(f"{context.seconds():.0f} s, {context.progress() or 'preparing'}")
    finally:  # also after an error from a signal handler or from `on_progress`
        _stop(context, done, working)
    ending = endings[0] if endings else _ending_of(KeyboardInterrupt())
    ending.solve_seconds = context.seconds()
    ending.peak_memory_mb = peak_bytes / 2**20
    ending.stats = dict(context.stats)  # work that has been left behind may still write to them
    return ending


def _stop(context: Context, done: threading.Event, working: list[int]) -> None:
    """Stop any work that still runs. If it is compiling, asleep or in native code, leave it."""
    given_up = time.monotonic() + _GRACE_SECONDS
    while not done.is_set() and time.monotonic() < given_up:
        context.signal.stop = INTERRUPTED
        compile_watch.cancelled = True
        done.wait(POLL_SECONDS)
    # Python code that never checks would go on for ever, and slow every later solve.
    for _ in range(0 if compile_watch.compiling else _INTERRUPTIONS):
        for thread in working:
            interrupt_thread(thread)
            done.wait(POLL_SECONDS)
    compile_watch.cancelled = bool(compile_watch.compiling) and not done.is_set()


def _ending_of(error: BaseException) -> Outcome:
    if isinstance(error, NoPlan):
        return Outcome(status=error.status, reason=str(error))
    if isinstance(error, KeyboardInterrupt):
        return Outcome(status=Status.INTERRUPTED, reason="stopped by Ctrl-C")
    if isinstance(error, LimitError):
        return Outcome(status=Status.FAILED, reason=str(error))
    if isinstance(error, MemoryError):
        reason = f"the system refused memory ({error}): try a lower search.memory_gb"
        return Outcome(status=Status.FAILED, reason=reason)
    if isinstance(error, CompilerError):
        return Outcome(status=Status.ERROR, reason=str(error), error=error)
    invalid = isinstance(error, InvalidPlanError)
    what = "gave an invalid plan" if invalid else f"crashed: {type(error).__name__}"
    return Outcome(status=Status.ERROR, reason=f"the solver {what}: {error}", error=error)
