"""Which orders go first. A column holds numbers, plain words, or words that the user has ranked."""

import re
from typing import NamedTuple

from hmapp.errors import InputError
from hmapp.formats.tables.quantities import is_nothing, read_signed_numbers
from hmapp.formats.tables.table import Column, column_name
from hmapp.formats.tasks.order_options import OrderOptions, option_listing
from hmapp.problem.maps.name_order import natural_key

_OPTION = "tasks.priority_order"
_LOWEST_FIRST = "lowest_first"
_MOST_LISTED = 12  # words, in an option to paste
_NUMBER = re.compile(r"\s*'?[+-]?[0-9.,]{0,20}[0-9](?:[eE][+-]?0?[0-9])?\s*")
# As `column_name` writes them. A blank is 0, and so as urgent as a normal order.
_LEVELS = {
    "lowest very_low": -2,
    "low": -1,
    "normal medium standard regular routine no n false": 0,
    "high yes y true x": 1,
    "very_high urgent rush express": 2,
    "highest critical emergency": 3,
}
_WORDS = {word: float(level) for words, level in _LEVELS.items() for word in words.split()}


class Priorities(NamedTuple):
    values: list[float]  # for each row; a higher one goes first
    description: str  # what the cells were taken for


def read_priorities(column: Column, options: OrderOptions) -> Priorities | None:
    """Read each row's priority, with 0 for a blank. Return None if all are blank."""
    if not (texts := [text for text in column.texts if not is_nothing(text)]):
        return None
    order = options.priority_order
    if order not in (None, _LOWEST_FIRST):
        values = _of_listed_words(column, texts, options)
    elif all(map(_NUMBER.fullmatch, texts)):
        values = read_signed_numbers(column, options.mark)
        if order:
            # A blank must not be the most urgent, so the others stay above it.
            last = max(values.values())
            values = {text: last + 1 - value for text, value in values.items()}
    elif not order and all(column_name(text) in _WORDS for text in texts):
        values = {text: _WORDS[column_name(text)] for text in texts}
    else:
        raise _unknown_order(column, texts)
    by_row = [values.get(cell, 0.0) for cell in column.cells]
    return Priorities(by_row, _describe(values, is_told=bool(order)))


def _of_listed_words(column: Column, texts: list[str], options: OrderOptions) -> dict[str, float]:
    if isinstance(options.priority_order, str | int | float):
        wanted = f"{_LOWEST_FIRST}, or a list with the most urgent first, such as [A,B,C]"
        raise InputError(f"{_OPTION} must be {wanted}, not {options.priority_order!r}")
    rising = options.titles("priority_order")[::-1]
    levels = {word.strip().casefold(): float(level) for level, word in enumerate(rising, 1)}
    for text in texts:
        if text.strip().casefold() not in levels:
            fault = f"the {column.title} {text.strip()[:40]!r} is not in {_OPTION}"
            raise InputError(f"{column.where(text)}: {fault}. Add it there")
    return {text: levels[text.strip().casefold()] for text in texts}


def _unknown_order(column: Column, texts: list[str]) -> InputError:
    """Return the refusal of words whose order is not known, with a likely order to check."""
    odd = [text for text in texts if not _NUMBER.fullmatch(text)]
    text = next((text for text in odd if column_name(text) not in _WORDS), odd[0])
    words = sorted({text.strip().casefold(): text.strip() for text in texts}.values(), key=_rank)
    option = option_listing("priority_order", words[:_MOST_LISTED])
    fault = f"in the column {column.title}, it is not known how urgent {text.strip()[:40]!r} is"
    advice = f"List all its values with the most urgent first, as in {option}"
    return InputError(f"{column.where(text)}: {fault}. {advice}")


def _rank(word: str) -> tuple[float, tuple[str, str]]:
    return -_WORDS.get(column_name(word), 0), natural_key(word)


def _describe(values: dict[str, float], *, is_told: bool) -> str:
    first = max(values, key=values.__getitem__).strip()
    last = min(values, key=values.__getitem__).strip()
    if is_told:
        return f"the priorities run from {first}, which goes first, to {last}; a blank goes last"
    if _NUMBER.fullmatch(first):
        other = f"for the reverse, give {_OPTION}={_LOWEST_FIRST}"
        return f"the priorities run from {last} to {first}, and a higher one goes first; {other}"
    return f"the priorities run from {first}, which goes first, to {last}; a blank is normal"
