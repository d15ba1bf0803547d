"""The tables of what limited a shift: backlog.csv and busy.csv."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.text import as_csv_text, format_table, read_text
from hmapp.jit.arrays import Floats
from hmapp.problem.shifts.bottlenecks import Backlog
from hmapp.problem.shifts.busy import Busy

_BACKLOG = ("seconds", "time_of_day", "not_begun", "unfinished")
_BUSY = ("kind", "name", "busy", "at_stops")
_MOST_MEGABYTES = 16


class StoredBacklog(NamedTuple):
    seconds: Floats
    not_begun: Floats
    clock: float | None  # the time of day at time 0, in seconds, if the orders tell it


def time_of_day(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{second:02}"


def format_backlog(backlog: Backlog, clock: float | None) -> Iterator[str]:
    rows = (
        (round(seconds, 3), "" if clock is None else time_of_day(clock + seconds), *counts)
        for seconds, *counts in zip(*(column.tolist() for column in backlog), strict=True)
    )
    return format_table(_BACKLOG, rows)


def format_busy(busy: Sequence[Busy]) -> Iterator[str]:
    rows = (
        (each.kind, as_csv_text(each.name), round(each.share, 4), round(each.at_stops, 4))
        for each in busy
    )
    return format_table(_BUSY, rows)


def read_backlog(path: Path) -> StoredBacklog:
    try:
        rows = _rows(path)
        seconds, counts = np.array([(row["seconds"], row["not_begun"]) for row in rows], float).T
        clock = None
        if first := rows[0]["time_of_day"]:
            hours, minutes, second = map(int, first.split(":"))
            clock = (hours * 60 + minutes) * 60 + second - seconds[0]
    except (ValueError, TypeError, KeyError, csv.Error) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    return StoredBacklog(seconds, counts, clock)


def read_busy(path: Path) -> list[Busy]:
    try:
        return [
            Busy(row["kind"], _name(row["name"]), float(row["busy"]), float(row["at_stops"]))
            for row in _rows(path)
        ]
    except (ValueError, TypeError, KeyError, csv.Error) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _rows(path: Path) -> list[dict[str, str]]:
    return [*csv.DictReader(io.StringIO(read_text(path, _MOST_MEGABYTES)), restval="")]


def _name(cell: str) -> str:
    """Drop the apostrophe that keeps a spreadsheet from taking a name for a formula."""
    return cell[1:] if cell.startswith("'") and as_csv_text(cell[1:]) != cell[1:] else cell
