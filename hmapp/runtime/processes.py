"""Ending a process that we started, with all that it has started in turn."""

import contextlib
import os
import signal
import sys
from collections.abc import Iterable

import psutil


def end_family(process: psutil.Popen, known: Iterable[psutil.Process] = ()) -> None:
    """Kill the process, its process group, and any descendant that has left the group.

    `known` are descendants that the caller saw earlier, and whose parents may have ended since.
    """
    family = {process, *known}
    with contextlib.suppress(psutil.Error):
        family |= {*process.children(recursive=True)}
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.kill()
    process.wait()


def describe_exit(code: int) -> str:
    return f"signal {-code}" if code < 0 else f"exit code {code}"
