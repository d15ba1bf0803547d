"""Orders as a spreadsheet saves them: a header, and a row for each."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.tables import Row, read_rows, settle_decimals
from hmapp.formats.tasks.order_columns import (
    Columns,
    Hints,
    choose_columns,
    may_be_empty,
    stop_index,
    stop_names,
)
from hmapp.formats.tasks.order_times import read_duration, read_releases
from hmapp.problem.lifelong.orders import Orders, in_release_order
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.maps.graph import Graph, Map

_QUOTED_OR_BRACKETED = re.compile(r'"[^"]*"|(?<![^,]) *(\([^()"]*,[^()"]*\)) *(?![^,])')
_LONG_PAUSE = 7 * 86400  # seconds; day and month may have been mixed up
_TOTAL = re.compile(r"(grand )?total|sum", re.IGNORECASE)


def read_orders(path: Path, text: str, header: int, map: Map, hints: Hints) -> Orders:
    rows = _read_table(path, text, header, map)
    columns = choose_columns(str(path), rows, map, hints)
    settle_decimals(rows, columns.release + columns.dwells)
    releases, clock = [0.0] * len(rows), None
    if columns.release:
        releases, clock = read_releases(rows, columns.release, hints.time_format)
    known: dict[str, Stops] = {}
    listed = []
    for number, (row, release) in enumerate(zip(rows, releases, strict=True)):
        name = row.cells.get(columns.id or "", "").strip().removeprefix("'") if columns.id else ""
        listed.append((release, name or str(number), *_stops(row, columns, map, hints, known)))
    orders = replace(in_release_order(listed, str(path)), clock=clock)
    return replace(orders, caveats=tuple(_caveats(path, orders, columns, hints)))


def _read_table(path: Path, text: str, header: int, map: Map) -> list[Row]:
    """On a grid, columns such as from_x and from_y become one."""
    lines = text.split("\n")
    body = (
        _QUOTED_OR_BRACKETED.sub(lambda m: f'"{m[1]}"' if m[1] else m[0], x) for x in lines[header:]
    )
    table = [f"{line}\n" for line in (lines[header - 1], *body)]
    rows = [
        row
        for row in read_rows(str(path), table, bool, "the stops", above=header - 1)
        if not _TOTAL.match(next(iter(row.cells.values())).strip()) or all(row.cells.values())
    ]
    if not rows:
        raise InputError(f"{path} has a header, but no orders")
    for row in () if isinstance(map, Graph) else rows:
        for x in [name for name in row.cells if re.fullmatch(r"(.*_)?x", name)]:
            if (y := f"{x[:-1]}y") in row.cells:
                pair = row.cells.pop(x).strip(), row.cells.pop(y).strip()
                row.cells[x[:-2] or "stop"] = "({},{})".format(*pair) if any(pair) else ""
    return rows


def _stops(
    row: Row, columns: Columns, map: Map, hints: Hints, known: dict[str, Stops]
) -> tuple[Stops, tuple[float, ...]]:
    """With their dwells. `known` remembers what cells stand for."""
    stops, dwells = list[int](), list[float]()
    for rank, column in enumerate(columns.stops):
        if (cell := row.cells.get(column, "")) not in known:
            what = f"{row.where}: the {column}"
            known[cell] = tuple(stop_index(map, name, what) for name in stop_names(map, cell))
        if not (known[cell] or may_be_empty(column)):
            raise InputError(f"{row.where}: the {column} is missing")
        own = columns.dwells[rank:] or columns.dwells
        dwell = read_duration(row, own[0]) if own else None
        stops += known[cell]
        dwells += [hints.dwell or 0.0 if dwell is None else dwell] * len(known[cell])
    if not stops:
        raise InputError(f"{row.where}: the order has no stop")
    return tuple(stops), tuple(dwells)


def _caveats(path: Path, orders: Orders, columns: Columns, hints: Hints) -> list[str]:
    caveats = []
    if not (hints.stop_columns or columns.tell_the_order):
        taken = f"{path}: the stops are taken from left to right"
        caveats.append(f"{taken}. Say so with tasks.stop_columns=[{','.join(columns.stops)}]")
    if (
        orders.clock is not None
        and (pause := np.diff(orders.releases, prepend=0).max()) > _LONG_PAUSE
    ):
        caveats.append(
            f"{path}: as its dates are read, {pause / _LONG_PAUSE:.0f} weeks pass without an order"
        )
    if columns.unused:
        used = {"stops": columns.stops, "release": columns.release, "dwell": columns.dwells}
        read = "; ".join(f"{role}: {', '.join(names) or 'none'}" for role, names in used.items())
        caveats.append(
            f"{path} has columns that are not used: {', '.join(columns.unused)} ({read}); "
            "options such as tasks.id_column and tasks.dwell_column give a column its role"
        )
    name, count = Counter(orders.ids).most_common(1)[0]
    if count > 1:
        caveats.append(f"{path}: {count} rows have the id {name}, and each is an order of its own")
    return caveats
