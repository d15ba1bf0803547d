"""One process at a time in a sweep's or a job's folder. A kill releases the lock."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from hmapp.errors import InputError

_LEASE_SECONDS = 30.0


class BusyError(InputError):
    """Another process is at work in the folder."""


@contextlib.contextmanager
def holding(folder: Path, patience: float, name: str = ".lock") -> Iterator[None]:
    """Wait `patience` seconds for the folder, or for ever if that is negative.

    Where the file system has no locks, a marker file stands in. Its holder renews it, so one that a
    killed job has left runs out, whichever computer that was on.
    """
    import filelock

    with contextlib.ExitStack() as held:
        try:
            try:
                lock = filelock.FileLock(folder / name, patience, fallback_to_soft=False)
                held.enter_context(lock)
            except filelock.Timeout:  # an OSError too, but no sign that locks do not work
                raise
            except (OSError, NotImplementedError):
                wait = patience if patience < 0 else patience + 1.5 * _LEASE_SECONDS
                marker = folder / f"{name}.lease"
                held.enter_context(
                    filelock.SoftFileLease(marker, lease_duration=_LEASE_SECONDS, timeout=wait)
                )
        except filelock.Timeout:
            raise BusyError(f"another hmapp is still at work in {folder}") from None
        except OSError:
            pass  # a read-only folder fails at the first write
        yield
