"""A column of numbers: one decimal mark for all its cells, and a unit for each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from hmapp.errors import InputError
from hmapp.formats.tables.table import Column, column_name

POINT, COMMA = DECIMAL_MARKS = ("point", "comma")

Units = Mapping[str, float]  # by their names, as `column_name` writes them


def _units(sizes: Mapping[str, float]) -> Units:
    return {name: size for names, size in sizes.items() for name in names.split()}


SECONDS = _units(
    {
        "s sec secs second seconds": 1,
        "min mins minute minutes": 60,
        "h hr hrs hour hours": 3600,
        "ms msec milliseconds": 0.001,
        "d day days": 86400,
    }
)
METRES = _units(
    {
        "m metre metres meter meters": 1,
        "dm": 0.1,
        "cm": 0.01,
        "mm": 0.001,
        "km": 1000,
        "ft foot feet": 0.3048,
        "in inch inches": 0.0254,
        "yd yards": 0.9144,
    }
)
METRES_A_SECOND = _units(
    {
        "m_s mps": 1,
        "cm_s": 0.01,
        "mm_s": 0.001,
        "m_min": 1 / 60,
        "km_h kmh kph": 1 / 3.6,
        "ft_s": 0.3048,
        "mph": 0.44704,
    }
)

_NOTHING = ("", "-", "null", "none", "nan", "na", "n/a")  # as databases and data frames write it
_SPACING = re.compile(r"[ '\u2019\u202f](?=[0-9]{3}(?![0-9]))")  # between thousands
_EXPONENT = r"(?:[eE][+-]?[0-9]{1,2})?"
_NUMBERS = {
    POINT: re.compile(
        rf"\+?(?:(?:[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+|[0-9]+)(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}"
    ),
    COMMA: re.compile(rf"\+?(?:[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+|[0-9]+)(?:,[0-9]+)?{_EXPONENT}"),
}
# Lines of numbers that need no thought: any point in them cannot stand between thousands.
_PLAIN_LINES = re.compile(r"(?:[0-9]{1,30}+(?:\.(?:[0-9]{4,}+|[0-9]{1,2}+))?(?:\n(?!$)|\Z))++")
_WITH_UNIT = re.compile(r"(.*[0-9.])\s*([a-zA-Z/]+)")


@dataclass(frozen=True)
class DecimalMark:
    """The decimal mark that the user has chosen, if any, and the option that chooses it."""

    given: str | None
    option: str  # with {} in place of the mark


def is_nothing(text: str) -> bool:
    return text.strip().lower() in _NOTHING


def unit_pattern(units: Units) -> str:
    """A regular expression for the end of a column's name, which may be a unit."""
    return rf"(?:_(?:in_)?(?P<unit>{'|'.join(units)}))?"


def read_quantities(
    column: Column, units: Units, unit: str | None, mark: DecimalMark
) -> dict[str, float]:
    """Return the value of each distinct cell that has one, in the order of the rows.

    Values are in that one of `units` whose size is 1. `unit` is the one that the column's name or
    the user gives, and a cell may have its own.
    """
    if not unit:
        _check_no_unit_is_missed(column, units)
    usual = units[unit] if unit else 1
    if mark.given != COMMA and _PLAIN_LINES.fullmatch("\n".join(column.texts)):  # most columns
        return {text: float(text) * usual for text in column.texts}
    numbers, sizes = {}, {}
    for text in column.texts:
        if is_nothing(text):
            continue
        number = text.strip().removeprefix("'")
        if number[-1:].isalpha() and (parts := _WITH_UNIT.fullmatch(number)):
            if (own_unit := column_name(parts[2].lower())) not in units:
                raise InputError(
                    f"{column.where(text)}: the {column.title} has the unknown unit {parts[2]!r}"
                )
            number, sizes[text] = parts[1], units[own_unit]
        numbers[text] = number
    values = _settle_mark(column, numbers, mark)
    if not unit and {*sizes.values()} - {1}:
        for text, value in values.items():
            if value and text not in sizes:
                fault = f"the {column.title} {text.strip()!r} has no unit, but other rows have"
                raise InputError(f"{column.where(text)}: {fault}; add one there, or to the header")
    return {text: values[text] * sizes.get(text, usual) for text in numbers}


def read_signed_numbers(column: Column, mark: DecimalMark) -> dict[str, float]:
    """Return the value of each distinct cell that has one. It has no unit, and may be negative."""
    texts = (text for text in column.texts if not is_nothing(text))
    numbers = {text: text.strip().removeprefix("'") for text in texts}
    sizes = _settle_mark(
        column, {text: own.removeprefix("-") for text, own in numbers.items()}, mark
    )
    return {text: -sizes[text] if own[0] == "-" else sizes[text] for text, own in numbers.items()}


def _check_no_unit_is_missed(column: Column, units: Units) -> None:
    """Refuse a column without a known unit whose title or caption seems to give one."""
    others = "|".join(name for name, size in units.items() if size != 1)
    in_caption = re.search(rf"\bin ({others})\b", column.caption, re.IGNORECASE)
    if said := re.search(r"[(\[].*|%", column.title) or in_caption:
        known = ", ".join({size: name for name, size in reversed([*units.items()])}.values())
        fault = f"the unit of the column {column.title} is in doubt, because of {said[0]!r}"
        raise InputError(f"{column.sheet.source}: {fault}; end its name with one of {known}")


def _settle_mark(column: Column, numbers: Mapping[str, str], mark: DecimalMark) -> dict[str, float]:
    """Read all with a decimal point, and all with a comma. Refuse them if both fit and differ."""
    plain = {
        text: float(number)
        for text, number in numbers.items()
        if (number.isascii() and number.isdigit())
        or (text in column.sheet.numbers and number[0] != "-")
    }
    others = {text: number for text, number in numbers.items() if text not in plain}
    marks = [mark.given] if mark.given else DECIMAL_MARKS
    readings = {each: _read_all(others, each) for each in marks}
    complete = [values for values in readings.values() if len(values) == len(others)]
    if not complete:
        best = max(readings.values(), key=len)
        text = next(text for text in others if text not in best)
        wanted = "a number of 0 or more, with the decimal mark of the other rows"
        raise InputError(
            f"{column.where(text)}: the {column.title} must be {wanted}, not {text[:40]!r}"
        )
    # Where commas part the cells, a point is a decimal point.
    has_commas = any("," in number for number in others.values())
    point_is_decimal = column.sheet.separator in (",", " ") and not has_commas
    if complete[0] != complete[-1] and not point_is_decimal:
        text = next(text for text in others if complete[0][text] != complete[1][text])
        options = {mark.option.replace("{}", each): f"{readings[each][text]:g}" for each in marks}
        raise column.two_readings(text, options)
    return plain | complete[0]


def _read_all(numbers: Mapping[str, str], mark: str) -> dict[str, float]:
    """Read the numbers with this decimal mark, and stop at the first that does not fit it."""
    values = {}
    for text, spaced in numbers.items():
        number = _SPACING.sub("", spaced)
        if not _NUMBERS[mark].fullmatch(number):
            break
        with_point = number.replace(".", "").replace(",", ".") if mark == COMMA else number
        values[text] = float(with_point.replace(",", ""))
    return values
