"""What the user says of a table of orders, and how a refusal tells them what to say."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hmapp.errors import InputError
from hmapp.formats.tables.quantities import DecimalMark
from hmapp.formats.tables.table import Column


@dataclass(frozen=True, kw_only=True)
class OrderOptions:
    """The options `tasks.*` that say how to read a table of orders."""

    id_column: str | None = None
    release_column: str | Sequence[str] | None = None
    dwell_column: str | Sequence[str] | None = None
    priority_column: str | None = None
    deadline_column: str | Sequence[str] | None = None
    stop_columns: Sequence[str] | None = None
    ignore_columns: Sequence[str] | None = None
    time_format: str | None = None
    shift_start: str | None = None
    dwell_format: str | None = None
    priority_order: str | Sequence[str] | None = None
    deadline_as: str | None = None
    deadline_format: str | None = None
    decimal: str | None = None
    dwell: float | None = None

    @property
    def mark(self) -> DecimalMark:
        return DecimalMark(self.decimal, "tasks.decimal={}")

    def titles(self, option: str) -> list[str]:
        """Return the titles of the columns that the option names."""
        given = getattr(self, option)
        if given is None:
            return []
        return [str(given)] if isinstance(given, str | int) else [*map(str, given)]


def option_naming(option: str, columns: Iterable[Column]) -> str:
    """Return the option set to these columns, ready to be pasted into a shell.

    Hydra wants quotes around a name with unusual letters.
    """
    names = [c.name if c.name.isascii() and c.name[0].isalpha() else f"'{c.name}'" for c in columns]
    is_list = len(names) > 1 or option.endswith("columns")
    word = f"tasks.{option}=[{','.join(names)}]" if is_list else f"tasks.{option}={names[0]}"
    return f'"{word}"' if "'" in word else shlex.quote(word)


def option_listing(option: str, cells: Iterable[str]) -> str:
    """Return the option set to a list of these cells, ready to be pasted into a shell.

    Each is in quotes, or Hydra would take 01 for the number 1.
    """
    listed = ",".join("'" + cell.replace("'", "\\'") + "'" for cell in cells)
    word = f"tasks.{option}=[{listed}]"
    return shlex.quote(word) if re.search(r'["$`!\\]', word) else f'"{word}"'


def rival_columns(source: str, what: str, choices: dict[str, str]) -> InputError:
    """Return the refusal where several columns could have a role. Each choice has its option."""
    listed = " or ".join(f"{columns} ({option})" for columns, option in choices.items())
    return InputError(f"{source}: {what} could be in the column {listed}. Say which")
