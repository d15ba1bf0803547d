"""The `hmapp` program, also run by `python -m hmapp`."""

import gc
import io
import os
import signal
import sys
import threading

from hmapp.lab.upload_process import start_upload_process

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # with Python's 700, loading MLflow takes a quarter longer


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # `kill` is as gentle as Ctrl-C
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's code page
        sys.stdout.reconfigure(errors="backslashreplace")
    # Looking for garbage among the modules, as they load and again at exit, is a large part of a
    # short run.
    gc.disable()
    try:
        start_upload_process(sys.argv[1:])
        from hmapp.lab import cli
    except KeyboardInterrupt:
        raise SystemExit("interrupted: stopped by Ctrl-C") from None

    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.enable()
    try:
        cli.main()
    except SystemExit as ending:
        _leave_any_solver_behind(ending.code)
        raise
    else:
        _leave_any_solver_behind(0)
    finally:
        gc.freeze()


def _leave_any_solver_behind(code: object) -> None:
    """An orderly exit would wait for one that could not be stopped, or crash inside LLVM."""
    from hmapp.runtime.threads import SOLVER_THREAD

    busy = any(thread.name == SOLVER_THREAD for thread in threading.enumerate())
    if busy and isinstance(code, int):
        sys.stdout.flush()
        os._exit(code)


if __name__ == "__main__":
    main()
