"""When orders are released. A column holds dates, times of day or seconds, in all rows alike."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.tables.quantities import SECONDS, is_nothing
from hmapp.formats.tables.table import Column
from hmapp.formats.tasks.column_names import named_format
from hmapp.formats.tasks.dates import (
    Moments,
    fits_no_format,
    has_date,
    read_clock,
    read_dates,
    within_one_day,
)
from hmapp.formats.tasks.durations import DAY, FORMATS, are_fractions_of_days, read_durations
from hmapp.formats.tasks.order_options import OrderOptions
from hmapp.jit.arrays import Floats
from hmapp.problem.lifelong.orders import HOUR

DATES = "dates"
TIMES_OF_DAY = "times of day"

_OPTION = "tasks.time_format"
_SPREADSHEET = "spreadsheet"  # the format of a workbook's dates and times, which count days
_UNIX_SECONDS = (1e9, 2.2e9)  # since 1970, for the years 2001 to 2039
_SPREADSHEET_DAYS = (36_526, 73_051)  # since 1900, for the years 2000 to 2099
# Numbers that could also be times of day, by the pattern that would read them so.
_CLOCK_NUMBERS = {
    "%H%M": re.compile(r"([01]?[0-9]|2[0-3])[0-5][0-9]"),
    "%H%M%S": re.compile(r"([01]?[0-9]|2[0-3])(?:[0-5][0-9]){2}"),
    "%H.%M": re.compile(r"([01]?[0-9]|2[0-3])\.[0-5][0-9]"),
    "%H,%M": re.compile(r"([01]?[0-9]|2[0-3]),[0-5][0-9]"),
}
# An order for a slot, such as 08:00-09:00, is released at its start.
_SLOT = re.compile(r"([0-9]{1,2}:[0-9]{2}) ?[-\u2013] ?[0-9]{1,2}:[0-9]{2}")
_PAST_A_DAY = re.compile(r"\s*((2[4-9]|[3-9][0-9]|[0-9]{3,4}):|[0-9]+ days?)")
_EARLIEST_SHIFT = 4  # o'clock; smaller numbers are seconds, unless they have a leading 0
_LONG_PAUSE = 4 * HOUR  # a shorter one is within a shift
_ROWS_A_DAY = 3  # at least, for rows that rise to be in order on purpose


class Releases(NamedTuple):
    seconds: Floats  # for each row
    clock: float | None  # the time of day at second 0, if the table tells it
    kind: str  # what the cells were taken for
    column: Column
    # The rest is what it takes to put deadlines on the same scale.
    format: str | None = None  # the cells' pattern or unit
    origin: float = 0  # the seconds that a cell without a date has for second 0
    times_of_day: Floats | None = None  # for each row, of dates and times of day
    zones: frozenset[float | str | None] = frozenset()


def read_releases(columns: Sequence[Column], options: OrderOptions) -> Releases:
    """Read the releases from one column, or from one of dates and one of times of day.

    Dates and times of day count from the earliest of them.
    """
    for column in columns:
        column.check_filled(is_nothing)
    column = joined_columns(columns)
    format = options.time_format or named_format(column)
    if format and format not in (*FORMATS, _SPREADSHEET) and "%" not in format:
        wanted = "a unit, such as minutes, or a pattern, such as %d/%m/%Y %H:%M"
        raise InputError(f"{_OPTION} must be {wanted}, not {format!r}")
    first = column.texts[0].strip()
    pattern = format if format and "%" in format else None
    if pattern:
        is_dated = bool(re.search("%[djcx]", pattern))
        if not is_dated and re.search("%[aAuw]", pattern):
            raise InputError(f"{_OPTION}={pattern} has weekdays but no dates: add a column date")
    else:
        is_dated = has_date(first) and not (first.isdigit() and format in SECONDS)
    moments = None
    if pattern or is_dated:
        moments = read_dates(column, pattern)
    elif ":" in first and format not in (*SECONDS, "mm:ss"):
        moments = times_of_day(column)
    if moments is None:
        return _of_numbers(column, format, options)
    seconds = column.by_row(moments.seconds)
    clocks = column.by_row(moments.times_of_day)
    if not is_dated:
        seconds = _across_midnight(column, seconds, clocks, options.shift_start)
    start = seconds.argmin()
    return Releases(
        seconds=(seconds - seconds[start]).round(6),
        clock=float(clocks[start]),
        kind=DATES if is_dated else TIMES_OF_DAY,
        column=column,
        format=pattern,
        origin=float(clocks[start]),
        times_of_day=clocks,
        zones=moments.zones,
    )


def joined_columns(columns: Sequence[Column]) -> Column:
    """Return the only column, or one that has each row's date and time of day."""
    if len(columns) == 1:
        return columns[0]
    # A database writes a date with the time 00:00:00.
    dates = (re.sub(r"[ T]00:00:00(\.0+)?$", "", cell.strip()) for cell in columns[0].cells)
    rows = zip(dates, *(column.cells for column in columns[1:]), strict=True)
    cells = [" ".join(map(str.strip, row)) for row in rows]
    return replace(columns[0], title=" and ".join(c.title for c in columns), name="", cells=cells)


def times_of_day(column: Column) -> Moments | None:
    """Read the cells as times of day. Return None if one has 24 hours or more, like a stopwatch."""
    clocks = []
    for text in column.texts:
        if _PAST_A_DAY.match(text):
            return None
        slot = _SLOT.fullmatch(text.strip())
        if ":" not in text or not (clock := read_clock(slot[1] if slot else text.strip())):
            raise fits_no_format(column, text)
        clocks.append(clock)
    return within_one_day(column, clocks)


