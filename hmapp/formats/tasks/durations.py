"""A column of durations: numbers with a unit, or hours, minutes and seconds between colons."""

import re
from collections.abc import Mapping

from hmapp.errors import InputError
from hmapp.formats.tables.quantities import SECONDS, DecimalMark, is_nothing, read_quantities
from hmapp.formats.tables.table import Column

DAY = 86400  # seconds
TWO_PARTS = {"mm:ss": 1, "hh:mm": 60}  # each with the seconds of its last part
FORMATS = (*SECONDS, *TWO_PARTS, "hh:mm:ss")

# As pandas writes a duration, days may stand before it.
_WITH_COLONS = re.compile(
    r"(?:([0-9]{1,3}) days?,? )?([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9]))?([.,][0-9]+)?"
)


def read_durations(
    column: Column, format: str | None, mark: DecimalMark, option: str
) -> dict[str, float]:
    """The seconds of each of its `texts` that has any, in order.

    `format` is one of `FORMATS`, if it is known. `option` is the one that would give it.
    """
    if format not in (None, *FORMATS):
        raise InputError(f"{option} must be a unit such as minutes, mm:ss or hh:mm, not {format!r}")
    if ":" in "".join(column.texts) or ":" in (format or ""):
        texts = (text for text in column.texts if not is_nothing(text))
        return {text: _from_colons(column, text, format, option) for text in texts}
    in_days = SECONDS.get(format or "") == DAY  # fractions of days are saved with too few digits
    seconds = read_quantities(column, SECONDS, format, mark)
    return {text: round(value, 3) for text, value in seconds.items()} if in_days else seconds


def read_spans(
    column: Column, format: str | None, mark: DecimalMark, option: str
) -> dict[str, float]:
    """As `read_durations`, but refuse bare numbers that could be a spreadsheet's times."""
    seconds = read_durations(column, format, mark, option)
    if not format and are_fractions_of_days(seconds):
        readings = {f"{option}=seconds": "seconds", f"{option}=days": "a spreadsheet's time"}
        raise column.two_readings(max(seconds, key=len), readings)
    return seconds


def are_fractions_of_days(numbers: Mapping[str, float]) -> bool:
    """A spreadsheet keeps 06:15 as 0.260416667 days, and shows that in a cell without a format."""
    seconds = (DAY * number for number in numbers.values())
    are_whole = all(each < 2 * DAY and abs(each - round(each)) < 0.05 for each in seconds)
    return are_whole and any(re.search(r"[.,][0-9]{6}", text) for text in numbers)


def _from_colons(column: Column, text: str, format: str | None, option: str) -> float:
    if text.strip() == "0":
        return 0
    if not (parts := _WITH_COLONS.fullmatch(text.strip())) or (parts[1] and not parts[4]):
        wanted = format if format and ":" in format else "h:mm:ss, and the column has colons"
        fault = f"the {column.title} {text.strip()[:40]!r} is not like {wanted}"
        raise InputError(f"{column.where(text)}: {fault}")
    days, first, second, third, fraction = parts.groups("")
    rest = float("0" + fraction.replace(",", "."))
    if third:
        return DAY * int(days or 0) + 3600 * int(first) + 60 * int(second) + int(third) + rest
    count = 60 * int(first) + int(second) + rest
    if count and format not in TWO_PARTS:
        readings = {f"{option}={name}": f"{size * count:,g} s" for name, size in TWO_PARTS.items()}
        raise column.two_readings(text, readings)
    return count * TWO_PARTS.get(format or "", 1)
