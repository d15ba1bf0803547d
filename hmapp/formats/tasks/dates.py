"""A column of dates, perhaps with times of day and zones, read by explicit patterns."""

import contextlib
import functools
import re
from collections.abc import Collection, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from hmapp.errors import InputError
from hmapp.formats.tables.table import Column
from hmapp.formats.tasks.durations import DAY

# Those of `strptime`. A column must fit one of them in all its rows.
DATE_PATTERNS = (
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d.%m.%Y", "%d.%m.%y",
    "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y",
    "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d-%b-%Y", "%d-%b-%y",
    "%d %b", "%d %B", "%b %d", "%B %d", "%d-%b",
)  # fmt: skip
_YEARS = ["2023", "2024"]  # an ordinary year and a leap year
# Hours ahead of UTC. Names such as CST and IST stand for several zones, and so are not here.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_ZONES |= {"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}

_CLOCK = re.compile(
    r"(?P<hours>[0-9]{1,2})(?:(?P<mark>[:.])|(?<=[0-9]{2})(?=(?:[0-9]{2}){1,2}(?![0-9])))"
    r"(?P<minutes>[0-5][0-9])(?:(?(mark)[:.])(?P<seconds>[0-5][0-9](?:[.,][0-9]+)?))?"
    r"(?:\s*(?P<half>[AaPp])\.?[Mm]\.?)?"
    r"\s*(?P<zone>[A-Z]{1,4})?(?P<offset>[+-][0-9]{1,2}(?::?[0-9]{2})?)?(?: \([A-Za-z ]+\))?"
)
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[A-Za-z]*"
_DATE_AND_CLOCK = re.compile(
    r"(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?"
    r"([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}|[0-9]{8}"
    rf"|(?:[0-9]{{1,2}}[ -]{_MONTH}|{_MONTH} [0-9]{{1,2}})(?:,? [0-9]{{4}}|-[0-9]{{2,4}})?)"
    r"(?:(?:T|,? +|(?<=[0-9]{8}))([0-9].*))?"
)


class Clock(NamedTuple):
    seconds: float  # since midnight
    zone: float | str | None  # seconds ahead of UTC, a name that does not tell those, or none


class Moments(NamedTuple):
    """Each list has an item for each of a column's `texts`."""

    seconds: Sequence[float]  # since any moment that is the same for the whole column
    times_of_day: Sequence[float]
    zones: frozenset[float | str | None]  # all that occur, as a `Clock` has them


@functools.lru_cache(1 << 17)
def read_clock(text: str) -> Clock | None:
    """A time of day such as 06:15, 6.15 PM, 061500 or 06:15:00+01:00. None for any other text."""
    if not (parts := _CLOCK.fullmatch(text)):
        return None
    hours = int(parts["hours"])
    if hours > (12 if parts["half"] else 23):
        return None
    if parts["half"]:
        hours = hours % 12 + 12 * (parts["half"] in "Pp")
    minutes = 60 * hours + int(parts["minutes"])
    seconds = 60 * minutes + float((parts["seconds"] or "0").replace(",", "."))
    zone, offset = parts["zone"], parts["offset"]
    if not offset:
        return Clock(seconds, 3600 * _ZONES[zone] if zone in _ZONES else zone)
    if not (zone or parts["seconds"] or offset[0] == "+") or _ZONES.get(zone or "Z") != 0:
        return None  # 08:00-09:00 is a slot, and no time with an offset
    digits = offset[1:].replace(":", "")
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    ahead = 3600 * hours + 60 * minutes
    return Clock(seconds, ahead if offset[0] == "+" else -ahead)


def has_date(text: str) -> bool:
    """Whether it begins as a date does. Digits alone must be like 20260304 or 202603040600."""
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        return bool(re.fullmatch(r"20..(0[1-9]|1[0-2])..(.{4}|.{6})?", text))
    return bool(_DATE_AND_CLOCK.fullmatch(text))


def is_date_alone(text: str) -> bool:
    """Whether it is a date without a time of day."""
    return bool((parts := _DATE_AND_CLOCK.fullmatch(text)) and not parts[2])


