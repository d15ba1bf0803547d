"""The numbers and the cells of a line, for the formats that have no header to name them."""

import re
from collections.abc import Sequence

Lines = Sequence[tuple[int, str]]  # each with its number

IGNORED = re.compile(r'"?#.*|sep=.|[\s,;"]*')  # a comment, Excel's sep=; or an empty row
_WHOLE = re.compile(r"([+-]?[0-9]{1,9})([.,]0*)?")
_COUNT = re.compile(r"([+-]?[0-9]{1,100})([.,]0*)?")
_SEPARATORS = re.compile(r'[\s,;"]+')


def whole_number(text: str) -> int | None:
    """Read 7, or 7.0 or 7,0 as a spreadsheet writes it. Return None for any other text."""
    return int(whole[1]) if (whole := _WHOLE.fullmatch(text)) else None


def stated_count(text: str) -> int | None:
    """Read a whole number that may be past 32 bits, so that it can be refused as too large."""
    return int(count[1]) if (count := _COUNT.fullmatch(text)) else None


def split_fields(line: str) -> list[str]:
    """Split a line at any run of spaces, commas, semicolons and quotes."""
    return [field for field in _SEPARATORS.split(line) if field]


def split_cells(line: str, separators: str) -> list[str]:
    """Split a line at the first of the separators that it has, and drop the empty cells.

    A separator within quotes or brackets, as in (0, 1), does not count.
    """
    for separator in separators:
        cells = re.findall(rf'(?: *"(?:[^"]|"")*"|\([^()]*\)|[^{separator}])+', line)
        if len(cells) > 1 or cells != [line]:
            break
    return [_unquoted(cell) for cell in map(str.strip, cells) if _unquoted(cell)]


def _unquoted(cell: str) -> str:
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"').strip() if is_quoted else cell


def whole_numbers(line: str) -> list[int]:
    """Return the line's whole numbers, or an empty list if it holds anything else."""
    numbers = [whole_number(field) for field in split_fields(line)]
    return [] if None in numbers else [number for number in numbers if number is not None]
