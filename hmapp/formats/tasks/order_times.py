"""The times of orders: numbers, clock times or dates."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.tables import Row
from hmapp.formats.tasks.order_columns import seconds_of

_DAY = 86400
_CLOCK = re.compile(r"([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?")
_NUMBER = re.compile(r"([+-]?[0-9.,' ]*[0-9](?:[eE][+-]?[0-9]+)?) ?([a-z]*)")
_DAY_AND_MONTH = re.compile(r"(?<![0-9./-])([0-9]{1,2})([./-])([0-9]{1,2})\2[0-9]{2,4}(?![0-9])")
_UNIX_TIMES = 1e9  # seconds since 1970, from 2001 on
_SPREADSHEET_DAYS = (36_526, 73_051)  # since 1900, for the years 2000 to 2099
_ADVICE = "tell with tasks.time_format, such as"


def read_duration(row: Row, column: str, unit: float | None = None) -> float | None:
    """In seconds. The cell or the column's name may give another unit."""
    if (text := row.text(column)) is None:
        return None
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return 3600 * hours + 60 * minutes + seconds
    if (number := _NUMBER.fullmatch(text)) and seconds_of(number[2]):
        row, unit = Row(row.where, {column: number[1]}), seconds_of(number[2])
    return (row.number(column) or 0) * (unit or seconds_of(column.rpartition("_")[2]) or 1.0)


def read_releases(
    rows: Sequence[Row], columns: Sequence[str], time_format: str | None
) -> tuple[list[float], float | None]:
    """In seconds. Clock times and dates count from the earliest, whose time of day comes too."""
    texts = [" ".join(filter(None, map(row.text, columns))) for row in rows]
    for row in (row for row, text in zip(rows, texts, strict=True) if not text):
        raise InputError(f"{row.where}: the {columns[-1]} is missing")
    unit = seconds_of(time_format or "")
    if time_format and not unit and "%" not in time_format:
        wanted = "a unit, such as minutes, or a pattern, such as %d/%m/%Y %H:%M"
        raise InputError(f"tasks.time_format must be {wanted}, not {time_format!r}")
    if unit or (not time_format and _NUMBER.fullmatch(texts[0]) and texts[0].count(".") != 2):
        for row in (row for row, text in zip(rows, texts, strict=True) if ":" in text):
            raise InputError(f"{row.where}: the {columns[-1]} is a clock time, among numbers")
        numbers = [read_duration(row, columns[-1], unit) or 0 for row in rows]
        return _of_numbers(np.array(numbers), rows[0].where, is_told=bool(unit))
    if not time_format and all(map(_CLOCK.fullmatch, texts)):
        times, has_date = np.array([read_duration(row, columns[-1]) for row in rows]), False
        clocks = times
    else:
        moments = _moments(rows, texts, time_format)
        times = np.array([m.replace(tzinfo=m.tzinfo or UTC).timestamp() for m in moments])
        clocks = np.array([m.replace(tzinfo=UTC).timestamp() for m in moments])
        has_date = moments[0].year != datetime.min.year and moments[0].year != 1900
    if not has_date:
        times = _past_midnight(times)
    return (times - times.min()).round(6).tolist(), float(clocks[times.argmin()] % _DAY)


def _past_midnight(times: np.ndarray) -> np.ndarray:
    """Rows in order may go on for days. Else a pause of over half a day is before the shift."""
    days = _DAY * (np.diff(times, prepend=times[0]) < -_DAY / 2).cumsum()
    if days.any() and (np.diff(times + days) >= -_DAY / 24).all():
        return times + days
    rising = np.sort(times)
    pauses = np.diff(rising, prepend=rising[0])
    is_night = pauses.max() > _DAY / 2 and rising[-1] - rising[0] < _DAY
    return times + _DAY * (times < rising[pauses.argmax()]) if is_night else times


def _of_numbers(seconds: np.ndarray, where: str, is_told: bool) -> tuple[list[float], float | None]:
    first, last = seconds.min(), seconds.max()
    if not is_told and first > 1000 * _UNIX_TIMES:
        raise InputError(f"{where}: are these milliseconds? If so, {_ADVICE} ms")
    are_days = _SPREADSHEET_DAYS[0] < first < last < min(first + 32, _SPREADSHEET_DAYS[1])
    if not is_told and are_days and (seconds % 1).any():
        raise InputError(
            f"{where}: a spreadsheet's dates look like this: {_ADVICE} days or seconds"
        )
    if first < _UNIX_TIMES:
        return seconds.tolist(), None
    return (seconds - first).round(3).tolist(), float(first % _DAY)


def _moments(rows: Sequence[Row], texts: Sequence[str], pattern: str | None) -> list[datetime]:
    from dateutil.parser import parse  # slow to load

    moments, day_first = [], not pattern and _is_day_first(rows, texts)
    for row, text in zip(rows, texts, strict=True):
        try:
            if pattern:
                moments.append(datetime.strptime(text, pattern))
            else:
                is_day_first = day_first and bool(_DAY_AND_MONTH.search(text))
                moments.append(parse(text, default=datetime.min, dayfirst=is_day_first))
            if _NUMBER.fullmatch(text) and not (pattern or _DAY_AND_MONTH.search(text)):
                raise ValueError
        except (ValueError, OverflowError):
            wanted = (
                f"like {pattern}" if pattern else "a date or a time like those of the other rows"
            )
            raise InputError(f"{row.where}: the release {text[:40]!r} is not {wanted}") from None
        kinds = [(m.year == datetime.min.year, m.tzinfo is None) for m in (moments[0], moments[-1])]
        if kinds[0] != kinds[1]:
            raise InputError(f"{row.where}: all releases must have a date, or a zone, if one has")
    return moments


def _is_day_first(rows: Sequence[Row], texts: Sequence[str]) -> bool:
    """It makes no difference if all are of one day."""
    dates = [date for text in texts if (date := _DAY_AND_MONTH.search(text))]
    day_first = any(int(date[1]) > 12 or date[2] == "." for date in dates)
    month_first = any(int(date[3]) > 12 for date in dates)
    if day_first == month_first and len({(int(date[1]), int(date[3])) for date in dates}) > 1:
        clock = (
            ":".join([" %H", "%M", "%S"][: colons + 1]) if (colons := texts[0].count(":")) else ""
        )
        year = "%Y" if re.search("[0-9]{4}$", dates[0][0]) else "%y"
        examples = (
            dates[0][2].join([*order, year]) + clock for order in (("%d", "%m"), ("%m", "%d"))
        )
        fault = f"{rows[0].where}: in {dates[0][0]}, the day could be first or second"
        options = " or ".join(f"\"tasks.time_format='{example}'\"" for example in examples)
        raise InputError(f"{fault}: tell with {options}")
    return day_first
