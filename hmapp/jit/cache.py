"""Where compiled kernels are kept: a file for each, named by all that it depends on."""

import contextlib
import functools
import hashlib
import importlib.util
import os
import platform
import shutil
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import platformdirs

from hmapp.jit.sources import digest

_KEEP_SECONDS = 30 * 24 * 3600
_CHECKSUM_BYTES = hashlib.sha256().digest_size


@functools.cache
def cache_folder() -> Path:
    """One for each version of the compiler, which is Python, numba and this package."""
    compiler = sorted(Path(__file__).parent.rglob("*.py"))
    for package in filter(None, map(importlib.util.find_spec, ("numba", "llvmlite"))):
        compiler.append(Path(str(package.origin)).with_name("_version.py"))
    settings = sys.implementation.cache_tag, sys.platform, platform.machine(), checks_bounds()
    version = digest([settings, *map(Path.read_bytes, compiler)])
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("hmapp")
    return Path(root, f"hmapp-kernels-{version[:16]}").absolute()


def checks_bounds() -> bool:
    return os.environ.get("NUMBA_BOUNDSCHECK", "") not in ("", "0")


def read(name: str) -> bytes | None:
    """The file's content, or None if it is missing, damaged or was written under another name."""
    path = cache_folder() / name
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    with contextlib.suppress(OSError):  # an image's cache may be read-only
        os.utime(path)
        os.utime(path.parent)
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if _checksum(name, content) == checksum else None


def write(name: str, content: bytes) -> None:
    """A full disk costs only a later compile, since `read` refuses half a file."""
    with contextlib.suppress(OSError):
        (cache_folder() / name).write_bytes(_checksum(name, content) + content)


def _checksum(name: str, content: bytes) -> bytes:
    """It covers the name, so a sound file that stands under another kernel's name is refused."""
    return hashlib.sha256(name.encode() + b"\0" + content).digest()


@functools.cache
def open_for_writing() -> bool:
    """Make the folder, and remove what has not been used for a month. False if that fails."""
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        advice = "set NUMBA_CACHE_DIR to a writable folder"
        warnings.warn(
            f"cannot write to {folder}, so every run compiles anew; {advice}", stacklevel=1
        )
        return False
    for path in [*folder.parent.glob("hmapp-kernels-*"), *folder.iterdir()]:
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEEP_SECONDS:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
    return True


@contextlib.contextmanager
def claiming(name: str, seconds: float) -> Iterator[bool]:
    """Keep other processes from making the same file. False if one still is, after `seconds`."""
    import filelock

    with contextlib.ExitStack() as held:
        is_ours = True
        try:
            # Never a marker file, which would outlive a process killed on another computer.
            path = cache_folder() / f"{name}.lock"
            held.enter_context(filelock.FileLock(path, seconds, fallback_to_soft=False))
        except filelock.Timeout:
            is_ours = False
        except (OSError, NotImplementedError):  # without locks, each makes its own
            pass
        yield is_ours
