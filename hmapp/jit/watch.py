"""A watch on the time that compiling takes, which no solve's clock counts."""

import contextlib
import time
from collections.abc import Iterator


class CompileWatch:
    """What the compiler is doing and has done in this process. Any thread may read it."""

    def __init__(self) -> None:
        self.compiling = ""  # the kernel being compiled; loading from the cache leaves it empty
        self.compiled = 0
        self.cancelled = False  # set to abandon a compile at the next kernel
        self._clock: tuple[float, float | None] = (0.0, None)  # seconds so far, running since

    @property
    def seconds(self) -> float:
        """Time spent compiling or loading kernels."""
        total, since = self._clock
        return total if since is None else total + time.perf_counter() - since

    @contextlib.contextmanager
    def timing(self) -> Iterator[None]:
        total, since = self._clock
        if since is not None:
            yield
            return
        self._clock = (total, time.perf_counter())
        try:
            yield
        finally:
            self._clock = (self.seconds, None)

    @contextlib.contextmanager
    def announcing(self, name: str) -> Iterator[None]:
        if self.cancelled:
            raise KeyboardInterrupt
        caller, self.compiling = self.compiling, name
        try:
            yield
        finally:
            self.compiling = caller


compile_watch = CompileWatch()
