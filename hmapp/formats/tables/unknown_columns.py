"""Whether a column that has no role looks as if it could change the result.

Descriptions, customers and weights cannot, so an ordinary export needs no option. Times, places and
numbers of an unknown meaning could, and a table with such a column is refused.
"""

import re
from collections.abc import Callable, Iterable, Mapping

from hmapp.errors import InputError
from hmapp.formats.tables.quantities import SECONDS, is_nothing
from hmapp.formats.tables.table import Column

TIMES = "times"
DURATIONS = "durations"
PLACES = "places"
NUMBERS = "numbers"

_SAMPLE = 200  # distinct cells

# Words in a column's name.
_FREE_TEXT = re.compile(
    r"desc(ription)?|comments?|notes?|remarks?|text|info|label|customer|client"
    r"|beschreibung|bemerkung|kommentar|kunde"
)
_COUNT_OR_CODE = re.compile(
    r"id|no|nr|num(ber)?|index|unnamed|seq(uence)?|code|ref(erence)?|name|order|invoice|shipment"
    r"|po|wave|sku|ean|gtin|upc|sscc|lpn|hu|barcode|serial|article|items?|part|product|material"
    r"|batch|lot|qty|quantity|count|units|pieces|pcs|pallets?|boxes|cartons|cases|totes?|parcels"
    r"|packages|lines?|weight|mass|kg|lbs?|volume|width|height|depth|size|cm|temperature|price|cost"
    r"|amount|value|total|vat|eur|usd|prio(rity)?|zip|postcode|phone|floor|level|zone|area"
)
_OF_A_TIME = re.compile(r"(date)?time(stamp|zone)?|date|day|at|due|deadline|release[ds]?")
_OF_A_DURATION = re.compile(r"duration|dwell|wait(ing)?|delay|m?sec(ond)?s?|min(ute)?s|hours?")
_OF_A_PLACE = re.compile(
    r"from|to|via|stop|loc(ation)?|node|vertex|station|point|place|position"
    r"|origin|pickup|dropoff|drop|dest(ination)?|target|goal"
)

# Cells.
_NUMBER = re.compile(r"[+-]?[0-9.,' ]*[0-9]")
_TIME = re.compile(
    r"[\w ,./-]{0,24}[0-9][:h\u6642][0-9]{2}[\w :.+()-]*"  # 06:15 or 6h15, perhaps with a date
    r"|[0-9]{4}([-/.])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-/.])[0-9]{1,2}\2(20)?[0-9]{2}"
    r"|(?i:[ap]m|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?)|(UTC|GMT|[CEW]ES?T)[-+0-9:]*"
    rf"|[0-9.,]+ ?({'|'.join(SECONDS)})|sec(ond)?s?|min(ute)?s?|hours?"
)


def has_word(column: Column, words: re.Pattern[str]) -> bool:
    return any(map(words.fullmatch, column.name.split("_")))


def sample_of(column: Column) -> list[str]:
    """Return the column's first distinct cells that hold anything."""
    return [text.strip() for text in column.texts[:_SAMPLE] if not is_nothing(text)]


def is_harmless(column: Column) -> bool:
    """Whether its name says that it holds free text, counts or codes."""
    is_known = has_word(column, _FREE_TEXT) or has_word(column, _COUNT_OR_CODE)
    return is_known and not has_word(column, _OF_A_PLACE)


def what_it_holds(column: Column, is_place: Callable[[str], bool]) -> str | None:
    """Return TIMES, DURATIONS, PLACES or NUMBERS, or None if the column cannot matter."""
    if not (sample := sample_of(column)):
        return None
    if has_word(column, _OF_A_DURATION):
        return DURATIONS
    if has_word(column, _OF_A_TIME):
        return TIMES
    if has_word(column, _FREE_TEXT) and not has_word(column, _OF_A_PLACE):
        return None
    if any(is_place(text) for text in sample if not _NUMBER.fullmatch(text)):
        return PLACES
    if is_harmless(column):  # a count may be a vertex's number by chance, and a code like a date
        return None
    if 2 * sum(bool(_TIME.fullmatch(text)) for text in sample) > len(sample):
        return TIMES
    if all(map(_NUMBER.fullmatch, sample)):
        return PLACES if all(map(is_place, sample)) else NUMBERS
    return None


def refuse_unknown(doubts: Mapping[Column, str], uses: Iterable[str], ignoring: str) -> None:
    """Raise InputError if there are `doubts`, each of which says what its column seems to hold.

    `uses` and `ignoring` have the options that give them a role, and that leave them all out.
    """
    if not doubts:
        return
    found = "; ".join(
        f"the column {column.title} has {kind}, such as {column.texts[0].strip()[:40]!r}"
        for column, kind in doubts.items()
    )
    source = next(iter(doubts)).sheet.source
    advice = ", or ".join([*dict.fromkeys(uses), f"leave out what is not to count with {ignoring}"])
    raise InputError(
        f"{source}: {found}. That is not understood, and could change the result. "
        f"{advice[0].upper()}{advice[1:]}"
    )
