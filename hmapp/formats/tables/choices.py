"""What the user has said of a table after its file's name, as in edges.xlsx#Hall/ignore:closed."""

import re
import shlex
from collections.abc import Collection, Mapping
from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.tables.sheets import Sheet
from hmapp.formats.tables.table import Column, Table


class Choices:
    """The words after the #, with / between them. A word with a colon names a column."""

    def __init__(self, path: Path, given: str | None) -> None:
        self._path = path
        self._words = [word for word in (given or "").split("/") if word]

    def __contains__(self, word: str) -> bool:
        return word in self._words

    def sheets(self, sheets: Mapping[str, Sheet]) -> list[Sheet]:
        """Return the workbook's sheet that is named, or else all its sheets."""
        return [sheet for name, sheet in sheets.items() if name in self] or [*sheets.values()]

    def columns(self, role: str, table: Table) -> list[Column]:
        """Return the columns that are given this role, by words of the form ROLE:COLUMN."""
        named = (word.partition(":") for word in self._words)
        return [table.column(name, f"#{role}") for key, _, name in named if key == role]

    def check(self, known: Collection[str], sheet: Sheet) -> None:
        """Refuse any other word. After a known one that ends in a colon comes a column's name."""
        for word in self._words:
            key = word[: word.find(":") + 1] or word
            if key not in known and sheet.source != f"{self._path}#{word}":
                listed = [f"{each}COLUMN" if each.endswith(":") else each for each in known]
                wanted = ", ".join([*listed, *["a sheet's name"] * (not sheet.separator)])
                raise InputError(f"{self._path}#{word} means nothing: after # give {wanted}")

    def adding(self, *words: str) -> str:
        """Return the file's name with these words added, ready to be pasted into a shell."""
        text = f"{self._path}#{'/'.join([*self._words, *words])}"
        return text if re.fullmatch(r"[\w#:./{}-]+", text) else shlex.quote(text)
