"""Running work on other threads. Nothing else in a solve starts one."""

import ctypes
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

SOLVER_THREAD = "hmapp solver"  # the program's exit does not wait for a thread of this name
POLL_SECONDS = 0.01


def start_thread(work: Callable[[], Result]) -> Future[Result]:
    """Start work that may have to be left behind, since it cannot always stop at once."""
    future = Future[Result]()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name=SOLVER_THREAD, daemon=True).start()
    return future


def interrupt_thread(identity: int) -> None:
    """Raise KeyboardInterrupt in that thread, when it next runs a line of Python."""
    raised = ctypes.py_object(KeyboardInterrupt)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(identity), raised)


class Team:
    """A solve's threads. They start when first needed, and stay for the next piece of work."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(max(size - 1, 1))

    def run(self, work: Callable[[int], object], members: int | None = None) -> None:
        """Call `work` with each member's number, and wait for all. The caller is member 0."""
        others = [self._pool.submit(work, member) for member in range(1, members or self.size)]
        try:
            work(0)
            for member, other in enumerate(others, 1):
                if other.cancel():  # no thread was free, as when a member calls on the team
                    work(member)
                else:
                    other.result()
        except BaseException:
            wait([other for other in others if not other.cancel()])
            raise

    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Return `work` of each item, in order. Each member takes the next item when it is free."""
        results: dict[int, Result] = {}
        waiting = iter(range(len(items)))

        def take_items(member: int) -> None:
            for index in waiting:
                results[index] = work(items[index])

        self.run(take_items, min(self.size, len(items) or 1))
        return [results[index] for index in range(len(items))]

    def disband(self) -> None:
        self._pool.shutdown(wait=False)
