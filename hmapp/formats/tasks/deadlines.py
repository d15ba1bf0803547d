"""When orders are due: at a moment that is written as the releases are, or a time after each.

The releases are read first, and no deadline changes them. These deadlines are all ten minutes after
their releases:

    release              deadline              read as
    30                   600, in `due_in`      a duration
    2026-03-04 23:55     2026-03-05 00:05      a date
    23:55                00:05                 a time of day, here past midnight
    30                   630                   a number on the releases' scale
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.formats.tables.quantities import SECONDS, is_nothing
from hmapp.formats.tables.table import Column
from hmapp.formats.tasks.column_names import DUE_IN, named_format
from hmapp.formats.tasks.dates import (
    DATE_PATTERNS,
    Moments,
    has_date,
    is_date_alone,
    read_clock,
    read_dates,
)
from hmapp.formats.tasks.durations import DAY, read_durations, read_spans
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.formats.tasks.releases import (
    DATES,
    TIMES_OF_DAY,
    Releases,
    check_are_seconds,
    joined_columns,
    times_of_day,
)
from hmapp.jit.arrays import Floats, Longs
from hmapp.options import check_choice

_OPTION = "tasks.deadline_as"
_FORMAT_OPTION = "tasks.deadline_format"
_DURATION, _MOMENT, _NEXT_DAY, _END_OF_DAY = _MEANINGS = (
    "duration",
    "moment",
    "next_day",
    "end_of_day",
)
_AFTER_RELEASE = {f"{_OPTION}={_DURATION}": "a time after the release"}
_FARTHEST = 1e9  # seconds from the start; a number past that is on another scale than the releases


class Deadlines(NamedTuple):
    seconds: list[float | None]  # for each row, counted as the releases are
    description: str  # what the cells were taken for


def read_deadlines(
    columns: Sequence[Column], releases: Releases | None, options: OrderOptions
) -> Deadlines | None:
    """Read the deadlines from one column, or from one of dates and one of times of day.

    A row with a blank has none. Return None if no row has one.
    """
    if options.deadline_as is not None:
        check_choice(_OPTION, options.deadline_as, _MEANINGS)
    whole = joined_columns([*map(_with_plain_blanks, columns)])
    is_filled = [bool(cell.strip()) for cell in whole.cells]
    if not any(is_filled):
        return None
    rows = np.flatnonzero(is_filled)
    column = whole if all(is_filled) else _only(whole, rows.tolist())
    reader = _Reader(column, rows, releases or _all_at_the_start(whole), options)
    seconds, kind = reader.read()
    by_row = np.full(len(whole.cells), None, object)
    by_row[rows] = seconds
    return Deadlines(by_row.tolist(), reader.describe(seconds, kind))


def _with_plain_blanks(column: Column) -> Column:
    if not (blanks := {*filter(is_nothing, column.texts)}):
        return column
    return replace(column, cells=["" if cell in blanks else cell for cell in column.cells])


def _only(column: Column, rows: Sequence[int]) -> Column:
    cells = [column.cells[row] for row in rows]
    return replace(column, cells=cells, lines=[column.lines[row] for row in rows])


def _all_at_the_start(column: Column) -> Releases:
    """Return the releases of a table that has no column for them."""
    zeros = replace(column, title="release", name="release", cells=["0"] * len(column.cells))
    return Releases(np.zeros(len(column.cells)), None, "in seconds", zeros)


class _Reader:
    """Reads a column without blanks, whose cells are those of the table's `rows`."""

    def __init__(
        self, column: Column, rows: Longs, releases: Releases, options: OrderOptions
    ) -> None:
        self._column = column
        self._rows = rows
        self._releases = releases
        self._released = releases.seconds[rows]
        self._options = options
        self._meaning = options.deadline_as or (_DURATION if DUE_IN.fullmatch(column.name) else "")
        # The unit of the deadlines' numbers, and the user's pattern for the releases' dates.
        self._format = options.deadline_format or named_format(column)
        self._pattern = releases.format if "%" in (releases.format or "") else None
        self._first = column.texts[0].strip()

    def read(self) -> tuple[Floats, str]:
        """Return each cell's seconds since the start, and what the cells were taken for."""
        if self._meaning == _DURATION:
            seconds = self._within_reach(self._released + self._of_durations())
            return seconds.round(6), "times after the releases"
        if self._are_dates():
            return self._of_dates().round(6), DATES
        if clocks := self._clocks():
            return self._with_early_settled(self._of_clocks(clocks)), TIMES_OF_DAY
        return self._with_early_settled(self._within_reach(self._of_numbers())), "moments"

    def describe(self, seconds: Floats, kind: str) -> str:
        first, last = (
            f"{seconds[row]:,.10g} s ({self._column.cells[row].strip()})"
            for row in (int(seconds.argmin()), int(seconds.argmax()))
        )
        said = f"the deadlines are {kind}: the first at {first}, the last at {last}"
        if early := np.count_nonzero(seconds < self._released):
            said += f"; {early:,} before the release"
        return said

    def _of_durations(self) -> Floats:
        if not self._format:
            self._check_unit_is_clear(self._releases.format or self._unit_in_release_cells())
        spans = read_spans(self._column, self._format, self._options.mark, _FORMAT_OPTION)
        return self._column.by_row([*spans.values()])

    def _unit_in_release_cells(self) -> str | None:
        """Return a unit other than seconds that the releases' own cells have, as in `5 min`."""
        if self._releases.clock is not None:
            return None
        ends = (text.strip().lstrip("0123456789.,' ") for text in self._releases.column.texts)
        return next((end.lower() for end in ends if end and SECONDS.get(end.lower(), 1) != 1), None)

    def _check_unit_is_clear(self, unit: str | None) -> None:
        """Refuse bare numbers, which could be seconds or have that unit of the releases."""
        if SECONDS.get(unit or "", 1) == 1:
            return
        for text in self._column.texts:
            if text.strip()[-1].isdigit() and ":" not in text and text.strip() != "0":
                readings = {f"{_FORMAT_OPTION}={each}": f"in {each}" for each in ("seconds", unit)}
                raise self._column.two_readings(text, readings)

    def _are_dates(self) -> bool:
        if self._releases.kind == DATES and self._pattern not in (None, *DATE_PATTERNS):
            return not (":" in self._first and read_clock(self._first))
        has_unit = (self._format or self._releases.format) in SECONDS
        return has_date(self._first) and not (self._first.isdigit() and has_unit)

    def _of_dates(self) -> Floats:
        """Read the dates in one column with a release of each day, so that one format fits both."""
        column = self._column
        releases = self._releases
        if releases.kind != DATES or releases.clock is None:
            fault = f"the {column.title} {self._first!r} is a date, but no release is written so"
            advice = "Give the releases dates too"
            raise InputError(f"{column.where(column.texts[0])}: {fault}. {advice}")
        days = (releases.seconds + releases.clock) // DAY
        samples = np.unique(days, return_index=True)[1].tolist()
        sampled = _only(releases.column, samples)
        both = replace(
            column,
            title=f"{sampled.title} or {column.title}",
            cells=[*sampled.cells, *column.cells],
            lines=[*sampled.lines, *column.lines],
        )
        moments = read_dates(both, self._pattern)
        seconds = both.by_row(moments.seconds)
        origin = seconds[0] - releases.seconds[samples[0]]
        at_midnight = both.by_row(moments.times_of_day)[len(samples) :] == 0
        return self._with_days_settled(seconds[len(samples) :] - origin, at_midnight)

    def _with_days_settled(self, seconds: Floats, at_midnight: NDArray[np.bool_]) -> Floats:
        """Take a date without a time for the day's start or its end, as the user says."""
        cells = self._column.cells
        rows = np.flatnonzero(at_midnight).tolist()
        # A database writes 00:00 after each date, and a workbook keeps none after a midnight.
        if not at_midnight.all():
            is_text = bool(self._column.sheet.separator)
            rows = [row for row in rows if is_text and is_date_alone(cells[row].strip())]
        if self._meaning == _END_OF_DAY:
            seconds[rows] += DAY
        elif rows and self._meaning != _MOMENT:
            readings = {
                f"{_OPTION}={_END_OF_DAY}": "the end of that day",
                f"{_OPTION}={_MOMENT}": "its start",
            }
            raise self._column.two_readings(cells[rows[0]], readings)
        return seconds

    def _clocks(self) -> Moments | None:
        """Return the cells as times of day, if they are such and the releases have those too."""
        if self._releases.times_of_day is None or self._format in (*SECONDS, "mm:ss"):
            return None
        if self._pattern and self._releases.kind == TIMES_OF_DAY:
            return read_dates(self._column, self._pattern)
        return times_of_day(self._column) if ":" in self._first else None

    def _of_clocks(self, clocks: Moments) -> Floats:
        """Put each time of day after its release, or before it where that is as likely."""
        column = self._column
        releases = self._releases
        assert releases.times_of_day is not None
        if len(clocks.zones | releases.zones) > 1:
            fault = f"the {column.title} and the {releases.column.title} are not all in one zone"
            raise InputError(f"{column.sheet.source}: {fault}. Give both dates and offsets")
        ahead = column.by_row(clocks.times_of_day) - releases.times_of_day[self._rows]
        # 00:15 follows a release at 23:50. But 08:30 may have passed at 09:00, and so may 23:50
        # at 00:10 in a night shift.
        ahead[ahead <= -DAY / 2] += DAY
        if releases.kind == TIMES_OF_DAY:
            ahead[(ahead > DAY / 2) & (self._released + ahead >= DAY)] -= DAY
        return self._released + ahead

    def _of_numbers(self) -> Floats:
        """Read numbers or a stopwatch's times, on the scale of the releases if those are alike."""
        column = self._column
        releases = self._releases
        are_alike = (
            releases.kind != DATES
            and not self._pattern
            and (":" in self._first) == (":" in releases.column.texts[0])
            and (self._format != "mm:ss" or releases.clock is None)
        )
        if not are_alike:
            if self._meaning != _MOMENT:
                from_start = {f"{_OPTION}={_MOMENT}": "a time after the start of the run"}
                raise column.two_readings(column.texts[0], _AFTER_RELEASE | from_start)
            return self._of_durations()
        format = self._format or ("hh:mm" if releases.kind == TIMES_OF_DAY else releases.format)
        numbers = read_durations(column, format, self._options.mark, _FORMAT_OPTION)
        if not format:
            self._check_unit_is_clear(self._unit_in_release_cells())
            if releases.clock is None:
                check_are_seconds(releases, numbers)
        seconds = column.by_row([*numbers.values()]) - releases.origin
        return seconds.round(3) if releases.origin else seconds

    def _within_reach(self, seconds: Floats) -> Floats:
        if abs(seconds[row := int(np.abs(seconds).argmax())]) >= _FARTHEST:
            text = self._column.cells[row]
            fault = f"the {self._column.title} {text.strip()[:40]!r} is decades from the releases"
            advice = "Write it as they are written"
            if seconds[row] < 0:
                advice += f", or make it a time after the release with {_OPTION}={_DURATION}"
            raise InputError(f"{self._column.where(text)}: {fault}. {advice}")
        return seconds

    def _with_early_settled(self, seconds: Floats) -> Floats:
        """Refuse a deadline before its release, unless the user has said what that means."""
        seconds = seconds.round(6)
        is_early = seconds < self._released.round(6)
        has_clock = self._releases.clock is not None
        if self._meaning == _NEXT_DAY and has_clock:
            return seconds + DAY * is_early
        if is_early.any() and self._meaning != _MOMENT:
            readings = _AFTER_RELEASE | {f"{_OPTION}={_MOMENT}": "past at the release"}
            if has_clock:
                readings[f"{_OPTION}={_NEXT_DAY}"] = "a day later"
            # The same text may stand in an earlier row, where it is not before the release.
            cell = _only(self._column, [int(is_early.argmax())])
            raise cell.two_readings(cell.cells[0], readings)
        return seconds
