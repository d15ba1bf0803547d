"""From a file's rows to a table: its header, its rows of data, and its columns."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmapp.errors import InputError, LimitError
from hmapp.formats.tables.sheets import NumberedRow, Sheet
from hmapp.formats.text import abridged
from hmapp.jit.arrays import Floats
from hmapp.options import suggest

TITLE_ROWS = 20  # that may stand above the header

_COMMENT = re.compile(r"\s*#(\s|#|$)")
_TOTAL = re.compile(
    r"\s*(((grand |sub-?)?totals?|sum(me)?|gesamt|count)\s*(:|\([0-9]+\)|$)|\([0-9]+ rows?\b)",
    re.IGNORECASE,
)
_ROWS_AT_ONCE = 500  # so few that Python's garbage collector need not look at them


class Header(NamedTuple):
    sheet: Sheet
    number: int  # of its line
    titles: list[str]

    def rows_above(self) -> Iterable[list[str]]:
        rows = itertools.takewhile(lambda row: row[0] < self.number, self.sheet.top_rows())
        return (cells for _, cells in rows)


@dataclass(frozen=True, eq=False)
class Column:
    """A column with its cells as the file has them. Most work is done once per distinct text."""

    sheet: Sheet
    title: str  # for messages
    name: str  # see `column_name`
    cells: Sequence[str]
    lines: Sequence[int]  # the number of each cell's line
    caption: str  # all that stands above the header

    @cached_property
    def texts(self) -> list[str]:
        """Each cell that is not blank, once, in the order of the rows."""
        return [*filter(str.strip, self._distinct)]

    @cached_property
    def _distinct(self) -> Collection[str]:
        return dict.fromkeys(self.cells)

    def where(self, text: str) -> str:
        """Return the file and the first line that has this cell, for a message."""
        return self.sheet.where(self.lines[self.cells.index(text)])

    def by_row(self, values: Sequence[float]) -> Floats:
        """Turn a value for each of `texts` into a value for each row. No cell may be blank."""
        if len(self.texts) == len(self.cells):
            return np.array(values, float)
        meanings = dict(zip(self.texts, values, strict=True))
        return np.array([meanings[cell] for cell in self.cells], float)

    def check_filled(self, is_blank: Callable[[str], bool] = lambda text: not text.strip()) -> None:
        for text in self._distinct:
            if is_blank(text):
                raise InputError(f"{self.where(text)}: the {self.title} is missing")

    def two_readings(self, text: str, readings: Mapping[str, str]) -> InputError:
        """The refusal of an ambiguous column. `readings` has what each option would make of it."""
        choices = " or ".join(f"{meaning} ({option})" for option, meaning in readings.items())
        return InputError(
            f"{self.where(text)}: in the column {self.title}, {text.strip()!r} could be {choices}. "
            "Say which"
        )


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    columns: list[Column]
    lines: Sequence[int]  # of its rows
    notes: Sequence[int] = ()  # the lines of the comments and totals that were left out
    too_long: Sequence[int] = ()  # the lines with more cells than columns, which only notes may be

    def column(self, title: object, option: str) -> Column:
        """The column that the user has named in that option."""
        for column in self.columns:
            if column.name == column_name(str(title)):
                return column
        names = [column.name for column in self.columns]
        advice = suggest(column_name(str(title)), names) or f"it has {', '.join(names)}"
        raise InputError(f"{option}: {self.sheet.source} has no column {title}; {advice}")

    def describe(self, rows: str, roles: Mapping[Column, str]) -> list[str]:
        """Say in two lines how it was read. `rows` is what a row is, in the plural."""
        count = f"{len(self.lines):,} {rows.removesuffix('s' * (len(self.lines) == 1))}"
        first = self.sheet.where(self.lines[0]).rpartition(", ")[2]
        notes = f", without the comments or totals at {abridged(self.notes, 3)}" * bool(self.notes)
        used = [f"{column.title}: {role}" for column, role in roles.items()]
        unused = [column.title for column in self.columns if column not in roles and column.texts]
        used += [f"not used: {', '.join(unused)}"] * bool(unused)
        return [
            f"Read {self.sheet.source}: {count}, from {first} to {self.lines[-1]}{notes}",
            f"  {'; '.join(used)}",
        ]


def column_name(title: str) -> str:
    """A title's words in lower case, with _ between them: releaseTime (s) is release_time_s."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", title[:200]))
    return "_".join(re.findall(r"[^\W_]+", spaced.casefold()))


