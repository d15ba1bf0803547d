"""What the terminal shows: progress and warnings on standard error, results on standard output."""

import contextlib
import io
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from hmapp.jit.watch import compile_watch

_FIRST_SHOW_SECONDS, _REFRESH_SECONDS = 0.3, 0.1
_FIRST_LOG_SECONDS, _LOG_SECONDS = 2.0, 5.0  # where output is a file or a pipe
_ONE_LINE = threading.Lock()  # an activity within another is not shown
_collectors: list[list[str]] = []
given_warnings: list[str] = []


def say(text: str) -> None:
    print(text, flush=True)


def warn(text: str, label: str = "warning") -> None:
    """One command gives each warning once, however many of its jobs have cause for it."""
    if label == "warning":
        if text in (given := _collectors[-1] if _collectors else given_warnings):
            return
        given.append(text)
    if label != "warning" or not _collectors:
        print(f"{label}: {text}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def collecting_warnings(texts: list[str]) -> Iterator[None]:
    """In place of showing them."""
    _collectors.append(texts)
    try:
        yield
    finally:
        _collectors.pop()


class _Outlet(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def outlive_readers() -> None:
    """When a reader such as `head` has had enough, the work goes on and is stored."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is getattr(sys, f"__{name}__") and stream and not stream.isatty():
            outlet = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
            text = io.TextIOWrapper(outlet, stream.encoding, stream.errors, line_buffering=True)
            setattr(sys, name, text)


def show_path(path: Path) -> str:
    return os.path.relpath(path) if path.resolve().is_relative_to(Path.cwd()) else str(path)


def show_whereabouts(folder: Path, tracked: str | None) -> None:
    say(f"Results: {show_path(folder)}")
    if tracked:
        say(f"MLflow:  {tracked}")


class Activity:
    def __init__(self, label: str) -> None:
        self._label = label
        self._detail = ""

    def update(self, detail: str) -> None:
        self._detail = detail

    def describe(self) -> str:
        if compile_watch.compiling:
            return (
                f"compiling kernels, which later runs will reuse: {compile_watch.compiled} "
                f"done in {compile_watch.seconds:.0f} s, now {compile_watch.compiling}"
            )
        return f"{self._label}: {self._detail}" if self._detail else self._label


@contextlib.contextmanager
def activity(label: str) -> Iterator[Activity]:
    """Show that something is going on: a live line on a terminal, a line now and then elsewhere."""
    current, done = Activity(label), threading.Event()
    if not _ONE_LINE.acquire(blocking=False):
        yield current
        return
    show = _show_live if sys.stderr.isatty() else _show_logged
    ticker = threading.Thread(target=show, args=(current, done), daemon=True)
    ticker.start()
    try:
        yield current
    finally:
        done.set()
        _ONE_LINE.release()
        ticker.join()


def _show_live(current: Activity, done: threading.Event) -> None:
    if done.wait(_FIRST_SHOW_SECONDS):
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(current.describe())) as status:
        while not done.wait(_REFRESH_SECONDS):
            status.update(Text(current.describe()))


def _show_logged(current: Activity, done: threading.Event) -> None:
    due = time.monotonic() + _FIRST_LOG_SECONDS
    while not done.wait(_REFRESH_SECONDS):
        if time.monotonic() >= due:
            print(f"... {current.describe()}", file=sys.stderr, flush=True)
            due = time.monotonic() + _LOG_SECONDS


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """It is told how many of how many are done. Off a terminal, it is a line now and then."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task, due = bar.add_task(label, total=None), time.monotonic() + _FIRST_LOG_SECONDS

        def show(done: int, total: int) -> None:
            nonlocal due
            bar.update(task, completed=done, total=total)
            if bar.disable and time.monotonic() >= due:
                print(f"... {label}: {done} of {total}", file=sys.stderr, flush=True)
                due = time.monotonic() + _LOG_SECONDS

        yield show


def show_table(rows: Sequence[Mapping[str, str]]) -> None:
    """Columns that say the same in every row go above the table, which keeps it narrow."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    headings = [key for key in ("map", "solver") if key in rows[0]]
    same = [key for key in headings if len({row[key] for row in rows}) == 1]
    columns = [key for key in rows[0] if key not in same]
    table = Table(box=None, header_style="bold", pad_edge=False)
    for column in columns:
        table.add_column(Text(column), justify="right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(row[column]) for column in columns))
    if headings:
        say("\n" + ", ".join(rows[0][key] for key in same))
    Console(width=None if sys.stdout.isatty() else 1000).print(table)
    say("")
