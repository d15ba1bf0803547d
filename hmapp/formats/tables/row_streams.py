"""Tables with fixed columns, such as the tracker's and a shift's own. They are read row by row."""

import csv
import itertools
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass

from hmapp.errors import InputError
from hmapp.formats.tables.sheets import LONGEST_CELL, SEPARATORS
from hmapp.formats.tables.table import TITLE_ROWS, column_name

_LONGEST_HEADER = 1 << 16  # characters
_NOTHING = ("", "null", "undefined", "none", "nan", "na", "n/a", "#n/a", "-")
_WHOLE = re.compile(r"\+?([0-9]{1,18})([.,]0*)?")
_DECIMAL = re.compile(
    r"[0-9]*(\.|,(?![0-9]{3}$))[0-9]+([eE][+-]?[0-9]+)?|(0|[0-9]{4,}),[0-9]+|[0-9]+[eE][+-]?[0-9]+"
)
_GROUPED = re.compile(r"([1-9][0-9]{0,2}(?:([.,' ])[0-9]{3})+)(?!\2)[.,]([0-9]+)")  # 1,234.5
_POWER = re.compile(r"[0-9][.,]([0-9]{1,15})[eE]\+?([0-9]{1,2})")
_IN_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,' \u202f\u2019])[0-9]{3}(?:\1[0-9]{3})*")


@dataclass(frozen=True)
class Row:
    where: str
    cells: dict[str, str]  # by column, in lower case and with _ between words

    def text(self, column: str) -> str | None:
        cell = unicodedata.normalize("NFKC", self.cells.get(column, "")).strip().removeprefix("'")
        return None if cell.lower() in _NOTHING else cell

    def number(self, column: str) -> float | None:
        """Return a cell's number, or None if it is empty. A lone point is a decimal point."""
        if decimal := _DECIMAL.fullmatch(self.text(column) or ""):
            return float(decimal[0].replace(",", "."))
        if grouped := _GROUPED.fullmatch(self.text(column) or ""):
            return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3]}")
        return self.whole(column, "a number of 0 or more")

    def whole(self, column: str, wanted: str = "a whole number") -> int | None:
        if (cell := self.text(column)) is None:
            return None
        # 1,000 is a thousand, unless the row's other numbers have three decimals too.
        numbers = [text for text in self.cells.values() if text[:1].isdigit() and len(text) < 20]
        has_decimals = sum(text.endswith((".000", ",000")) for text in numbers) == len(numbers) > 1
        if not has_decimals and "e" not in cell.lower() and (grouped := _IN_THOUSANDS.match(cell)):
            cell = grouped[0].replace(grouped[1], "") + cell[grouped.end() :]
        if (power := _POWER.fullmatch(cell)) and len(power[1]) >= int(power[2]):  # no digit is lost
            cell = str(float(cell.replace(",", ".")))
        if not (whole := _WHOLE.fullmatch(cell)):
            raise InputError(f"{self.where}: {column} must be {wanted}, not {cell[:40]!r}")
        return int(whole[1])


def read_rows(
    name: str,
    lines: Iterable[str],
    is_header: Callable[[Collection[str]], bool],
    wanted: str,
) -> Iterator[Row]:
    """Yield the rows below the header, except for empty ones, comments and repeated headers.

    `is_header` is given a row's column names. `wanted` says what it looks for, for the error.
    """
    csv.field_size_limit(LONGEST_CELL)
    lines = iter(lines)
    if not (header := find_header(lines, is_header)):
        raise InputError(f"{name} has no header with {wanted}")
    above, separator, columns = header
    if twice := [column for column in columns if column and columns.count(column) > 1]:
        raise InputError(f"{name}, line {above}: two columns are named {twice[0]}")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    where = f"{name}, line {above + 1}"
    for cells in reader:
        is_comment = len(cells) == 1 and cells[0].startswith("#")  # an id may begin with # too
        if any(map(str.strip, cells)) and not is_comment and _columns(cells) != columns:
            if any(map(str.strip, cells[len(columns) :])):
                raise InputError(f"{where}: more fields than columns; quote one with {separator!r}")
            yield Row(where, dict(zip(columns, cells, strict=False)))
        where = f"{name}, line {above + reader.line_num + 1}"


def find_header(
    lines: Iterator[str], is_header: Callable[[Collection[str]], bool]
) -> tuple[int, str, list[str]] | None:
    """Return the header's line number, separator and columns. `lines` is left just below it."""
    for number, line in enumerate(itertools.islice(lines, TITLE_ROWS), 1):
        separator = max(SEPARATORS.strip(" "), key=line.count)
        if is_header(columns := _columns(line[:_LONGEST_HEADER].split(separator))):
            return number, separator, columns
    return None


def _columns(cells: Iterable[str]) -> list[str]:
    return [*map(column_name, cells)]