def find_header(sheets: Collection[Sheet], merit: Callable[[list[str]], int]) -> Header | None:
    """Return the likeliest header among the top rows of the sheets, or None.

    `merit` rates a row's cells, with 0 for no header. Of equals, the first row counts. For a text,
    the header also settles the separator.
    """
    found = []
    for sheet in sheets:
        rows = itertools.islice(_filled(sheet.top_rows()), TITLE_ROWS)
        rated = [(merit(cells), Header(sheet, number, cells)) for number, cells in rows]
        if rated and (best := max(rated, key=lambda pair: pair[0]))[0]:
            found.append(best)
    if len(found) > 1 and found[0][1].sheet.separator is None:
        choices = " or ".join(repr(header.sheet.source) for _, header in found)
        raise InputError(f"several sheets of the workbook have such a table: give {choices}")
    # Any title of several words can be split at its spaces, so that counts only as a last resort.
    found = [pair for pair in found if pair[1].sheet.separator != " "] or found
    return max(found, key=lambda pair: (pair[0], len(pair[1].titles)))[1] if found else None


def _filled(rows: Iterable[NumberedRow]) -> Iterable[NumberedRow]:
    return (row for row in rows if "".join(row[1]).strip())


def read_table(header: Header, most_rows: int, what: str) -> Table:
    """All the rows below the header, but for blank ones and repeats of the header.

    Pass it through `without_notes` before its cells are read.
    """
    sheet, titles = header.sheet, header.titles
    below = itertools.dropwhile(lambda row: row[0] <= header.number, sheet.rows())
    lines: list[int] = []
    too_long: list[int] = []
    by_column: list[list[str]] = [[] for _ in titles]
    while batch := [*itertools.islice(below, _ROWS_AT_ONCE)]:
        batch = [row for row in batch if row[1] != titles and "".join(row[1]).strip()]
        for number, cells in batch:
            if len(cells) != len(titles):
                if "".join(cells[len(titles) :]).strip():
                    too_long.append(number)
                cells[:] = [*cells, *[""] * len(titles)][: len(titles)]
        lines += [number for number, _ in batch]
        if len(lines) > most_rows:
            raise LimitError(f"{sheet.source} is past the limit of {most_rows:,} {what}")
        for place, cells_so_far in enumerate(by_column):
            cells_so_far += [cells[place] for _, cells in batch]
    if not lines:
        raise InputError(f"{sheet.source} has a header, but no {what}")
    caption = " ".join(cell for cells in header.rows_above() for cell in cells)
    columns = []
    for place, title in enumerate(titles):
        # Data frames and spreadsheets number their rows in a first column, with no title or #.
        name = column_name(title) or (f"column_{place + 1}" if place else "index")
        shown = " ".join(title.split()) or name
        columns.append(Column(sheet, shown, name, by_column[place], lines, caption))
    return Table(sheet, columns, lines, too_long=too_long)


def note_rows(table: Table) -> list[int]:
    """The rows that begin as a comment or a total does, by their index. They may still be data."""
    found = []
    for row, cell in enumerate(table.columns[0].cells):
        if not cell.strip() or "#" in cell or _TOTAL.match(cell):
            first, *others = (c.cells[row] for c in table.columns if c.cells[row].strip())
            is_lone_remark = not others and re.match(r"\s*#[^0-9]", first)
            if is_lone_remark or _COMMENT.match(first) or _TOTAL.match(first):
                found.append(row)
    return found


def without_notes(table: Table, keys: Sequence[Column], is_place: Callable[[str], bool]) -> Table:
    """Leave out the comments and totals, and refuse any other row that has too many cells.

    `keys` are the columns in which a row of data names its places.
    """
    rows = [row for row in note_rows(table) if not _could_be_data(table, row, keys, is_place)]
    if not any(column.cells[-1].strip() for column in (table.columns[0], *keys)):
        rows.append(-1)  # sums under the columns, with no word before them
    notes = {table.lines[row] for row in rows}
    for line in table.too_long:
        if line not in notes:
            advice = f"put a cell that has a {table.sheet.separator!r} in quotes"
            raise InputError(f"{table.sheet.where(line)}: more cells than columns; {advice}")
    return _without(table, sorted(notes))


def _could_be_data(
    table: Table, row: int, keys: Sequence[Column], is_place: Callable[[str], bool]
) -> bool:
    """Whether a row that begins like a comment or a total may be data after all.

    Under id,from,to the row `Total,Dock,Gate` may, and `Total,,` may not. The word that it begins
    with is no sign of data, even if a place is called so too.
    """
    first = next(column for column in table.columns if column.cells[row].strip())
    other_keys = [key for key in keys if key is not first] or keys
    if any(is_place(key.cells[row]) for key in other_keys):
        return True
    # Its places may be misspelt, or new. A total leaves cells empty, and a comment can fill any.
    return "#" not in first.cells[row] and all(c.cells[row].strip() for c in table.columns)


def _without(table: Table, notes: Sequence[int]) -> Table:
    if not notes:
        return table
    left_out = {*notes}
    is_kept = [line not in left_out for line in table.lines]
    if not (lines := [*itertools.compress(table.lines, is_kept)]):
        raise InputError(f"{table.sheet.source} has a header, but only comments below it")
    columns = [
        replace(column, cells=[*itertools.compress(column.cells, is_kept)], lines=lines)
        for column in table.columns
    ]
    return Table(table.sheet, columns, lines, notes)
