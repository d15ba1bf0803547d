"""The weights of moves as a file: a table with the columns from, to and weight, or a .npy array."""

import codecs
import io
import os
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.tables.choices import Choices
from hmapp.formats.tables.places import names_places, place_index, place_name
from hmapp.formats.tables.quantities import DECIMAL_MARKS, DecimalMark, read_signed_numbers
from hmapp.formats.tables.sheets import is_workbook, text_sheets, workbook_sheets
from hmapp.formats.tables.table import (
    Column,
    Table,
    column_name,
    find_header,
    read_table,
    without_notes,
)
from hmapp.formats.tables.unknown_columns import refuse_unknown, what_it_holds
from hmapp.formats.text import (
    as_csv_text,
    decode_file,
    format_table,
    read_bytes,
    split_choice,
    user_path,
    write_atomically,
)
from hmapp.problem.limits import check_fits
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.weights import (
    ListedMove,
    MoveWeights,
    weights_of_array,
    weights_of_mapping,
    weights_of_moves,
)

_TITLES = {"from": ("from", "source"), "to": ("to", "target"), "weight": ("weight", "cost")}
_MOST_ROWS = 5_000_000
_MOST_MEGABYTES = 512


def given_weights(guidance: Any, map: Map) -> MoveWeights:
    """Read what the option `guidance` holds: the name of a file, a mapping or an array."""
    if isinstance(guidance, MoveWeights):  # it has been read already
        return guidance
    if isinstance(guidance, str | os.PathLike):
        return read_weights(user_path(os.fspath(guidance)), map)
    if isinstance(guidance, Mapping):
        return weights_of_mapping(map, guidance, "guidance")
    return weights_of_array(map, guidance, "guidance")


def read_weights(name: Path, map: Map) -> MoveWeights:
    """Read either form. `name` may say more of a table, as in weights.xlsx#Monday/comma."""
    path, chosen = split_choice(name)
    raw = read_bytes(path, _MOST_MEGABYTES)
    if raw.startswith(np.lib.format.MAGIC_PREFIX):
        if chosen is not None:
            raise InputError(f"{path} is an array, so #{chosen} means nothing")
        return weights_of_array(map, _load_array(raw, path), str(path))
    choices = Choices(path, chosen)
    if is_workbook(raw):
        sheets = choices.sheets(workbook_sheets(path, raw))
    else:
        sheets = text_sheets(path, decode_file(raw, path))
    if not (header := find_header(sheets, _names_all_roles)):
        forms = "a table with the columns from, to and weight, nor a .npy file"
        raise InputError(f"{path} is neither {forms}")
    choices.check(["ignore:", *DECIMAL_MARKS], header.sheet)
    table = read_table(header, _MOST_ROWS, "moves")
    return weights_of_moves(map, _listed_moves(table, map, choices), str(path))


def _load_array(raw: bytes, path: Path) -> Any:
    try:
        return np.load(io.BytesIO(raw), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, SyntaxError) as error:
        raise InputError(f"cannot read {path} as an array of numbers: {error}") from None


def _names_all_roles(titles: list[str]) -> bool:
    names = {column_name(title) for title in titles}
    return all(names.intersection(own) for own in _TITLES.values())


def _column(table: Table, role: str, choices: Choices) -> Column:
    ignored = choices.columns("ignore", table)
    found = [c for c in table.columns if c.name in _TITLES[role] and c not in ignored]
    if len(found) != 1:
        fault = f"expected one column named {' or '.join(_TITLES[role])}"
        advice = (
            f"; leave one out, as in {choices.adding(f'ignore:{found[-1].name}')}" if found else ""
        )
        raise InputError(f"{table.sheet.source}: {fault}{advice}")
    return found[0]


def _listed_moves(table: Table, map: Map, choices: Choices) -> Iterator[ListedMove]:
    is_place = partial(names_places, map)
    table = without_notes(table, [_column(table, end, choices) for end in ("from", "to")], is_place)
    tails, heads, weights = (_column(table, role, choices) for role in _TITLES)

    known = (tails, heads, weights, *choices.columns("ignore", table))
    kinds = {c: what_it_holds(c, is_place) for c in table.columns if c not in known}
    doubts = {column: kind for column, kind in kinds.items() if kind}
    refuse_unknown(doubts, [], choices.adding(*(f"ignore:{c.name}" for c in doubts)))

    mark = next((mark for mark in DECIMAL_MARKS if mark in choices), None)
    numbers = read_signed_numbers(weights, DecimalMark(mark, choices.adding("{}")))
    weights.check_filled(lambda text: text not in numbers)
    rows = zip(_places(tails, map), _places(heads, map), weights.cells, table.lines, strict=True)
    for tail, head, weight, line in rows:
        yield ListedMove(tail, head, numbers[weight], table.sheet.where(line))


def _places(column: Column, map: Map) -> list[int]:
    """Return the index of the place that each row names."""
    column.check_filled()
    indices: dict[str, int] = {}
    for cell, line in zip(column.cells, column.lines, strict=True):
        if cell not in indices:
            what = f"{column.sheet.where(line)}: in the column {column.title}, the place"
            indices[cell] = place_index(map, place_name(map, cell) or cell.strip(), what)
    return [indices[cell] for cell in column.cells]


def check_fit_for_weights(path: Path) -> None:
    """Refuse a name that says another format, or a file that holds something else than weights."""
    beginnings = {".npy": np.lib.format.MAGIC_PREFIX, ".csv": ",".join(_TITLES).encode()}
    if not (beginning := beginnings.get(path.suffix.lower())):
        raise InputError(f"cannot write {path}: the name of a file of weights ends in .csv or .npy")
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if not file.read(32).removeprefix(codecs.BOM_UTF8).startswith(beginning):
                raise InputError(f"{path} exists and has no saved weights, so it is left as it is")


def save_weights(path: Path, weights: MoveWeights) -> None:
    """Write an array if the name ends in .npy, and otherwise a table."""
    check_fit_for_weights(path)
    map = weights.map
    if path.suffix.lower() == ".npy":
        if isinstance(map, Graph):
            check_fits(16 * len(map.labels) ** 2, f"the array of {path}")
        np.save(content := io.BytesIO(), weights.as_array())
        return write_atomically(path, content.getvalue())
    ends, values = weights.moves_and_waits()
    rows = (
        (_cell(map, tail), _cell(map, head), f"{value:.6g}")
        for (tail, head), value in zip(ends.tolist(), values.tolist(), strict=True)
    )
    write_atomically(path, format_table([*_TITLES], rows))


def _cell(map: Map, index: int) -> str:
    """A name that begins with what the reader would strip gets an apostrophe to guard it."""
    if not isinstance(map, Graph):
        return map.show_index(index)
    name = map.names[index]
    return f"'{name}" if name[0] in "' " else as_csv_text(name)
