"""When a Ctrl-C takes effect.

Python raises KeyboardInterrupt wherever the main thread happens to be, which could lose a result
that took hours. So the runner and the job defer Ctrl-C throughout, and allow it only in the stages
that may be given up:

    with ctrl_c.deferred():
        with ctrl_c.allowed():
            ...  # a Ctrl-C raises KeyboardInterrupt here
        ...  # and here it only sets ctrl_c.pressed

A deferred Ctrl-C is raised when the next allowed stage begins. If another comes before that, it is
raised at once, so that the user can always get out.
"""

import contextlib
import signal
import threading
from collections.abc import Iterator


class CtrlC(threading.local):
    """Signals reach only the main thread, so in any other thread there is nothing to defer."""

    def __init__(self) -> None:
        self.pressed = False  # since the outermost `deferred` began
        self._is_pending = False
        self._defers: list[bool] = []  # for each block that we are in, whether it defers

    @contextlib.contextmanager
    def deferred(self) -> Iterator[None]:
        """Note a Ctrl-C in `pressed`, and go on. Acting on it afterwards is up to the caller."""
        if not self._defers:
            self.pressed = self._is_pending = False
        signals = _interrupting_signals()
        self._defers.append(True)
        try:
            for number in signals:
                signal.signal(number, self._handle)
            yield
        finally:
            self._defers.pop()
            for number in signals:
                signal.signal(number, signal.default_int_handler)

    @contextlib.contextmanager
    def allowed(self) -> Iterator[None]:
        """Within `deferred`, let a Ctrl-C raise KeyboardInterrupt, also one that came earlier."""
        self._defers.append(False)
        try:
            if self._is_pending:
                self._is_pending = False
                raise KeyboardInterrupt
            yield
        except KeyboardInterrupt:
            self.pressed = True
            raise
        finally:
            self._defers.pop()

    def _handle(self, *_: object) -> None:
        self.pressed = True
        if self._is_pending or not (self._defers and self._defers[-1]):
            raise KeyboardInterrupt
        self._is_pending = True


def _interrupting_signals() -> list[int]:
    """The signals that raise KeyboardInterrupt now. A program's own handlers are left alone."""
    if threading.current_thread() is not threading.main_thread():
        return []
    candidates = (signal.SIGINT, signal.SIGTERM)
    return [each for each in candidates if signal.getsignal(each) is signal.default_int_handler]


ctrl_c = CtrlC()
