"""The lock of a `Fleet`, which lets the robots' reports in while a plan is being searched for."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class FleetLock:
    """Only one thread uses the controller at a time. A report during a search is put off."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self.is_searching = False
        self._put_off: list[Callable[[], object]] = []
        self._waiting = 0  # threads, for the end of the search

    @contextmanager
    def held(self) -> Iterator[None]:
        """Wait for the end of any search, and keep all other threads out."""
        with self._changed:
            self._waiting += 1
            try:
                self._changed.wait_for(lambda: not self.is_searching)
            finally:
                self._waiting -= 1
                self._changed.notify_all()
            yield

    @contextmanager
    def held_for_plan(self) -> Iterator[None]:
        """Do the same, but let those go first who have waited. Or a loop of plans starves them."""
        with self._changed:
            self._changed.wait_for(lambda: not (self.is_searching or self._waiting))
            yield

    @contextmanager
    def held_for_report(self) -> Iterator[None]:
        """Do not wait for a search. The controller may then be changed only by `now_or_later`."""
        with self._changed:
            yield

    def now_or_later(self, change: Callable[[], object]) -> None:
        """Make the change, or if a search is running, have it made at the end of that."""
        if self.is_searching:
            self._put_off.append(change)
        else:
            change()

    @contextmanager
    def searching(self) -> Iterator[None]:
        """Let reports in meanwhile. The thread must hold the lock, and has it again afterwards."""
        self.is_searching = True
        self._changed.release()
        try:
            yield
        finally:
            self._changed.acquire()
            self.is_searching = False
            self._changed.notify_all()
            changes, self._put_off = self._put_off, []
            for change in changes:
                change()
