"""Making what the cache lacks, with a second process to help.

Each file is claimed by a lock, so any processes that want the same kernels share the work.
"""

import contextlib
import functools
import itertools
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from hmapp.jit import cache, machine_code
from hmapp.jit.sources import Source, digest
from hmapp.jit.watch import compile_watch

_LONGEST_TURN_SECONDS = 120  # a process that takes longer over one kernel has been suspended
_SELF_TEST_PASSED = "self-test-passed"  # a file in the cache
_WORTH_A_HELPER = 8  # kernels to lower; with fewer, it would still be importing numba at the end


def load(entry: Source) -> int:
    """The entry's address. Its symbol is its file's name, so two versions of it cannot clash."""
    return machine_code.load(_object_name(entry), *object_files([entry]))


def not_compiled(entries: Sequence[Source]) -> list[Source]:
    return _lacking(entries, _object_name)


def compile_all(entries: Sequence[Source], on_progress: Callable[[int, int], object]) -> None:
    """Fill the cache. `on_progress` is told how many of how many files are there."""
    entries = sorted(entries, key=lambda entry: len(entry.with_callees), reverse=True)
    sources = list(dict.fromkeys(source for entry in entries for source in entry.with_callees))
    done = itertools.count(1)

    def note() -> None:
        on_progress(next(done), len(sources) + len(entries))

    bitcodes(sources, note)
    helper.ask("object_files", entries)
    _fetch_or_make(entries, _object_name, _link, note)


def object_files(entries: Sequence[Source]) -> list[bytes]:
    return _fetch_or_make(entries, _object_name, _link)


def bitcodes(sources: Sequence[Source], on_made: Callable[[], object] = str) -> list[bytes]:
    """Each kernel's bitcode. Every build begins here, and a warm run never comes here."""
    helper.ask("bitcodes", _lacking(sources, _bitcode_name)[::-1])
    _require_self_test()
    return _fetch_or_make(sources, _bitcode_name, _lower, on_made)


@functools.cache
def _require_self_test() -> None:
    """Run the self-test, unless it has passed for this cache folder."""
    if cache.read(_SELF_TEST_PASSED) is None:
        from hmapp.jit.self_test import run_self_test

        with compile_watch.announcing("self_test"):
            run_self_test()
        cache.open_for_writing()
        cache.write(_SELF_TEST_PASSED, b"")


def _lacking(sources: Sequence[Source], name_of: Callable[[Source], str]) -> list[Source]:
    return [source for source in sources if cache.read(name_of(source)) is None]


@functools.cache
def _object_name(entry: Source) -> str:
    keys = (source.bitcode_key for source in entry.with_callees)
    return f"{entry.function.__name__}-{digest([machine_code.processor(), *keys])}.o"


def _bitcode_name(source: Source) -> str:
    return f"{source.function.__name__}-{source.bitcode_key}.bc"


def _link(entry: Source) -> bytes:
    from hmapp.jit.symbols import check_symbols  # a warm run needs no check

    object_file = machine_code.link(entry.symbol, bitcodes(entry.with_callees), _object_name(entry))
    check_symbols(entry.name, object_file)
    return object_file


def _lower(source: Source) -> bytes:
    from hmapp.jit.lowering.compiler import lower  # numba is slow to load

    bitcode = lower(source)
    compile_watch.compiled += 1
    return bitcode


def _fetch_or_make(
    sources: Sequence[Source],
    name_of: Callable[[Source], str],
    make: Callable[[Source], bytes],
    on_made: Callable[[], object] = str,
) -> list[bytes]:
    """Each source's file, from the cache or else made and cached.

    It first makes all that no other process is making, and only then waits for the rest.
    """
    found: dict[Source, bytes] = {}
    for patience in (0, _LONGEST_TURN_SECONDS):
        for source in [source for source in sources if source not in found]:
            if (content := cache.read(name := name_of(source))) is None:
                cache.open_for_writing()
                with (
                    compile_watch.announcing(source.function.__name__),
                    cache.claiming(name, patience) as is_ours,
                ):
                    if not (is_ours or patience):
                        continue
                    if (content := cache.read(name)) is None:
                        cache.write(name, content := make(source))
            found[source] = content
            on_made()
    return [found[source] for source in sources]


class _Helper:
    """A process that fills the same cache. Nothing depends on it: it only saves time."""

    def __init__(self) -> None:
        self.is_wanted = True
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, task: str, sources: Sequence[Source]) -> None:
        names = [source.name for source in sources if source.name.startswith("hmapp.")]
        with contextlib.suppress(OSError):
            if self._process is None or self._process.poll() is not None:
                self._process = self._start() if len(names) >= _WORTH_A_HELPER else None
            if self._process and self._process.stdin and names:
                self._process.stdin.write(f"{task} {' '.join(names)}\n".encode())

    def _start(self) -> subprocess.Popen[bytes] | None:
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
        is_python = Path(sys.executable).name.lower().startswith("python")  # or it is embedded
        if not (self.is_wanted and is_python and cores > 1 and cache.open_for_writing()):
            return None
        return subprocess.Popen(
            [sys.executable, "-m", "hmapp.jit.helper"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=Path(__file__).parents[2],  # so that it finds this very package
            env=os.environ | {"NUMBA_CACHE_DIR": str(cache.cache_folder().parent)},
        )


helper = _Helper()
