"""A file's rows of cells: those of a text between separators, or those of a workbook's sheets."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from hmapp.errors import InputError
from hmapp.problem.limits import check_fits

SEPARATORS = ",;\t| "
LONGEST_CELL = 2**31 - 1

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx and .ods are zip files; .xls is older
_ODS_CELLS = "content.xml"
_MERGED_DOWN = re.compile(rb'number-rows-spanned="(?!1")')
_BYTES_PER_UNPACKED_BYTE = 4
_TOP = 1 << 16  # characters, within which a header must lie
# A grid's cell such as (3,4) has a comma of its own, and people do not quote it.
_QUOTED_OR_GRID_CELL = re.compile(r'"[^"]*"|(?<![^,\n]) *(\([-0-9 .]+,[-0-9 .]+\)) *(?![^,\n])')

NumberedRow = tuple[int, list[str]]


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """One way to take a file as rows. A text has one for each separator."""

    source: str  # the file, with the name of a workbook's sheet
    rows: Callable[[], Iterator[NumberedRow]]
    top_rows: Callable[[], Iterator[NumberedRow]]  # at least those that may hold a header
    separator: str | None = None  # None in a workbook
    numbers: Set[str] = frozenset()  # the texts of those cells that a workbook holds as numbers

    def where(self, number: int) -> str:
        return f"{self.source}, {'line' if self.separator else 'row'} {number}"


def text_sheets(path: Path, text: str) -> list[Sheet]:
    return [
        Sheet(
            source=str(path),
            rows=partial(_text_rows, text, separator, path),
            top_rows=partial(_text_rows, text[:_TOP], separator),
            separator=separator,
        )
        for separator in SEPARATORS
    ]


def _text_rows(text: str, separator: str, path: Path | None = None) -> Iterator[NumberedRow]:
    """Each row with the number of its first line. With the file's `path`, quotes are checked."""
    csv.field_size_limit(LONGEST_CELL)
    if separator == "," and "(" in text:
        text = _QUOTED_OR_GRID_CELL.sub(lambda cell: f'"{cell[1]}"' if cell[1] else cell[0], text)
    lines = io.StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    for cells in reader:
        if path and reader.line_num > number:
            _check_quotes(lines[number - 1 : reader.line_num], separator, f"{path}, line {number}")
        yield number, cells
        number = reader.line_num + 1


def _check_quotes(lines: list[str], separator: str, where: str) -> None:
    """Refuse a row that spans lines because a quote is never closed, and so swallows others."""
    try:
        next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(f"{where}: a quote is not closed, and takes in the rows below") from None


def is_workbook(raw: bytes) -> bool:
    """Whether a file begins as a workbook does. Any zip file does, and is refused later."""
    return raw.startswith(_WORKBOOKS)


def workbook_sheets(path: Path, raw: bytes) -> dict[str, Sheet]:
    """The sheets of an .xlsx, .ods or .xls file by name, without the hidden ones."""
    import python_calamine as calamine  # most runs start sooner without

    try:
        is_ods = False
        if zipfile.is_zipfile(io.BytesIO(raw)):
            archive = zipfile.ZipFile(io.BytesIO(raw))
            unpacked = sum(part.file_size for part in archive.infolist())
            check_fits(_BYTES_PER_UNPACKED_BYTE * unpacked, f"unpacking {path}")
            is_ods = _ODS_CELLS in archive.namelist()
        # The library cannot tell which cells of an .ods file are merged, and reads them as empty.
        if is_ods and _MERGED_DOWN.search(archive.read(_ODS_CELLS)):
            raise InputError(f"{path} has cells that are merged across rows: save it as .xlsx")
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))
        return {
            sheet.name: _worksheet(path, book, sheet.name, has_merges=not is_ods)
            for sheet in book.sheets_metadata
            if sheet.visible == calamine.SheetVisibleEnum.Visible
            and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        }
    except (calamine.CalamineError, zipfile.BadZipFile) as error:
        fault = f"{path} is an archive, or a workbook that cannot be read ({error})"
        raise InputError(f"{fault}: unpack it, or save it anew without a password") from None


def _worksheet(path: Path, book: Any, name: str, *, has_merges: bool) -> Sheet:
    sheet = book.get_sheet_by_name(name, load_merged_cells=has_merges)
    typed = sheet.to_python(skip_empty_area=False, preserve_errors=True)
    # A cell that is merged down several rows holds for each of them.
    for (top, column), (bottom, _) in sheet.merged_cell_ranges if has_merges else ():
        for row in typed[top + 1 : bottom + 1]:
            row[column : column + 1] = typed[top][column : column + 1]
    rows = [(number, [*map(_as_text, row)]) for number, row in enumerate(typed, 1)]
    numbers = {_as_text(cell) for row in typed for cell in row if type(cell) is float}
    return Sheet(
        source=f"{path}#{name}", rows=rows.__iter__, top_rows=rows.__iter__, numbers=numbers
    )


def _as_text(cell: Any) -> str:
    """Write a typed cell in the one form that has no other reading: dates are those of ISO 8601."""
    if isinstance(cell, float):
        return f"{cell:.15g}"  # a workbook's own precision
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(getattr(cell, "value", cell))  # an error, such as #REF!, has its text as its value