def _across_midnight(column: Column, seconds: Floats, clocks: Floats, start: str | None) -> Floats:
    """Give times of day their days. Refuse them if the shift could begin at two times."""
    if start is not None:
        if not (":" in str(start) and (begins := read_clock(str(start)))):
            raise InputError(
                f"tasks.shift_start must be a time of day such as 22:00, not {start!r}"
            )
        return seconds + DAY * (clocks < begins.seconds)
    steps = np.diff(clocks, prepend=clocks[0])
    falls = np.flatnonzero(steps < 0)  # the rows that are earlier than the one before
    is_one_night = len(falls) == 1 and clocks[-1] < clocks[0]
    # 22:30, 23:45, 00:15 is in order, with a short pause at midnight.
    if is_one_night and DAY + steps[falls[0]] <= _LONG_PAUSE:
        return seconds + DAY * (np.arange(len(clocks)) >= falls[0])
    readings = {"tasks.shift_start=00:00": "on one day with all the others"}
    if (row := _after_longest_pause(clocks)) is not None:
        raise column.two_readings(column.cells[row], readings | _starting_at(clocks[row]))
    if _begins_again(-steps[falls], len(clocks)):
        on_other_days = {"add a column date": "on a later day"}
        readings |= _starting_at(clocks[0]) if is_one_night else on_other_days
        raise column.two_readings(column.cells[falls[0]], readings)
    return seconds


def _after_longest_pause(clocks: Floats) -> int | None:
    """The row that a night shift would begin with, if the longest pause is not that at midnight.

    Of 04:00 and 20:00, the second could be the start.
    """
    rising = np.sort(clocks)
    pauses = np.diff(rising, prepend=rising[-1] - DAY)  # the first is the one across midnight
    if pauses.max() <= max(pauses[0], _LONG_PAUSE):
        return None
    return int((clocks == rising[pauses.argmax()]).argmax())


def _begins_again(falls: Floats, rows: int) -> bool:
    """Whether the rows rise but for a few large `falls`, as those of several days would.

    A few rows in no order can do that by chance.
    """
    if not len(falls) or falls.min() <= _LONG_PAUSE:
        return False
    return bool(falls.min() > DAY / 2 or rows >= _ROWS_A_DAY * (len(falls) + 1))


def _starting_at(clock: float) -> dict[str, str]:
    start = f"{clock // HOUR:02.0f}:{clock % HOUR // 60:02.0f}"
    return {f"tasks.shift_start={start}": "in a shift that passes midnight"}


def _of_numbers(column: Column, format: str | None, options: OrderOptions) -> Releases:
    """Read releases that are numbers or durations.

    They count from the run's start. Those that turn out to be dates or a clock's times count from
    the earliest of them.
    """
    with_colons = [text for text in column.texts if ":" in text]
    if with_colons and ":" not in column.texts[0]:
        raise fits_no_format(column, with_colons[0])
    unit = "days" if format == _SPREADSHEET else format
    meanings = read_durations(column, unit, options.mark, _OPTION)
    seconds = column.by_row([*meanings.values()])
    if not unit and (rival := _other_reading(column, meanings)):
        raise column.two_readings(column.texts[-1], {f"{_OPTION}=seconds": "seconds", **rival})
    if not unit and 1000 * _UNIX_SECONDS[0] <= seconds.min() < 1000 * _UNIX_SECONDS[1]:
        unit, seconds = "milliseconds", seconds / 1000  # no other reading is within the limits
    first = float(seconds.min())
    is_clock = format == _SPREADSHEET or (with_colons and format != "mm:ss")
    if first < _UNIX_SECONDS[0] and not is_clock:
        return Releases(seconds, None, f"in {unit or 'seconds'}", column, unit)
    kind = "times" if is_clock else f"dates in {unit or 'seconds'}"
    return Releases((seconds - first).round(3), first % DAY, kind, column, unit, first)


def check_are_seconds(releases: Releases, deadlines: Mapping[str, float]) -> None:
    """Refuse bare numbers that have another reading once the `deadlines` stand beside them.

    Releases that are all alike, such as 0800, cannot show that they are times of day.
    """
    column = releases.column
    if not np.ptp(releases.seconds):
        numbers = {column.texts[0]: float(releases.seconds[0]), **deadlines}
        if releases.seconds[0] and (rival := _other_reading(column, numbers)):
            raise column.two_readings(column.texts[0], {f"{_OPTION}=seconds": "seconds", **rival})


def _other_reading(column: Column, numbers: Mapping[str, float]) -> dict[str, str]:
    """What else these numbers could be than seconds, under the option that would say so."""
    least, most = min(numbers.values()), max(numbers.values())
    if least == most or any(text.strip()[-1].isalpha() for text in numbers):
        return {}
    for pattern, form in _CLOCK_NUMBERS.items():
        if all(form.fullmatch(text.strip()) for text in numbers):
            hours = [parts[1] for text in numbers if (parts := form.fullmatch(text.strip()))]
            has_leading_zero = any(re.fullmatch("0[0-9]", hour) for hour in hours)
            # Whole numbers under the name release are the manual's plain seconds.
            is_plain = column.name.startswith("release") and pattern.startswith("%H%M")
            if has_leading_zero or (min(map(int, hours)) >= _EARLIEST_SHIFT and not is_plain):
                return {f"\"{_OPTION}='{pattern}'\"": "a time of day"}
    are_dates = _SPREADSHEET_DAYS[0] <= least and most <= min(least + 366, _SPREADSHEET_DAYS[1])
    if most < 1 or are_dates or are_fractions_of_days(numbers):
        return {f"{_OPTION}={_SPREADSHEET}": "a spreadsheet's date or time"}
    return {}
