"""What the terminal shows: progress and warnings on standard error, results on standard output."""

import contextlib
import io
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hmapp.jit.watch import compile_watch

_FIRST_SHOW_SECONDS = 0.3  # a shorter activity shows nothing
_REFRESH_SECONDS = 0.1
# Where output is a file or a pipe: the wait for the first line of progress, and for each later one.
_FIRST_LOG_SECONDS, _LOG_SECONDS = 2.0, 5.0
_SHOWING_ACTIVITY = threading.Lock()  # an activity within another is not shown
_collectors: list[list[str]] = []  # the lists of `collecting_warnings`, the innermost last
given_warnings: list[str] = []


def say(text: str) -> None:
    print(text, flush=True)


def warn(text: str, label: str = "warning") -> None:
    """Print "LABEL: TEXT" on standard error.

    One command gives each warning once, however many of its jobs have cause for it. Messages with
    another label are always printed, and never collected.
    """
    if label == "warning":
        given = _collectors[-1] if _collectors else given_warnings
        if text in given:
            return
        given.append(text)
    if label != "warning" or not _collectors:
        print(f"{label}: {text}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def collecting_warnings(texts: list[str]) -> Iterator[None]:
    """Add warnings to `texts` and print none, so that a sweep's launcher can show them later."""
    _collectors.append(texts)
    try:
        yield
    finally:
        _collectors.pop()


class _PipeWriter(io.FileIO):
    """A file that drops what is written once its reader has closed the pipe."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def outlive_readers() -> None:
    """Let the work go on, and be stored, when a reader of the output such as `head` has ended."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is getattr(sys, f"__{name}__") and stream and not stream.isatty():
            pipe = io.BufferedWriter(_PipeWriter(stream.fileno(), "w", closefd=False))
            text = io.TextIOWrapper(pipe, stream.encoding, stream.errors, line_buffering=True)
            setattr(sys, name, text)


def show_path(path: Path) -> str:
    """Return the path as a user would type it: relative, if it is under the current folder."""
    return os.path.relpath(path) if path.resolve().is_relative_to(Path.cwd()) else str(path)


def show_whereabouts(folder: Path, tracked: str | None) -> None:
    """Say where the results are: in `folder`, and where `tracked` says in MLflow."""
    say(f"Results: {show_path(folder)}")
    if tracked:
        say(f"MLflow:  {tracked}")


@dataclass
class Activity:
    """Something that takes a while, as its line of progress names it."""

    label: str
    detail: str = ""

    def update(self, detail: str) -> None:
        self.detail = detail

    def describe(self) -> str:
        if compile_watch.compiling:
            return (
                f"compiling kernels, which later runs will reuse: {compile_watch.compiled} "
                f"done in {compile_watch.seconds:.0f} s, now {compile_watch.compiling}"
            )
        return f"{self.label}: {self.detail}" if self.detail else self.label


@contextlib.contextmanager
def activity(label: str) -> Iterator[Activity]:
    """Show that something is going on: a live line on a terminal, a line now and then elsewhere."""
    current = Activity(label)
    if not _SHOWING_ACTIVITY.acquire(blocking=False):
        yield current
        return
    done = threading.Event()
    show = _show_live if sys.stderr.isatty() else _show_logged
    thread = threading.Thread(target=show, args=(current, done), daemon=True)
    thread.start()
    try:
        yield current
    finally:
        done.set()
        _SHOWING_ACTIVITY.release()
        thread.join()


def _show_live(current: Activity, done: threading.Event) -> None:
    if done.wait(_FIRST_SHOW_SECONDS):
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(current.describe())) as status:
        while not done.wait(_REFRESH_SECONDS):
            status.update(Text(current.describe()))


def _show_logged(current: Activity, done: threading.Event) -> None:
    pause = _FIRST_LOG_SECONDS
    while not done.wait(pause):
        print(f"... {current.describe()}", file=sys.stderr, flush=True)
        pause = _LOG_SECONDS


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar on a terminal, and a line now and then elsewhere.

    Yields a function that takes how many items are done, and how many there are.
    """
    from rich.console import Console
    from rich.progress import Progress

    due = time.monotonic() + _FIRST_LOG_SECONDS
    is_logged = not sys.stderr.isatty()
    with Progress(console=Console(stderr=True), transient=True, disable=is_logged) as bar:
        task = bar.add_task(label, total=None)

        def show(done: int, total: int) -> None:
            nonlocal due
            bar.update(task, completed=done, total=total)
            if is_logged and time.monotonic() >= due:
                print(f"... {label}: {done} of {total}", file=sys.stderr, flush=True)
                due = time.monotonic() + _LOG_SECONDS

        yield show


def show_table(rows: Sequence[Mapping[str, str]]) -> None:
    """Print rows of text. A map or solver that all rows share goes above them, to save width."""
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