def read_dates(column: Column, pattern: str | None) -> Moments:
    """Read a column of dates, perhaps with times of day.

    `pattern` is the user's. It is one of `DATE_PATTERNS` for the date alone, or any other pattern
    of `strptime` for whole cells.
    """
    if pattern and pattern not in DATE_PATTERNS:
        moments = [_by_pattern(column, text, pattern) for text in column.texts]
        return Moments(
            [moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() for moment in moments],
            [moment.replace(tzinfo=UTC).timestamp() % DAY for moment in moments],
            frozenset(
                None if offset is None else offset.total_seconds()
                for offset in map(datetime.utcoffset, moments)
            ),
        )
    dates, clocks = [], []
    for text in column.texts:
        parts = _DATE_AND_CLOCK.fullmatch(text.strip())
        clock = parts and (read_clock(parts[2]) if parts[2] else Clock(0, None))
        if not (parts and clock):
            raise fits_no_format(column, text)
        dates.append(parts[1])
        clocks.append(clock)
    within_days = within_one_day(column, clocks)
    examples: dict[str, str] = {}
    for date, text in zip(dates, column.texts, strict=True):
        examples.setdefault(date, text)
    days = _days(column, examples, [pattern] if pattern else DATE_PATTERNS)
    seconds = [DAY * days[date] + own for date, own in zip(dates, within_days.seconds, strict=True)]
    return within_days._replace(seconds=seconds)


def within_one_day(column: Column, clocks: Sequence[Clock]) -> Moments:
    """Put the clocks of a column on one day. An unknown zone does no harm if all rows have it."""
    zones = frozenset(clock.zone for clock in clocks)
    unknown = [zone for zone in zones if isinstance(zone, str | None)]
    if unknown and len(zones) > 1:
        text = column.texts[[clock.zone for clock in clocks].index(unknown[0])]
        fault = f"the zone of the {column.title} {text.strip()!r} is not known"
        advice = "give each an offset, such as +01:00"
        raise InputError(f"{column.where(text)}: {fault}, and others differ; {advice}")
    times = [clock.seconds for clock in clocks]
    in_utc = times if unknown else [clock.seconds - float(clock.zone or 0) for clock in clocks]
    return Moments(in_utc, times, zones)


def fits_no_format(column: Column, text: str) -> InputError:
    fault = f"the {column.title} {text.strip()[:60]!r} fits no format that holds for the column"
    advice = "give the column's pattern, as in \"tasks.time_format='%d/%m/%Y %H:%M'\""
    return InputError(f"{column.where(text)}: {fault}. Correct it, or {advice}")


def _days(column: Column, examples: dict[str, str], patterns: Collection[str]) -> dict[str, int]:
    """Each date as days since the earliest. `examples` has the first cell with each date."""
    # Dates without a year may be those of a leap year or not.
    tries = [(p, year) for p in patterns for year in ([""] if "%y" in p.lower() else _YEARS)]
    parsed = {each: _parse_while_they_fit(examples, *each) for each in tries}
    readings = {}
    for each, days in parsed.items():
        if len(days) == len(examples):
            earliest = min(days.values())
            readings[each] = {date: day - earliest for date, day in days.items()}
    if not readings:
        most_that_fit = max(map(len, parsed.values()))
        raise fits_no_format(column, [*examples.values()][most_that_fit])
    (first, _), days = next(iter(readings.items()))
    for (other, _), own in readings.items():
        if own != days:
            text = examples[next(date for date in days if days[date] != own[date])]
            if other == first:
                fault = f"the {column.title} has no year, so February could have 28 days or 29"
                raise InputError(f"{column.where(text)}: {fault}; add the year to its dates")
            raise column.two_readings(
                text, {f"\"tasks.time_format='{p}'\"": _order_of(p) for p in (first, other)}
            )
    return days


def _parse_while_they_fit(dates: Collection[str], pattern: str, year: str) -> dict[str, int]:
    """Each date's day, up to the first that does not fit. `year` is for a pattern without one."""
    days = {}
    with_year = f"{pattern}|%Y" if year else f"{pattern}|"
    with contextlib.suppress(ValueError):
        for date in dates:
            days[date] = datetime.strptime(f"{date.replace(',', '')}|{year}", with_year).toordinal()
    return days


def _order_of(pattern: str) -> str:
    return "day first" if pattern.startswith("%d") else "month first"


def _by_pattern(column: Column, text: str, pattern: str) -> datetime:
    digits = len(pattern) if pattern in ("%H%M", "%H%M%S") else 0  # or 115 would be 11:05
    try:
        return datetime.strptime(text.strip().zfill(digits), pattern)
    except (ValueError, re.error):
        fault = f"the {column.title} {text.strip()[:60]!r} is not like tasks.time_format={pattern}"
        raise InputError(f"{column.where(text)}: {fault}") from None
