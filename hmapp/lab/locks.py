"""One process at a time in a sweep's or a job's folder. A kill releases the lock."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from hmapp.errors import InputError


class BusyError(InputError):
    """Another process is at work in the folder."""


@contextlib.contextmanager
def holding(folder: Path, patience: float) -> Iterator[None]:
    """Wait `patience` seconds for the folder, or for ever if that is negative."""
    import filelock

    with contextlib.ExitStack() as held:
        try:
            held.enter_context(filelock.FileLock(folder / ".lock", patience))
        except filelock.Timeout:
            raise BusyError(f"another hmapp is still at work in {folder}") from None
        except (OSError, NotImplementedError):
            pass  # a file system without locks; one that is read-only fails at the first write
        yield
