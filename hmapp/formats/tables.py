"""Tables with a header, as programs and spreadsheets save them. They are read row by row."""

import csv
import itertools
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from hmapp.errors import InputError

_SEPARATORS = ",;\t|"
TITLE_LINES = 12  # that may stand above the header
_LONGEST_CELL = 2**31 - 1
_NOTHING = ("", "null", "undefined", "none", "nan", "na", "n/a", "#n/a", "-")
_WHOLE = re.compile(r"\+?([0-9]{1,18})([.,]0*)?")
_DECIMAL = re.compile(
    r"[0-9]*(\.|,(?![0-9]{3}$))[0-9]+([eE][+-]?[0-9]+)?|(0|[0-9]{4,}),[0-9]+|[0-9]+[eE][+-]?[0-9]+"
)
_GROUPED = re.compile(r"([1-9][0-9]{0,2}(?:([.,' ])[0-9]{3})+)(?!\2)[.,]([0-9]+)")  # 1,234.5
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_FRACTION = re.compile(r"(?:[0-9]*|[0-9]{1,3}(?:[., ][0-9]{3})+(?![.,][0-9]{3}$))([.,])[0-9]+")
_POWER = re.compile(r"[0-9][.,]([0-9]{1,15})[eE]\+?([0-9]{1,2})")
_IN_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,' \u202f\u2019])[0-9]{3}(?:\1[0-9]{3})*")


@dataclass(frozen=True)
class Row:
    where: str
    cells: dict[str, str]  # by column, in lower case and with _ between words
    separator: str = ","

    def text(self, column: str) -> str | None:
        cell = unicodedata.normalize("NFKC", self.cells.get(column, "")).strip().removeprefix("'")
        return None if cell.lower() in _NOTHING else cell

    def number(self, column: str) -> float | None:
        """A point is a decimal point."""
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
    above: int = 0,
) -> Iterator[Row]:
    """`wanted` says what the header should be like. Empty rows and repeated headers are skipped.

    `above` counts the file's lines before these.
    """
    csv.field_size_limit(_LONGEST_CELL)
    lines = iter(lines)
    if not (header := find_header(lines, is_header)):
        raise InputError(f"{name} has no header with {wanted}")
    number, separator, columns = header
    above += number
    if twice := [column for column in columns if column and columns.count(column) > 1]:
        raise InputError(f"{name}, line {above}: two columns are named {twice[0]}")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    where = f"{name}, line {above + 1}"
    for cells in reader:
        is_comment = bool(cells) and cells[0].startswith("#")
        if any(map(str.strip, cells)) and not is_comment and _columns(cells) != columns:
            if any(map(str.strip, cells[len(columns) :])):
                raise InputError(f"{where}: more fields than columns; quote one with {separator!r}")
            yield Row(where, dict(zip(columns, cells, strict=False)), separator)
        where = f"{name}, line {above + reader.line_num + 1}"


def settle_decimals(rows: Sequence[Row], columns: Collection[str]) -> None:
    """1.500 and 1,500 mean what the other numbers of these columns tell, and are written anew."""
    cells = [(row, name, row.cells.get(name, "").strip()) for row in rows for name in columns]
    doubtful = [cell for cell in cells if _DOUBTFUL.fullmatch(cell[2])]
    telling = (_FRACTION.fullmatch(text) for *_, text in cells if not _DOUBTFUL.fullmatch(text))
    marks = {number[1] for number in telling if number}
    for row, name, text in doubtful:
        if len(marks) == 1:
            row.cells[name] = (
                f"{text.replace(',', '.')}0" if text[-4] in marks else text[:-4] + text[-3:]
            )
        elif row.separator == ";" and text[-4] == ",":  # a locale with decimal commas has those
            row.cells[name] = f"{text.replace(',', '.')}0"
        elif row.separator == ";":
            advice = "save the table without separators of thousands, or with commas between cells"
            raise InputError(f"{row.where}: the {name} {text} could be thousands or not: {advice}")


def find_header(
    lines: Iterator[str], is_header: Callable[[Collection[str]], bool]
) -> tuple[int, str, list[str]] | None:
    """Its line's number, its separator and its columns. `lines` is left just below it."""
    for number, line in enumerate(itertools.islice(lines, TITLE_LINES), 1):
        separator = max(_SEPARATORS, key=line.count)
        if is_header(columns := _columns(line.split(separator))):
            return number, separator, columns
    return None


def split_cells(line: str, separators: str) -> list[str]:
    """The cells that are not empty, between the first of the separators that it has. One in quotes
    or in brackets, as in (0, 1), does not count."""
    for separator in separators:
        cells = re.findall(rf'(?: *"(?:[^"]|"")*"|\([^()]*\)|[^{separator}])+', line)
        if len(cells) > 1 or cells != [line]:
            break
    return [_unquoted(cell) for cell in map(str.strip, cells) if _unquoted(cell)]


def _unquoted(cell: str) -> str:
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"').strip() if is_quoted else cell


def column_name(cell: str) -> str:
    """Release (s) is release_s."""
    return re.sub(r"[\s()\[\]/-]+", "_", cell[:100].strip(" \t\n\"'#").lower()).strip("_")


def _columns(cells: Iterable[str]) -> list[str]:
    return [*map(column_name, cells)]
